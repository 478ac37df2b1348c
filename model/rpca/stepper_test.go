package rpca

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

func stepperFor(t testing.TB, p Problem, tol float64) *stepper {
	t.Helper()
	in, err := newInput(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return newStepper(in, spida.Settings{Tol: tol})
}

// With a fixed threshold and no relaxation, the fused step is the general engine's PDHG on the
// one-block problem, with steps whose product is 1, from the first Ỹ.
func TestFusedStepFollowsTheGeneralOne(t *testing.T) {
	const rows, cols, steps, lambda, threshold = 37, 13, 25, 0.15, 20.0
	h, _ := instance.LowRankPlusSparse(rows, cols, 2, 1)
	g, first := prox.Tilt(prox.Box(-lambda, lambda), h), make([]float64, len(h))
	g.Prox(first, first, 1/threshold)
	var want []float64
	_, err := spida.Solve(t.Context(), spida.Problem{
		F: prox.Nuclear(1, rows, cols), G: g, A: linop.Identity(len(h)),
	}, spida.Settings{
		Method: spida.PDHG, Steps: spida.Steps{Mu: 1 / threshold, Gamma: threshold}, Y0: first, MaxIter: steps, Tol: 1e-15,
		Observe: func(_ int, x, _ []float64) { want = append(want[:0], x...) },
	})
	if err != nil {
		t.Fatal(err)
	}
	for tol, allowed := range map[float64]float64{1e-4: 1e-4, 1e-12: 1e-11} {
		s := stepperFor(t, Problem{Rows: rows, Cols: cols, H: h, Lambda: lambda}, tol)
		s.pace.threshold = threshold / s.in.unit
		for range steps {
			s.threshold(work{move: true, ratio: 1, damping: 1, bound: lambda * s.pace.threshold, relax: 1})
		}
		s.Measure()
		s.Keep()
		if miss := floats.Distance(s.result(spida.Summary{}).LowRank, want, 2) / floats.Norm(want, 2); !(miss <= allowed) {
			t.Errorf("tolerance %g: the iterates differ by %g", tol, miss)
		}
	}
}

// Unless the top singular values are set aside, float32 loses the small ones in their squares.
func TestTheFusedGramMatrixKeepsSmallSingularValues(t *testing.T) {
	const rows, cols = 2001, 37
	random := rand.New(rand.NewPCG(1, 2))
	h := make([]float64, rows*cols)
	for i := range h {
		h[i] = 1 + math.Sin(float64(i/cols))*math.Cos(float64(i%cols)) + 2e-3*random.NormFloat64()
	}
	s := stepperFor(t, Problem{Rows: rows, Cols: cols, H: h}, defaultTol)
	for range 15 {
		s.Step()
	}
	move := s.pace.move()
	move.square = true
	var eigen dense.Eigen
	got := slices.Clone(eigen.Values(s.sweeper.pass(move, s.subspace).gram))
	want := eigen.Values(s.gram.of(s.widenIterate))
	if s.pace.double || want[0] < 1e5*want[cols-1] {
		t.Fatalf("the case is too easy: eigenvalues %v", want)
	}
	for i := range want {
		if !(math.Abs(got[i]/want[i]-1) < 1e-5) {
			t.Errorf("eigenvalue %d is %v, want %v", i, got[i], want[i])
		}
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	for _, rank := range []int{2, 60} { // One for each route.
		h, _ := instance.LowRankPlusSparse(900, 60, rank, 1)
		s := stepperFor(t, Problem{Rows: 900, Cols: 60, H: h}, 1e-6)
		for range 20 {
			s.Step()
		}
		if byGram := s.gramCost() < 1; byGram != (rank == 60) {
			t.Errorf("rank %d: the Gram route is cheaper: %v", rank, byGram)
		}
		if count := testing.AllocsPerRun(5, func() { s.Step() }); count > 0 {
			t.Errorf("rank %d: a step allocates %v times", rank, count)
		}
	}
}

// BenchmarkStep times a step once the rank has settled. Its floor follows from the metrics: a step
// reads H and M and writes M, in float32, and makes three products with the factors.
func BenchmarkStep(b *testing.B) {
	for _, c := range []struct {
		name             string
		rows, cols, rank int
	}{{"video", 81920, 200, 8}, {"square", 2560, 2560, 128}} {
		b.Run(c.name, func(b *testing.B) {
			h, _ := instance.LowRankPlusSparse(c.rows, c.cols, c.rank, 1)
			s := stepperFor(b, Problem{Rows: c.rows, Cols: c.cols, H: h}, defaultTol)
			for range 8 {
				s.Step()
			}
			for b.Loop() {
				s.pace.steps = 8 // Stay in float32, however long the loop.
				s.Step()
			}
			entries := float64(c.rows * c.cols)
			b.ReportMetric(12*entries, "bytes")
			b.ReportMetric(2*entries*float64(len(s.subspace.Values())+2*s.subspace.Basis().Rows), "flops32")
		})
	}
}
