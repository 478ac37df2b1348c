package constrained_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
	"github.com/spida-solver/spida/prox"
)

// A textbook is a method written out as the literature states it, with no kernels in sight.
type textbook struct {
	a []*mat.Dense
	b *mat.Dense
	// metric is what the residual is divided by to move y: γI, or γ(AAᵀ + εI).
	metric *mat.Dense
	// updates give each block's next value from its own, y, and the residual ΣAᵢxᵢ − b.
	updates []func(x, y, residual *mat.Dense) *mat.Dense
}

const gamma, epsilon = 2.0, 0.5

func newTextbook(balanced bool, rows int, widths ...int) *textbook {
	k := &textbook{b: times(5, gaussian(rows, 1, 1)), metric: identity(rows, gamma)}
	if balanced {
		k.metric = identity(rows, gamma*epsilon)
	}
	for i, cols := range widths {
		if k.a = append(k.a, gaussian(rows, cols, uint64(2+i))); balanced {
			k.metric.Add(k.metric, times(gamma, product(k.a[i], k.a[i].T())))
		}
	}
	return k
}

func (k *textbook) residual(x []*mat.Dense) *mat.Dense {
	r := times(-1, k.b)
	for i, a := range k.a {
		r.Add(r, product(a, x[i]))
	}
	return r
}

// slope is the gradient in block i of the augmented Lagrangian's coupling terms.
func (k *textbook) slope(i int, y, residual *mat.Dense) *mat.Dense {
	return product(k.a[i].T(), sum(y, over(k.metric, residual)))
}

// linearized adds a block with f = ‖x‖₁ that takes a proximal gradient step of size 1/β.
func (k *textbook) linearized(beta float64) constrained.Block {
	i := len(k.updates)
	k.updates = append(k.updates, func(x, y, residual *mat.Dense) *mat.Dense {
		return shrink(minus(x, times(1/beta, k.slope(i, y, residual))), 1/beta)
	})
	return constrained.Block{F: prox.L1(1), A: linop.FromMatrix(k.a[i]), Linearized: true, Beta: beta}
}

// exact adds a block with f = ½‖x‖² that minimises the augmented Lagrangian, the others held still,
// plus ½‖Aᵢ(x − xᵏ)‖² in the metric βI − metric⁻¹. With β = 1/γ that term is gone, and this is ALM.
func (k *textbook) exact(beta float64) constrained.Block {
	i := len(k.updates)
	a := k.a[i]
	k.updates = append(k.updates, func(x, y, residual *mat.Dense) *mat.Dense {
		_, cols := a.Dims()
		penalty := product(a.T(), over(k.metric, a))
		proximal := minus(times(beta, product(a.T(), a)), penalty)
		others := minus(residual, product(a, x))
		return over(sum(identity(cols, 1), penalty, proximal), minus(product(proximal, x), k.slope(i, y, others)))
	})
	return constrained.Block{F: prox.SquaredL2(1), A: linop.FromMatrix(a), Beta: beta}
}

// leastSquares adds a block with f = ½‖Bx − q‖² on x ≥ 0, and the proximal term ½‖x − xᵏ‖² in the
// metric τI − BᵀB, which cancels the Hessian.
func (k *textbook) leastSquares(tau float64) constrained.Block {
	_, cols := k.a[0].Dims()
	b, q := gaussian(3, cols, 20), gaussian(3, 1, 21)
	k.updates = append(k.updates, func(x, y, residual *mat.Dense) *mat.Dense {
		proximal := minus(identity(cols, tau), product(b.T(), b))
		free := times(1/tau, minus(sum(product(b.T(), q), product(proximal, x)), k.slope(0, y, residual)))
		return each(free, func(v float64) float64 { return max(v, 0) })
	})
	return constrained.Block{F: prox.NonNegative(), Smooth: prox.LeastSquares(linop.FromMatrix(b), entries(q)), A: linop.FromMatrix(k.a[0])}
}

// check holds 30 iterates of the method to those of the textbook.
func (k *textbook) check(t *testing.T, method spida.Method, steps spida.Steps, within float64, blocks ...constrained.Block) {
	t.Helper()
	const count = 30
	x, y, seen := make([]*mat.Dense, len(k.a)), times(0, k.b), 0
	for i, a := range k.a {
		x[i] = times(0, product(a.T(), y))
	}
	steps.Gamma = gamma
	settings := spida.Settings{Method: method, Steps: steps, MaxIter: count, Tol: 1e-300, Observe: func(step int, gotX, gotY []float64) {
		residual := k.residual(x)
		var wantX []float64
		for i, update := range k.updates {
			x[i] = update(x[i], y, residual)
			wantX = append(wantX, entries(x[i])...)
		}
		y = sum(y, over(k.metric, k.residual(x)))
		if !floats.EqualApprox(gotX, wantX, within) || !floats.EqualApprox(gotY, entries(y), within) {
			t.Fatalf("%s, step %d:\nx = %v, want %v\ny = %v, want %v", method, step, gotX, wantX, gotY, entries(y))
		}
		if slices.Max(wantX) > 0 {
			seen++
		}
	}}
	r := solve(t, constrained.Problem{Blocks: blocks, B: entries(k.b)}, settings, spida.IterationLimit)
	if seen < count/2 || len(stepWarnings(r)) > 0 {
		t.Errorf("%s: x moved in %d steps; warnings %q", method, seen, r.Warnings)
	}
}

// An inner solve is inexact by design; the other steps are closed forms.
const closedForm, innerSolve = 1e-11, 2e-5

func TestALM(t *testing.T) {
	k := newTextbook(false, 5, 8)
	k.check(t, constrained.ALM, spida.Steps{}, innerSolve, k.exact(1/gamma))
}

func TestLALM(t *testing.T) {
	k := newTextbook(false, 5, 8)
	k.check(t, constrained.LALM, spida.Steps{Mu: 20}, closedForm, k.linearized(20))
}

func TestDBALM(t *testing.T) {
	for _, cols := range []int{8, 3} { // The second goes through Woodbury's identity.
		k := newTextbook(true, 5, cols)
		k.check(t, constrained.DBALM, spida.Steps{Mu: 0.9, Epsilon: epsilon}, closedForm, k.linearized(0.9))
	}
}

func TestLDBALM(t *testing.T) {
	k := newTextbook(true, 5, 8)
	k.check(t, constrained.LDBALM, spida.Steps{Mu: 40, Epsilon: epsilon}, closedForm, k.leastSquares(40))
}

func TestPJSM(t *testing.T) {
	k := newTextbook(false, 6, 3, 8, 2)
	k.check(t, constrained.PJSM, spida.Steps{Mu: 1}, innerSolve, k.exact(1.6), k.exact(2), k.exact(3))
}

func TestLPSM(t *testing.T) {
	k := newTextbook(false, 6, 3, 8, 2)
	k.check(t, constrained.LPSM, spida.Steps{Mu: 30}, closedForm, k.linearized(30), k.linearized(30), k.linearized(30))
}

func TestPLJSM(t *testing.T) {
	k := newTextbook(false, 6, 3, 8, 2)
	k.check(t, constrained.PLJSM, spida.Steps{Mu: 1}, innerSolve, k.exact(1.6), k.linearized(40), k.linearized(25))
}

func TestDBPLJSM(t *testing.T) {
	k := newTextbook(true, 6, 3, 8, 2)
	k.check(t, constrained.DBPLJSM, spida.Steps{Mu: 1, Epsilon: epsilon}, innerSolve, k.exact(1.6), k.linearized(1), k.linearized(2))
}
