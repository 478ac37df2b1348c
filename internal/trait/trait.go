// Package trait lets solvers recognise the structure of functions and operators without making
// that structure public API. Each function here asserts an optional interface, and gives a neutral
// answer for a value that lacks it. The rules of packages prox and linop carry the abilities through.
package trait

import "math"

// A Function is a prox.Function.
type Function interface {
	Value(x []float64) float64
	Prox(dst, v []float64, step float64)
}

// A Kind names the base of a [Form].
type Kind int

// The kinds, each with its base function.
const (
	Unknown     Kind = iota
	Linear           // 0
	Quadratic        // ½⟨x, Hx⟩
	Point            // the set {Center}
	NonNegative      // the set x ≥ 0
	Simplex          // the set x ≥ 0, Σx = Radius
	Entropy          // Weight·Σ xᵢ log xᵢ
)

// A Form states a function as base(x) + ⟨Tilt, x⟩ + a constant. Its slices belong to the caller.
type Form struct {
	Kind Kind
	// Tilt has the function's length, unless the kind is Unknown.
	Tilt []float64
	// Center is the point of kind Point.
	Center []float64
	// Radius is the sum of kind Simplex.
	Radius float64
	// Weight multiplies the entropy. For kind Quadratic it is w if H = wI, and otherwise zero.
	Weight float64
	// Hessian writes Hx into dst, which is not x. It is set for kind Quadratic.
	Hessian func(dst, x []float64)
}

// A Former is a function that may have a known form.
type Former interface{ Form(n int) Form }

// FormOf returns the form of f on vectors of length n, which prox.Check must have accepted.
// It allocates, so call it during set-up.
func FormOf(f Function, n int) Form {
	if former, ok := f.(Former); ok {
		return former.Form(n)
	}
	return Form{}
}

// A Block is one term of a separable sum, which acts on the next Size coordinates.
type Block struct {
	Function Function
	Size     int
}

// A Splitter is a function that may be a separable sum.
type Splitter interface{ Blocks() []Block }

// Blocks returns the terms of f in order, or nil if f is not a separable sum. It allocates.
func Blocks(f Function) []Block {
	if s, ok := f.(Splitter); ok {
		return s.Blocks()
	}
	return nil
}

// An Elementwise function may be a sum of functions of one coordinate each.
type Elementwise interface {
	// IsElementwise reports whether it is. Only then may ProxEach be called.
	IsElementwise() bool
	// ProxEach is the proximal map with one positive step a coordinate. dst may be v.
	ProxEach(dst, v, steps []float64)
}

// AsElementwise returns the per-coordinate proximal map of f, if it has one.
func AsElementwise(f Function) (Elementwise, bool) {
	e, ok := f.(Elementwise)
	return e, ok && e.IsElementwise()
}

// A Reacher knows how far a ray from the origin stays in its domain.
type Reacher interface{ Reach(x []float64) float64 }

// Reach returns the largest t in [0, 1] for which f(t·x) is finite, or NaN if that is not known.
func Reach(f Function, x []float64) float64 {
	if r, ok := f.(Reacher); ok {
		return r.Reach(x)
	}
	if f.Value(x) < math.Inf(1) {
		return 1
	}
	return math.NaN()
}

// A ConjugateReacher is a [Reacher] for its conjugate.
type ConjugateReacher interface{ ConjugateReach(y []float64) float64 }

// ConjugateReach returns the largest t in [0, 1] for which f*(t·y) is finite, or NaN if that is
// not known. It scales a dual point into a ball; for a cone it is 0 or 1.
func ConjugateReach(f Function, y []float64) float64 {
	if r, ok := f.(ConjugateReacher); ok {
		return r.ConjugateReach(y)
	}
	return math.NaN()
}

// A Frame is an operator whose rows or columns may be orthogonal and of one length.
type Frame interface {
	// Grams returns r if AAᵀ = rI and c if AᵀA = cI. Each is zero if that is not known to hold.
	Grams() (r, c float64)
}

// Grams returns r if AAᵀ = rI and c if AᵀA = cI. Each is zero if that is not known to hold.
func Grams(operator any) (r, c float64) {
	if f, ok := operator.(Frame); ok {
		return f.Grams()
	}
	return 0, 0
}

// A ZeroSkipper is an operator of type O that has a form for repeated products with sparse vectors.
type ZeroSkipper[O any] interface{ SkipZeros() O }

// SkipZeros returns an operator with the products of a, which skips the parts of dense matrices that
// meet zeros. It may keep copies of entries, so it lasts for one solve, on a checked operator.
func SkipZeros[O any](a O) O {
	if s, ok := any(a).(ZeroSkipper[O]); ok {
		return s.SkipZeros()
	}
	return a
}

// A SlopeValuer can find a value that its Value method does not know.
type SlopeValuer interface {
	ValueAt(z, slope []float64) float64
}

// ValueAt returns f(z), given a slope in ∂f(z). For the conjugate of a function g that does not know its
// conjugate, that is ⟨z, slope⟩ − g(slope), by Fenchel's equality.
func ValueAt(f Function, z, slope []float64) float64 {
	if v, ok := f.(SlopeValuer); ok {
		return v.ValueAt(z, slope)
	}
	return f.Value(z)
}

// A Repairer is a function whose data may have been moved to make it convex.
type Repairer interface{ Repair() float64 }

// Repair returns the share by which the diagonal of a quadratic in the checked f was raised, because its
// matrix was indefinite by rounding. It is zero if there was no need.
func Repair(f Function) float64 {
	if r, ok := f.(Repairer); ok {
		return r.Repair()
	}
	return 0
}
