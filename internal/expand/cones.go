package expand

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// addCone fails for a kernel, whose proximal step on the function itself is the better one.
func (b *Builder) addCone(p Piece, x Vector) {
	b.failed = b.failed || b.kernel
	b.add(part{Piece: p, x: x})
}

// SecondOrder adds the set ‖x‖ ≤ t.
func (b *Builder) SecondOrder(t, x Vector) {
	switch {
	case t.nonzeros() == 0 && t.constant(0) == 0: // this cone would have no interior
		b.Zero(x)
	case !b.kernel:
		b.addCone(Piece{Kind: SecondOrder, Sizes: []int{1 + x.n}}, Stack(t, x))
	case t.nonzeros() == 0 && t.constant(0) >= 0:
		radius := t.constant(0) / math.Abs(x.scale)
		x.scale = 1
		b.add(part{Kind: Whole, Function: b.catalogue.Ball(radius), x: x})
	default:
		b.add(part{Kind: Whole, Function: b.catalogue.SecondOrderCone(), x: Stack(t, x).unscaled()})
	}
}

// unscaled returns the same vector with a scale of one.
func (x Vector) unscaled() Vector {
	if x.scale == 1 {
		return x
	}
	return x.flat()
}

// SecondOrders adds the sets ‖(x₁ⱼ, x₂ⱼ, …)‖ ≤ tⱼ, where member(i, j) is the place of xᵢⱼ in x.
func (b *Builder) SecondOrders(t, x Vector, member func(i, j int) int) {
	size := 1 + x.n/t.n
	sizes := make([]int, t.n)
	for j := range sizes {
		sizes[j] = size
	}
	b.addCone(Piece{Kind: SecondOrder, Sizes: sizes}, gather(t.n+x.n, []Vector{t, x}, func(k int) (int, int) {
		if k%size == 0 {
			return 0, k / size
		}
		return 1, member(k%size-1, k/size)
	}))
}

// Rotated adds the set ‖x‖² ≤ 2st, with s, t ≥ 0.
func (b *Builder) Rotated(s, t, x Vector) {
	b.SecondOrder(s.Plus(t).Times(math.Sqrt2/2), Stack(s.Minus(t).Times(math.Sqrt2/2), x))
}

// Exponential adds the sets yᵢ·exp(xᵢ/yᵢ) ≤ zᵢ.
func (b *Builder) Exponential(x, y, z Vector) {
	b.addCone(Piece{Kind: Exponential}, interleave(x, y, z))
}

// Power adds the sets xᵢ^α·yᵢ^(1−α) ≥ |zᵢ|.
func (b *Builder) Power(x, y, z Vector, alpha float64) {
	b.addCone(Piece{Kind: Power, Alphas: filled(x.n, alpha)}, interleave(x, y, z))
}

// Thirds returns the first, the second and the third entries of consecutive triples.
func (x Vector) Thirds() (first, second, third Vector) {
	every := func(from int) Vector { return x.Pick(x.n/3, func(k int) int { return 3*k + from }) }
	return every(0), every(1), every(2)
}

// Triangle returns the number of entries on and below the diagonal of a matrix. Entry (i, j) of
// a lower triangle that is stored by rows is at Triangle(i) + j.
func Triangle(order int) int { return order * (order + 1) / 2 }

// Semidefinite adds the set of positive semidefinite matrices. For j ≤ i, entry returns the place of entry
// (i, j) in x, or −1 for a zero.
func (b *Builder) Semidefinite(order int, x Vector, entry func(i, j int) int) {
	if b.failed = b.failed || b.kernel; !b.Affords(Triangle(order)) {
		return
	}
	m := sparse.NewRows(Triangle(order), x.n, Triangle(order))
	for i := range order {
		for j := range i + 1 {
			if at := entry(i, j); at >= 0 && i == j {
				m.Append(at, 1)
			} else if at >= 0 {
				m.Append(at, math.Sqrt2)
			}
			m.EndRow()
		}
	}
	b.addCone(Piece{Kind: Semidefinite, Order: order}, x.Through(m))
}

// SymmetricPart returns the lower triangle of (X + Xᵀ)/2, for a square X that is stored in full.
func (x Vector) SymmetricPart(order int) Vector { return x.Through(mirrored(order, 1)) }

// Symmetric adds the set X = Xᵀ, and returns the lower triangle of X.
func (b *Builder) Symmetric(x Vector, order int) Vector {
	b.Zero(x.Through(mirrored(order, -1)))
	return x.SymmetricPart(order)
}

// mirrored returns the map to the lower triangle of (X + sign·Xᵀ)/2, without a diagonal of zeros.
func mirrored(order int, sign float64) *sparse.CSR {
	m := sparse.NewRows(Triangle(order), order*order, order*order)
	for i := range order {
		for j := range i {
			m.Append(j*order+i, sign/2)
			m.Append(i*order+j, 0.5)
			m.EndRow()
		}
		if sign > 0 {
			m.Append(i*order+i, 1)
			m.EndRow()
		}
	}
	return m
}
