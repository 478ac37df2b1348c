package checkpoint

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"reflect"

	"github.com/spida-solver/spida/internal/probe"
)

// StatePrefix starts the names of a stepper's records.
const StatePrefix = "state."

// A Migrator is a stepper whose state is no longer what earlier versions stored. One that has only
// gained or lost fields need not be: its state is filled as by [Earlier.Fill].
type Migrator interface {
	// Migrate sets the state of a new stepper from an earlier file, on every rank. Job.Resumed is
	// called after it, and Measure may then come before any Step.
	Migrate(file *Earlier) error
}

// A Recogniser is a stepper whose job had another name, data or probe in earlier versions.
type Recogniser interface {
	// Recognises reports whether an earlier file is of this problem. It is asked only if the file
	// does not match the job as it is now, and perhaps not on every rank.
	Recognises(file *Earlier) bool
}

// An Identity is what a checkpoint must share with the run that resumes it.
type Identity struct {
	Name, Data, Method []byte
	Probe              []float64
}

// Fields names the records of the identity.
func (id *Identity) Fields() map[string]any {
	return map[string]any{"id.name": &id.Name, "id.data": &id.Data, "id.method": &id.Method, "id.probe": &id.Probe}
}

// An Earlier is a section of a version before [Version]. Its methods take the names that
// Stepper.State gave in that version.
type Earlier struct {
	*Section
	Identity
	err error
}

// Is reports whether the file was written by a job of this name, data and probe.
func (e *Earlier) Is(name string, data []any, numbers []float64) bool {
	digest, err := Digest(data)
	return err == nil && string(e.Name) == name && bytes.Equal(e.Data, digest) && probe.Match(numbers, e.Probe)
}

// Fill loads those of the values that the file has. The others keep what they hold.
func (e *Earlier) Fill(state map[string]any) error {
	present := map[string]any{}
	for name, value := range state {
		if _, ok := e.records[StatePrefix+name]; ok {
			present[StatePrefix+name] = value
		}
	}
	return e.Load(present)
}

// Floats returns a record of any kind and length, with true as 1. It is nil if the file has none.
func (e *Earlier) Floats(name string) []float64 {
	r, ok := e.records[StatePrefix+name]
	if !ok {
		return nil
	}
	count := int(r.data.Size()) / widths[r.kind]
	stored := field{name, r.kind, reflect.MakeSlice(reflect.SliceOf(numberTypes[r.kind]), count, count)}
	if err := stored.read(io.NewSectionReader(r.data, 0, r.data.Size())); err != nil {
		e.err = cmp.Or(e.err, fmt.Errorf("%s: %w", name, err))
		return nil
	}
	floats, ok := stored.value.Interface().([]float64)
	if !ok {
		floats = make([]float64, count)
		for i := range floats {
			floats[i] = stored.at(i).Convert(numberTypes['d']).Float()
		}
	}
	return floats
}

var numberTypes = map[byte]reflect.Type{
	'd': reflect.TypeFor[float64](), 'f': reflect.TypeFor[float32](), 'q': reflect.TypeFor[int64](),
	'i': reflect.TypeFor[int32](), 'Q': reflect.TypeFor[uint64](), 'B': reflect.TypeFor[byte](), '?': reflect.TypeFor[byte](),
}

// Restore sets a stepper's state from the file, by its own migration if it has one.
func (e *Earlier) Restore(stepper interface{ State() map[string]any }) error {
	if m, ok := stepper.(Migrator); ok {
		err := m.Migrate(e)
		return cmp.Or(e.err, err)
	}
	return e.Fill(stepper.State())
}
