package rpca_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/model/rpca"
)

func synthetic(rows, cols, rank int) (p rpca.Problem, lowRank []float64) {
	h, lowRank := instance.LowRankPlusSparse(rows, cols, rank, 1)
	return rpca.Problem{Rows: rows, Cols: cols, H: h}, lowRank
}

// spoil returns the problem with normal noise of the given deviation, and a share of H missing.
func spoil(p rpca.Problem, deviation, missing float64) rpca.Problem {
	random := rand.New(rand.NewPCG(2, 3))
	p.H = slices.Clone(p.H)
	for i := range p.H {
		if p.H[i] += deviation * random.NormFloat64(); random.Float64() < missing {
			p.H[i] = math.NaN()
		}
	}
	return p
}

// messy returns a problem with noise, an allowance for some of it, and missing entries.
func messy(rows, cols int) rpca.Problem {
	p, _ := synthetic(rows, cols, 2)
	p.Noise = 0.05 * math.Sqrt(float64(rows*cols))
	return spoil(p, 0.1, 0.1)
}

func transpose(rows, cols int, a []float64) []float64 {
	return mat.DenseCopyOf(mat.NewDense(rows, cols, a).T()).RawMatrix().Data
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

func run(t testing.TB, p rpca.Problem, s spida.Settings) *rpca.Result {
	t.Helper()
	r, err := rpca.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// solve demands the status optimal within the given steps, and audits the result.
func solve(t *testing.T, p rpca.Problem, s spida.Settings, steps int) *rpca.Result {
	t.Helper()
	s.MaxIter = steps
	r := run(t, p, s)
	if r.Status != spida.Optimal || r.Objective-r.Bound > r.Tol*r.Objective*(1+1e-9) {
		t.Fatalf("%v after %d steps, with objective %v and bound %v", r.Status, r.Iterations, r.Objective, r.Bound)
	}
	audit(t, p, r)
	return r
}

// audit recomputes with gonum all that a result says about its primal point.
func audit(t *testing.T, p rpca.Problem, r *rpca.Result) {
	t.Helper()
	var noise, size float64
	for i, h := range p.H {
		if !math.IsNaN(h) {
			noise, size = math.Hypot(noise, r.LowRank[i]+r.Sparse[i]-h), math.Hypot(size, h)
		} else if r.Sparse[i] != 0 {
			t.Fatalf("Z is %g at a missing entry", r.Sparse[i])
		}
	}
	if !(noise <= p.Noise+1e-14*size) {
		t.Errorf("X + Z is %g from H, and may be %g", noise, p.Noise)
	}
	var svd mat.SVD
	svd.Factorize(mat.NewDense(p.Rows, p.Cols, r.LowRank), mat.SVDNone)
	values := svd.Values(nil)
	if want := floats.Sum(values) + r.Lambda*floats.Norm(r.Sparse, 1); !(math.Abs(r.Objective-want) <= min(1e-7, r.Tol/100)*want) {
		t.Errorf("the objective is given as %v, and is %v", r.Objective, want)
	}
	claimed := append(slices.Clone(r.SingularValues), make([]float64, len(values)-r.Rank)...)
	if miss := floats.Distance(claimed, values, math.Inf(1)); !(miss <= 1e-5*values[0]) {
		t.Errorf("the singular values are given as %v, and are %v", r.SingularValues, values)
	}
}

func sameBits(t *testing.T, what string, got, want *rpca.Result) {
	t.Helper()
	if got.Certificate != want.Certificate || got.Iterations != want.Iterations || got.Sparsity != want.Sparsity ||
		!slices.Equal(got.LowRank, want.LowRank) || !slices.Equal(got.Sparse, want.Sparse) || !slices.Equal(got.SingularValues, want.SingularValues) {
		t.Errorf("%s: %+v after %d steps, want %+v after %d, with the same bits", what, got.Certificate, got.Iterations, want.Certificate, want.Iterations)
	}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}
