package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/twofold"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

// vanishing is the share of a vector that is nothing but rounding, in twice float64's precision.
const vanishing = 1e-27

// An atomFace is the problem on a few independent atoms, the columns of C = QR, with weights t ≥ 0.
// The weights that minimise λΣt + ½‖Ct − b‖² are R⁻¹(Qᵀb − λw), where w = R⁻ᵀ1. Their residual is
// −(r₀ + λQw), where r₀ is the part of b outside the span of C, so a radius σ gives λ at once.
type atomFace struct {
	basis           twofold.QR
	target, weights twofold.Vector
	// lambda is the last λ, and dual is the residual over it. While the constraint is out of reach
	// of these atoms, they are zero and the residual itself.
	lambda float64
	dual   twofold.Vector

	goal, w, outside twofold.Vector
}

// solve sets goal to the best weights of any sign, and lambda and dual to theirs.
func (f *atomFace) solve(sigma, lambda float64) {
	n := f.basis.Len()
	f.goal, f.w, f.outside = vector.Resized(f.goal, 2*n), vector.Resized(f.w, 2*n), append(f.outside[:0], f.target...)
	f.basis.Split(f.goal, f.outside)
	// Each dual constraint is aimed short of its bound by what rounding may add. That matters only for
	// a very long column, whose weight is so small that the gap does not feel it.
	margin := 1e-30 * f.dual.Norm().Hi * oneIf(f.lambda > 0)
	for j := range n {
		f.w.Set(j, twofold.Of(1-min(margin*f.basis.Length(j), 0.01)))
	}
	f.basis.SolveTransposed(f.w)
	miss, penalty := f.outside.Norm(), twofold.Of(lambda)
	if radius := twofold.Of(sigma); miss.Less(radius) {
		penalty = radius.Sub(miss).Mul(radius.Add(miss)).Sqrt().Div(f.w.Norm())
	}
	f.lambda, f.dual = penalty.Hi, append(f.dual[:0], f.outside...)
	f.goal.Axpy(penalty.Neg(), f.w)
	f.basis.Solve(f.goal)
	if f.lambda == 0 {
		f.dual.Scale(twofold.Of(-1))
		return
	}
	f.dual.Scale(twofold.Of(-1).Div(penalty))
	for j := range n {
		f.dual.Axpy(f.w.At(j).Neg(), f.basis.Basis(j))
	}
}

// descend moves the weights towards the goal. It returns the atom whose weight has stopped them at
// zero, which it removes, or −1 if they have got there.
func (f *atomFace) descend() (blocking int) {
	f.goal.Axpy(twofold.Of(-1), f.weights)
	blocking, _ = f.slide(twofold.Of(1))
	return blocking
}

// slide adds up to limit times goal to the weights, as descend does, and returns how far it went too.
func (f *atomFace) slide(limit twofold.Number) (blocking int, length twofold.Number) {
	blocking, length = -1, limit
	for j := range f.weights.Len() {
		if fall := f.goal.At(j).Neg(); fall.Hi > 0 {
			if room := f.weights.At(j).Div(fall); room.Less(length) {
				blocking, length = j, room
			}
		}
	}
	if blocking >= 0 || finite(limit.Hi) {
		f.weights.Axpy(length, f.goal)
	}
	if blocking >= 0 {
		f.basis.Delete(blocking)
		f.weights = f.weights.Without(blocking)
	}
	return blocking, length
}

// enter adds an atom. One that the others span takes the place of the first whose weight it brings
// to zero, as in the simplex method; that one is returned, or else −1. It fails if there is none.
func (f *atomFace) enter(atom twofold.Vector) (leaving int, ok bool) {
	split := func() {
		f.goal, f.outside = vector.Resized(f.goal, 2*f.basis.Len()), append(f.outside[:0], atom...)
		f.basis.Split(f.goal, f.outside)
	}
	leaving, weight := -1, twofold.Number{}
	if split(); f.basis.Len() == f.basis.Rows || f.outside.Norm().Hi <= vanishing*atom.Norm().Hi {
		f.basis.Solve(f.goal)
		f.goal.Scale(twofold.Of(-1))
		if leaving, weight = f.slide(twofold.Of(math.Inf(1))); leaving < 0 {
			return -1, false
		}
		split()
	}
	f.basis.Append(f.goal, f.outside)
	f.weights = append(f.weights, weight.Hi, weight.Lo)
	return leaving, true
}
