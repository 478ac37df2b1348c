package rpca

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A judge certifies a stepper's point, in float64 and on the user's own H, so that the certificate
// holds however inexact the steps were.
//
// The primal point is X with the best Z that the constraint allows. The dual point is made from Y.
type judge struct {
	*stepper
	exact   factors[float64]
	ceiling svt.Ceiling
	// tallies has a row of sums for each tile, and total is their sum over tiles and ranks.
	tallies, total []float64
	spare          []float64
	scratch        parallel.Pool[tileScratch]

	// cut is the magnitude up to which H − X counts as noise, so that Z is its soft threshold.
	cut float64
	// bound is the best dual value so far.
	bound float64
	kept  point
}

// A point is X = left·right, in the layout of [factors], with its cut and its singular values.
type point struct {
	left, right, values []float64
	cut                 float64
}

// The sums of a tile: those of [simd.SplitResidual] and [simd.SplitDual], and then the squares of
// each column of the left factor.
const (
	tallyExcess = iota
	tallyCount
	tallySquares
	tallyValue
	tallyDual
	tallyAlong // ⟨Wvvᵀ, H⟩, or NaN if Wvvᵀ is outside the box or meets a missing entry
	tallyColumns
)

type tileScratch struct{ image, left, lowRank, data []float64 }

func newJudge(s *stepper) *judge {
	return &judge{stepper: s, exact: factors[float64]{arithmetic: double, tiling: &s.tiling}}
}

func (j *judge) addState(state map[string]any) {
	state["bound"], state["keptCut"] = &j.bound, &j.kept.cut
	state["keptLeft"], state["keptRight"], state["keptValues"] = &j.kept.left, &j.kept.right, &j.kept.values
}

// certify measures the current point. The spectral norm is bounded to a small part of the gap expected.
func (j *judge) certify(expected float64) spida.Certificate {
	j.exact.set(j.subspace)
	j.total = grow(j.total, tallyColumns+j.exact.leftWidth)
	j.tallies = grow(j.tallies, j.tiles*len(j.total))
	lambda, noise := j.in.Lambda, j.pace.noise
	if j.cut = 0; noise > 0 {
		j.cut = min(j.pace.lambda*noise/j.pace.dualNorm, noise) // Where the noise lines up with Y.
	}
	gram := j.gram.of(j.measureTile)
	j.addTallies()

	// Σ‖leftᵢ‖‖rightᵢ‖ is never under ‖X‖_*, and is over it only by the square of their skew.
	var nuclear float64
	for i := range j.exact.rank {
		nuclear += j.singularValue(i)
	}
	j.bound = max(j.bound, j.dualValue(gram, min(max(expected, j.tol), 1)/25))
	if noise > 0 {
		j.fitCut(nuclear)
	}
	return certificate(nuclear+lambda*j.total[tallyExcess], j.bound, j.in.unit)
}

// certificate returns that of a feasible pair of points, whose values are in the given unit.
func certificate(objective, bound, unit float64) spida.Certificate {
	gap := ratio(objective-bound, objective)
	return spida.Certificate{Objective: objective * unit, Bound: min(bound, objective) * unit, Gap: gap, Error: gap}
}

func (j *judge) singularValue(i int) float64 {
	return math.Sqrt(j.total[tallyColumns+i] * simd.SumSquares(j.subspace.Right().Row(i)))
}

// evaluate fills the scratch with a tile of H and of X, and tallies their residual.
func (j *judge) evaluate(tile int, s *tileScratch) (tally []float64) {
	first, rows := j.span(tile)
	s.left, s.lowRank, s.data = grow(s.left, rows*j.exact.leftWidth), grow(s.lowRank, rows*j.stride), grow(s.data, rows*j.stride)
	j.leftOf(s.left, tile, s)
	j.exact.lowRank(s.lowRank, s.left, rows, nil)
	j.in.read(j.view(s.data), first)
	tally = j.tallies[tile*len(j.total):][:len(j.total)]
	tally[tallyExcess], tally[tallyCount], tally[tallySquares] = simd.SplitResidual(s.lowRank, s.data, j.cut)
	return tally
}

