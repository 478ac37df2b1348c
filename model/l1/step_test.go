package l1

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// randomProblem has a standard normal A, and a b that is far from any sparse combination.
func randomProblem(rows, cols int, sigma, lambda float64) Problem {
	random := rand.New(rand.NewPCG(1, 2))
	data := dense.Alloc(rows*cols + rows)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	return Problem{A: linop.Dense(rows, cols, data[:rows*cols]), B: data[rows*cols:], Sigma: sigma, Lambda: lambda}
}

// fullSolver returns a solver, about to take explicit steps, whose working set is every column.
func fullSolver(t testing.TB, user Problem) *solver {
	t.Helper()
	p, err := newProblem(user, spida.Settings{})
	if err == nil {
		err = p.correlate()
	}
	if err != nil {
		t.Fatal(err)
	}
	s := newSolver(p, nil, nil)
	var rest []int32
	for j, place := range s.set.Place {
		if place == 0 {
			rest = append(rest, int32(j))
		}
	}
	s.grow(rest)
	s.search.over, s.descent.level = true, 1
	s.phase = explicitPhase
	s.explicit.start()
	return s
}

func TestTheFusedStepIsTheGeneralOne(t *testing.T) {
	const rows, cols, steps, gamma, mu = 12, 40, 30, 8.0, 2.0
	for _, user := range []Problem{randomProblem(rows, cols, 0, 0), randomProblem(rows, cols, 0.5, 0), randomProblem(rows, cols, 0, 0.5)} {
		s := fullSolver(t, user)
		squares := slices.Clone(s.InverseNorms(nil))
		for j, inverse := range squares {
			squares[j] = 1 / (inverse * inverse)
		}
		g := prox.Tilt(prox.L2(user.Sigma), user.B)
		if user.Lambda > 0 {
			g = prox.Tilt(prox.SquaredL2(user.Lambda), user.B)
		}
		x, taken := make([]float64, cols), 0
		compare := func(_ int, wantX, wantY []float64) {
			s.explicit.stepSize, s.explicit.weight = 1/math.Sqrt(gamma*mu), math.Sqrt(mu/gamma)
			s.explicit.step()
			s.set.Expand(x, s.x)
			if taken++; !floats.EqualApprox(x, wantX, 1e-12) || !floats.EqualApprox(s.explicit.from.y, wantY, 1e-12) {
				t.Fatalf("sigma %g, lambda %g: step %d differs", user.Sigma, user.Lambda, taken)
			}
		}
		_, err := spida.Solve(t.Context(), spida.Problem{F: prox.L1(1), G: g, A: user.A, PrimalKernel: bregman.Diagonal(squares)},
			spida.Settings{Steps: spida.Steps{Gamma: gamma, Mu: mu}, MaxIter: steps, Observe: compare})
		if err != nil || taken != steps || floats.Norm(x, 1) == 0 {
			t.Errorf("%d steps to ‖x‖₁ = %g, and error %v", taken, floats.Norm(x, 1), err)
		}
	}
}

// Growing the working set or a factor allocates, but a step on those that are there does not.
func TestStepsAllocateNothing(t *testing.T) {
	for _, isSparse := range []bool{false, true} {
		user := randomProblem(60, 240, 0, 0.05)
		if isSparse {
			entries, _ := dense.Of(user.A)
			m := sparse.FromDense(60, 240, entries.Data)
			user.A = linop.Sparse(60, 240, m.Start, m.Index, m.Values)
		}
		s := fullSolver(t, user)
		for _, c := range []struct {
			name string
			step func() bool
		}{{"explicit", s.explicit.step}, {"descent", s.descent.step}, {"implicit", func() bool { ended, _ := s.implicit.step(); return ended }}} {
			s.implicit.stepSize = firstImplicitStep
			for range 20 {
				c.step()
			}
			if allocs := testing.AllocsPerRun(10, func() { c.step() }); allocs > 0 {
				t.Errorf("sparse %v: the %s step allocates %v times", isSparse, c.name, allocs)
			}
		}
	}
}

func TestChooseTakesTheLargestPrices(t *testing.T) {
	s := fullSolver(t, randomProblem(3, 8, 0, 0))
	prices, place := []float64{5, -9, 0.1, 2, 2, 0.9, -30, 2}, []int32{0, 0, 0, 0, 0, 0, 1, 0}
	for limit, want := range map[int][]int32{1: {1}, 4: {0, 1, 3, 4}, 9: {0, 1, 3, 4, 5, 7}} {
		violated, worst := s.pricer.Scan(s.Matrix, prices, 0.8, 1, place)
		if got := s.pricer.Choose(s.Matrix, prices, limit); violated != 5 || worst != 9 || !slices.Equal(got, want) {
			t.Errorf("limit %d: %d violated, by up to %v, and %v chosen; want 5, 9 and %v", limit, violated, worst, got, want)
		}
	}
}

// BenchmarkStep times each kind of step on all the columns of a large matrix. It also reports the
// bytes that a step must read, and the fastest single step, which is how the floors are measured.
func BenchmarkStep(b *testing.B) {
	const rows, cols = 1800, 9600
	s := fullSolver(b, randomProblem(rows, cols, 0, 50))
	run := func(name string, step func()) {
		b.Run(name, func(b *testing.B) {
			best := time.Hour
			for b.Loop() {
				start := time.Now()
				step()
				best = min(best, time.Since(start))
			}
			b.ReportMetric(8*rows*cols, "bytes")
			b.ReportMetric(best.Seconds(), "best-s")
		})
	}
	run("explicit", func() { s.explicit.step() })
	run("pass", func() { s.measurePoint() })
	run("sweep", func() { s.set.Sweep(s.x, s.r, s.lambda) })
	for i := range s.x {
		s.x[i] = 1
	}
	s.descent.face.Begin(s.set, s.x, s.r, s.lambda)
	run("face", func() { s.descent.face.Gradient() })
}
