package prox

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// Quadratic returns f(x) = ½⟨x, Qx⟩ + ⟨c, x⟩ for a symmetric, positive semidefinite Q. A nil c is
// zero. Its conjugate is ½⟨y − c, Q⁺(y − c)⟩ where y − c is in the range of Q.
//
// The first proximal map diagonalises Q, accurately whatever its units. Above 1500 rows, each call uses
// conjugate gradients instead. If Q is indefinite only by the rounding of its entries to five digits or more,
// [Check] accepts it, and raises its diagonal by about the least share that makes it semidefinite.
func Quadratic(q linop.Operator, c []float64) SmoothFunction {
	f := &quadratic{q: q}
	p := &pair{primal: f, dual: (*quadraticConjugate)(f), check: f.check, serial: true}
	if c != nil {
		p = shiftPair("the linear term", p.swapped(), c).swapped()
	}
	gradient := func(dst, x []float64) {
		if f.q.Apply(dst, x); c != nil {
			vector.Axpby(dst, 1, dst, 1, c)
		}
	}
	return smoothPair{p, gradient, sync.OnceValue(func() float64 { return normAbove(f.q) })}
}

type quadratic struct {
	q linop.Operator
	// convex is set once q has passed its check, which may have replaced it.
	convex bool
	// entries is the symmetric matrix of q, or nil if the check did not find it.
	entries *sparse.CSR
	repair  float64

	resolvent resolvent
	// units is nil, or weighs the entries of a gradient if q has mixed units.
	units           []float64
	solution, image []float64
}

func (f *quadratic) check(n int) error {
	if err := linop.Check(f.q); err != nil {
		return err
	}
	if rows, cols := f.q.Dims(); rows != n || cols != n {
		return fmt.Errorf("the matrix Q is %d by %d, but the function is applied to a vector of length %d", rows, cols, n)
	}
	if f.convex {
		return nil
	}
	if linop.Check(linop.Func(n, n, f.q.Apply, f.q.Apply)) != nil {
		return errors.New("the matrix Q is not symmetric")
	}
	if f.convex = f.makeConvex(n); !f.convex {
		return errors.New("the matrix Q has a negative eigenvalue, so the quadratic is not convex")
	}
	return nil
}

// makeConvex reports whether q is semidefinite up to rounding, and then removes that rounding.
func (f *quadratic) makeConvex(n int) bool {
	q := cheapEntries(f.q)
	if q == nil && n <= maxFactoredSide {
		q = sparse.FromDense(n, n, tabulate(f.q).Data)
	}
	share, diagonal := math.NaN(), []float64(nil)
	if q != nil {
		if f.entries = symmetrized(q); f.entries != q && !nearlyEqual(f.entries, q) {
			f.q = linop.Scale(linop.Sum(f.q, linop.Adjoint(f.q)), 0.5)
		}
		share, diagonal = convexify(f.entries)
	}
	if math.IsNaN(share) {
		method := newConjugateGradients(f.q)
		method.solve(probe.Vector(n, 1, 1), 1e-6*linop.Norm(f.q))
		return !method.indefinite
	}
	if diagonal != nil {
		vector.Axpby(diagonal, 1, diagonal, -1, diagonalOf(q))
		f.q, f.entries = linop.Sum(f.q, linop.Diagonal(diagonal)), sparse.Sum(f.entries, sparse.Diagonal(diagonal))
		f.repair, f.resolvent = share, nil
	}
	return share < inf
}

func (f *quadratic) Repair() float64 { return f.repair }

func (f *quadratic) prepare() resolvent {
	if f.resolvent != nil {
		return f.resolvent
	}
	n, _ := f.q.Dims()
	if n > maxFactoredSide {
		f.resolvent = newConjugateGradients(f.q)
		return f.resolvent
	}
	q, diagonal := tabulate(f.q), make([]float64, n)
	for i := range diagonal {
		diagonal[i] = q.At(i, i)
	}
	top := maxOf(diagonal)
	for i, d := range diagonal {
		if d < lastDigits*lastDigits*top { // the square of a fast transform's rounding
			diagonal[i] = top
			q.Set(i, i, 0)
		}
	}
	if f.resolvent = newSpectrum(q); spread(diagonal) > 1e4 && !f.resolvent.(*spectrum).isAbove(n, trustedShare(n, 2*n)) {
		f.resolvent, f.units = newGradedSpectrum(q), diagonal
		for i, d := range diagonal {
			f.units[i] = 1 / math.Sqrt(d)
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
	value := vector.Dot(x, y) / 2
	if s, ok := f.resolvent.(*spectrum); ok && s.rank == len(y) {
		return value
	}
	if f.units != nil {
		vector.Mul(miss, miss, f.units)
		vector.Mul(x, y, f.units)
		y = x
	}
	return indicator(vector.Norm(miss) <= solveSlack*vector.Norm(y)) + value
}

func (g *quadraticConjugate) Repair() float64 { return g.repair }

func (g *quadraticConjugate) Prox(dst, v []float64, step float64) {
	f := (*quadratic)(g)
	if s, ok := f.prepare().(*spectrum); ok {
		s.damp(dst, v, step)
		return
	}
	copy(dst, f.product(v))
	f.resolvent.solve(dst, step)
}

func (f *quadratic) expand(to *expand.Builder, x expand.Vector) {
	if f.entries != nil {
		to.Quadratic(x, f.entries)
	} else if q, ok := to.Entries(f.q); ok {
		to.Quadratic(x, symmetrized(q))
	}
}
