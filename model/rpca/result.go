package rpca

import (
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// result writes out the kept point, over the stepper's own arrays.
func (s *stepper) result(summary spida.Summary) *Result {
	kept, size := &s.certifier.kept, len(s.in.H)
	r := &Result{
		Summary: summary, LowRank: s.buffers[0][:size:size], Sparse: s.buffers[1][:size:size],
		Rank: len(kept.values), SingularValues: kept.values, Lambda: s.in.Lambda,
	}
	slices.Sort(r.SingularValues)
	slices.Reverse(r.SingularValues)
	f := factors[float64]{arithmetic: double, tiling: &s.tiling, rank: r.Rank, leftWidth: roundUp(r.Rank, colUnit), right: kept.right}
	counts := make([]float64, s.tiles)
	s.certifier.eachTile(func(tile int, scratch *tileScratch) {
		first, rows := s.span(tile)
		x, z := grow(scratch.lowRank, rows*s.stride), grow(scratch.data, rows*s.stride)
		scratch.lowRank, scratch.data = x, z
		f.lowRank(x, kept.left[first*f.leftWidth:], rows, nil)
		s.in.read(s.view(z), first)
		counts[tile] = simd.SparsePart(z, x, z, kept.cut, s.in.negligible(s.tol)/s.in.unit)
		s.in.write(r.LowRank, s.view(x), first)
		s.in.write(r.Sparse, s.view(z), first)
	})
	count := []float64{simd.Sum(counts)}
	s.in.group.Sum(count)
	r.Sparsity = count[0] / s.in.known
	return r
}
