// Package expand restates a function in the simpler pieces that a factored kernel or a cone solver
// takes. Each function of package prox states its own expansion, through a [Builder].
package expand

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/trait"
)

// A Form states a function of z ∈ Rⁿ with the help of Extra new unknowns w. With u = (z, w),
//
//	f(z) = min over w of Constant + ⟨Cost, u⟩ + Σ piece(Map·u + Offset).
//
// Its arrays may be the function's own, and must not be changed.
type Form struct {
	Extra    int
	Constant float64
	// Cost is nil for zeros, or has n + Extra entries.
	Cost []float64
	// Pieces is empty for a linear function.
	Pieces []Piece
}

// A Kind says what function of its argument r a [Piece] is.
type Kind int

// The kinds. Elementwise and Whole come only from [ForKernel], and the cones only from [ToCones].
const (
	Bounds       Kind = iota // the set Lower ≤ r ≤ Upper
	Squares                  // ½ Σ Weightsᵢ·rᵢ²
	Quadratic                // ½⟨r, Qr⟩
	Elementwise              // a Function with a step for each entry
	Whole                    // a Function with one step, or one for each of its Groups
	SecondOrder              // consecutive cones (t, x) with ‖x‖ ≤ t, of the given Sizes
	Exponential              // consecutive triples (x, y, z) with y·exp(x/y) ≤ z
	Power                    // consecutive triples (x, y, z) with x^α·y^(1−α) ≥ |z|
	Semidefinite             // a matrix's lower triangle by rows, its off-diagonal entries times √2
)

// A Piece is a simple function of r = Map·u + Offset.
type Piece struct {
	Kind Kind
	Len  int
	// Map is canonical, and Len by n + Extra. Nil means z itself.
	Map *sparse.CSR
	// Offset is nil for zeros.
	Offset []float64
	// Function is the piece as a function of r. [ForKernel] sets it for every kind but Quadratic.
	Function trait.Function

	// Lower and Upper belong to Bounds. Where a row has a finite bound, one of its bounds is zero.
	Lower, Upper []float64
	// Weights belongs to Squares, and is positive.
	Weights []float64
	// Q belongs to Quadratic, and has both triangles.
	Q *sparse.CSR
	// Groups may belong to Whole, and numbers each entry's group from zero. The Function is then a sum
	// over the groups. It and its conjugate have the ProxEach of [trait.Elementwise], for steps that are
	// equal within each group, though they do not call themselves elementwise.
	Groups []int32
	// Foreign marks a Function that is not of the catalogue, and so may hide a baseline or mixed units.
	Foreign bool
	// Sizes belongs to SecondOrder, Alphas to Power, and Order to Semidefinite.
	Sizes  []int
	Alphas []float64
	Order  int
}

// An Expander is a function of the catalogue.
type Expander interface {
	// Expand adds the function's value at x to b.
	Expand(b *Builder, x Vector)
	// Catalogue returns the constructors of its package, which this one cannot import.
	Catalogue() Catalogue
}

// A Catalogue makes the functions of the pieces.
type Catalogue interface {
	Bounds(lower, upper []float64) trait.Function
	Square(weight float64) trait.Function
	Ball(radius float64) trait.Function
	SecondOrderCone() trait.Function
	// Scaled returns outer·f(inner·x).
	Scaled(f trait.Function, outer, inner float64) trait.Function
	Separable(blocks []trait.Block) trait.Function
}

// ForKernel restates a checked function for a method that takes proximal steps with a weight for each
// row. It unwraps the rules, and writes out what is polyhedral or quadratic but not elementwise, as
// far as that needs at most budget nonzeros. There is at most one piece of each kind but Quadratic.
func ForKernel(f trait.Function, n, budget int) Form {
	e, ok := f.(Expander)
	if !ok {
		return Form{Pieces: []Piece{{Kind: kindOf(f), Len: n, Function: f, Foreign: true}}}
	}
	b := newBuilder(e.Catalogue(), n, budget)
	b.kernel, b.conic = true, false
	e.Expand(b, window(0, n))
	return b.form(n)
}

// ToCones restates a checked function by bounds, quadratics and cones. It returns false if a part of f is
// the user's own, or if that needs over budget nonzeros. There is at most one piece of each kind but
// Quadratic and Semidefinite.
func ToCones(f trait.Function, n, budget int) (Form, bool) {
	e, ok := f.(Expander)
	if !ok {
		return Form{}, false
	}
	b := newBuilder(e.Catalogue(), n, budget)
	if e.Expand(b, window(0, n)); b.failed {
		return Form{}, false
	}
	return b.form(n), true
}

func kindOf(f trait.Function) Kind {
	if _, ok := trait.AsElementwise(f); ok {
		return Elementwise
	}
	return Whole
}
