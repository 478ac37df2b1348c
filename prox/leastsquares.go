package prox

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// LeastSquares returns f(x) = ½‖Ax − b‖². Its conjugate is finite on the range of Aᵀ.
//
// The proximal map is immediate if the rows or the columns of A are orthogonal. Otherwise it
// diagonalises the smaller of AAᵀ and AᵀA at its first call, or uses conjugate gradients if that
// has more than 1500 rows. The gradient needs neither.
func LeastSquares(a linop.Operator, b []float64) SmoothFunction {
	s := &system{a: a, b: b}
	p := &pair{primal: fit{s, 1}, dual: fitConjugate{s, 1}, check: s.check, serial: true}
	return smoothPair{p, s.gradient, sync.OnceValue(func() float64 { return normAbove(a) * normAbove(a) })}
}

// Affine returns the set Ax = b, whose projection costs as much as the proximal map of
// [LeastSquares]. Its conjugate is ⟨u, b⟩ at y = Aᵀu.
func Affine(a linop.Operator, b []float64) Function {
	s := &system{a: a, b: b}
	return &pair{primal: fit{s, 0}, dual: fitConjugate{s, 0}, serial: true, check: func(n int) error {
		if err := s.check(n); err != nil {
			return err
		}
		if s.prepare(); s.misfit > 1e-8*vector.Norm(b) {
			return errors.New("the affine set is empty, or its matrix is too ill-conditioned: no x with Ax = b was found")
		}
		return nil
	}}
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

	// The rest is set by prepare.
	gram resolvent // AAᵀ if wide, and otherwise AᵀA
	wide bool
	// misfit is the least ‖Ax − b‖, and norm is ‖A‖.
	misfit, norm float64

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
	if s.gram != nil {
		return
	}
	rows, cols := s.a.Dims()
	s.gram, s.wide = newGram(s.a)
	s.norm = linop.Norm(s.a)
	s.correction, s.multiplier, s.remainder = make([]float64, cols), make([]float64, rows), make([]float64, cols)
	x := make([]float64, cols)
	s.project(x, x, 1)
	s.misfit = vector.Norm(s.residualAt(x, 1))
}

func newGram(a linop.Operator) (gram resolvent, wide bool) {
	if r, c := trait.Grams(a); r > 0 || c > 0 {
		return multiple(cmp.Or(r, c)), r > 0
	}
	rows, cols := a.Dims()
	wide, side := rows <= cols, min(rows, cols)
	product, op := linop.Compose(a, linop.Adjoint(a)), dense.N
	if !wide {
		product, op = linop.Compose(linop.Adjoint(a), a), dense.T
	}
	if side > maxFactoredSide {
		return newConjugateGradients(product), wide
	}
	raw, ok := dense.Of(a)
	if !ok {
		return onRange{newSpectrum(tabulate(product))}, wide
	}
	entries := dense.New(side, side)
	dense.Syrk(op, 1, raw, 0, entries)
	return onRange{newSpectrum(entries)}, wide
}

// residualAt returns Ax − weight·b, in scratch.
func (s *system) residualAt(x []float64, weight float64) []float64 {
	r := vector.Resize(&s.residual, len(s.b))
	s.a.Apply(r, x)
	vector.Axpby(r, 1, r, -weight, s.b)
	return r
}

func (s *system) gradient(dst, x []float64) { s.a.ApplyAdjoint(dst, s.residualAt(x, 1)) }

// ridge writes the d that minimises ‖Ad − r‖² + shift·‖d‖², and spoils r.
func (s *system) ridge(d, r []float64, shift float64) {
	if s.wide {
		s.gram.solve(r, shift)
		s.a.ApplyAdjoint(d, r)
		return
	}
	s.a.ApplyAdjoint(d, r)
	s.gram.solve(d, shift)
}

// project writes the point nearest to v that solves Ax = weight·b as well as any does. The second
// pass removes the error that the Gram matrix's condition leaves in the first.
func (s *system) project(dst, v []float64, weight float64) {
	for range 2 {
		s.ridge(s.correction, s.residualAt(v, weight), 0)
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
		if s.wide {
			s.a.Apply(change, s.remainder)
			s.gram.solve(change, 0)
		} else {
			s.gram.solve(s.remainder, 0)
			s.a.Apply(change, s.remainder)
		}
		vector.Axpby(u, 1, u, 1, change)
		s.a.ApplyAdjoint(s.remainder, u)
		vector.Axpby(s.remainder, 1, y, -1, s.remainder)
	}
	return u, vector.Norm(s.remainder) <= solveSlack*vector.Norm(y)
}

// fit is ‖Ax − b‖²/(2·softness), which at softness zero is the set Ax = b.
type fit struct {
	*system
	softness float64
}

func (f fit) Value(x []float64) float64 {
	if f.softness == 0 {
		f.prepare()
		return indicator(vector.Norm(f.residualAt(x, 1)) <= f.misfit+rounding*(f.norm*vector.Norm(x)+vector.Norm(f.b)))
	}
	r := f.residualAt(x, 1)
	return vector.Dot(r, r) / (2 * f.softness)
}

func (f fit) Prox(dst, v []float64, step float64) {
	if f.prepare(); f.softness == 0 {
		f.project(dst, v, 1)
		return
	}
	f.ridge(f.correction, f.residualAt(v, 1), f.softness/step)
	vector.Axpby(dst, 1, v, -1, f.correction)
}

func (f fit) Form(n int) trait.Form {
	if f.softness == 0 {
		return trait.Form{}
	}
	form := trait.Form{Kind: trait.Quadratic, Tilt: make([]float64, n)}
	f.gradient(form.Tilt, make([]float64, n))
	_, form.Weight = trait.Grams(f.a)
	form.Hessian = func(dst, x []float64) { f.a.ApplyAdjoint(dst, f.residualAt(x, 0)) }
	return form
}

type fitConjugate fit

func (f fitConjugate) Value(y []float64) float64 {
	f.prepare()
	u, ok := f.preimage(y)
	return indicator(ok) + vector.Dot(u, f.b) + f.softness/2*(vector.Dot(u, u)-f.misfit*f.misfit)
}

func (f fitConjugate) Prox(dst, v []float64, step float64) {
	f.prepare()
	f.ridge(dst, f.residualAt(v, step), f.softness*step)
}

func (f fit) expand(to *expand.Builder, x expand.Vector) {
	a, ok := to.Entries(f.a)
	if !ok {
		return
	}
	if residual := x.Through(a).Less(f.b); f.softness == 0 {
		to.Zero(residual)
	} else {
		to.Squares(residual, 1/f.softness)
	}
}
