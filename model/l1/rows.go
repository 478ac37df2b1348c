package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// rowUnits takes the units out of the rows of a constraint, so that no row is too small to count.
type rowUnits struct {
	// evenScale holds the powers of two that bring the rows of A to about equal length, or is nil if
	// they are that already.
	evenScale []float64
	// rowScale is evenScale for Ax = b, whose equations can be scaled freely, and otherwise nil. The
	// iterates belong to the rows that it scales, and target is b in those rows.
	rowScale, target []float64
	inverses         []float64
}

// measureRows finds the units of the equations Ax = b. A ball's wait until a ray is sought.
func (p *problem) measureRows() {
	if p.target = p.b; p.isEquality() {
		p.evenScale = evenScale(p.Matrix)
		p.rowScale, p.target = p.evenScale, make([]float64, p.Rows)
		p.toUser(p.target, p.b)
	}
}

// evenInverses returns 1/‖a‖ for each column a of the rows that evenScale scales, and sets that.
func (p *problem) evenInverses() []float64 {
	if p.inverses == nil {
		if p.sigma > 0 {
			p.evenScale = evenScale(p.Matrix)
		}
		p.inverses = p.InverseNorms(p.evenScale)
	}
	return p.inverses
}

// workingInverses is the same for the rows that rowScale scales.
func (p *problem) workingInverses() []float64 {
	if p.rowScale == nil {
		return p.InverseNorms(nil)
	}
	return p.evenInverses()
}

func evenScale(a *columns.Matrix) []float64 {
	const evenSpread, maxSpread = 4, 1e70
	scale := a.RowSquares()
	longest, uneven := math.Sqrt(simd.AbsMax(scale)), false
	for i := 0; i < len(scale); i += a.Width {
		spread := longest / math.Sqrt(max(scale[i], scale[i+a.Width-1]))
		if !(spread <= maxSpread) {
			spread = 1
		}
		uneven = uneven || spread > evenSpread
		_, exponent := math.Frexp(spread)
		a.SetAt(scale, i, math.Ldexp(1, exponent-1), math.Ldexp(1, exponent-1))
	}
	if !uneven {
		return nil
	}
	return scale
}

// toUser turns a dual point of the scaled rows into one of the user's. A residual goes the other way.
func (p *problem) toUser(dst, y []float64) { scaleRows(dst, y, p.rowScale) }

// fromUser is the inverse of toUser.
func (p *problem) fromUser(dst, y []float64) {
	copy(dst, y)
	for i, scale := range p.rowScale {
		dst[i] /= scale
	}
}

// scaleRows sets dst to scale·v. A nil scale is ones, here and below.
func scaleRows(dst, v, scale []float64) {
	if scale == nil {
		copy(dst, v)
	} else {
		simd.Mul(dst, v, scale)
	}
}

// normTimes returns ‖scale·v‖.
func normTimes(v, scale []float64) float64 {
	if scale == nil {
		return norm(v)
	}
	var squares float64
	for i, s := range scale {
		squares += (v[i] * s) * (v[i] * s)
	}
	return math.Sqrt(squares)
}

// normOver returns ‖v/scale‖.
func normOver(v, scale []float64) float64 {
	if scale == nil {
		return norm(v)
	}
	var squares float64
	for i, s := range scale {
		squares += (v[i] / s) * (v[i] / s)
	}
	return math.Sqrt(squares)
}
