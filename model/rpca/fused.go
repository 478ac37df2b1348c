package rpca

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A pass can add up MᵀM as it moves M, in its own precision. In float32 the squares of the top singular
// values would swamp those near the threshold. So it splits M = A·R + B, where A·R is the leading part
// of the X before the move, and sums BᵀB, AᵀB and AᵀA. Then
//
//	MᵀM = BᵀB + RᵀC + CᵀR, with C = AᵀB + AᵀA·R/2.

// leading is the most singular values in A·R.
const leading = rowUnit

// A fusedGram is the part of a sweep that sums MᵀM.
type fusedGram[T float] struct {
	// count is the number of rows of R, and negated holds −R.
	count   int
	negated []T
	// parts holds the shards' sums, added up, and right holds R.
	parts, right []float64
}

// The sums of a shard lie in one matrix: BᵀB, of which only the lower triangle is formed, then AᵀB, then AᵀA.
func (t *tiling) gramParts() (cross, corner, end int) {
	return t.padded * t.stride, (t.padded + leading) * t.stride, (t.padded + 2*leading) * t.stride
}

// setLeading takes R from the factors.
func (s *sweep[T]) setLeading() {
	f := &s.fused
	f.count = min(s.rank, leading)
	f.negated = grow(f.negated, f.count*s.stride)
	for i := range f.negated {
		f.negated[i] = -s.right[i]
	}
}

// squareTile adds a tile of M to a shard's sums, given its left factor. rest is scratch of its size.
func (s *sweep[T]) squareTile(parts, iterate, left, rest []T, ahead *lookahead[T]) {
	rows, b := len(iterate)/s.stride, byRows(rest, s.stride)
	copy(rest, iterate)
	if count := s.fused.count; count > 0 {
		cross, corner, _ := s.gramParts()
		a, turned := byRows(left, s.leftWidth), transposed(left, s.leftWidth)
		s.multiply(b, a, byRows(s.fused.negated, s.stride), rows, count, s.padded, true, nil)
		s.multiply(byRows(parts[cross:], s.stride), turned, b, leading, rows, s.padded, true, nil)
		s.multiply(byRows(parts[corner:], s.stride), turned, a, leading, rows, colUnit, true, nil)
	}
	for i := 0; i < s.cols; i += rowUnit {
		s.multiply(byRows(parts[i*s.stride:], s.stride), transposed(rest[i:], s.stride), b, rowUnit, rows, roundUp(i+rowUnit, colUnit), true, ahead)
	}
}

// joinGram sets the lower triangle of gram to this rank's MᵀM, from the shards' sums.
func (s *sweep[T]) joinGram(gram dense.Matrix) {
	f := &s.fused
	cross, corner, end := s.gramParts()
	f.parts, f.right = grow(f.parts, end), grow(f.right, f.count*s.stride)
	clear(f.parts)
	for i := range s.shares {
		s.addWide(f.parts, s.shares[i].products)
	}
	s.widen(f.right, s.right[:len(f.right)])
	c, r := s.view(f.parts[cross:corner]), s.view(f.right)
	for i := range f.count {
		for j := range f.count {
			simd.Axpy(c.Row(i), f.parts[corner+i*s.stride+j]/2, r.Row(j))
		}
	}
	gram.Zero()
	for i := range gram.Rows {
		row := gram.Row(i)[:i+1]
		copy(row, f.parts[i*s.stride:])
		for k := range f.count {
			simd.Axpy(row, r.At(k, i), c.Row(k))
			simd.Axpy(row, c.At(k, i), r.Row(k))
		}
	}
}
