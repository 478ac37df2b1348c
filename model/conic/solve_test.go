package conic_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

func solve(t *testing.T, p conic.Problem, settings spida.Settings, want spida.Status) *conic.Result {
	t.Helper()
	r, err := conic.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%v after %d steps, want %v: %+v", r.Status, r.Iterations, want, r.Certificate)
	}
	return r
}

func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func sparseMatrix(rows, cols int, entries []conic.Entry) conic.Matrix {
	m, err := conic.SparseMatrix(rows, cols, entries)
	if err != nil {
		panic(err)
	}
	return m
}

// chain is Σ (xᵢ − dᵢ)²/2 + tᵢ over x in a box, where tᵢ bounds a function of xᵢ and xᵢ₊₁ by a cone of the given kinds in turn.
func chain(n int, kinds ...conic.Kind) conic.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	p := conic.Problem{Cost: make([]float64, 2*n), H: make([]float64, 3*n), Lower: make([]float64, 2*n), Upper: make([]float64, 2*n)}
	var squares, g []conic.Entry
	for i := range n {
		p.Cost[i], p.Cost[n+i] = 2*random.NormFloat64(), 1
		p.Lower[i], p.Upper[i], p.Lower[n+i], p.Upper[n+i] = -1, 1, -inf, inf
		kind, bound, argument := kinds[i%len(kinds)], 0, 2
		if kind == conic.Exponential {
			bound, argument = 2, 0
		}
		squares, p.H[3*i+1] = append(squares, conic.Entry{Row: i, Col: i, Value: 1}), 1
		g = append(g, conic.Entry{Row: 3*i + bound, Col: n + i, Value: 1},
			conic.Entry{Row: 3*i + argument, Col: i, Value: 1}, conic.Entry{Row: 3*i + argument, Col: (i + 1) % n, Value: -1})
		p.Cones = append(p.Cones, conic.Cone{Kind: kind, Size: 3, Exponent: 0.3})
		if kind == conic.Semidefinite { // [t, u/√2; u/√2, 1]
			p.Cones[i].Size, p.H[3*i+1], p.H[3*i+2], g[3*i+1].Row, g[3*i+2].Row = 2, 0, 1, 3*i+1, 3*i+1
		}
	}
	p.P, p.G = sparseMatrix(2*n, 2*n, squares), sparseMatrix(3*n, 2*n, g)
	return p
}

var allKinds = []conic.Kind{conic.SecondOrder, conic.Rotated, conic.Exponential, conic.Power, conic.Semidefinite}

// The most of 1 + 4x − x² − y² under x + y ≥ 4 and y ≤ 0.5.
func TestMultipliersHaveTheSignsOfRates(t *testing.T) {
	p := conic.Problem{
		Maximize: true, P: matrix([]float64{-2, 0}, []float64{0, -2}), Cost: []float64{4, 0}, Constant: 1,
		A: matrix([]float64{1, 1}), RowLower: []float64{4}, Upper: []float64{1e30, 0.5},
	}
	r := solve(t, p, spida.Settings{Tol: 1e-9, History: true}, spida.Optimal)
	near(t, "X", r.X, 3.5, 0.5)
	near(t, "the objective, also in the history", []float64{r.Objective, r.History[len(r.History)-1].Objective}, 2.5, 2.5)
	near(t, "Y", r.Y, -3)
	near(t, "ReducedCosts", r.ReducedCosts, 0, 2)

	p.G, p.H, p.Cones = p.A, []float64{-4}, []conic.Cone{{Kind: conic.SecondOrder, Size: 1}}
	p.A, p.RowLower = conic.Matrix{}, nil
	r = solve(t, p, spida.Settings{Tol: 1e-9}, spida.Optimal)
	near(t, "Z", r.Z, -3)
	near(t, "Slack", r.Slack, 0)
}

func TestEitherTriangleOfP(t *testing.T) {
	for _, rows := range [][][]float64{{{2, 1}, {1, 2}}, {{2, 1}, {0, 2}}, {{2, 0}, {1, 2}}} {
		r := solve(t, conic.Problem{P: matrix(rows...), Cost: []float64{-3, 0}}, spida.Settings{}, spida.Optimal)
		near(t, "X", r.X, 2, -1)
	}
}

