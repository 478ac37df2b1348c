package constrained_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
)

// threeBlocks is the example of Chen, He, Ye and Yuan: min 0 subject to Ax = b, with a block for
// each column of A.
func threeBlocks(solution []float64) (*mat.Dense, constrained.Problem) {
	a := mat.NewDense(3, 3, []float64{1, 1, 1, 1, 1, 2, 1, 2, 2})
	p := constrained.Problem{B: entries(product(a, mat.NewDense(3, 1, solution)))}
	for i := range 3 {
		p.Blocks = append(p.Blocks, constrained.Block{A: linop.Dense(3, 1, mat.Col(nil, i, a)), Linearized: i == 2})
	}
	return a, p
}

func TestConvergesWhereDirectADMMDiverges(t *testing.T) {
	for _, solution := range [][]float64{{0, 0, 0}, {1, -2, 3}} {
		a, p := threeBlocks(solution)
		start := []float64{1, 1, 1}
		x, y := mat.NewDense(3, 1, slices.Clone(start)), mat.NewDense(3, 1, nil)
		residual := func() *mat.Dense { return minus(product(a, x), mat.NewDense(3, 1, p.B)) }
		for range 600 {
			for i := range 3 { // Each block in turn minimises the augmented Lagrangian.
				column := mat.Col(nil, i, a)
				x.Set(i, 0, x.At(i, 0)-floats.Dot(column, entries(sum(y, residual())))/floats.Dot(column, column))
			}
			y = sum(y, residual())
		}
		if size := mat.Norm(x, 2); size < 1e5 {
			t.Errorf("direct ADMM stays at %g", size)
		}
		for _, method := range methods {
			r := solve(t, p, spida.Settings{Method: method, X0: start}, spida.Optimal)
			if got := slices.Concat(r.X...); !floats.EqualApprox(got, solution, 1e-3) {
				t.Errorf("%q ends at %v, want %v", method, got, solution)
			}
			t.Log(method, r.Iterations)
		}
	}
}

// The paper allows βᵢ = 1/γ, which is safe for one block only.
func TestUnsafeJacobianWeightsGetAWarning(t *testing.T) {
	_, p := threeBlocks([]float64{1, -2, 3})
	r := solve(t, p, spida.Settings{Method: constrained.PJSM, Steps: spida.Steps{Gamma: 1, Mu: 1}}, spida.Diverged)
	if len(stepWarnings(r)) != 1 || !strings.Contains(stepWarnings(r)[0], "outside the convergence condition") {
		t.Errorf("warnings %q", r.Warnings)
	}
}
