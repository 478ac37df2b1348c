package prox

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// LeastSquares returns f(x) = ½‖Ax − b‖². Its conjugate is the least ½‖u‖² + ⟨u, b⟩ with Aᵀu = y.
//
// The proximal map is immediate if the rows or the columns of A are orthogonal. Otherwise its first call
// decomposes A, accurately whatever its units. If A has over 1500 rows and columns, each call uses conjugate
// gradients instead. The gradient needs neither.
func LeastSquares(a linop.Operator, b []float64) SmoothFunction {
	s := &system{a: a, b: b, invert: newInverse}
	p := &pair{primal: fit{s}, dual: fitConjugate{s, 1}, check: s.check, serial: true}
	return smoothPair{p, s.gradient, sync.OnceValue(func() float64 { return normAbove(a) * normAbove(a) })}
}

// normAbove returns the norm of a, with a margin for an estimate's error.
func normAbove(a linop.Operator) float64 {
	if b, ok := a.(linop.Bounded); ok && b.NormBound() >= 0 {
		return b.NormBound()
	}
	return 1.001 * linop.Norm(a)
}

// A system is Ax = b, with the means to solve it in the least squares sense.
type system struct {
	a linop.Operator
	b []float64
	// invert makes the inverse of a.
	invert func(a linop.Operator) inverse

	// The rest is set by prepare.
	inverse
	// misfit is the least Ax − b.
	misfit []float64
	norm   func() float64

	residual, correction, multiplier, remainder []float64
}

func (s *system) check(n int) error {
	if err := linop.Check(s.a); err != nil {
		return err
	}
	rows, cols := s.a.Dims()
	if rows != len(s.b) {
		return fmt.Errorf("the matrix A has %d rows, but b has length %d", rows, len(s.b))
	}
	return cmp.Or(checkVector("b", s.b, rows), checkLength("a row of A", cols, n))
}

func (s *system) prepare() {
	if s.inverse != nil {
		return
	}
	rows, cols := s.a.Dims()
	s.inverse, s.norm = s.invert(s.a), sync.OnceValue(func() float64 { return linop.Norm(s.a) })
	s.correction, s.multiplier, s.remainder = make([]float64, cols), make([]float64, rows), make([]float64, cols)
	x := make([]float64, cols)
	s.project(x, x)
	s.misfit = slices.Clone(s.residualAt(x, 1))
}

// residualAt returns Ax − weight·b, in scratch.
func (s *system) residualAt(x []float64, weight float64) []float64 {
	r := vector.Resize(&s.residual, len(s.b))
	s.a.Apply(r, x)
	vector.Axpby(r, 1, r, -weight, s.b)
	return r
}

func (s *system) gradient(dst, x []float64) { s.a.ApplyAdjoint(dst, s.residualAt(x, 1)) }

// project writes the point nearest to v that solves Ax = b as well as any does. The second pass removes
// the error that the matrix's condition leaves in the first.
func (s *system) project(dst, v []float64) {
	for range 2 {
		s.ridge(s.correction, s.residualAt(v, 1), 0)
		vector.Axpby(dst, 1, v, -1, s.correction)
		v = dst
	}
}

// preimage returns the shortest u with Aᵀu = y, in scratch, and whether there is one.
func (s *system) preimage(y []float64) (u []float64, ok bool) {
	u, change := s.multiplier, vector.Resize(&s.residual, len(s.b))
	clear(u)
	copy(s.remainder, y)
	for range 2 {
		s.adjoint(change, s.remainder)
		vector.Axpby(u, 1, u, 1, change)
		s.a.ApplyAdjoint(s.remainder, u)
		vector.Axpby(s.remainder, 1, y, -1, s.remainder)
	}
	return u, s.explains(s.remainder, y)
}

// fit is ½‖Ax − b‖².
type fit struct{ *system }

func (f fit) Value(x []float64) float64 {
	r := f.residualAt(x, 1)
	return vector.Dot(r, r) / 2
}

func (f fit) Prox(dst, v []float64, step float64) {
	f.prepare()
	f.ridge(f.correction, f.residualAt(v, 1), 1/step)
	vector.Axpby(dst, 1, v, -1, f.correction)
}

func (f fit) expand(to *expand.Builder, x expand.Vector) {
	if a, ok := to.Entries(f.a); ok {
		to.Squares(x.Through(a).Less(f.b), 1)
	}
}

func (f fit) Form(n int) trait.Form {
	form := trait.Form{Kind: trait.Quadratic, Tilt: make([]float64, n)}
	f.gradient(form.Tilt, make([]float64, n))
	_, form.Weight = trait.Grams(f.a)
	form.Hessian = func(dst, x []float64) { f.a.ApplyAdjoint(dst, f.residualAt(x, 0)) }
	return form
}

// fitConjugate is the conjugate of ‖Ax − b‖²/(2·softness), which at softness zero is the set Ax = b.
type fitConjugate struct {
	*system
	softness float64
}

func (f fitConjugate) Value(y []float64) float64 {
	f.prepare()
	u, ok := f.preimage(y)
	return indicator(ok) + vector.Dot(u, f.b) + f.softness/2*(vector.Dot(u, u)-vector.Dot(f.misfit, f.misfit))
}

func (f fitConjugate) Prox(dst, v []float64, step float64) {
	f.prepare()
	f.ridge(dst, f.residualAt(v, step), f.softness*step)
}
