package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/safefile"
	"github.com/spida-solver/spida/internal/report"
)

// An arrayOutput is a file for a problem's variables or multipliers: all of them, or the one with a name.
type arrayOutput struct {
	path, name  string
	multipliers bool
}

func parseArrayOutput(flag string, multipliers bool) arrayOutput {
	name, path, found := strings.Cut(flag, "=")
	if !found || strings.ContainsAny(name, `/\.`) {
		name, path = "", flag
	}
	return arrayOutput{path, name, multipliers}
}

// isSolution reports whether the file is for the whole solution, as JSON.
func (o arrayOutput) isSolution() bool {
	return o.name == "" && strings.EqualFold(filepath.Ext(o.path), ".json")
}

// pick returns the arrays that go into the file.
func (o arrayOutput) pick(variables, multipliers []job.Named) []job.Named {
	if o.multipliers {
		variables = multipliers
	}
	return slices.DeleteFunc(slices.Clone(variables), func(a job.Named) bool { return o.name != "" && a.Name != o.name })
}

func (o arrayOutput) check(variables, multipliers []job.Named) error {
	flag, kind := "-o", "variable"
	if o.multipliers {
		flag, kind = "--multipliers", "constraint"
	}
	var names []string
	var shapes [][]int
	for _, a := range (arrayOutput{multipliers: o.multipliers}).pick(variables, multipliers) {
		names = append(names, a.Name)
	}
	arrays := o.pick(variables, multipliers)
	for _, a := range arrays {
		shapes = append(shapes, a.Shape)
	}
	switch isImage := picture.IsFormat(o.path); {
	case len(names) == 0:
		return usagef("%s %s: the problem has no %s", flag, o.path, kind)
	case len(arrays) == 0:
		return usagef("%s %s=%s: %v", flag, o.name, o.path, problem.Unknown(kind, o.name, names))
	case o.isSolution():
		return nil
	case len(shapes) > 1 && (isImage || array.CheckOutput(o.path, shapes...) != nil):
		return fmt.Errorf("%s cannot hold %d %ss; write a .npz, .mat or .json file, or pick one with %s %s=%s", o.path, len(shapes), kind, flag, names[0], o.path)
	case isImage && asPicture(arrays[0]) == nil:
		return fmt.Errorf("%s: a picture needs a real array of shape [rows, columns] or [3, rows, columns], and %s is not one", o.path, arrays[0].Name)
	case isImage:
		return picture.CheckName(o.path)
	}
	return array.CheckOutput(o.path, shapes...)
}

func (o arrayOutput) write(s *job.FileSolution) error {
	if o.isSolution() {
		return safefile.Write(o.path, func(w io.Writer) error { return writeFileSolution(w, s) })
	}
	var names []string
	var arrays []*array.Array
	for _, a := range o.pick(s.Variables, s.Multipliers) {
		if picture.IsFormat(o.path) {
			p := asPicture(a)
			p.Native = picture.IsFITS(o.path)
			if low, high := slices.Min(a.Data), slices.Max(a.Data); !p.Native && (low < -0.05 || high > 1.05) {
				s.Warnings = append(s.Warnings, fmt.Sprintf("%s runs from %.3g to %.3g, and %s clips it to the range from 0 to 1; an array file keeps the values",
					a.Name, low, high, o.path))
			}
			return picture.Write(o.path, p)
		}
		names, arrays = append(names, a.Name), append(arrays, &array.Array{Shape: a.Shape, Complex: a.Complex, Data: a.Data})
	}
	return array.WriteAll(o.path, names, arrays)
}

// writeFileSolution writes the summary's fields, and the arrays by name as nested lists.
func writeFileSolution(w io.Writer, s *job.FileSolution) error {
	whole := *s.Outcome
	whole.Facts = slices.Clone(whole.Facts)
	for k, arrays := range [][]job.Named{s.Variables, s.Multipliers, s.PrimalRay, s.DualRay} {
		byName := map[string]any{}
		for _, a := range arrays {
			shape := a.Shape
			if a.Complex {
				shape = append(slices.Clone(shape), 2)
			}
			byName[a.Name] = nested(a.Data, shape)
		}
		if k < 2 || arrays != nil {
			whole.Add([]string{"variables", "multipliers", "primal_ray", "dual_ray"}[k], byName)
		}
	}
	text, err := whole.JSON()
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text+"\n")
	return err
}

func nested(data []float64, shape []int) any {
	if len(shape) == 0 {
		if math.IsNaN(data[0]) || math.IsInf(data[0], 0) {
			return json.RawMessage("null")
		}
		return data[0]
	}
	var rows []any
	for row := range slices.Chunk(data, len(data)/shape[0]) {
		rows = append(rows, nested(row, shape[1:]))
	}
	return rows
}

// asPicture returns the array as a picture, or nil if it has not the shape of one.
func asPicture(a job.Named) *picture.Picture {
	shape := a.Shape
	if len(shape) == 2 {
		shape = append([]int{1}, shape...)
	}
	if a.Complex || len(shape) != 3 || shape[0] != 1 && shape[0] != 3 {
		return nil
	}
	return &picture.Picture{Channels: shape[0], Rows: shape[1], Cols: shape[2], Pixels: a.Data}
}

// mostFigures is how many variables a report draws.
const mostFigures = 8

func variableFigures(variables []job.Named) (figures []report.Figure) {
	for _, v := range variables[:min(len(variables), mostFigures)] {
		values, caption := slices.Clone(v.Data), v.Name
		if v.Complex {
			for i := range len(values) / 2 {
				values[i] = math.Hypot(values[2*i], values[2*i+1])
			}
			values, caption, v.Complex = values[:len(values)/2], "|"+v.Name+"|", false
		}
		v.Data = values
		p := asPicture(v)
		if p == nil || min(p.Rows, p.Cols) == 1 {
			figures = append(figures, report.Stem(caption, values))
			continue
		}
		low, high := slices.Min(values), slices.Max(values)
		vector.Axpby(values, 1/(high-low), values, -low/(high-low), slices.Repeat([]float64{1}, len(values)))
		figures = append(figures, report.Pictures(caption, report.Picture{Label: fmt.Sprintf("black is %.3g and white is %.3g", low, high), Image: p.Image()}))
	}
	return figures
}