func TestDegenerateShapes(t *testing.T) {
	zero := conic.Matrix{Rows: 1, Cols: 1}
	for name, c := range map[string]struct {
		p         conic.Problem
		status    spida.Status
		objective float64
	}{
		"nothing":        {conic.Problem{Constant: 2}, spida.Optimal, 2},
		"a free column":  {conic.Problem{Cost: []float64{1}}, spida.Unbounded, 0},
		"an idle column": {conic.Problem{Cost: []float64{0}}, spida.Optimal, 0},
		"a fixed column": {conic.Problem{Cost: []float64{2}, Lower: []float64{3}, Upper: []float64{3}}, spida.Optimal, 6},
		"crossed bounds": {conic.Problem{Lower: []float64{3}, Upper: []float64{2}}, spida.Infeasible, 0},
		"an empty row":   {conic.Problem{A: zero, RowLower: []float64{1}}, spida.Infeasible, 0},
		"0 = 1":          {conic.Problem{A: zero, RowLower: []float64{1}, RowUpper: []float64{1}}, spida.Infeasible, 0},
		"a constant cone": {conic.Problem{
			Cost: []float64{1}, Lower: []float64{1}, H: []float64{1, 2}, Cones: []conic.Cone{{Kind: conic.SecondOrder, Size: 2}},
		}, spida.Infeasible, 0},
		"two equalities": {conic.Problem{
			P: matrix([]float64{1, 0}, []float64{0, 1}), A: matrix([]float64{1, 1}, []float64{2, 2}), RowLower: []float64{1, 2.1}, RowUpper: []float64{1, 2.1},
		}, spida.Infeasible, 0},
		"a forced conflict": {conic.Problem{
			A: matrix([]float64{1, 1}, []float64{1, -1}), RowLower: []float64{-inf, 1}, RowUpper: []float64{0, inf}, Lower: []float64{0, 0},
		}, spida.Infeasible, 0},
		"a flat valley": {conic.Problem{P: matrix([]float64{1, 1}, []float64{1, 1}), Cost: []float64{1, 0}}, spida.Unbounded, 0},
		"only the apex": {conic.Problem{
			Cost: []float64{1, 1}, Constant: 1, Upper: []float64{0, inf}, G: matrix([]float64{1, 0}, []float64{0, 1}),
			Cones: []conic.Cone{{Kind: conic.SecondOrder, Size: 2}},
		}, spida.Optimal, 1},
	} {
		t.Run(name, func(t *testing.T) {
			if r := solve(t, c.p, spida.Settings{}, c.status); c.status == spida.Optimal {
				near(t, "the objective", []float64{r.Objective}, c.objective)
			}
		})
	}
}

