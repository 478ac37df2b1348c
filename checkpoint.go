package spida

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/probe"
)

// An identity is what a checkpoint must share with the run that resumes it.
type identity struct {
	name, data, method []byte
	probe              []float64
}

func (id *identity) fields() map[string]any {
	return map[string]any{"id.name": &id.name, "id.data": &id.data, "id.method": &id.method, "id.probe": &id.probe}
}

func (id *identity) compare(stored identity) error {
	switch {
	case !bytes.Equal(id.name, stored.name):
		return fmt.Errorf("the checkpoint is for %q, and this run is %q", stored.name, id.name)
	case !bytes.Equal(id.method, stored.method):
		return errors.New("the checkpoint was written with another method, other steps or another stop rule")
	case !bytes.Equal(id.data, stored.data) || !probe.Match(id.probe, stored.probe):
		return errors.New("the checkpoint belongs to another problem: the data or the parameters differ")
	}
	return nil
}

// openCheckpoints resumes if the settings ask for it, and makes sure that saving can work.
func (l *loop) openCheckpoints() error {
	s := l.settings
	if s.Checkpoint == "" && s.Resume == "" {
		return nil
	}
	err := l.identify()
	if err == nil && s.Checkpoint != "" && l.group.Rank() == 0 {
		err = safefile.Check(s.Checkpoint)
	}
	if err = group.Agree(l.group, err); err != nil || s.Resume == "" {
		return err
	}
	if err = group.Agree(l.group, l.load()); err == nil && l.job.Resumed != nil {
		err = group.Agree(l.group, l.job.Resumed())
	}
	if err != nil {
		return fmt.Errorf("cannot resume from %s: %w", s.Resume, err)
	}
	return nil
}

func (l *loop) identify() (err error) {
	s := l.settings
	l.identity.name = []byte(l.job.Name)
	if l.job.Probe != nil {
		l.identity.probe = l.job.Probe()
	}
	if l.identity.data, err = checkpoint.Digest(l.job.Data); err != nil {
		return err
	}
	l.identity.method, err = checkpoint.Digest([]any{
		string(s.Method), s.Steps.Gamma, s.Steps.Mu, s.Steps.Theta, s.Steps.Psi, s.Steps.Epsilon, s.Average, s.Stop,
	})
	return err
}

// state adds the loop's own state, with the given elapsed time, and the stepper's to fields.
func (l *loop) state(fields map[string]any, elapsed *time.Duration) map[string]any {
	for name, value := range map[string]any{
		"iteration": &l.iteration, "elapsed": elapsed, "verdict": &l.verdict,
		"objective": &l.best.Objective, "bound": &l.best.Bound, "gap": &l.best.Gap, "error": &l.best.Error,
		"primalResidual": &l.best.PrimalResidual, "dualResidual": &l.best.DualResidual,
		"history": &l.history.numbers, "historySeen": &l.history.seen, "historyHalved": &l.history.halved,
	} {
		fields["loop."+name] = value
	}
	for name, value := range l.job.Stepper.State() {
		fields["state."+name] = value
	}
	return fields
}

func (l *loop) load() error {
	file, err := os.Open(l.settings.Resume)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	section, err := checkpoint.Open(file, info.Size(), l.group.Rank(), l.group.Size())
	if err != nil {
		return err
	}
	var stored identity
	if err := section.Load(stored.fields()); err != nil {
		return err
	}
	if err := l.identity.compare(stored); err != nil {
		return err
	}
	if err := section.Load(l.state(map[string]any{}, &l.earlier)); err != nil {
		return err
	}
	if !l.settings.History {
		l.history = history{}
	}
	return nil
}

// save writes a checkpoint if the settings name one. A failure, such as a full disk, leaves the
// last good checkpoint and is a warning: giving up would lose more than it protects.
func (l *loop) save() {
	if l.settings.Checkpoint == "" {
		return
	}
	elapsed := l.elapsed()
	err := checkpoint.Write(l.settings.Checkpoint, l.group, l.state(l.identity.fields(), &elapsed))
	if err != nil && !l.saveFailed {
		l.saveFailed = true
		l.warnings = append(l.warnings, fmt.Sprintf("the checkpoint of iteration %d was not saved: %v", l.iteration, err))
	}
	l.lastSave = time.Now()
}
