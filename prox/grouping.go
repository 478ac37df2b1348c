package prox

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A grouping cuts a vector into many small groups of one size: the columns of a matrix with size
// rows, or, if adjacent, neighbouring pairs.
type grouping struct {
	size     int
	adjacent bool
}

// groupTile is how many groups are worked on at a time, so that they stay in the first cache.
const groupTile = 256

// A share is the part of a group that split keeps, as offset + slope·(the factor that projects).
type share struct{ offset, slope float64 }

var inside, outside = share{0, 1}, share{1, -1}

type groupArgs struct {
	grouping
	dst, v []float64
	radius float64
	keep   share
}

func (g grouping) normSum(x []float64) float64 {
	return groupNormSum.Run(len(x)/g.size, 2*g.size, groupArgs{grouping: g, v: x})
}

func (g grouping) normMax(x []float64) float64 {
	return groupNormMax.Run(len(x)/g.size, 2*g.size, groupArgs{grouping: g, v: x})
}

// split writes the part of each group that lies inside, or outside, the ball of the given radius.
func (g grouping) split(dst, v []float64, radius float64, keep share) {
	radius = min(max(radius, 0x1p-1000), 0x1p1000) // neither 0/0 nor Inf/Inf
	groupSplit.Run(len(v)/g.size, 2*g.size, groupArgs{g, dst, v, radius, keep})
}

var (
	groupNormSum = vector.NewSum(func(a *groupArgs, lo, hi int) float64 {
		sum, _ := a.norms(lo, hi)
		return sum
	})
	groupNormMax = vector.NewMax(func(a *groupArgs, lo, hi int) float64 {
		_, largest := a.norms(lo, hi)
		return largest
	})
	groupSplit = vector.NewLoop(func(a *groupArgs, lo, hi int) {
		var tile [groupTile]float64
		for ; lo < hi; lo += groupTile {
			factors := tile[:min(groupTile, hi-lo)]
			a.squares(factors, lo)
			simd.BallFactors(factors, a.radius, a.keep.offset, a.keep.slope)
			a.multiply(factors, lo)
		}
	})
)

// norms returns the sum and the largest of the norms of the groups [lo, hi).
func (a *groupArgs) norms(lo, hi int) (sum, largest float64) {
	var tile [groupTile]float64
	for ; lo < hi; lo += groupTile {
		norms := tile[:min(groupTile, hi-lo)]
		a.squares(norms, lo)
		simd.Roots(norms)
		sum, largest = sum+simd.Sum(norms), max(largest, simd.AbsMax(norms))
	}
	return sum, largest
}

// squares writes the squared norms of the groups from lo on.
func (a *groupArgs) squares(dst []float64, lo int) {
	if a.adjacent {
		v := a.v[2*lo:]
		for i := range dst {
			dst[i] = v[2*i]*v[2*i] + v[2*i+1]*v[2*i+1]
		}
		return
	}
	clear(dst)
	for at := lo; at < len(a.v); at += len(a.v) / a.size {
		simd.AddSquares(dst, a.v[at:at+len(dst)])
	}
}

// multiply writes the groups from lo on, each times its factor.
func (a *groupArgs) multiply(factors []float64, lo int) {
	if a.adjacent {
		dst, v := a.dst[2*lo:], a.v[2*lo:]
		for i, factor := range factors {
			dst[2*i], dst[2*i+1] = factor*v[2*i], factor*v[2*i+1]
		}
		return
	}
	for at := lo; at < len(a.v); at += len(a.v) / a.size {
		simd.Mul(a.dst[at:at+len(factors)], a.v[at:at+len(factors)], factors)
	}
}

// member returns the place of entry i of group j, among count groups.
func (g grouping) member(i, j, count int) int {
	if g.adjacent {
		return j*g.size + i
	}
	return i*count + j
}

func (g grouping) groups(n int) []int32 {
	groups, count := make([]int32, n), n/g.size
	for i := range g.size {
		for j := range count {
			groups[g.member(i, j, count)] = int32(j)
		}
	}
	return groups
}

// shrinkEach shortens each group by weight times the step of its first entry.
func (g grouping) shrinkEach(dst, v, steps []float64, weight float64) {
	var tile [groupTile]float64
	a, count := groupArgs{grouping: g, dst: dst, v: v}, len(v)/g.size
	for lo := 0; lo < count; lo += groupTile {
		factors := tile[:min(groupTile, count-lo)]
		a.squares(factors, lo)
		simd.Roots(factors)
		for j, norm := range factors {
			factors[j] = 1 - reachInBall(norm, weight*steps[g.member(0, lo+j, count)])
		}
		a.multiply(factors, lo)
	}
}

// bound adds the set in which the norm of each group of x is at most its entry of t.
func (g grouping) bound(to *expand.Builder, t, x expand.Vector) {
	to.SecondOrders(t, x, func(i, j int) int { return g.member(i, j, t.Len()) })
}
