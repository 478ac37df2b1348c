package examples

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/job"
)

// ceilings are about twice the iterations that the slowest scale needs.
var ceilings = map[string]int{"nnls": 600, "fused-lasso": 15000, "svm": 2000, "transport": 1200, "poisson": 20000, "fourier": 2000, "portfolio": 100}

// TestExamples holds each example to the optimum that Clarabel found (bench/example_data.py), with
// its measured data as they are, and times 1e4 and 1e-4.
func TestExamples(t *testing.T) {
	var answers map[string]struct {
		Scaled  []string
		Optimum map[string]float64
	}
	text, err := os.ReadFile("optima.json")
	if err == nil {
		err = json.Unmarshal(text, &answers)
	}
	if paths, _ := filepath.Glob("*/problem.yaml"); err != nil || len(paths) != len(answers) {
		t.Fatalf("%d examples have %d answers: %v", len(paths), len(answers), err)
	}
	for name, answer := range answers {
		for scale, optimum := range answer.Optimum {
			if testing.Short() && (name == "poisson" || scale != "1") {
				continue
			}
			t.Run(name+" times "+scale, func(t *testing.T) {
				factor, _ := strconv.ParseFloat(scale, 64)
				r := solve(t, name, answer.Scaled, factor)
				t.Logf("%d iterations", r.Iterations)
				if r.Status != spida.Optimal || r.Iterations > ceilings[name] || !(math.Abs(r.Objective-optimum) <= 3e-6*optimum) {
					t.Errorf("%v after %d iterations, with objective %.9g; want %.9g", r.Status, r.Iterations, r.Objective, optimum)
				}
				if !(math.Abs(r.Objective-r.Bound) <= 1.01e-6*optimum) {
					t.Errorf("the objective %.9g is not within the tolerance of the bound %.9g", r.Objective, r.Bound)
				}
			})
		}
	}
}

func solve(t *testing.T, name string, scaled []string, factor float64) *job.FileSolution {
	t.Helper()
	file, err := problem.Read(filepath.Join(name, "problem.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	model, err := expression.Build(file, func(path string, _ bool) (*array.Array, error) {
		if picture.IsFormat(path) {
			p, err := picture.Read(path)
			if err != nil {
				return nil, err
			}
			return &array.Array{Shape: []int{p.Rows, p.Cols}, Data: p.Pixels}, nil
		}
		a, err := array.Read(path, array.Options{})
		if err == nil && slices.Contains(scaled, filepath.Base(path)) {
			floats.Scale(factor, a.Data)
		}
		return a, err
	})
	if err != nil {
		t.Fatal(err)
	}
	r, err := job.SolveFile(t.Context(), model, spida.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
