package rpca

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/baseline"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A certifier certifies a stepper's point, in float64 and on the user's own H, so that the certificate
// holds however inexact the steps were.
//
// The primal point is X with the best Z that the constraint allows. The dual point is made from Y.
type certifier struct {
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
	// objective is that of the point just measured. outdone says that the kept point was reported instead.
	objective float64
	outdone   bool
}

// A point is X = left·right, in the layout of [factors], with its cut, its objective and its singular values.
type point struct {
	left, right, values []float64
	cut, objective      float64
}

// The sums of a tile: those of [simd.CutResidual] and [simd.ClipDual], and then the squares of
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

func newCertifier(s *stepper) *certifier {
	return &certifier{stepper: s, exact: factors[float64]{arithmetic: double, tiling: &s.tiling}, kept: point{objective: math.Inf(1)}}
}

func (c *certifier) addState(state map[string]any) {
	state["bound"], state["keptCut"], state["keptObjective"] = &c.bound, &c.kept.cut, &c.kept.objective
	state["keptLeft"], state["keptRight"], state["keptValues"] = &c.kept.left, &c.kept.right, &c.kept.values
}

// certify measures the current point. The spectral norm is bounded to a small part of the gap expected.
func (c *certifier) certify(expected float64) spida.Certificate {
	c.exact.set(c.subspace)
	c.total = grow(c.total, tallyColumns+c.exact.leftWidth)
	c.tallies = grow(c.tallies, c.tiles*len(c.total))
	lambda, noise := c.in.Lambda, c.pace.noise
	if c.cut = 0; noise > 0 {
		c.cut = min(c.pace.lambda*noise/c.pace.dualNorm, noise) // Where the noise lines up with Y.
	}
	gram := c.gram.of(c.measureTile)
	c.addTallies()

	// Σ‖leftᵢ‖‖rightᵢ‖ is never under ‖X‖_*, and is over it only by the square of their skew.
	var nuclear float64
	for i := range c.exact.rank {
		nuclear += c.singularValue(i)
	}
	c.bound = max(c.bound, c.dualValue(gram, min(max(expected, c.goal()), 1)/25))
	if noise > 0 {
		c.fitCut(nuclear)
	}
	c.objective = nuclear + lambda*c.total[tallyExcess]
	certificate := c.in.certificate(c.objective, c.bound)
	// The best bound and the best point may come from different steps.
	if c.outdone = certificate.Error > c.tol && c.kept.objective < c.objective; c.outdone {
		return c.in.certificate(c.kept.objective, c.bound)
	}
	return certificate
}

// floor returns the least error that rounding allows. Y carries X's rounding over t. Along the top
// singular vectors that costs the bound only in the second order; see [certifier.dualValue].
func (c *certifier) floor() float64 {
	return max(gapRounding, double.rounding*c.largest()/c.pace.threshold*math.Sqrt(c.in.share/baseline.Most)) / c.in.share
}

// goal returns the relative gap that would end the run.
func (c *certifier) goal() float64 { return max(c.tol*c.in.share, gapRounding) }

func (c *certifier) singularValue(i int) float64 {
	return math.Sqrt(c.total[tallyColumns+i] * simd.SumSquares(c.exact.right[i*c.stride:][:c.cols]))
}

// evaluate fills the scratch with a tile of H and of X, and tallies their residual.
func (c *certifier) evaluate(tile int, s *tileScratch) (tally []float64) {
	first, rows := c.span(tile)
	s.left, s.lowRank, s.data = grow(s.left, rows*c.exact.leftWidth), grow(s.lowRank, rows*c.stride), grow(s.data, rows*c.stride)
	c.leftOf(s.left, tile, s)
	c.exact.lowRank(s.lowRank, s.left, rows, nil)
	c.in.read(c.view(s.data), first)
	tally = c.tallies[tile*len(c.total):][:len(c.total)]
	tally[tallyExcess], tally[tallyCount], tally[tallySquares] = simd.CutResidual(s.lowRank, s.data, c.cut)
	return tally
}

func (c *certifier) leftOf(dst []float64, tile int, s *tileScratch) {
	_, rows := c.span(tile)
	s.image = grow(s.image, rows*c.exact.imageWidth)
	c.sweeper.widenImage(s.image, tile)
	c.exact.left(dst, s.image, rows)
}

// measureTile tallies all the sums of a tile, and leaves its rows of the dual point in dual.
func (c *certifier) measureTile(dual []float64, tile int) {
	s := c.scratch.Get()
	defer c.scratch.Put(s)
	tally := c.evaluate(tile, s)
	c.sweeper.widenIterate(dual, tile)
	c.dualTile(dual, s.lowRank, s.data, tally)
	columns := tally[tallyColumns:]
	clear(columns)
	simd.Mul(s.left, s.left, s.left)
	for row := s.left; len(row) > 0; row = row[len(columns):] {
		add(columns, row)
	}
}

func (c *certifier) addTallies() {
	clear(c.total)
	for tile := range c.tiles {
		add(c.total, c.tallies[tile*len(c.total):])
	}
	c.in.group.Sum(c.total)
}

// eachTile calls body for every tile, several at once.
func (c *certifier) eachTile(body func(tile int, s *tileScratch)) {
	shards := c.shards(0)
	parallel.For(shards, func(shard int) {
		s := c.scratch.Get()
		defer c.scratch.Put(s)
		for tile, end := parallel.Span(c.tiles, shards, shard, 1); tile < end; tile++ {
			body(tile, s)
		}
	})
}

// fitCut moves the cut until the noise fills its allowance and no more.
func (c *certifier) fitCut(nuclear float64) {
	worthwhile := c.goal() / 50 * (nuclear/c.in.Lambda + c.total[tallyExcess])
	c.cut = fitCut(c.cut, c.pace.noise, worthwhile, c.total[tallyCount], c.total[tallySquares], func(cut float64) (count, squares float64) {
		c.cut = cut
		c.eachTile(func(tile int, s *tileScratch) { c.evaluate(tile, s) })
		c.addTallies()
		return c.total[tallyCount], c.total[tallySquares]
	})
}

// fitCut returns a cut c with ‖clip(R, ±c)‖ ≤ noise, and so near the largest that ‖Z‖₁ could fall by
// no more than worthwhile. It starts from a cut with its sums from [simd.CutResidual]; try gives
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

// keep stores the point that was just reported.
func (c *certifier) keep() {
	if c.outdone {
		return
	}
	k, width := &c.kept, c.exact.leftWidth
	k.left, k.cut, k.objective = growFactor(k.left, c.rows, width, c.padded), c.cut, c.objective
	c.eachTile(func(tile int, s *tileScratch) { c.leftOf(k.left[tile*c.tileRows*width:], tile, s) })
	k.right, k.values = append(k.right[:0], c.exact.right...), k.values[:0]
	for i := range c.exact.rank {
		k.values = append(k.values, c.singularValue(i)*c.in.unit)
	}
}
