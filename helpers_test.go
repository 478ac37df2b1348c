package spida_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

func gaussian(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

func times(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

func spectralNorm(a mat.Matrix) float64 {
	var svd mat.SVD
	svd.Factorize(a, mat.SVDNone)
	return svd.Values(nil)[0]
}

func solve(t testing.TB, p spida.Problem, s spida.Settings, want spida.Status) *spida.Result {
	t.Helper()
	result, err := spida.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("status %v after %d iterations, want %v: %+v", result.Status, result.Iterations, want, result.Certificate)
	}
	return result
}

// toyLP is min 2x₁ + x₂ subject to x₁ + x₂ = 1 and x ≥ 0, with x = (0, 1) and y = 1.
func toyLP() spida.Problem {
	return spida.Problem{
		F: prox.Tilt(prox.NonNegative(), []float64{2, 1}),
		A: linop.Dense(1, 2, []float64{-1, -1}),
		G: prox.Linear([]float64{-1}),
	}
}

// A planted problem is built backwards from its saddle point.
type planted struct {
	spida.Problem
	a    *mat.Dense
	x, y []float64
}

// plant picks x and y as proximal points, which gives a subgradient of f and of g at them, and tilts
// both functions so that these are −Aᵀy and Ax.
func plant(r *rand.Rand, f, g prox.Function, m, n int) planted {
	a := mat.NewDense(m, n, gaussian(r, m*n))
	pick := func(h prox.Function, n int) (z, slope []float64) {
		z, slope = make([]float64, n), gaussian(r, n)
		h.Prox(z, slope, 1)
		floats.Sub(slope, z)
		return z, slope
	}
	x, slopeF := pick(f, n)
	y, slopeG := pick(g, m)
	floats.Add(slopeF, times(a.T(), y))
	floats.Sub(slopeG, times(a, x))
	problem := spida.Problem{F: prox.Tilt(f, scaled(-1, slopeF)), G: prox.Tilt(g, scaled(-1, slopeG)), A: linop.FromMatrix(a)}
	return planted{problem, a, x, y}
}

func (p planted) lagrangian(x, y []float64) float64 {
	return p.F.Value(x) + floats.Dot(times(p.a, x), y) - p.G.Value(y)
}

// lasso is a problem whose run is long enough to restart, and to be cut anywhere.
func lasso(seed uint64) spida.Problem {
	const m, n = 30, 50
	r := rand.New(rand.NewPCG(seed, 0))
	return spida.Problem{F: prox.L1(0.1), A: linop.Dense(m, n, gaussian(r, m*n)), G: prox.Tilt(prox.SquaredL2(1), gaussian(r, m))}
}

func sameBits(a, b []float64) bool {
	return floats.EqualFunc(a, b, func(u, v float64) bool { return math.Float64bits(u) == math.Float64bits(v) })
}

// opaque hides every optional ability of a function, as a user's own would lack them.
type opaque struct{ prox.Function }

func neverCertified(_, _ []float64) (spida.Certificate, spida.Status) {
	return spida.Certificate{Error: 1}, 0
}
