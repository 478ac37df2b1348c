package spida_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// inUnits restates a problem so that x is unitX times larger, and y unitY times.
func inUnits(p spida.Problem, unitX, unitY float64) spida.Problem {
	p.F = prox.Scale(prox.ScaleArgument(p.F, 1/unitX), unitX*unitY)
	p.G = prox.Scale(prox.ScaleArgument(p.G, 1/unitY), unitX*unitY)
	return p
}

func TestDefaultNeedsNoTuning(t *testing.T) {
	for name, c := range map[string]struct {
		f, g    prox.Function
		m, n    int
		ceiling int
	}{
		"lasso":         {prox.L1(1), prox.SquaredL2(1), 40, 60, 2000},
		"basis pursuit": {prox.L1(1.5), prox.Zero(), 30, 60, 2000},
		"LP":            {prox.NonNegative(), prox.Zero(), 20, 60, 4000},
		"box and ball":  {prox.Box(-1, 1), prox.L2Ball(1), 50, 30, 2000},
		"game":          {prox.Simplex(10), prox.Simplex(10), 30, 40, 4000},
		"ridge":         {prox.SquaredL2(0.01), prox.SquaredL2(1), 40, 40, 2000},
	} {
		for _, units := range [][2]float64{{1, 1}, {1e4, 1}, {1, 1e4}, {1e-4, 1e4}, {1e6, 1e-6}} {
			for _, hidden := range []bool{false, true} {
				p := plant(rand.New(rand.NewPCG(5, 0)), c.f, c.g, c.m, c.n)
				problem := inUnits(p.Problem, units[0], units[1])
				if hidden {
					problem.F, problem.G = opaque{problem.F}, opaque{problem.G}
				}
				result, err := spida.Solve(t.Context(), problem, spida.Settings{})
				if err != nil {
					t.Fatal(err)
				}
				want, got := p.lagrangian(p.x, p.y), result.Objective/(units[0]*units[1])
				if result.Status != spida.Optimal || math.Abs(got-want) > 1e-5*math.Abs(want) || result.Iterations > c.ceiling {
					t.Errorf("%s in units %v, hidden %v: %v after %d iterations with objective %.9g, want %.9g",
						name, units, hidden, result.Status, result.Iterations, got, want)
				}
			}
		}
	}
}

func TestBoundIsATrueBound(t *testing.T) {
	p := plant(rand.New(rand.NewPCG(2, 0)), prox.Box(-1, 1), prox.SquaredL2(1), 20, 30)
	optimum := p.lagrangian(p.x, p.y)
	result := solve(t, p.Problem, spida.Settings{History: true, Method: spida.SPIDA}, spida.Optimal)
	for _, r := range result.History {
		if slack := 1e-12 * math.Abs(optimum); r.DualResidual != 0 || r.Bound > optimum+slack || r.Objective < optimum-slack {
			t.Errorf("iteration %d: %+v does not enclose %g", r.Iteration, r.Certificate, optimum)
		}
	}
}

func TestSolutionsAtZero(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 0))
	a, x := mat.NewDense(30, 10, gaussian(r, 300)), gaussian(r, 10)
	exactFit := spida.Problem{A: linop.FromMatrix(a), G: prox.Tilt(prox.SquaredL2(1), times(a, x))}
	if result := solve(t, exactFit, spida.Settings{MaxIter: 500}, spida.Optimal); !floats.EqualApprox(result.X, x, 1e-5) {
		t.Errorf("an exact fit gives %v, want %v", result.X, x)
	}
	allZero := spida.Problem{F: prox.L1(1e3), A: linop.FromMatrix(a), G: exactFit.G}
	if result := solve(t, allZero, spida.Settings{MaxIter: 100}, spida.Optimal); floats.Norm(result.X, 1) != 0 {
		t.Errorf("a large penalty gives %v, want zero", result.X)
	}
	bilinear := spida.Problem{A: linop.Dense(2, 2, []float64{1, 2, -1, 1})}
	start := spida.Settings{X0: []float64{1, 1}, Y0: []float64{1, -3}, MaxIter: 500}
	if result := solve(t, bilinear, start, spida.Optimal); floats.Norm(result.X, 1)+floats.Norm(result.Y, 1) > 1e-6 {
		t.Errorf("a bilinear problem gives %v, %v, want zero", result.X, result.Y)
	}
}

