package prox_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

func apply(a linop.Operator, x []float64) []float64 {
	rows, _ := a.Dims()
	y := make([]float64, rows)
	a.Apply(y, x)
	return y
}

func TestLinearSystems(t *testing.T) {
	const n = 9
	wide, thin := linop.Dense(4, n, random(1, 4*n, 1)), linop.Dense(14, 4, random(2, 14*4, 1))
	for name, a := range map[string]linop.Operator{
		"wide": wide, "tall": linop.Dense(14, n, random(3, 14*n, 1)), "deficient": linop.Compose(thin, wide),
		"repeated rows": linop.VStack(wide, wide), "orthogonal rows": linop.Scale(linop.PartialDCT(n, []int{1, 5}), 2),
	} {
		rows, _ := a.Dims()
		b, reachable, c := random(4, rows, 1), apply(a, random(5, n, 1)), random(6, n, 1)
		q := linop.Compose(linop.Adjoint(a), a)
		for _, s := range []specimen{
			{name: "LeastSquares", f: prox.LeastSquares(a, b), kind: trait.Quadratic, formula: func(x []float64) float64 {
				return math.Pow(floats.Distance(apply(a, x), b, 2), 2) / 2
			}},
			{name: "Quadratic", f: prox.Quadratic(q, c), kind: trait.Quadratic, formula: func(x []float64) float64 {
				return floats.Dot(x, apply(q, x))/2 + floats.Dot(c, x)
			}},
			{name: "Affine", f: prox.Affine(a, reachable), holds: func(x []float64) bool { return floats.EqualApprox(apply(a, x), reachable, loose) }},
		} {
			s.n = n
			t.Run(s.name+" "+name, s.test)
		}
	}
}

func TestLargeSystemsUseConjugateGradients(t *testing.T) {
	const n = 40 * 40
	a := linop.Gradient(linop.Neumann, 40, 40)
	for name, f := range map[string]prox.Function{
		"LeastSquares": prox.LeastSquares(a, random(1, 2*n, 1)), "Affine": prox.Affine(a, apply(a, random(1, n, 1))),
		"Quadratic": prox.Quadratic(linop.Compose(linop.Adjoint(a), a), nil),
	} {
		if err := prox.Check(f, n); err != nil {
			t.Fatal(name, err)
		}
		if err := checkDuality(f, random(2, n, 1), 0.5); err != nil {
			t.Error(name, err)
		}
	}
}

func TestPSDCone(t *testing.T) {
	const side = 5
	specimen{f: prox.PSDCone(side), n: side * side, holds: func(x []float64) bool {
		var eigen mat.EigenSym
		m := mat.NewDense(side, side, x)
		return mat.Equal(m, m.T()) && eigen.Factorize(mat.NewSymDense(side, x), false) && eigen.Values(nil)[0] > -loose
	}}.test(t)
}

func TestSingularValueFunctions(t *testing.T) {
	for _, shape := range [][2]int{{3, 6}, {6, 3}} {
		rows, cols := shape[0], shape[1]
		sum := func(x []float64) float64 {
			var svd mat.SVD
			svd.Factorize(mat.NewDense(rows, cols, x), mat.SVDNone)
			return floats.Sum(svd.Values(nil))
		}
		t.Run("Nuclear", specimen{f: prox.Nuclear(1, rows, cols), n: rows * cols, formula: sum}.test)
		t.Run("NuclearBall", specimen{f: prox.NuclearBall(4, rows, cols), n: rows * cols, holds: func(x []float64) bool { return sum(x) <= 4+loose }}.test)
	}
}

func TestCheckNamesTheFaultOfAMatrix(t *testing.T) {
	square := func(entries ...float64) linop.Operator { return linop.Dense(2, 2, entries) }
	for want, f := range map[string]prox.Function{
		"not symmetric":                  prox.Quadratic(square(1, 1, 0, 1), nil),
		"negative eigenvalue":            prox.Quadratic(square(1, 2, 2, 1), nil),
		"the affine set is empty":        prox.Affine(square(1, 1, 1, 1), []float64{0, 1}),
		"A has 2 rows, but b has length": prox.LeastSquares(square(1, 1, 1, 1), nil),
		"the operator is nil":            prox.LeastSquares(nil, nil),
		"the matrix is 2 × 2":            prox.PSDCone(2),
	} {
		if err := prox.Check(f, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := prox.Check(prox.Quadratic(linop.Diagonal(random(1, 1600, 1)), nil), 1600); err == nil {
		t.Error("a large indefinite matrix passed")
	}
}

func TestLogDetBarrier(t *testing.T) {
	const side = 5
	specimen{f: prox.LogDetBarrier(side), n: side * side, holds: func(x []float64) bool {
		m := mat.NewDense(side, side, x)
		return mat.Equal(m, m.T()) && new(mat.Cholesky).Factorize(mat.NewSymDense(side, x))
	}, formula: func(x []float64) float64 { return -math.Log(mat.Det(mat.NewDense(side, side, x))) }}.test(t)
}
