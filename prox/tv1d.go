package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// TV1D returns f(x) = weight·Σ|xᵢ₊₁ − xᵢ|, whose proximal map is exact and takes linear time.
// Its conjugate is the set of y that sum to zero and whose running sums stay within ±weight.
func TV1D(weight float64) Function {
	t := &tv1D{weight: weight}
	return &pair{primal: t, dual: (*runningSums)(t), check: anyLength(checkNonNegative("the weight", weight))}
}

type tv1D struct {
	weight float64
	work   workspace
}

func (t *tv1D) Value(x []float64) float64 {
	var sum float64
	for i := 1; i < len(x); i++ {
		sum += math.Abs(x[i] - x[i-1])
	}
	return t.weight * sum
}

func (t *tv1D) Prox(dst, v []float64, step float64) {
	scratch := t.work.Get()
	defer t.work.Put(scratch)
	denoise1D(dst, v, step*t.weight, vector.Resize(scratch, 8*len(v)))
}

// runningSums is the conjugate of the total variation.
type runningSums tv1D

// extent returns the largest running sum in size, and whether the total is zero.
func (r *runningSums) extent(y []float64) (largest float64, balanced bool) {
	largest, total := largestRunningSum(y, 0)
	return largest, math.Abs(total) <= sumSlack(len(y))*max(largest, r.weight)
}

func (r *runningSums) Value(y []float64) float64 {
	largest, balanced := r.extent(y)
	return indicator(balanced && largest <= r.weight*(1+sumSlack(len(y))))
}

func (r *runningSums) Reach(y []float64) float64 {
	if largest, balanced := r.extent(y); balanced {
		return reachInBall(largest, r.weight)
	}
	return 0
}

// Prox takes v − prox_f(v), and clips its running sums so that rounding cannot leave the set.
func (r *runningSums) Prox(dst, v []float64, _ float64) {
	scratch := r.work.Get()
	defer r.work.Put(scratch)
	n := len(v)
	z := vector.Resize(scratch, 9*n)
	denoise1D(z[:n], v, r.weight, z[n:])
	var before float64
	for i, x := range v {
		sum := min(max(before+x-z[i], -r.weight), r.weight)
		if i == n-1 {
			sum = 0
		}
		dst[i], before = sum-before, sum
	}
}

func largestRunningSum(v []float64, mean float64) (largest, total float64) {
	for _, x := range v {
		total += x - mean
		largest = max(largest, math.Abs(total))
	}
	return largest, total
}

// denoise1D minimises λ·Σ|zᵢ₊₁ − zᵢ| + ‖z − v‖²/2 by dynamic programming (N. A. Johnson, 2013),
// in 8·len(v) of scratch.
//
// The derivative of the best cost of a prefix, as a function of its last value, is increasing and
// piecewise linear. Each sample clips it to ±λ and adds z − vᵢ. The points where it was clipped
// then bound each value, given the next.
func denoise1D(dst, v []float64, lambda float64, scratch []float64) {
	n := len(v)
	mean := simd.Sum(v) / float64(n)
	if largest, _ := largestRunningSum(v, mean); n < 2 || lambda >= largest {
		for i := range dst {
			dst[i] = mean
		}
		return
	}
	lower, upper := scratch[:n], scratch[n:2*n]
	// Knot k, in [first, last], is at place[k]; passing it adds slope[k]·z + offset[k].
	place, slope, offset := scratch[2*n:4*n], scratch[4*n:6*n], scratch[6*n:8*n]
	first, last, edge := n, n-1, 0.0
	for i, x := range v {
		level := lambda
		if i == n-1 {
			level = 0
		}
		a, b := 1.0, mean-x-edge
		for ; first <= last && a*place[first]+b < -level; first++ {
			a, b = a+slope[first], b+offset[first]
		}
		lower[i] = (-level - b) / a
		c, d := 1.0, mean-x+edge
		for ; first <= last && c*place[last]+d > level; last-- {
			c, d = c-slope[last], d-offset[last]
		}
		upper[i] = (level - d) / c
		first, last, edge = first-1, last+1, lambda
		place[first], slope[first], offset[first] = lower[i], a, b+lambda
		place[last], slope[last], offset[last] = upper[i], -c, lambda-d
	}
	z := lower[n-1]
	for i := n - 1; i >= 0; i-- {
		z = min(max(z, lower[i]), upper[i])
		dst[i] = z + mean
	}
}

func (t *tv1D) expand(to *expand.Builder, x expand.Vector) {
	if to.Affords(2 * x.Len()) {
		pairOf(L1(t.weight)).Expand(to, x.Slice(1, x.Len()).Minus(x.Slice(0, x.Len()-1)))
	}
}

func (r *runningSums) expand(to *expand.Builder, y expand.Vector) {
	sums, zero := to.New(y.Len()-1), expand.Given(0)
	to.Within(sums, -r.weight, r.weight)
	to.Zero(expand.Stack(sums, zero).Minus(expand.Stack(zero, sums)).Minus(y))
}
