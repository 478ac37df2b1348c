package job

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/model/composite"
)

// solveText solves a problem file, whose data files are the given arrays.
func solveText(t *testing.T, text string, files map[string]*array.Array, settings spida.Settings) *FileSolution {
	t.Helper()
	file, err := problem.Parse("p.yaml", strings.NewReader("version: 1\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	model, err := expression.Build(file, func(path string, _ bool) (*array.Array, error) { return files[path], nil })
	if err != nil {
		t.Fatal(err)
	}
	r, err := SolveFile(t.Context(), model, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestClosedForms(t *testing.T) {
	const data = "data: {b: [3, -1, 0.5], C: [[2, 1], [1, 2]]}\n"
	for _, c := range []struct {
		variables, minimize, subjectTo string
		objective                      float64
		point                          []float64
	}{
		{"x: 3", "sum_squares(x - b) + 7", "", 7, []float64{3, -1, 0.5}},
		{"x: 3", "0.5 * sum_squares(x - b) + l1(x)", "-2 <= x <= 1.5", 3.25, []float64{1.5, 0, 0}},
		{"x: 3", "sum_squares(2 * x - 2 * b)", "simplex(x)", 21, []float64{1, 0, 0}},
		{"x: 3", "sum_squares(x - b)", "x >= 0\n  - sum(x) == 1", 5.25, []float64{1, 0, 0}},
		{"x: 3", "dot(b, x) + 100", "linf(x) <= 2", 91, []float64{-2, 2, -2}},
		{"x: 3", "dot(b, x)", "x >= b\n  - -x >= -4", 4.25 + 1, []float64{3, 4, 0.5}},
		{"x: 3", "entropy(x)", "sum(x) == 3", 0, []float64{1, 1, 1}},
		{"x: 3, t: 1", "t", "l2(x - b) <= t\n  - x <= 0", math.Sqrt(9.25), nil},
		{"t: 1", "l1(t - b)", "", 4, []float64{0.5}},
		{"x: 3, y: 3", "l1(x) + 2 * l1(y / 1e6)", "x + y / 1e6 == b", 4.5, []float64{3, -1, 0.5}},
		{"X: [2, 2]", "dot(C, X)", "psd(X)\n  - sum(diag(X)) == 1", 1, []float64{0.5, -0.5, -0.5, 0.5}},
		{"X: [2, 2]", "0.5 * sum_squares(X - C) + 2 * nuclear(X)", "", 4.5, []float64{0.5, 0.5, 0.5, 0.5}},
		{"z: {shape: 3, complex: true}", "l1(z)", "fft(z) == fft(b)", 4.5, []float64{3, 0, -1, 0, 0.5, 0}},
		{"x: 2", "0", "C @ x == [4, 5]", 0, []float64{1, 2}},
	} {
		text := fmt.Sprintf("%svariables: {%s}\nminimize: %s\n", data, c.variables, c.minimize)
		if c.subjectTo != "" {
			text += "subject_to:\n  - " + c.subjectTo
		}
		r := solveText(t, text, nil, spida.Settings{Tol: 1e-9, MaxIter: 3000})
		if r.Status != spida.Optimal || math.Abs(r.Objective-c.objective) > 1e-6 || r.Violation > 1e-6 ||
			c.point != nil && !floats.EqualApprox(r.Variables[0].Data, c.point, 1e-4) {
			t.Errorf("%s\n%v at %v, with objective %g", text, r.Status, r.Variables, r.Objective)
		}
	}
}

// TestNoVariableHides states problems in which one part is lost in norms over all of them.
// With the columns of B, the residual of the ones is (1, 1, −1)/3, and their best l1 fit is 1.
func TestNoVariableHides(t *testing.T) {
	const head = "data: {B: [[1, 0], [0, 1], [1, 1]], s: [2, 1]}\nvariables: {x: 2, y: 2}\nminimize: "
	for formulas, want := range map[string]float64{
		"1e-12 * sum_squares(B @ x - 1e6) + 1e3 * l1(B @ y - 1e-3)":                                           4.0 / 3,
		"sum_squares(B @ x - 1) + 1e-6 * l1(y - 1e8) + 1e-7 * sum(y)":                                         20 + 1.0/3,
		"sum_squares(B @ x - 1) + 1e-6 * l1(y - 1e8) + 1e-7 * sum(y)\nsubject_to: x <= y":                     20 + 1.0/3,
		"1e-12 * sum_squares(x - 1e6 * s) + 1e6 * sum_squares(y - s / 1e3)\nsubject_to: x[0] == y[0] <= y[1]": 4.5,
		"1e-12 * sum_squares(B @ x - 1e6) + 1e6 * sum_squares(y - s / 1e3)\nsubject_to: y[0] <= y[1]":         0.5 + 1.0/3,
		"sum_squares(B @ x - 1) + sum_squares(B @ y - B[:, 0])":                                               1.0 / 3,
	} {
		if r := solveText(t, head+formulas, nil, spida.Settings{MaxIter: 5000}); r.Status != spida.Optimal || math.Abs(r.Objective/want-1) > 1e-5 {
			t.Errorf("%s\n%v after %d iterations, with objective %.9g; want %.9g", formulas, r.Status, r.Iterations, r.Objective, want)
		}
	}
}

func TestOptimumOfZero(t *testing.T) {
	files := map[string]*array.Array{"A": {Shape: []int{30, 20}, Data: probe.Vector(600, 1, 1)}}
	for _, loss := range []string{"l1", "l2", "sum_squares", "huber"} {
		text := fmt.Sprintf("data: {A: A}\nvariables: {x: 20, y: 20}\nminimize: %s(A @ x - A @ A[0]) + %[1]s(x - y)\nsubject_to: y >= -1", loss)
		if r := solveText(t, text, files, spida.Settings{MaxIter: 5000}); r.Status != spida.Optimal || !floats.EqualApprox(r.Variables[1].Data, files["A"].Data[:20], 1e-4) {
			t.Errorf("%s: %v after %d iterations, with objective %g", loss, r.Status, r.Iterations, r.Objective)
		}
	}
}

// TestFeaturesFarFromZero needs the intercept to centre the features: the data lie on a plane.
func TestFeaturesFarFromZero(t *testing.T) {
	features := probe.Vector(60*3, 1, 1)
	floats.AddConst(1000, features)
	files := map[string]*array.Array{"A": {Shape: []int{60, 3}, Data: features}}
	for _, penalty := range []string{"0 * sum(x)", "l1(x) / 100"} {
		text := "data: {A: A}\nvariables: {x: 3, c: 1}\nminimize: l1(A @ x + c - A @ [1, 0, -2] - 5) + 1 + " + penalty
		r := solveText(t, text, files, spida.Settings{Tol: 1e-8, MaxIter: 1000})
		if r.Status != spida.Optimal || !floats.EqualApprox(r.Variables[0].Data, []float64{1, 0, -2}, 1e-6) || math.Abs(r.Variables[1].Data[0]-5) > 1e-3 {
			t.Errorf("%s: %v at %v", penalty, r.Status, r.Variables)
		}
	}
}

func TestContradictionsAreProvedAndNamed(t *testing.T) {
	for _, constraints := range []string{"[x >= 1, x <= 0]", "[x >= 1, \"x[0] - x[1] <= 9\", l2(x) <= 50, sum(x) <= 2]", "[x >= 1, sum(x) == 1]", "[l2(x) <= 1, sum(x) == 10]", "[1e-6 * sum(x) == 0, 1e6 * sum(x) == 1e3]"} {
		r := solveText(t, "variables: {x: 3}\nminimize: l1(x)\nsubject_to: "+constraints, nil, spida.Settings{MaxIter: 5000})
		if r.Status != spida.Infeasible || strings.Count(r.Hint, "(line 4)") != 2 {
			t.Errorf("%s: %v, with the hint %q", constraints, r.Status, r.Hint)
		}
	}
}

// unevenRegression returns a least squares problem whose columns' sizes span twelve decades.
func unevenRegression() (a *mat.Dense, b []float64, files map[string]*array.Array) {
	const rows, cols = 40, 7
	a, b = mat.NewDense(rows, cols, probe.Vector(rows*cols, 1, 1)), probe.Vector(rows, 2, 1)
	a.Apply(func(_, j int, v float64) float64 { return v * math.Pow(10, float64(2*j-6)) }, a)
	return a, b, map[string]*array.Array{"A": {Shape: []int{rows, cols}, Data: a.RawMatrix().Data}, "b": {Shape: []int{rows}, Data: b}}
}

const regressionFile = "data: {A: A, b: b}\nvariables: {x: columns(A)}\nminimize: sum_squares(A @ x - b)\n"

func TestUnevenColumns(t *testing.T) {
	a, b, files := unevenRegression()
	var want mat.VecDense
	if err := want.SolveVec(a, mat.NewVecDense(len(b), b)); err != nil {
		t.Fatal(err)
	}
	r := solveText(t, regressionFile, files, spida.Settings{Tol: 1e-9, MaxIter: 500})
	for j, got := range r.Variables[0].Data {
		if r.Status != spida.Optimal || math.Abs(got/want.AtVec(j)-1) > 1e-6 {
			t.Errorf("%v: x[%d] is %g, want %g", r.Status, j, got, want.AtVec(j))
		}
	}
}

func TestResumeEndsOnTheSameBits(t *testing.T) {
	_, _, files := unevenRegression()
	text, path := regressionFile+"subject_to: x >= 0", filepath.Join(t.TempDir(), "state")
	for _, method := range []spida.Method{"", composite.Refitted, composite.MatrixFree} {
		whole := solveText(t, text, files, spida.Settings{Tol: 1e-12, Method: method})
		solveText(t, text, files, spida.Settings{Tol: 1e-12, Method: method, MaxIter: 7, Checkpoint: path})
		resumed := solveText(t, text, files, spida.Settings{Tol: 1e-12, Method: method, Resume: path})
		if whole.Iterations <= 7 || resumed.Iterations != whole.Iterations || !slices.Equal(resumed.Variables[0].Data, whole.Variables[0].Data) {
			t.Errorf("%d iterations end at %v, and %d at %v", whole.Iterations, whole.Variables, resumed.Iterations, resumed.Variables)
		}
	}
}

// Each multiplier is the rate at which the minimum falls with r, which two more solves give.
func TestMultipliersAreSensitivities(t *testing.T) {
	for _, constraint := range []string{
		"sum(x) <= r", "sum(x) == r", "2 * l1(x) <= r", "l2(x) <= r", "3 * sum_squares(x) <= r", "linf(x) <= r", "quadratic(x, Q) <= r",
		"huber(x) <= r", "l2(x) <= r - x[0]", "sum_squares(x) <= r - x[0]", "2 * abs(x) <= r", "l1(x) + l2(x) <= r", "log_sum_exp(x) <= r",
	} {
		at := func(r float64) *FileSolution {
			const text = "data: {b: [3, 2], Q: [[2, 1], [1, 2]], r: %g}\nvariables: {x: 2}\nminimize: sum_squares(x - b)\nsubject_to:\n  - %s"
			return solveText(t, fmt.Sprintf(text, r, constraint), nil, spida.Settings{Tol: 1e-9})
		}
		want := (at(0.999).Objective - at(1.001).Objective) / 0.002
		if got := at(1).Multipliers[0]; math.Abs(floats.Sum(got.Data)/want-1) > 1e-3 {
			t.Errorf("%s has the multiplier %v, want %g", constraint, got, want)
		}
	}
}
