package prox

import (
	"errors"
	"fmt"
	"sync"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// Quadratic returns f(x) = ½⟨x, Qx⟩ + ⟨c, x⟩ for a symmetric, positive semidefinite Q. A nil c is
// zero. Its conjugate is ½⟨y − c, Q⁺(y − c)⟩ where y − c is in the range of Q.
//
// Q is diagonalised once, or solved by conjugate gradients if it has more than 1500 rows.
func Quadratic(q linop.Operator, c []float64) SmoothFunction {
	f := &quadratic{q: q}
	p := &pair{primal: f, dual: (*quadraticConjugate)(f), check: f.check, serial: true}
	if c != nil {
		p = shiftPair("the linear term", p.swapped(), c).swapped()
	}
	gradient := func(dst, x []float64) {
		if q.Apply(dst, x); c != nil {
			vector.Axpby(dst, 1, dst, 1, c)
		}
	}
	return smoothPair{p, gradient, sync.OnceValue(func() float64 { return normAbove(q) })}
}

type quadratic struct {
	q               linop.Operator
	resolvent       resolvent
	solution, image []float64
}

func (f *quadratic) check(n int) error {
	if err := linop.Check(f.q); err != nil {
		return err
	}
	if rows, cols := f.q.Dims(); rows != n || cols != n {
		return fmt.Errorf("the matrix Q is %d by %d, but the function is applied to a vector of length %d", rows, cols, n)
	}
	if linop.Check(linop.Func(n, n, f.q.Apply, f.q.Apply)) != nil {
		return errors.New("the matrix Q is not symmetric")
	}
	if f.isIndefinite(n) {
		return errors.New("the matrix Q has a negative eigenvalue, so the quadratic is not convex")
	}
	return nil
}

func (f *quadratic) isIndefinite(n int) bool {
	switch r := f.prepare().(type) {
	case *spectrum:
		return n > 0 && r.values[n-1] < -semidefiniteSlack*r.values[0]
	case *conjugateGradients:
		r.solve(probe.Vector(n, 1, 1), 1e-6*linop.Norm(f.q))
		return r.indefinite
	}
	return false
}

func (f *quadratic) prepare() resolvent {
	if f.resolvent == nil {
		if n, _ := f.q.Dims(); n > maxFactoredSide {
			f.resolvent = newConjugateGradients(f.q)
		} else {
			f.resolvent = newSpectrum(tabulate(f.q))
		}
	}
	return f.resolvent
}

// product returns Qx, in scratch.
func (f *quadratic) product(x []float64) []float64 {
	image := vector.Resize(&f.image, len(x))
	f.q.Apply(image, x)
	return image
}

func (f *quadratic) Value(x []float64) float64 { return vector.Dot(x, f.product(x)) / 2 }

func (f *quadratic) Prox(dst, v []float64, step float64) {
	vector.Scale(dst, 1/step, v)
	f.prepare().solve(dst, 1/step)
}

func (f *quadratic) Form(n int) trait.Form {
	return trait.Form{Kind: trait.Quadratic, Tilt: make([]float64, n), Hessian: f.q.Apply}
}

type quadraticConjugate quadratic

func (g *quadraticConjugate) Value(y []float64) float64 {
	f, x := (*quadratic)(g), vector.Resize(&g.solution, len(y))
	copy(x, y)
	f.prepare().solve(x, 0)
	miss := f.product(x)
	vector.Axpby(miss, 1, miss, -1, y)
	return indicator(vector.Norm(miss) <= solveSlack*vector.Norm(y)) + vector.Dot(x, y)/2
}

func (g *quadraticConjugate) Prox(dst, v []float64, step float64) {
	f := (*quadratic)(g)
	copy(dst, f.product(v))
	r := f.prepare()
	if s, ok := r.(*spectrum); ok {
		r = onRange{s}
	}
	r.solve(dst, step)
}

func (f *quadratic) expand(to *expand.Builder, x expand.Vector) {
	if q, ok := to.Entries(f.q); ok {
		to.Quadratic(x, q)
	}
}
