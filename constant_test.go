package spida_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// toyPath returns the toy LP's (x₂, y) after each step, without stopping on the certificate.
func toyPath(t *testing.T, method spida.Method, step float64, steps int) (path [][]float64) {
	_, err := spida.Solve(t.Context(), toyLP(), spida.Settings{
		Method: method, Steps: spida.Steps{Gamma: step, Mu: step}, MaxIter: steps, Tol: 1e-300,
		Observe: func(_ int, x, y []float64) { path = append(path, []float64{x[1], y[0]}) },
	})
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestToyIterates(t *testing.T) {
	for _, c := range []struct {
		method spida.Method
		step   float64
		want   [][]float64
	}{
		{spida.SPIDA, 1, [][]float64{{0, 1}, {1, 1}, {1, 1}}},
		{spida.PDHG, 1, [][]float64{{0, 1}, {0, 2}, {1, 1}, {1, 1}}},
		{spida.AHPD, 1, [][]float64{{0, 1}, {0, 2}, {1, 2}, {2, 1}, {2, 0}, {1, 0}, {0, 1}, {0, 2}}},
		{spida.SPIDA, math.Sqrt2, [][]float64{{0, .7071}, {.2929, 1.207}, {.7929, 1.354}}},
	} {
		path := toyPath(t, c.method, c.step, len(c.want))
		for k, want := range c.want {
			if !floats.EqualApprox(path[k], want, 5e-4) {
				t.Errorf("%s at %.3g: step %d gives %v, want %v", c.method, c.step, k+1, path[k], want)
			}
		}
	}
}

func TestToyStepsToSixDigits(t *testing.T) {
	for _, method := range []spida.Method{spida.SPIDA, spida.PDHG} {
		steps := 1
		for _, z := range toyPath(t, method, math.Sqrt2, 60) {
			if floats.Distance(z, []float64{1, 1}, 2) <= 1e-6 {
				break
			}
			steps++
		}
		if steps != 41 {
			t.Errorf("%s takes %d steps, want 41", method, steps)
		}
	}
}

func TestEveryMethodSolvesWithItsOwnSteps(t *testing.T) {
	for _, method := range []spida.Method{"", spida.SPIDA, spida.PDHG, spida.GRPDA, spida.BALM, spida.AHPD} {
		p := plant(rand.New(rand.NewPCG(1, 0)), prox.SquaredL2(1), prox.SquaredL2(2), 8, 12)
		result := solve(t, p.Problem, spida.Settings{Method: method, Tol: 1e-13, MaxIter: 400}, spida.Optimal)
		if !floats.EqualApprox(result.X, p.x, 1e-5) || !floats.EqualApprox(result.Y, p.y, 1e-5) {
			t.Errorf("method %q ends at %v, want %v", method, result.X, p.x)
		}
		if (len(result.Warnings) > 0) != (method == spida.AHPD) {
			t.Errorf("method %q warns %q", method, result.Warnings)
		}
	}
}

func TestStepsOutsideTheConditionWarnAndDiverge(t *testing.T) {
	p := spida.Problem{F: prox.L1(1), A: linop.Identity(1), G: prox.Linear([]float64{1})}
	result := solve(t, p, spida.Settings{Steps: spida.Steps{Gamma: 0.3, Mu: 0.3}, Stop: spida.StopOnSmallStep}, spida.Diverged)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "outside the convergence condition") {
		t.Errorf("warnings %q", result.Warnings)
	}
	if math.IsNaN(0 * (result.X[0] + result.Y[0])) {
		t.Errorf("the point %v, %v is not finite", result.X, result.Y)
	}
}

func TestSmallStepsProveNothing(t *testing.T) {
	tiny := spida.Settings{Steps: spida.Steps{Gamma: 1e4, Mu: 1e4}, Stop: spida.StopOnSmallStep, Tol: 1e-2}
	if result := solve(t, lasso(1), tiny, spida.SmallStep); result.Gap < 0.1 {
		t.Errorf("the gap is %g, yet the point is far from optimal", result.Gap)
	}
	exact := spida.Settings{Steps: spida.Steps{Gamma: 1, Mu: 1}, Stop: spida.StopOnSmallStep}
	if result := solve(t, toyLP(), exact, spida.Optimal); result.Iterations != 3 {
		t.Errorf("the rule fires after %d steps, want 3", result.Iterations)
	}
}

