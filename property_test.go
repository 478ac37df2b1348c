package spida_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

func saddleOf(p property.Program) spida.Problem {
	a := linop.Dense(len(p.A), len(p.Cost), slices.Concat(p.A...))
	// One more unknown, held at 1, carries the constant.
	return spida.Problem{
		F: prox.Tilt(prox.Bounds(append(p.Lower, 1), append(p.Upper, 1)), append(p.Cost, p.Constant)),
		A: linop.HStack(a, linop.Dense(len(p.A), 1, make([]float64, len(p.A)))), G: prox.Conjugate(prox.Bounds(p.RowLower, p.RowUpper)),
	}
}

func hide(p spida.Problem) spida.Problem {
	p.F, p.G = opaque{p.F}, prox.Conjugate(opaque{prox.Conjugate(p.G)})
	return p
}

// In these draws, one entry's large units or baseline dwarf what is still wrong in another.
func TestOwnFunctionsThatHideTheirScales(t *testing.T) {
	seeds := map[string][]uint64{"shift": {44, 200}, "units": {147, 230, 519, 615, 621, 720}}
	for _, change := range property.ProgramChanges() {
		for _, seed := range seeds[change.Name] {
			random := rand.New(rand.NewPCG(seed, 0))
			p, answer := property.LinearProgram(random)
			change.Apply(random, &p, &answer)
			r, err := spida.Solve(t.Context(), hide(saddleOf(p)), spida.Settings{MaxIter: 3000})
			if err == nil {
				_, err = answer.Check(r.Summary)
			}
			if err != nil {
				t.Errorf("%s/%d: %v", change.Name, seed, err)
			}
		}
	}
}

func TestProperties(t *testing.T) {
	for name, c := range map[string]struct {
		method          spida.Method
		hidden          bool
		solved, refuted float64
	}{"default": {"", false, 0.95, 0.95}, "own functions": {"", true, 0.5, 0}, "pdhg": {spida.PDHG, false, 0.15, 0.5}} {
		t.Run(name, property.Suite[property.Program]{
			Draw: property.LinearProgram, Changes: property.ProgramChanges(), Seeds: 24, Solved: c.solved, Refuted: c.refuted,
			Solve: func(ctx context.Context, p property.Program) (spida.Summary, error) {
				problem := saddleOf(p)
				if c.hidden {
					problem = hide(problem)
				}
				r, err := spida.Solve(ctx, problem, spida.Settings{Method: c.method, MaxIter: 3000})
				if err != nil {
					return spida.Summary{}, err
				}
				return r.Summary, nil
			},
		}.Run)
	}
}

// ownLoss is Σ|zᵢ − bᵢ|, with nothing but a value and a proximal map.
type ownLoss []float64

func (b ownLoss) Value(z []float64) float64 { return floats.Distance(z, b, 1) }

func (b ownLoss) Prox(dst, v []float64, step float64) {
	for i, entry := range v {
		dst[i] = entry - max(-step, min(step, entry-b[i]))
	}
}

// leastDeviations is the best of the fits through two of the points, one of which is optimal.
func leastDeviations(a *mat.Dense, b ownLoss) float64 {
	best := math.Inf(1)
	for i := range b {
		for k := range i {
			var x mat.VecDense
			if x.SolveVec(mat.NewDense(2, 2, slices.Concat(a.RawRowView(i), a.RawRowView(k))), mat.NewVecDense(2, []float64{b[i], b[k]})) == nil {
				best = min(best, b.Value(times(a, x.RawVector().Data)))
			}
		}
	}
	return best
}

func TestOwnFunctionWithoutAConjugate(t *testing.T) {
	for seed := range uint64(15) {
		r := rand.New(rand.NewPCG(seed, 1))
		a, b := mat.NewDense(4, 2, gaussian(r, 8)), ownLoss(scaled(3, gaussian(r, 4)))
		p, want := spida.Problem{A: linop.FromMatrix(a), G: prox.Conjugate(b)}, leastDeviations(a, b)
		for _, settings := range []spida.Settings{{MaxIter: 1000}, {Method: spida.SPIDA, MaxIter: 100_000}} {
			got := solve(t, p, settings, spida.Optimal)
			if math.Abs(got.Objective/want-1) > 1e-5 || math.Abs(b.Value(times(a, got.X))/want-1) > 1e-5 {
				t.Errorf("seed %d, method %q: %+v, want %g", seed, settings.Method, got.Certificate, want)
			}
		}
	}
}