func (j *judge) leftOf(dst []float64, tile int, s *tileScratch) {
	_, rows := j.span(tile)
	s.image = grow(s.image, rows*j.exact.imageWidth)
	j.sweeper.widenImage(s.image, tile)
	j.exact.left(dst, s.image, rows)
}

// measureTile tallies all the sums of a tile, and leaves its rows of the dual point in dual.
func (j *judge) measureTile(dual []float64, tile int) {
	s := j.scratch.Get()
	defer j.scratch.Put(s)
	tally := j.evaluate(tile, s)
	j.sweeper.widenIterate(dual, tile)
	j.dualTile(dual, s.lowRank, s.data, tally)
	columns := tally[tallyColumns:]
	clear(columns)
	simd.Mul(s.left, s.left, s.left)
	for row := s.left; len(row) > 0; row = row[len(columns):] {
		add(columns, row)
	}
}

func (j *judge) addTallies() {
	clear(j.total)
	for tile := range j.tiles {
		add(j.total, j.tallies[tile*len(j.total):])
	}
	j.in.group.Sum(j.total)
}

// eachTile calls body for every tile, several at once.
func (j *judge) eachTile(body func(tile int, s *tileScratch)) {
	shards := j.shards(0)
	parallel.For(shards, func(shard int) {
		s := j.scratch.Get()
		defer j.scratch.Put(s)
		for tile, end := parallel.Span(j.tiles, shards, shard, 1); tile < end; tile++ {
			body(tile, s)
		}
	})
}

// fitCut moves the cut until the noise fills its allowance and no more.
func (j *judge) fitCut(nuclear float64) {
	worthwhile := j.tol / 50 * (nuclear/j.in.Lambda + j.total[tallyExcess])
	j.cut = fitCut(j.cut, j.pace.noise, worthwhile, j.total[tallyCount], j.total[tallySquares], func(cut float64) (count, squares float64) {
		j.cut = cut
		j.eachTile(func(tile int, s *tileScratch) { j.evaluate(tile, s) })
		j.addTallies()
		return j.total[tallyCount], j.total[tallySquares]
	})
}

// fitCut returns a cut c with ‖clip(R, ±c)‖ ≤ noise, and so near the largest that ‖Z‖₁ could fall by
// no more than worthwhile. It starts from a cut with its sums from [simd.SplitResidual]; try gives
// those of another, and was last called with the cut returned, if at all.
//
// The squared norm is concave in c², so each of Newton's steps lands on the feasible side.
func fitCut(cut, noise, worthwhile, count, squares float64, try func(cut float64) (count, squares float64)) float64 {
	const inside, maxTries = 1 - 1e-12, 50
	for tries := 0; ; tries++ {
		feasible := cut == 0 || math.Sqrt(squares+count*cut*cut) <= noise
		next := math.Sqrt(ratio(inside*noise*noise-squares, count))
		if feasible && (count == 0 || count*(next-cut) <= worthwhile || tries >= maxTries) {
			return cut
		}
		if cut = next; count == 0 || tries >= maxTries {
			cut = 0
		}
		count, squares = try(cut)
	}
}

// keep stores the point that was just measured.
func (j *judge) keep() {
	k, width := &j.kept, j.exact.leftWidth
	k.left, k.cut = growFactor(k.left, j.rows, width, j.padded), j.cut
	j.eachTile(func(tile int, s *tileScratch) { j.leftOf(k.left[tile*j.tileRows*width:], tile, s) })
	k.right, k.values = append(k.right[:0], j.exact.right...), k.values[:0]
	for i := range j.exact.rank {
		k.values = append(k.values, j.singularValue(i)*j.in.unit)
	}
}