func TestProblemsWithoutASolutionAreNotOptimal(t *testing.T) {
	for name, p := range map[string]spida.Problem{
		"infeasible": {F: prox.NonNegative(), A: linop.Dense(1, 2, []float64{1, 1}), G: prox.Linear([]float64{-1})},
		"unbounded":  {F: prox.Linear([]float64{1, 0}), A: linop.Dense(1, 2, []float64{1, 1}), G: prox.Linear([]float64{1})},
		"both":       {F: prox.Linear([]float64{1, 0}), A: linop.Dense(2, 2, []float64{1, 1, 1, 1}), G: prox.Linear([]float64{1, 2})},
	} {
		result, err := spida.Solve(t.Context(), p, spida.Settings{MaxIter: 20_000})
		if err != nil || result.Status == spida.Optimal {
			t.Errorf("%s: %+v, %v", name, result, err)
		}
	}
}

func TestBlocksOfVeryDifferentScales(t *testing.T) {
	r := rand.New(rand.NewPCG(10, 0))
	a := mat.NewDense(12, 6, gaussian(r, 72))
	a.SetCol(5, make([]float64, 12))
	fit := prox.Tilt(prox.SquaredL2(1), gaussian(r, 12))
	with := func(last prox.Function) spida.Problem {
		return spida.Problem{F: prox.Separable(prox.Block{Function: prox.Zero(), Size: 5}, prox.Block{Function: last, Size: 1}), A: linop.FromMatrix(a), G: fit}
	}
	want := solve(t, with(prox.Point([]float64{0})), spida.Settings{Tol: 1e-10}, spida.Optimal).Objective
	for name, c := range map[string]struct {
		last  prox.Function
		solve bool
	}{
		"faint and far":  {prox.Shift(prox.L1(1e-8), []float64{1e9}), false},
		"huge":           {prox.Point([]float64{1e9}), true},
		"bounds of 1e20": {prox.Box(-1e20, 1e20), true},
	} {
		result, err := spida.Solve(t.Context(), with(c.last), spida.Settings{MaxIter: 2000})
		if err != nil {
			t.Fatal(err)
		}
		if optimal := result.Status == spida.Optimal; (c.solve && !optimal) || (optimal && math.Abs(result.Objective-want) > 1e-5*want) {
			t.Errorf("%s: %v with objective %.9g, want %.9g", name, result.Status, result.Objective, want)
		}
	}
	wide := spida.Problem{F: prox.Box(-1e20, 1e20), A: linop.FromMatrix(a), G: fit}
	if got := solve(t, wide, spida.Settings{MaxIter: 500}, spida.Optimal).Objective; math.Abs(got-want) > 1e-5*want {
		t.Errorf("a box of 1e20 gives %.9g, want %.9g", got, want)
	}
}

func TestSmoothTerm(t *testing.T) {
	p := plant(rand.New(rand.NewPCG(6, 0)), prox.SquaredL2(50), prox.Box(-1, 1), 15, 10)
	tilt := make([]float64, 10)
	for i := range tilt {
		unit := make([]float64, 10)
		unit[i] = 1
		tilt[i] = p.F.Value(unit) - 25
	}
	split := spida.Problem{F: prox.Linear(tilt), Smooth: prox.SquaredL2(50), A: p.A, G: p.G}
	for _, method := range []spida.Method{"", spida.SPIDA, spida.PDHG, spida.GRPDA} {
		result := solve(t, split, spida.Settings{Method: method, Tol: 1e-9, MaxIter: 10_000}, spida.Optimal)
		if !floats.EqualApprox(result.X, p.x, 1e-6) {
			t.Errorf("method %q gives %v, want %v", method, result.X, p.x)
		}
	}
}

// burg is a user's kernel, −Σ log zᵢ, which has no closed form here.
type burg struct{}

func (burg) Gradient(dst, z []float64) {
	for i, v := range z {
		dst[i] = -1 / v
	}
}

func (burg) Distance(z, center []float64) (sum float64) {
	for i, v := range z {
		t := (v - center[i]) / center[i]
		sum += t - math.Log1p(t)
	}
	return sum
}

func TestKernelsOnEitherSide(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 0))
	a := mat.NewDense(3, 4, gaussian(r, 12))
	x, y := []float64{1, 2, 0.5, 3}, []float64{2, 1, 0.25}
	centerX, centerY := slices.Clone(x), slices.Clone(y)
	floats.Add(centerX, times(a.T(), y))
	floats.Sub(centerY, times(a, x))
	for name, kernel := range map[string]func(n int) bregman.Kernel{
		"entropy": func(int) bregman.Kernel { return bregman.Entropy() },
		"own":     func(int) bregman.Kernel { return burg{} },
		"matrix":  func(n int) bregman.Kernel { return bregman.Balanced(linop.Dense(n, 2, gaussian(r, 2*n)), 1) },
	} {
		result := solve(t, spida.Problem{
			F: prox.Shift(prox.SquaredL2(1), centerX), G: prox.Shift(prox.SquaredL2(1), centerY), A: linop.FromMatrix(a),
			PrimalKernel: kernel(4), DualKernel: kernel(3),
		}, spida.Settings{Tol: 1e-12, MaxIter: 1000, X0: []float64{1, 1, 1, 1}, Y0: []float64{1, 1, 1}}, spida.Optimal)
		if !floats.EqualApprox(result.X, x, 1e-4) || !floats.EqualApprox(result.Y, y, 1e-4) {
			t.Errorf("the %s kernel gives %v, %v, want %v, %v", name, result.X, result.Y, x, y)
		}
	}
}

