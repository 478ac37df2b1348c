package rpca

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The dual problem is to maximise ⟨W, H⟩ − δ‖W‖_F over |Wᵢⱼ| ≤ λ and ‖W‖₂ ≤ 1, with W zero where H
// is missing. The iterate Y = (M − X)/t nearly meets these. Clipping it and dividing by a bound on
// its norm makes it feasible, at a loss in proportion to the whole objective.
//
// In a video, most of the objective lies along X's top right singular vector v. Where that is so,
// two refinements leave that direction alone, and lose only in proportion to the rest.

// dominant returns v if it holds much of X, and otherwise nil.
func (c *certifier) dominant() []float64 {
	if c.exact.rank > 0 && c.largest()-c.pace.threshold > c.nuclear()/3 {
		return c.subspace.Right().Row(0)
	}
	return nil
}

// dualTile turns a tile of M into W before its division, given that of X and H, and tallies it.
func (c *certifier) dualTile(w, lowRank, data, tally []float64) {
	simd.Axpy(w, -1, lowRank)
	simd.Scale(w, 1/c.pace.threshold, w)
	v, lambda := c.dominant(), c.in.Lambda
	for first := 0; v != nil && first < len(w); first += c.stride {
		offsetClipping(w[first:][:c.cols], v, data[first:], lambda)
	}
	tally[tallyValue], tally[tallyDual] = simd.ClipDual(w, data, lambda)

	tally[tallyAlong] = 0
	limit := lambda / simd.AbsMax(v)
	for first := 0; v != nil && first < len(w); first += c.stride {
		if along := simd.Dot(v, w[first:]); math.Abs(along) > limit {
			tally[tallyAlong] = math.NaN()
		} else if along != 0 {
			tally[tallyAlong] += along * simd.Dot(v, data[first:])
		}
	}
}

// offsetClipping moves a row of Y along v, by Newton's method, so that clipping it will leave ⟨Y, v⟩
// as it is now.
func offsetClipping(row, v, data []float64, lambda float64) {
	const newtonSteps, leastSlope = 2, 0.1
	var shift float64
	for range newtonSteps {
		change, slope := simd.ClipAlong(row, v, data, shift, lambda)
		shift -= change / max(slope, leastSlope)
	}
	simd.Axpy(row, shift, v)
}

// dualValue returns a lower bound on the optimum, from the tallies and WᵀW, which it overwrites.
// Norms are bounded to within the relative margin.
func (c *certifier) dualValue(gram dense.Matrix, margin float64) float64 {
	cost := c.pace.noise * math.Sqrt(c.total[tallyDual])
	value, along := c.total[tallyValue], c.total[tallyAlong]
	if value-cost <= c.bound {
		return c.bound
	}
	norm, v := c.normAbove(gram, margin), c.dominant()
	plain := (value - cost) / norm
	if v == nil || math.IsNaN(along) || norm-1 <= 2*margin {
		return plain
	}
	// The point aW + (1 − a)Wvvᵀ shrinks all but v. It is in the box because both its terms are.
	// The less there is at stake beside v, the cheaper it is to shrink far, which keeps the rest from raising the norm.
	a := math.Pow(norm, -2/math.Sqrt(c.in.share))
	c.shrinkAllBut(v, gram, a)
	return max(plain, (a*value+(1-a)*along-cost)/c.normAbove(gram, margin))
}

func (c *certifier) normAbove(gram dense.Matrix, margin float64) float64 {
	return c.ceiling.Above(gram, c.subspace.Basis(), c.gram.spare(), margin)
}

// shrinkAllBut replaces G by C·G·C, where C = aI + (1 − a)vvᵀ.
func (c *certifier) shrinkAllBut(v []float64, gram dense.Matrix, a float64) {
	c.spare = grow(c.spare, len(v))
	u := c.spare // C·G·C = a²G + uvᵀ + vuᵀ
	dense.Gemv(dense.N, 1, gram, v, 0, u)
	simd.Axpby(u, a*(1-a), u, (1-a)*(1-a)/2*simd.Dot(u, v), v)
	for i := range v {
		simd.Axpby(gram.Row(i), a*a, gram.Row(i), u[i], v)
		simd.Axpy(gram.Row(i), v[i], u)
	}
}