func TestProblemWithoutAnOperator(t *testing.T) {
	p := spida.Problem{F: prox.L1(1), Smooth: prox.Quadratic(linop.Diagonal([]float64{1, 4}), []float64{-3, 0.5})}
	for _, method := range []spida.Method{"", spida.SPIDA} {
		r := solve(t, p, spida.Settings{X0: make([]float64, 2), Method: method, MaxIter: 1000}, spida.Optimal)
		if !floats.EqualApprox(r.X, []float64{2, 0}, 2e-3) || math.Abs(r.Objective+2) > 1e-5 || r.Y != nil {
			t.Errorf("method %q: %+v", method, r)
		}
	}
}

func TestRays(t *testing.T) {
	sum := linop.Dense(1, 2, []float64{1, 1})
	if r := solve(t, spida.Problem{F: prox.NonNegative(), A: sum, G: prox.Linear([]float64{-1})}, spida.Settings{}, spida.Infeasible); !(r.Ray[0] > 0) {
		t.Errorf("y·(x₀ + x₁ + 1) does not rise along %v", r.Ray)
	}
	r := solve(t, spida.Problem{F: prox.Linear([]float64{1, 0}), A: sum, G: prox.Linear([]float64{1})}, spida.Settings{}, spida.Unbounded)
	if !(r.Ray[0] < 0) || math.Abs(floats.Sum(r.Ray)/r.Ray[0]) > 1e-10 || math.Abs(floats.Sum(r.X)-1) > 1e-6 {
		t.Errorf("the ray is %v, from %v", r.Ray, r.X)
	}
}

func TestIgnoredStepsWarn(t *testing.T) {
	r := solve(t, toyLP(), spida.Settings{Steps: spida.Steps{Theta: 0.5, Psi: 1.5, Epsilon: 1}}, spida.Optimal)
	if !slices.EqualFunc(r.Warnings, []string{"Theta", "Psi", "Epsilon"}, strings.HasPrefix) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestWatchingChangesNothing(t *testing.T) {
	plain := solve(t, lasso(1), spida.Settings{}, spida.Optimal)
	watched := solve(t, lasso(1), spida.Settings{History: true, Observe: func(int, []float64, []float64) {}, Progress: func(spida.Record) {}}, spida.Optimal)
	if !sameBits(plain.X, watched.X) || plain.Iterations != watched.Iterations {
		t.Errorf("%d steps unwatched, and %d watched", plain.Iterations, watched.Iterations)
	}
}

// A large operator of the user's own has no entries, so only the matrix-free certificate judges these.
func TestMatrixFreeVerdicts(t *testing.T) {
	const n = 1200
	differences := linop.Func(n-1, n, func(dst, x []float64) { floats.SubTo(dst, x[1:], x[:n-1]) }, func(dst, y []float64) {
		dst[0] = 0
		copy(dst[1:], y)
		floats.Sub(dst[:n-1], y)
	})
	// Jobs an hour apart in Unix time, but for two that lack 20 s of their 60.
	lower, upper := make([]float64, n), make([]float64, n)
	for i := range lower {
		lower[i] = 1.7e9 + 3600*float64(i)
		upper[i] = lower[i] + 10
	}
	lower[1], upper[1] = lower[0]+20, lower[0]+40
	schedule := spida.Problem{F: prox.Bounds(lower, upper), A: differences, G: prox.Conjugate(prox.Box(60, math.Inf(1)))}
	solve(t, schedule, spida.Settings{MaxIter: 300}, spida.IterationLimit)
	upper[1] += 30
	if r := solve(t, schedule, spida.Settings{MaxIter: 3000}, spida.Optimal); r.X[1]-r.X[0] < 59.9 {
		t.Errorf("the first jobs are %g s apart", r.X[1]-r.X[0])
	}
}