func TestWarmStart(t *testing.T) {
	cold := solve(t, lasso(1), spida.Settings{Tol: 1e-10}, spida.Optimal)
	if warm := solve(t, lasso(1), spida.Settings{X0: cold.X, Y0: cold.Y}, spida.Optimal); warm.Iterations > 10 {
		t.Errorf("a start at the solution takes %d iterations", warm.Iterations)
	}
}

func TestOneProductEachWayAStep(t *testing.T) {
	for _, method := range []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA} {
		p, products, counts := lasso(1), 0, []int{}
		a := p.A
		p.Certify = neverCertified
		p.A = linop.Func(30, 50, func(dst, x []float64) { products++; a.Apply(dst, x) }, func(dst, y []float64) { products++; a.ApplyAdjoint(dst, y) })
		solve(t, p, spida.Settings{Method: method, MaxIter: 41, Observe: func(int, []float64, []float64) { counts = append(counts, products) }}, spida.IterationLimit)
		if got := counts[40] - counts[0]; got != 80 {
			t.Errorf("%s makes %d products in 40 steps", method, got)
		}
	}
}

func TestStepsAllocateNothing(t *testing.T) {
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(3, func() { solve(t, lasso(1), spida.Settings{MaxIter: steps, Tol: 1e-15}, spida.IterationLimit) })
	}
	if few, many := allocations(20), allocations(220); many > few+10 {
		t.Errorf("20 steps allocate %v times, and 220 steps %v", few, many)
	}
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	const m, n = 12, 20
	r := rand.New(rand.NewPCG(9, 0))
	a, g := mat.NewDense(m, n, gaussian(r, m*n)), prox.Tilt(prox.SquaredL2(1), gaussian(r, m))
	whole := solve(t, spida.Problem{F: prox.L1(0.5), A: linop.FromMatrix(a), G: g}, spida.Settings{Tol: 1e-10}, spida.Optimal)
	for _, method := range []spida.Method{"", spida.SPIDA} {
		grouptest.Run(3, func(ranks group.Group) {
			lo, hi := group.Share(ranks, n)
			share := spida.Problem{F: prox.L1(0.5), A: linop.FromMatrix(a.Slice(0, m, lo, hi)), G: g}
			result, err := spida.Solve(t.Context(), share, spida.Settings{Tol: 1e-10, Method: method, Group: ranks})
			if err != nil || result.Status != spida.Optimal || !floats.EqualApprox(result.X, whole.X[lo:hi], 1e-7) {
				t.Errorf("method %q, rank %d: %+v, %v", method, ranks.Rank(), result, err)
			}
		})
	}
}

func TestBadInputIsAnError(t *testing.T) {
	identity := linop.Identity(2)
	notAdjoint := linop.Func(2, 2, func(dst, x []float64) { copy(dst, x) }, func(dst, y []float64) { floats.ScaleTo(dst, 2, y) })
	for want, c := range map[string]struct {
		p spida.Problem
		s spida.Settings
	}{
		"no operator":         {},
		"adjoint":             {p: spida.Problem{A: notAdjoint}},
		"function G":          {p: spida.Problem{A: identity, G: prox.Linear([]float64{1, 2, 3})}},
		"tolerance":           {spida.Problem{A: identity}, spida.Settings{Tol: math.NaN()}},
		"unknown method":      {spida.Problem{A: identity}, spida.Settings{Method: "admm"}},
		"length 1":            {spida.Problem{A: identity}, spida.Settings{X0: []float64{1}}},
		"Y0[1] is +Inf":       {spida.Problem{A: identity}, spida.Settings{Y0: []float64{0, math.Inf(1)}}},
		"kernel's domain":     {spida.Problem{A: identity, PrimalKernel: bregman.Entropy()}, spida.Settings{X0: []float64{1, 0}}},
		"domain has none":     {p: spida.Problem{A: identity, G: prox.Box(-2, -1), DualKernel: bregman.Entropy()}},
		"no constant step is": {spida.Problem{A: identity, PrimalKernel: bregman.Entropy()}, spida.Settings{Method: spida.SPIDA}},
	} {
		if _, err := spida.Solve(t.Context(), c.p, c.s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
