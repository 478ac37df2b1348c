package scaled

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/linop"
)

const (
	// powerSteps is enough for a block's norm to within the factor that matters.
	powerSteps = 5
	// probes is how many random products estimate the lengths of rows or columns, to about a fifth.
	probes = 12
	// A band gets weights if the lengths in it spread by more than these, in octaves: as a standard
	// deviation, or at the farthest from their mean. The estimates alone spread by less.
	usualSpread, widestSpread = 0.8, 4
	equilibrationRounds       = 4
)

// balance scales the bands so that their blocks have about the same norm, and the entries within
// a band where the user's data make them uneven.
func (a *blockMatrix) balance() {
	a.balanceBlocks()
	for round := range uint64(equilibrationRounds) {
		columns := equilibrate(a.columns, linop.Adjoint(a), 2*round)
		rows := equilibrate(a.rows, a, 2*round+1)
		if !columns && !rows {
			return
		}
		a.balanceBlocks()
	}
}

// balanceBlocks first brings the logarithms of the blocks' norms as near to zero as it can, which
// undoes any change of units, and then gives each band of rows the norm one.
func (a *blockMatrix) balanceBlocks() {
	if len(a.blocks) == 1 {
		return
	}
	var blocks []*block
	var norms []float64
	for _, b := range a.blocks {
		if norm := b.norm(); norm > 0 && norm < math.Inf(1) {
			blocks, norms = append(blocks, b), append(norms, norm)
		}
	}
	// each visits the bands of one side, with the scaled norms of their blocks.
	each := func(side func(*block) *band, visit func(b *band, norms []float64)) {
		byBand := map[*band][]float64{}
		for i, b := range blocks {
			byBand[side(b)] = append(byBand[side(b)], norms[i]*b.row.scale*b.column.scale)
		}
		for b, scaled := range byBand { // Bands of one side do not affect each other, so the order is free.
			visit(b, scaled)
		}
	}
	row, column := func(b *block) *band { return b.row }, func(b *block) *band { return b.column }
	centre := func(b *band, scaled []float64) {
		mean, _, _ := octaves(scaled)
		b.scale *= math.Exp2(-mean)
	}
	for range 30 {
		each(row, centre)
		each(column, centre)
	}
	// A power of two keeps a variable exactly within its bounds when it is scaled back.
	each(column, func(b *band, _ []float64) { b.scale = powerOfTwo(b.scale) })
	each(row, func(b *band, scaled []float64) { b.scale /= vector.Norm(scaled) })
}

// norm estimates the norm of the block with its weights, but without its bands' scales.
func (b *block) norm() float64 {
	a := b.operator
	if a == nil {
		a = linop.Identity(b.row.len)
	}
	if b.row.weights != nil {
		a = linop.Compose(linop.Diagonal(b.row.weights), a)
	}
	if b.column.weights != nil {
		a = linop.Compose(a, linop.Diagonal(b.column.weights))
	}
	if bounded, ok := a.(linop.Bounded); ok && !b.row.uneven && bounded.NormBound() >= 0 {
		return math.Abs(b.factor) * bounded.NormBound()
	}
	return math.Abs(b.factor) * roughNorm(a)
}

func roughNorm(a linop.Operator) (norm float64) {
	rows, cols := a.Dims()
	x, y := probe.Vector(cols, 1, 1), make([]float64, rows)
	for range powerSteps {
		a.Apply(y, x)
		vector.Scale(y, 1/vector.Norm(y), y)
		a.ApplyAdjoint(x, y)
		norm = vector.Norm(x)
		vector.Scale(x, 1/norm, x)
	}
	return norm
}

// equilibrate evens out the lengths of the rows within each band that needs and
// allows it, and reports whether any did. The bands are among the rows of a.
func equilibrate(bands []*band, a linop.Operator, seed uint64) (changed bool) {
	var lengths []float64
	for _, b := range bands {
		if !b.uneven || b.len == 1 || !isElementwise(b.function) {
			continue
		}
		if lengths == nil {
			lengths = estimateLengths(a, seed)
		}
		mean, usual, widest := octaves(b.cut(lengths))
		if !(usual > usualSpread || widest > widestSpread) {
			continue
		}
		if changed = true; b.weights == nil {
			b.weights = slices.Repeat([]float64{1}, b.len)
		}
		for i, length := range b.cut(lengths) {
			if length > 0 {
				b.weights[i] *= powerOfTwo(math.Exp2(mean) / length)
			}
		}
	}
	return changed
}

// estimateLengths returns numbers in proportion to the lengths of the rows of a.
func estimateLengths(a linop.Operator, seed uint64) []float64 {
	m, n := a.Dims()
	lengths, image := make([]float64, m), make([]float64, m)
	for k := range uint64(probes) {
		a.Apply(image, probe.Vector(n, 100+seed*probes+k, 1))
		simd.AddSquares(lengths, image)
	}
	simd.Roots(lengths)
	return lengths
}

// octaves returns the mean of log₂ over the positive sizes, its standard deviation, and its
// farthest from the mean.
func octaves(sizes []float64) (mean, usual, widest float64) {
	var logs []float64
	for _, size := range sizes {
		if size > 0 {
			logs = append(logs, math.Log2(size))
		}
	}
	count := float64(len(logs))
	mean = simd.Sum(logs) / count
	for i := range logs {
		logs[i] -= mean
	}
	return mean, vector.Norm(logs) / math.Sqrt(count), vector.AbsMax(logs)
}

func powerOfTwo(near float64) float64 { return math.Exp2(math.Round(math.Log2(near))) }
