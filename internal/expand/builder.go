package expand

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/trait"
)

// A Builder is a sum under construction. Its methods add terms to it.
type Builder struct {
	catalogue Catalogue
	// kernel is set for ForKernel, and conic wherever no function may be kept as it is.
	kernel, conic bool
	// weight multiplies what is added.
	weight float64
	// ceiling is set while the terms being added are all that remains of a sum bounded by Below.
	ceiling *ceiling

	unknowns, budget int
	costs            []Vector // of one entry each
	parts            []part
	failed           bool
}

// A part is a piece whose argument has no matrix yet.
type part struct {
	Piece
	x Vector
	// weight is that of all the Squares.
	weight float64
}

func newBuilder(catalogue Catalogue, n, budget int) *Builder {
	return &Builder{catalogue: catalogue, conic: true, weight: 1, unknowns: n, budget: budget}
}

// Conic reports whether functions must be written out, and not kept as they are.
func (b *Builder) Conic() bool { return b.conic }

// Fail says that the function being added has no expansion of the kind asked for.
func (b *Builder) Fail() { b.failed = true }

// Affords fails, and reports false, unless that many nonzeros fit the budget.
func (b *Builder) Affords(nonzeros int) bool {
	b.failed = b.failed || nonzeros > b.budget
	return !b.failed
}

// Entries returns the matrix of an operator, or fails.
func (b *Builder) Entries(operator any) (*sparse.CSR, bool) {
	a, ok := trait.Entries(operator, b.budget)
	b.failed = b.failed || !ok
	return a, ok
}

// Either adds what expansion adds. If that fails, it adds f(x) as it is, where that is allowed.
// groups returns the function's [Piece.Groups], if it has any.
func (b *Builder) Either(expansion func(), f trait.Function, x Vector, groups func() []int32) {
	if b.failed {
		return
	}
	before := *b
	if expansion(); !b.failed || b.conic {
		return
	}
	*b = before
	f, x.scale = b.catalogue.Scaled(f, b.weight, x.scale), 1
	b.parts = append(b.parts, part{Kind: kindOf(f), Function: f, Groups: groups(), x: x})
}

// Foreign adds a function of the user's own as it is, where that is allowed.
func (b *Builder) Foreign(f trait.Function, x Vector) {
	if b.Either(b.Fail, f, x, func() []int32 { return nil }); !b.failed {
		b.parts[len(b.parts)-1].Foreign = true
	}
}

// Weighted multiplies the terms that body adds by a positive weight.
func (b *Builder) Weighted(weight float64, body func()) {
	before := b.weight
	b.weight *= weight
	body()
	b.weight = before
}

// Several lets body add more than one function.
func (b *Builder) Several(body func()) {
	before := b.ceiling
	b.ceiling = nil
	body()
	b.ceiling = before
}

// New returns n new unknowns.
func (b *Builder) New(n int) Vector {
	b.unknowns += n
	return window(b.unknowns-n, n)
}

// Cost adds the sum of the entries of x.
func (b *Builder) Cost(x Vector) {
	if x.n != 1 {
		x = x.Sum()
	}
	b.costs = append(b.costs, x.Times(b.weight))
}

func (b *Builder) add(p part) {
	if p.x.n == 0 {
		return
	}
	if p.x.m != nil && b.Affords(p.x.nonzeros()) {
		b.budget -= p.x.nonzeros()
	}
	b.parts = append(b.parts, p)
}

// Between adds the set lowerᵢ ≤ xᵢ ≤ upperᵢ.
func (b *Builder) Between(x Vector, lower, upper []float64) {
	b.bound(x, slices.Clone(lower), slices.Clone(upper))
}

// Within adds the set lower ≤ xᵢ ≤ upper.
func (b *Builder) Within(x Vector, lower, upper float64) {
	if lower > -inf || upper < inf {
		b.bound(x, filled(x.n, lower), filled(x.n, upper))
	}
}

// Zero adds the set x = 0.
func (b *Builder) Zero(x Vector) { b.Within(x, 0, 0) }

// NonNegative adds the set x ≥ 0.
func (b *Builder) NonNegative(x Vector) { b.Within(x, 0, inf) }

var inf = math.Inf(1)

// bound drops the rows that are free, and measures each other one from its bound nearest to zero.
// It overwrites the bounds.
func (b *Builder) bound(x Vector, lower, upper []float64) {
	var anchors []float64
	count := 0
	for i, lo := range lower {
		hi := upper[i]
		if x.scale != 1 {
			lo, hi = min(lo/x.scale, hi/x.scale), max(lo/x.scale, hi/x.scale)
		}
		anchor := lo
		if math.Abs(hi) < math.Abs(lo) {
			anchor = hi
		}
		if lower[i], upper[i] = lo, hi; anchor == -inf {
			continue
		}
		if count++; anchor != 0 {
			if anchors == nil {
				anchors = make([]float64, x.n)
			}
			anchors[i], lower[i], upper[i] = anchor, lo-anchor, hi-anchor
		}
	}
	if x.scale = 1; anchors != nil {
		x = x.Less(anchors)
	}
	if count < x.n {
		rows := make([]int, 0, count)
		for i, lo := range lower {
			if lo > -inf || upper[i] < inf {
				lower[len(rows)], upper[len(rows)] = lo, upper[i]
				rows = append(rows, i)
			}
		}
		x = x.Select(rows)
	}
	b.add(part{Kind: Bounds, Lower: lower[:count], Upper: upper[:count], x: x})
}

// Support adds Σ max(lowerᵢ·yᵢ, upperᵢ·yᵢ). Each term is the slope that is nearest to zero, plus a multiple
// of a positive part, so that yᵢ appears in one row and not in two.
func (b *Builder) Support(y Vector, lower, upper []float64) {
	slopes, least, most := make([]float64, y.n), filled(y.n, -inf), filled(y.n, inf)
	widths, kinks := make([]float64, 0, y.n), sparse.NewRows(y.n, y.n, y.n)
	for i, lo := range lower {
		hi, sign := upper[i], 1.0
		if slopes[i] = lo; math.Abs(hi) < math.Abs(lo) {
			slopes[i], sign = hi, -1
		}
		if lo == -inf {
			least[i] = 0
		}
		if hi == inf {
			most[i] = 0
		}
		if math.IsInf(slopes[i], 0) {
			slopes[i] = 0
		} else if width := hi - lo; width > 0 && width < inf {
			widths = append(widths, width)
			kinks.Append(i, sign)
			kinks.EndRow()
		}
	}
	b.Cost(y.Dot(slopes))
	b.bound(y, least, most)
	if len(widths) > 0 {
		excess := b.New(len(widths))
		b.Cost(excess.Dot(widths))
		b.NonNegative(excess)
		b.NonNegative(excess.Minus(y.Through(kinks)))
	}
}

// Squares adds weight/2·‖x‖².
func (b *Builder) Squares(x Vector, weight float64) {
	weight, x.scale = weight*b.weight*x.scale*x.scale, 1
	b.add(part{Kind: Squares, x: x, weight: weight})
}

// Quadratic adds ½⟨x, Qx⟩, for a positive semidefinite Q with both triangles.
func (b *Builder) Quadratic(x Vector, q *sparse.CSR) {
	if b.Affords(q.Nonzeros()) {
		b.budget -= q.Nonzeros()
		q, x.scale = q.Scaled(b.weight*x.scale*x.scale), 1
		b.add(part{Kind: Quadratic, Q: q, x: x})
	}
}
