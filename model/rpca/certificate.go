package rpca

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

const (
	// gapRounding is the least relative gap that the sums of a certificate can show.
	gapRounding = 4e-15
	// mostBaseline is how many times their variation the data may be before the tolerance tightens.
	mostBaseline = 200
)

// shareAtStake returns the share of the objective that the tolerance applies to. A baseline in each
// row or each column goes into X's top singular value, and would hide every other part of the split.
// The variation around it is taken from the differences within a grid of entries.
func (in *input) shareAtStake() float64 {
	const side = 64
	var down, across, squares float64
	rowStep, colStep := in.Rows/side|1, in.Cols/side|1
	square := func(v float64) float64 {
		if v /= in.unit; math.IsNaN(v) {
			return 0
		}
		return v * v
	}
	for i := rowStep; i < in.Rows; i += rowStep {
		for j := colStep; j < in.Cols; j += colStep {
			at := i*in.Cols + j
			down += square(in.H[at] - in.H[at-rowStep*in.Cols])
			across += square(in.H[at] - in.H[at-colStep])
			squares += square(in.H[at])
		}
	}
	sums := []float64{down, across, squares}
	in.group.Sum(sums)
	if variation := min(sums[0], sums[1]) / (2 * sums[2]); variation > 0 {
		return min(mostBaseline*math.Sqrt(variation), 1)
	}
	return 1 // There is nothing for a baseline to hide.
}

// certificate returns that of a feasible pair of points, whose values are in the input's unit.
func (in *input) certificate(objective, bound float64) spida.Certificate {
	c := spida.Certificate{Objective: objective * in.unit, Bound: min(bound, objective) * in.unit}
	if c.Gap = certify.Gap(c.Objective, c.Bound); objective != 0 {
		c.Error = max(c.Gap, max(ratio(objective-bound, objective), gapRounding)/in.share)
	}
	return c
}