// randomKernel returns a kernel of Type I or II and its modulus of strong convexity.
func randomKernel(r *rand.Rand, n int) (bregman.Kernel, float64) {
	switch r.IntN(3) {
	case 0:
		return bregman.Euclidean(), 1
	case 1:
		w := gaussian(r, n)
		for i := range w {
			w[i] = math.Exp(w[i])
		}
		return bregman.Diagonal(w), floats.Min(w)
	}
	return bregman.Balanced(linop.Dense(n, n, scaled(0.3, gaussian(r, n*n))), 0.5), 0.5
}

// TestTheorem checks that under μγκϱ > ‖A‖² the Bregman distance to the solution never grows, and
// that the gap of the average after N steps is at most the first distance over N, at any test point.
func TestTheorem(t *testing.T) {
	functions := []func() prox.Function{
		prox.Zero, prox.NonNegative, func() prox.Function { return prox.L1(0.5) },
		func() prox.Function { return prox.Box(-0.5, 1) }, func() prox.Function { return prox.L2Ball(1) },
		func() prox.Function { return prox.SquaredL2(0.3) },
	}
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 7))
		m, n, steps := 1+r.IntN(6), 1+r.IntN(6), 1+r.IntN(40)
		p := plant(r, functions[r.IntN(len(functions))](), functions[r.IntN(len(functions))](), m, n)
		var kappa, rho float64
		p.PrimalKernel, kappa = randomKernel(r, n)
		p.DualKernel, rho = randomKernel(r, m)
		gamma := math.Exp(r.NormFloat64())
		mu := 1.001 * math.Pow(spectralNorm(p.a), 2) / (gamma * kappa * rho)
		distance := func(x, y, fromX, fromY []float64) float64 {
			return mu*p.PrimalKernel.Distance(x, fromX) + gamma*p.DualKernel.Distance(y, fromY)
		}
		x0, y0 := gaussian(r, n), gaussian(r, m)
		first := distance(p.x, p.y, x0, y0)
		last := first
		p.Certify = neverCertified
		result := solve(t, p.Problem, spida.Settings{
			Steps: spida.Steps{Gamma: gamma, Mu: mu}, Average: true, MaxIter: steps, X0: x0, Y0: y0,
			Observe: func(k int, x, y []float64) {
				now := distance(p.x, p.y, x, y)
				if now > last+1e-7*first {
					t.Errorf("seed %d: the distance grows from %g to %g at step %d", seed, last, now, k)
				}
				last = now
			},
		}, spida.IterationLimit)
		x, y := p.x, p.y
		for range 10 {
			gap, bound := p.lagrangian(result.X, y)-p.lagrangian(x, result.Y), distance(x, y, x0, y0)/float64(steps)
			if !(gap <= bound*(1+1e-6)) || len(result.Warnings) > 0 {
				t.Errorf("seed %d: the gap is %g and its bound %g; warnings %q", seed, gap, bound, result.Warnings)
			}
			x, y = gaussian(r, n), gaussian(r, m)
			p.F.Prox(x, x, 1)
			p.G.Prox(y, y, 1)
		}
	}
}

func TestEntropyKernelsMeetTheErgodicBound(t *testing.T) {
	const m, n, steps = 20, 30, 200
	a := mat.NewDense(m, n, gaussian(rand.New(rand.NewPCG(3, 0)), m*n))
	step := 1.001 * floats.Norm(a.RawMatrix().Data, math.Inf(1))
	result := solve(t, spida.Problem{
		F: prox.Simplex(1), G: prox.Simplex(1), A: linop.FromMatrix(a), PrimalKernel: bregman.Entropy(), DualKernel: bregman.Entropy(),
	}, spida.Settings{Steps: spida.Steps{Gamma: step, Mu: step}, Average: true, MaxIter: steps}, spida.IterationLimit)
	gap := floats.Max(times(a, result.X)) - floats.Min(times(a.T(), result.Y))
	if bound := step * math.Log(m*n) / steps; gap > bound || len(result.Warnings) > 0 {
		t.Errorf("the gap is %g and its bound %g; warnings %q", gap, bound, result.Warnings)
	}
}
