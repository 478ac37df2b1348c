// Package baseline measures how much of a matrix is an offset in each row or each column. In robust PCA such an
// offset goes into the top singular value, and would hide every other part of the split.
package baseline

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Most is how many times their variation the data may be before the tolerance tightens.
const Most = 200

// Share returns the share of the objective that the tolerance applies to, given this rank's rows and the largest
// magnitude on any rank. The variation around the baseline is taken from the differences within a grid of entries.
func Share(h dense.Matrix, largest float64, ranks group.Group) float64 {
	const side = 64
	var down, across, squares float64
	rowStep, colStep, unit := h.Rows/side|1, h.Cols/side|1, svt.Unit(largest)
	square := func(v float64) float64 {
		if v /= unit; math.IsNaN(v) {
			return 0
		}
		return v * v
	}
	for i := rowStep; i < h.Rows; i += rowStep {
		for j := colStep; j < h.Cols; j += colStep {
			down += square(h.At(i, j) - h.At(i-rowStep, j))
			across += square(h.At(i, j) - h.At(i, j-colStep))
			squares += square(h.At(i, j))
		}
	}
	sums := []float64{down, across, squares}
	ranks.Sum(sums)
	if variation := min(sums[0], sums[1]) / (2 * sums[2]); variation > 0 {
		return min(Most*math.Sqrt(variation), 1)
	}
	return 1 // There is nothing for a baseline to hide.
}

// Negligible returns the magnitude up to which an entry of the sparse part counts as zero: the tolerance times
// the largest magnitude in h, times the [Share]. h holds this rank's rows, with no padding.
func Negligible(h dense.Matrix, tol float64, ranks group.Group) float64 {
	_, own := simd.CountKnown(h.Data)
	largest := []float64{own}
	ranks.Max(largest)
	return tol * Share(h, largest[0], ranks) * largest[0]
}
