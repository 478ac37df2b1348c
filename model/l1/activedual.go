package l1

import (
	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/twofold"
)

// doubt is a generous bound on the rounding of aᵀy in float64, relative to ‖a‖‖y‖.
const doubt = 1e-13

// limits returns, for column j of A, the |aᵀy| above which its constraint counts as violated, and
// what float64 may get wrong in that product. Out of reach of the constraint, y must become a ray.
func (a *activeSet) limits() func(j int) (bound, blur float64) {
	inverses, size := a.workingInverses(), doubt*norm(a.y)
	if a.face.lambda > 0 {
		return func(j int) (float64, float64) { return 1 + a.tol/8, size / inverses[j] }
	}
	even := a.evenInverses()
	a.toUser(a.userY, a.y)
	length := normOver(a.userY, a.evenScale)
	return func(j int) (float64, float64) { return rayTol / 4 * length / even[j], 0 }
}

// worstInSet returns this rank's largest violation in the working set: its place, aᵀy and |aᵀy|.
func (a *activeSet) worstInSet() (place int, re, im, worst float64) {
	limits := a.limits()
	a.set.Adjoint(a.slopes, a.y)
	for k, j := range a.set.Entries {
		i := k * a.Width
		bound, blur := limits(int(j) * a.Width)
		if a.Magnitude(a.slopes, i)+blur <= max(bound, worst) {
			continue
		}
		a.refine(i)
		if size := a.Magnitude(a.slopes, i); size > max(bound, worst) {
			place, worst = i, size
			re, im = a.At(a.slopes, i)
		}
	}
	return place, re, im, worst
}

// refine makes the entry of the slopes at i exact.
func (a *activeSet) refine(i int) {
	for part := i; part < i+a.Width; part++ {
		a.slopes[part] = a.widen(part).Dot(a.face.dual).Hi
	}
}

// admitDoubtful adds to the working set columns whose constraints may be violated, if there are any.
func (a *activeSet) admitDoubtful() bool {
	limits := a.limits()
	a.price(a.y)
	for j := 0; j < a.Cols; j += a.Width {
		bound, blur := limits(j)
		size := a.Magnitude(a.prices, j)
		if size > 0 || finite(blur) {
			a.SetAt(a.prices, j, (size+blur)/bound, 0)
		}
	}
	violated, _ := a.admit(1)
	return violated > 0
}

// measure certifies the point in twice the precision. x is in float64, and y is the face's.
func (a *activeSet) measure() spida.Certificate {
	a.prepare()
	a.readPoint()
	own, r := twofold.NewVector(a.Rows), twofold.NewVector(a.Rows)
	for i := 0; i < len(a.x); i += a.Width {
		if re, im := a.At(a.x, i); re != 0 || im != 0 {
			a.addColumns(own, i, re, im)
		}
	}
	for rank := range a.Group.Size() { // A sum over the ranks would round.
		if clear(a.product); rank == a.Group.Rank() {
			copy(a.product, own)
		}
		a.Group.Sum(a.product)
		r.Axpy(twofold.Of(1), a.product)
	}
	a.product.Widen(a.target)
	r.Axpy(twofold.Of(-1), a.product)
	r.Round(a.r)
	var bound twofold.Number
	if a.reach = a.price(a.y); a.face.lambda > 0 {
		a.reach = a.exactReach()
		y, shrink := a.face.dual, twofold.Of(1/max(1, a.reach))
		length := y.Norm().Mul(shrink)
		penalty := twofold.Of(a.sigma).Add(twofold.Of(a.lambda / 2).Mul(length)).Mul(length)
		bound = a.product.Dot(y).Mul(shrink).Add(penalty).Neg()
	}
	c := a.certificateOf(a.Sum(a.Norm1(a.x)), a.r, bound.Hi)
	if c.Error = max(c.Error, rounding); a.lambda == 0 && !(a.ended && a.face.lambda > 0) {
		// Only its end shows that the residual is harmless.
		c.Error = max(c.Error, 2*a.tol)
	}
	return c
}

// exactReach returns an upper bound on ‖Aᵀy‖∞, given the prices. It is exact on the working set.
func (a *activeSet) exactReach() (reach float64) {
	limits := a.limits()
	for j := 0; j < a.Cols; j += a.Width {
		_, blur := limits(j)
		size := a.Magnitude(a.prices, j) + blur
		if place := int(a.set.Place[j/a.Width]); size > 1 && place > 0 {
			a.refine((place - 1) * a.Width)
			size = a.Magnitude(a.slopes, (place-1)*a.Width)
		}
		if finite(blur) { // Otherwise the column is zero.
			reach = max(reach, size)
		}
	}
	return a.Max(reach)
}
