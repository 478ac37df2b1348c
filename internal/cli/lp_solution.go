package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/model/lp"
)

// solutionFormat returns the writer of a whole solution that path asks for, or nil.
func solutionFormat(path string) func(*solutionWriter) {
	switch ext := input.Ext(path); {
	case input.IsOnlyRead(path):
	case ext == ".json":
		return (*solutionWriter).json
	case ext == ".csv" || (ext == "" && safefile.IsStream(path)):
		return (*solutionWriter).csv
	}
	return nil
}

func checkSolutionName(path string) error {
	if path != "" && solutionFormat(path) == nil && array.CheckOutput(path) != nil {
		return fmt.Errorf("cannot write %s: the extension picks the format; use .json or .csv, or for the values alone .npy, .npz, .mat, .mtx, .tsv or .txt", path)
	}
	return nil
}

// writeSolution writes the result, or nothing if path is empty. All ranks must call it.
func (s *session) writeSolution(path string, model *stated.Model, r *lp.Result) error {
	format := solutionFormat(path)
	if format == nil {
		return s.writeArray(path, "x", &array.Array{Shape: []int{len(r.X)}, Data: r.X, Split: array.ByRows})
	}
	w := &solutionWriter{problem: model.Named(), result: r, group: group.Of(s.group)}
	var err error
	if w.group.Rank() == 0 {
		err = safefile.Write(path, func(out io.Writer) error {
			if w.out = out; !strings.HasSuffix(strings.ToLower(path), ".gz") {
				format(w)
				return w.err
			}
			packed := gzip.NewWriter(out)
			w.out = packed
			format(w)
			return errors.Join(w.err, packed.Close())
		})
	}
	if w.out == nil { // A rank that writes nothing still takes part.
		w.out = io.Discard
		format(w)
	}
	return group.Agree(s.group, err)
}

// A solutionWriter keeps its first error and goes on, so that the ranks stay in step.
type solutionWriter struct {
	problem *lp.Problem
	result  *lp.Result
	group   spida.Group
	out     io.Writer
	err     error
}

func (w *solutionWriter) write(text []byte) {
	if w.err == nil {
		_, w.err = w.out.Write(text)
	}
}

// A list is the rows, which all ranks hold, or the columns, which they share.
type list struct {
	names  []string
	shared bool
}

// each writes what add makes of each item of the list, without the first skip bytes. The ranks'
// items come to the writer a megabyte at a time.
func (w *solutionWriter) each(l list, skip int, add func(text *bytes.Buffer, k int)) {
	var text bytes.Buffer
	g := w.group
	if !l.shared {
		g = group.Of(nil)
	}
	for rank := range g.Size() {
		for k := 0; ; {
			for text.Reset(); rank == g.Rank() && k < len(l.names) && text.Len() < 1<<20; k++ {
				add(&text, k)
			}
			chunk := group.Bytes(g, text.Bytes(), rank)
			if len(chunk) == 0 {
				break
			}
			w.write(chunk[skip:])
			skip = 0
		}
	}
}

func (w *solutionWriter) json() {
	r := w.result
	rows, columns := list{w.problem.RowNames, false}, list{w.problem.ColumnNames, true}
	w.write(fmt.Appendf(nil, "{\n  \"status\": %q", r.Status))
	for _, f := range []struct {
		key   string
		value float64
	}{
		{"objective", r.Objective}, {"bound", r.Bound}, {"gap", r.Gap},
		{"primal_residual", r.PrimalResidual}, {"dual_residual", r.DualResidual}, {"max_violation", r.MaxViolation},
	} {
		w.write(fmt.Appendf(nil, ",\n  %q: %s", f.key, jsonNumber(f.value)))
	}
	w.jsonObject("primal", columns, r.X)
	w.jsonObject("reduced_cost", columns, r.ReducedCosts)
	w.jsonObject("activity", rows, r.Activity)
	w.jsonObject("dual", rows, r.Y)
	if r.DualRay != nil {
		w.jsonObject("dual_ray", rows, r.DualRay)
	}
	if r.PrimalRay != nil {
		w.jsonObject("primal_ray", columns, r.PrimalRay)
	}
	w.write([]byte("\n}\n"))
}

func (w *solutionWriter) jsonObject(key string, l list, values []float64) {
	w.write(fmt.Appendf(nil, ",\n  %q: {", key))
	w.each(l, len(","), func(text *bytes.Buffer, k int) {
		name, _ := json.Marshal(l.names[k]) // A string always has a JSON form.
		fmt.Fprintf(text, ",\n    %s: %s", name, jsonNumber(values[k]))
	})
	w.write([]byte("\n  }"))
}

func jsonNumber(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return "null"
	}
	return shortest(v)
}

func shortest(v float64) string { return string(number.Append(nil, v)) }

func (w *solutionWriter) csv() {
	r := w.result
	header, count := "kind,name,value,dual,reduced_cost", 3
	if r.DualRay != nil || r.PrimalRay != nil {
		header, count = header+",ray", 4
	}
	if !w.asciiNames() {
		header = "\ufeff" + header // Without it, Excel takes the file for a legacy code page.
	}
	w.write([]byte(header + "\n"))
	w.csvRecords("column", list{w.problem.ColumnNames, true}, [][]float64{r.X, nil, r.ReducedCosts, r.PrimalRay}[:count])
	w.csvRecords("row", list{w.problem.RowNames, false}, [][]float64{r.Activity, r.Y, nil, r.DualRay}[:count])
}

func (w *solutionWriter) asciiNames() bool {
	wide := func(name string) bool { return len(name) != utf8.RuneCountInString(name) }
	found := 0
	if slices.ContainsFunc(w.problem.ColumnNames, wide) || slices.ContainsFunc(w.problem.RowNames, wide) {
		found = 1
	}
	return slices.Max(group.Counts(w.group, found)) == 0
}

// csvRecords writes a record for each item. A nil field is left empty.
func (w *solutionWriter) csvRecords(kind string, l list, fields [][]float64) {
	var encoder *csv.Writer
	record := make([]string, 2+len(fields))
	w.each(l, 0, func(text *bytes.Buffer, k int) {
		if encoder == nil {
			encoder = csv.NewWriter(text)
		}
		record[0], record[1] = kind, table.Text(l.names[k])
		for f, values := range fields {
			if values != nil {
				record[2+f] = shortest(values[k])
			}
		}
		_ = encoder.Write(record) // A buffer takes all that it is given.
		encoder.Flush()
	})
}
