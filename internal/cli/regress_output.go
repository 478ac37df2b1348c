package cli

import (
	"cmp"
	"maps"
	"math"
	"runtime/debug"
	"slices"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
)

func coefficientArray(f *job.Fitted) *array.Array {
	values := append([]float64{f.Fit.Intercept}, f.Fit.Coefficients()...)
	return &array.Array{Shape: []int{len(values)}, Data: values, RowNames: append([]string{"intercept"}, f.Names()...)}
}

// writePath writes named arrays, or for a format that holds only one, a table of them side by side.
func writePath(path string, f *job.Fitted) error {
	if path == "" {
		return nil
	}
	fits := f.Path.Fits
	names, vectors := []string{"alphas", "intercepts", "gaps"}, make([][]float64, 3)
	for _, fit := range fits {
		for k, v := range []float64{fit.Alpha, fit.Intercept, fit.Gap} {
			vectors[k] = append(vectors[k], v)
		}
	}
	if v := f.Validation; v != nil && len(v.Mean) == len(fits) {
		names, vectors = append(names, "cv_errors", "cv_standard_errors"), append(vectors, v.Mean, v.StandardError)
	}
	var arrays []*array.Array
	var before []string
	if ext := input.Ext(path); ext == ".npz" || ext == ".mat" {
		for _, v := range vectors {
			arrays = append(arrays, &array.Array{Shape: []int{len(v)}, Data: v})
		}
	} else {
		before, names = names, nil
	}
	grid := &array.Array{Shape: []int{len(fits), len(before) + len(f.Names())}, ColumnNames: slices.Concat(before, f.Names())}
	debug.FreeOSMemory() // The solver's memory makes room for the grid.
	if err := grid.Allocate(); err != nil {
		return err
	}
	for i, fit := range fits {
		row := grid.Data[i*grid.Shape[1]:]
		for k := range before {
			row[k] = vectors[k][i]
		}
		for k, j := range fit.Support {
			row[len(before)+j] = fit.Values[k]
		}
	}
	return array.WriteAll(path, append(names, "coefficients"), append(arrays, grid))
}

func regressionFigures(f *job.Fitted) (figures []report.Figure) {
	if len(f.Path.Fits) == 1 {
		return []report.Figure{report.Stem("The coefficients, in the data's units", f.Fit.Coefficients())}
	}
	const axis = "log₁₀ alpha"
	var logs []float64
	for _, fit := range f.Path.Fits {
		logs = append(logs, math.Log10(fit.Alpha))
	}
	marker := func(name string, alpha, lo, hi float64) report.Series {
		return report.Series{Name: name, X: []float64{math.Log10(alpha), math.Log10(alpha)}, Y: []float64{lo, hi}, Reference: name == ""}
	}
	if v := f.Validation; v != nil {
		var above, below []float64
		for k, mean := range v.Mean {
			above, below = append(above, mean+v.StandardError[k]), append(below, mean-v.StandardError[k])
		}
		x, lo, hi := logs[:len(v.Mean)], slices.Min(below), slices.Max(above)
		figures = append(figures, report.Lines(
			"The error on held-out rows, a standard error either way. The upright lines are the best alpha and, to its right, the largest within a standard error",
			report.Axes{X: axis, Y: "cross-validated error"}, report.Series{Name: "mean", X: x, Y: v.Mean},
			report.Series{Name: "± a standard error", X: x, Y: above, Reference: true}, report.Series{X: x, Y: below, Reference: true},
			marker("best alpha", v.Fits[v.Best].Alpha, lo, hi), marker("1se alpha", v.Fits[v.Simplest].Alpha, lo, hi)))
	}
	lines, lo, hi := pathLines(f, logs)
	return append(figures, report.Lines("The path: each coefficient times its column's deviation. The largest are named, and the upright line is the alpha reported",
		report.Axes{X: axis, Y: "standardised coefficient"}, append(lines, marker("", f.Fit.Alpha, lo, hi))...))
}

// pathLines returns the lines of the coefficients that grow largest, and their range.
func pathLines(f *job.Fitted, logs []float64) (lines []report.Series, lo, hi float64) {
	const named, drawn = 6, 60
	values, peaks, deviations := map[int][]float64{}, map[int]float64{}, f.Deviations()
	for _, fit := range f.Path.Fits {
		for k, j := range fit.Support {
			peaks[j] = max(peaks[j], math.Abs(fit.Values[k]*deviations[j]))
		}
	}
	order := slices.SortedFunc(maps.Keys(peaks), func(i, j int) int { return cmp.Or(cmp.Compare(peaks[j], peaks[i]), i-j) })
	for rank, j := range order[:min(drawn, len(order))] {
		values[j] = make([]float64, len(logs))
		if lines = append(lines, report.Series{X: logs, Y: values[j], Faint: rank >= named}); rank < named {
			lines[rank].Name = f.Names()[j]
		}
	}
	for i, fit := range f.Path.Fits {
		for k, j := range fit.Support {
			if line := values[j]; line != nil {
				line[i] = fit.Values[k] * deviations[j]
				lo, hi = min(lo, line[i]), max(hi, line[i])
			}
		}
	}
	return lines, lo, hi
}
