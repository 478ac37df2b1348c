package saddle

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
)

const (
	// probes is how many random products estimate the lengths of rows or columns.
	probes = 6
	// leastShare is the share of the whole variable's size that it has in any block.
	leastShare = 1e-3
	// samples is how many entries give the spread of a variable, if it has at least leastSampled.
	samples, leastSampled = 128, 1000
)

// scales say how large the terms of a half's force are. An operator need not have entries, so they
// come from products with random signs: entry i has terms of the size lengths[i] times that of the
// other half's variable, as the entry's block sees it.
type scales struct {
	lengths []float64
	// sizes is the product of the other variable with random weights, over the lengths.
	sizes, weights []float64
	overall        float64
	// largestUnit bounds the size of x in the residual of a constraint, so that a baseline buys no slack.
	largestUnit float64
	fresh       bool
}

func (h *half) findScales() {
	if h.fresh {
		return
	}
	if h.fresh = true; h.lengths == nil {
		h.findLengths()
	}
	vector.Mul(h.other.near, h.weights, h.other.z)
	h.product(h.sizes, h.other.near)
	for i, length := range h.lengths {
		h.sizes[i] = relative(h.sizes[i], max(length, math.SmallestNonzeroFloat64))
	}
	h.overall, h.largestUnit = h.rootMeanSquare(h.sizes), math.Inf(1)
	if h.sign < 0 {
		h.sums[0] = max(1, spread(h.other.z))
		h.other.group.Max(h.sums[:1])
		h.largestUnit = h.sums[0]
	}
}

func (h *half) findLengths() {
	h.lengths, h.sizes = make([]float64, len(h.z)), make([]float64, len(h.z))
	for k := range probes {
		h.weights = probe.Vector(len(h.other.z), uint64(probes*h.other.group.Rank()+k), math.Sqrt(3))
		h.product(h.sizes, h.weights)
		simd.AddSquares(h.lengths, h.sizes)
	}
	simd.Scale(h.lengths, 1.0/probes, h.lengths)
	simd.Roots(h.lengths)
}

// sizeOf returns the size of the other half's variable, as a block sees it.
func (h *half) sizeOf(b *block) float64 {
	return max(vector.Norm(b.cut(h.sizes))/math.Sqrt(float64(b.hi-b.lo)), leastShare*h.overall)
}

// spread returns the range of the middle half of a long vector's nonzero entries, and zero for a short one.
func spread(v []float64) float64 {
	if len(v) < leastSampled {
		return 0
	}
	var room [samples]float64
	sample := room[:0]
	for k := range samples {
		run := v[k*len(v)/samples : (k+1)*len(v)/samples]
		if i := slices.IndexFunc(run, func(entry float64) bool { return entry != 0 }); i >= 0 {
			sample = append(sample, run[i])
		}
	}
	if slices.Sort(sample); len(sample) == 0 {
		return 0
	}
	return sample[3*len(sample)/4] - sample[len(sample)/4]
}
