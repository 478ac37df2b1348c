package iterate_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/probe"
)

func productWith(m mat.Matrix) func(dst, x []float64) {
	return func(dst, x []float64) { mat.NewVecDense(len(dst), dst).MulVec(m, mat.NewVecDense(len(x), x)) }
}

func productWithDiagonal(d ...float64) func(dst, x []float64) {
	return func(dst, x []float64) { floats.MulTo(dst, d, x) }
}

func TestConjugateGradientEndsInAsManyStepsAsUnknowns(t *testing.T) {
	m, want := mat.NewDense(3, 3, []float64{4, 1, 0, 1, 30, 2, 0, 2, 500}), []float64{1, -2, 3}
	for _, precondition := range []func(dst, r []float64){nil, productWithDiagonal(1.0/4, 1.0/30, 1.0/500)} {
		cg, x := iterate.ConjugateGradient{Apply: productWith(m), Precondition: precondition}, make([]float64, 3)
		for range 2 {
			cg.Apply(x, want)
			if indefinite := cg.Solve(x, x, 1e-14, 3); indefinite || !floats.EqualApprox(x, want, 1e-9) {
				t.Errorf("x = %v, indefinite: %v", x, indefinite)
			}
		}
	}
}

func TestConjugateGradientWithoutASolution(t *testing.T) {
	for _, last := range []float64{0, -1} {
		cg, x := iterate.ConjugateGradient{Apply: productWithDiagonal(1, 2, last), LeastResidual: true}, []float64{1, 2, 1e-3}
		if indefinite := cg.Solve(x, x, 1e-14, 50); indefinite != (last < 0) || !floats.EqualApprox(x, []float64{1, 1, 0}, 1e-2) {
			t.Errorf("eigenvalue %v: x = %v, indefinite: %v", last, x, indefinite)
		}
	}
}

func TestWeightedNormIsTheLargestSingularValue(t *testing.T) {
	const rows, cols = 40, 60
	a, left, right := mat.NewDense(rows, cols, probe.Vector(rows*cols, 1, 1)), probe.Vector(rows, 2, 3), probe.Vector(cols, 3, 5)
	var scaled mat.Dense
	var svd mat.SVD
	scaled.Apply(func(i, j int, v float64) float64 { return left[i] * v * right[j] }, a)
	svd.Factorize(&scaled, mat.SVDNone)
	floats.Mul(left, left)
	floats.Mul(right, right)
	got := iterate.Map{
		Rows: rows, Cols: cols, Apply: productWith(a), ApplyAdjoint: productWith(a.T()),
		DomainInverse: productWithDiagonal(right...), ImageWeight: productWithDiagonal(left...),
	}.Norm()
	if want := svd.Values(nil)[0]; math.Abs(got/want-1) > 1e-4 {
		t.Errorf("norm %v, want %v", got, want)
	}
}