func TestBadInputIsNamed(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for want, p := range map[string]conic.Problem{
		`the square of column "b"`:        {P: matrix([]float64{1, 0}, []float64{0, -1}), ColumnNames: names[:2]},
		"not concave":                     {P: matrix([]float64{1}), Maximize: true},
		"column 0 and column 1 outweighs": {P: matrix([]float64{1, 2}, []float64{2, 1})},
		`a mix of column "c"`: {ColumnNames: names, P: matrix(
			[]float64{1, -0.9, -0.9, 0}, []float64{0, 1, -0.9, 0}, []float64{0, 0, 1, 0}, []float64{0, 0, 0, 1})},
		"P is not symmetric":                 {P: matrix([]float64{2, 1}, []float64{0.5, 2})},
		"Cost has 1 values":                  {Cost: []float64{1}, Lower: []float64{0, 0}},
		"the cost of column 0 is NaN":        {Cost: []float64{math.NaN()}},
		"G is 1×1":                           {G: matrix([]float64{1}), Cones: []conic.Cone{{Kind: conic.SecondOrder, Size: 2}}},
		`cone "risk": the exponent is 1`:     {Cones: []conic.Cone{{Kind: conic.Power, Size: 3, Exponent: 1, Name: "risk"}}},
		"the offset of row 1 of cone 0":      {H: []float64{0, inf}, Cones: []conic.Cone{{Kind: conic.Rotated, Size: 2}}},
		"A needs a Start":                    {A: conic.Matrix{Rows: 1, Cols: 1, Start: []int{0}, Index: []int32{0}, Values: []float64{1}}},
		"the lower bound of column 0 is +In": {Lower: []float64{inf}},
	} {
		if _, err := conic.Solve(t.Context(), p, spida.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestRoundedCovarianceIsMended(t *testing.T) {
	p := conic.Problem{P: matrix([]float64{1, 1.0000004}, []float64{0, 1}), Cost: []float64{-1, -1}, Lower: []float64{0, 0}}
	r := solve(t, p, spida.Settings{}, spida.Optimal)
	if near(t, "the objective", []float64{r.Objective}, -0.5); len(r.Warnings) != 1 {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestWarmStartAfterAnUpdate(t *testing.T) {
	for _, kind := range allKinds {
		p := chain(60, kind)
		solver, err := conic.Prepare(p)
		if err != nil {
			t.Fatal(err)
		}
		first, err := solver.Solve(t.Context(), spida.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		before := slices.Clone(first.X)
		floats.Scale(1.002, p.Cost)
		floats.Scale(1.001, p.G.Values)
		if err := solver.Update(conic.Problem{Cost: []float64{inf}}); err == nil {
			t.Error("a bad update was taken")
		}
		if err := solver.Update(p); err != nil {
			t.Fatal(err)
		}
		warm, err := solver.Solve(t.Context(), spida.Settings{X0: first.X, Y0: slices.Concat(first.Y, first.Z)})
		if err != nil {
			t.Fatal(err)
		}
		cold := solve(t, p, spida.Settings{}, spida.Optimal)
		t.Log(kind, warm.Iterations, cold.Iterations)
		if near(t, "the objective", []float64{warm.Objective}, cold.Objective); warm.Status != spida.Optimal || warm.Iterations >= cold.Iterations {
			t.Errorf("%v: %v after %d steps, and %d from cold", kind, warm.Status, warm.Iterations, cold.Iterations)
		}
		if !slices.Equal(first.X, before) {
			t.Error("the second solve changed the first result")
		}
	}
}

func TestResumeEndsOnTheSameBits(t *testing.T) {
	unbounded := chain(10, conic.SecondOrder)
	unbounded.Cost[10] = -1
	for want, p := range map[spida.Status]conic.Problem{spida.Optimal: chain(20, allKinds...), spida.Unbounded: unbounded} {
		whole := solve(t, p, spida.Settings{}, want)
		for stop := 1; stop < whole.Iterations; stop += 2 {
			path := filepath.Join(t.TempDir(), "run.ckpt")
			if _, err := conic.Solve(t.Context(), p, spida.Settings{MaxIter: stop, Checkpoint: path}); err != nil {
				t.Fatal(err)
			}
			r := solve(t, p, spida.Settings{Resume: path}, want)
			if r.Iterations != whole.Iterations || !slices.Equal(r.X, whole.X) || !slices.Equal(r.Z, whole.Z) || !slices.Equal(r.PrimalRay, whole.PrimalRay) {
				t.Errorf("resumed from step %d, the run ends elsewhere after %d steps, not %d", stop, r.Iterations, whole.Iterations)
			}
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	p := chain(1100, allKinds[:4]...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := solve(t, p, spida.Settings{}, spida.Optimal)
	runtime.GOMAXPROCS(3)
	if three := solve(t, p, spida.Settings{}, spida.Optimal); !slices.Equal(one.X, three.X) || one.Iterations > 20 {
		t.Errorf("the results differ, or %d steps are too many", one.Iterations)
	}
}

func TestUnreachableToleranceStopsSoon(t *testing.T) {
	if r := solve(t, chain(20, allKinds...), spida.Settings{Tol: 1e-18}, spida.PrecisionLimit); r.Iterations > 100 || r.Error > 1e-8 {
		t.Errorf("stopped after %d steps, at an error of %g", r.Iterations, r.Error)
	}
}
