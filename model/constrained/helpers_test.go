package constrained_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/model/constrained"
)

var methods = []spida.Method{
	"", constrained.ALM, constrained.LALM, constrained.DBALM, constrained.LDBALM,
	constrained.PJSM, constrained.LPSM, constrained.PLJSM, constrained.DBPLJSM,
}

func gaussian(rows, cols int, seed uint64) *mat.Dense {
	random := rand.New(rand.NewPCG(seed, 7))
	data := dense.Alloc(rows * cols)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	return mat.NewDense(rows, cols, data)
}

// The tests' own algebra is on gonum matrices, with a vector as a column.

func each(a mat.Matrix, f func(float64) float64) *mat.Dense {
	var result mat.Dense
	result.Apply(func(_, _ int, v float64) float64 { return f(v) }, a)
	return &result
}

func times(s float64, a mat.Matrix) *mat.Dense {
	return each(a, func(v float64) float64 { return s * v })
}

func sum(first mat.Matrix, others ...mat.Matrix) *mat.Dense {
	result := mat.DenseCopyOf(first)
	for _, other := range others {
		result.Add(result, other)
	}
	return result
}

func minus(a, b mat.Matrix) *mat.Dense { return sum(a, times(-1, b)) }

func product(a, b mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Mul(a, b)
	return &result
}

func over(a, b mat.Matrix) *mat.Dense {
	var result mat.Dense
	if err := result.Solve(a, b); err != nil {
		panic(err)
	}
	return &result
}

func identity(n int, s float64) *mat.Dense {
	result := mat.NewDense(n, n, nil)
	for i := range n {
		result.Set(i, i, s)
	}
	return result
}

func shrink(v mat.Matrix, by float64) *mat.Dense {
	return each(v, func(v float64) float64 { return math.Copysign(max(math.Abs(v)-by, 0), v) })
}

func entries(column *mat.Dense) []float64 { return mat.Col(nil, 0, column) }

func solve(t *testing.T, p constrained.Problem, s spida.Settings, want spida.Status) *constrained.Result {
	t.Helper()
	r, err := constrained.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatalf("%q: %v", s.Method, err)
	}
	if r.Status != want {
		t.Fatalf("%q: status %v after %d steps, error %g; want %v", s.Method, r.Status, r.Iterations, r.Error, want)
	}
	return r
}
