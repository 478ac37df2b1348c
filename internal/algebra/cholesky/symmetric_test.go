package cholesky

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

func TestSymmetric(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		n := 1 + rng.IntN(200)
		m, signs := mat.NewSymDense(n, nil), make([]bool, n)
		lower := make([]float64, n*n)
		for i := range n {
			signs[i] = rng.IntN(2) == 0
			lower[i*n+i] = map[bool]float64{true: 1, false: -1}[signs[i]]
			for j := range i {
				if signs[i] != signs[j] && rng.IntN(n) < 2+trial {
					lower[i*n+j] = rng.NormFloat64()
				}
			}
			for j := range i + 1 {
				m.SetSym(i, j, lower[i*n+j])
			}
		}
		a, want, rhs, x := sparse.FromDense(n, n, lower), positive(rng, n), make([]float64, n), make([]float64, n)
		mat.NewVecDense(n, rhs).MulVec(m, mat.NewVecDense(n, want))
		f := AnalyzeSymmetric(a, signs, noBudget).NewFactor()
		shift := positive(rng, n)
		floats.Scale(1e-5, shift)
		if f.Compute(a.Values, shift) != 0 || f.SolveRefined(x, rhs, 1e-14, 9) > 1e-13 || !floats.EqualApprox(x, want, 1e-10) {
			t.Fatalf("trial %d: off by %g", trial, floats.Distance(x, want, 2))
		}
	}
}
