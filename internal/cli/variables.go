package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/program"
	"github.com/spida-solver/spida/internal/report"
)

// A variableOutput is a file with the variables that go into it.
type variableOutput struct {
	path      string
	variables []int
}

func parseVariableOutput(flag string, file *problem.File) (variableOutput, error) {
	var names []string
	all := variableOutput{path: flag}
	for j, v := range file.Variables {
		names, all.variables = append(names, v.Name), append(all.variables, j)
	}
	name, path, found := strings.Cut(flag, "=")
	if !found || strings.ContainsAny(name, `/\.`) {
		return all, nil
	}
	j := slices.Index(names, name)
	if j < 0 {
		return all, usagef("--output %s: %v", flag, problem.Unknown("variable", name, names))
	}
	return variableOutput{path, []int{j}}, nil
}

func (o variableOutput) check(model *expression.Model) error {
	var shapes [][]int
	for _, j := range o.variables {
		shapes = append(shapes, model.Variables[j].Shape)
	}
	first := model.Variables[o.variables[0]]
	switch isImage := picture.IsFormat(o.path); {
	case len(shapes) > 1 && (isImage || array.CheckOutput(o.path, shapes...) != nil):
		return fmt.Errorf("%s cannot hold %d variables; write a .npz or .mat file, or pick one with -o %s=%s", o.path, len(shapes), first.Name, o.path)
	case isImage && asPicture(first, nil) == nil:
		return fmt.Errorf("%s: a picture needs a real variable of shape [rows, columns] or [3, rows, columns], and %s is not one", o.path, first.Name)
	case isImage:
		return picture.CheckName(o.path)
	}
	return array.CheckOutput(o.path, shapes...)
}

func (o variableOutput) write(model *expression.Model, r *program.Result) error {
	var names []string
	var arrays []*array.Array
	for _, j := range o.variables {
		v := model.Variables[j]
		if picture.IsFormat(o.path) {
			if slices.Min(r.Values[j]) < -0.05 || slices.Max(r.Values[j]) > 1.05 {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%s runs from %.3g to %.3g, and %s clips it to the range from 0 to 1; an array file keeps the values",
					v.Name, slices.Min(r.Values[j]), slices.Max(r.Values[j]), o.path))
			}
			return picture.Write(o.path, asPicture(v, r.Values[j]))
		}
		names, arrays = append(names, v.Name), append(arrays, &array.Array{Shape: v.Shape, Complex: v.Complex, Data: r.Values[j]})
	}
	return array.WriteAll(o.path, names, arrays)
}

// asPicture returns the values as a picture, or nil if the variable has not the shape of one.
func asPicture(v expression.Variable, values []float64) *picture.Picture {
	shape := v.Shape
	if len(shape) == 2 {
		shape = append([]int{1}, shape...)
	}
	if v.Complex || len(shape) != 3 || shape[0] != 1 && shape[0] != 3 {
		return nil
	}
	return &picture.Picture{Channels: shape[0], Rows: shape[1], Cols: shape[2], Pixels: values}
}

// mostFigures is how many variables a report draws.
const mostFigures = 8

func variableFigures(model *expression.Model, r *program.Result) (figures []report.Figure) {
	for j, v := range model.Variables[:min(len(model.Variables), mostFigures)] {
		values, caption := slices.Clone(r.Values[j]), v.Name
		if v.Complex {
			for i := range len(values) / 2 {
				values[i] = math.Hypot(values[2*i], values[2*i+1])
			}
			values, caption, v.Complex = values[:len(values)/2], "|"+v.Name+"|", false
		}
		p := asPicture(v, values)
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
