package lp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// banded returns a feasible, bounded problem with four entries a column, none further than reach
// from the diagonal. Half of its rows are equations. The presolve finds nothing to do in it.
func banded(t testing.TB, m, n, reach int) Problem {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	p := Problem{Cost: make([]float64, n), Upper: slices.Repeat([]float64{2}, n), RowLower: make([]float64, m)}
	var entries []Entry
	for j := range n {
		p.Cost[j] = rng.NormFloat64()
		for range 4 {
			e := Entry{(j*m/n + rng.IntN(reach)) % m, j, rng.NormFloat64()}
			entries, p.RowLower[e.Row] = append(entries, e), p.RowLower[e.Row]+e.Value
		}
	}
	p.RowUpper = slices.Clone(p.RowLower)
	for i := 0; i < m; i += 2 {
		p.RowUpper[i]++
	}
	var err error
	if p.A, err = SparseMatrix(m, n, entries); err != nil {
		t.Fatal(err)
	}
	return p
}

func newTestSolver(t testing.TB, p Problem, method spida.Method) *solver {
	t.Helper()
	f, err := newForm(&p, nil)
	if err != nil {
		t.Fatal(err)
	}
	s, err := newSolver(f, &p, spida.Settings{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func reciprocals(v []float64) []float64 {
	r := make([]float64, len(v))
	for k := range v {
		r[k] = 1 / v[k]
	}
	return r
}

// Without its blend, the fused step is spida.Solve's with the same kernels.
func TestFusedStepIsTheGeneralStep(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		for _, method := range []spida.Method{MatrixFree, Balanced} {
			e := &newTestSolver(t, banded(t, 20, 45, 20), method).engine
			f, rows := e.form, e.form.columns.Transpose()
			a := linop.Sparse(rows.Rows, rows.Cols, rows.Start, rows.Index, rows.Values)
			dualKernel := bregman.Diagonal(reciprocals(e.sigma))
			if method == Balanced {
				dualKernel = bregman.Matrix(linop.Compose(a, linop.Diagonal(e.tau), linop.Adjoint(a)))
			}
			g := prox.Conjugate(prox.Bounds(f.rows.lower, f.rows.upper))
			if method == Balanced {
				g = prox.Linear(f.rows.lower)
			}
			_, err := spida.Solve(t.Context(), spida.Problem{
				F: prox.Tilt(prox.Bounds(f.column.lower, f.column.upper), f.cost), G: g, A: a,
				PrimalKernel: bregman.Diagonal(reciprocals(e.tau)), DualKernel: dualKernel,
			}, spida.Settings{
				Method: spida.SPIDA, Steps: spida.Steps{Gamma: 1, Mu: 1}, MaxIter: 30, X0: slices.Clone(e.x),
				Observe: func(_ int, x, y []float64) {
					e.step(simd.Halpern{Next: 1})
					simdtest.Close(t, string(method)+" x", e.x, x, 1e-8)
					simdtest.Close(t, string(method)+" y", e.y, y, 1e-8)
				},
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestStepsAllocateNothing(t *testing.T) {
	for method, steps := range map[spida.Method]int{MatrixFree: 400, Balanced: 20} {
		s := newTestSolver(t, banded(t, 150, 300, 150), method)
		if allocs := testing.AllocsPerRun(1, func() {
			for range steps {
				s.Step()
			}
		}); allocs != 0 {
			t.Errorf("%s: %v allocations", method, allocs)
		}
	}
}

// The presolve would settle this problem, on which full reflection overflows.
func TestGuardTamesReflection(t *testing.T) {
	p := Problem{RowLower: []float64{1, math.Inf(-1)}, RowUpper: []float64{1, 1}}
	p.A, _ = DenseMatrix([][]float64{{1}, {1}})
	f, err := newForm(&p, nil)
	if err != nil {
		t.Fatal(err)
	}
	var e engine
	e.build(f, equilibrate(f), nil)
	e.start([]float64{0}, []float64{0, 0}, 1)
	for range 2000 {
		e.run()
	}
	if !(math.Abs(e.position(0)-1) < 1e-9) {
		t.Errorf("x is %g", e.position(0))
	}
}

func TestPresolveDropsWhatItShould(t *testing.T) {
	inf := math.Inf(1)
	p := Problem{
		Cost: []float64{1, 1, 1, 1, -1}, Lower: []float64{0, 0, 0, 2, 0}, Upper: []float64{inf, inf, inf, 2, 3},
		RowLower: []float64{1, -6, 4, -1, 2}, RowUpper: []float64{inf, inf, inf, 1, 2},
	}
	p.A, _ = DenseMatrix([][]float64{
		{1, 2, 3, 0, 0}, {-2, -4, -6, 0, 0}, // duplicates
		{8, 0, 0, 1, 0}, // a singleton, once the fixed column is gone
		{0, 0, 0, 0, 0}, {1, -1, 1, 0, 0},
	})
	f := newTestSolver(t, p, "").reduced
	if m, n := f.shape(); m != 2 || n != 3 || f.column.lower[0] != 0.25 || !finite(f.rows.lower[0]) || !finite(f.rows.upper[0]) {
		t.Errorf("%d×%d is left, with the bounds %v and %v", m, n, f.column, f.rows)
	}
}

// BenchmarkStep reports the bytes that a step cannot avoid moving: both copies of the matrix, and
// each vector's reads and writes.
func BenchmarkStep(b *testing.B) {
	e := &newTestSolver(b, banded(b, 500_000, 1_000_000, 5000), MatrixFree).engine
	m, n := e.form.shape()
	for b.Loop() {
		e.step(iterate.Halpern(e.age, 1))
		e.age++
	}
	entries := 2 * 12 * e.form.columns.Nonzeros()
	b.ReportMetric(float64(entries+8*(9*n+11*m)), "bytes")
}
