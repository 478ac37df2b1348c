package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// LInf returns f(x) = weight·max|xᵢ|. Its conjugate is the [L1Ball] of that radius.
func LInf(weight float64) Function { return l1BallPair("the weight", weight).swapped() }

// L1Ball returns the set Σ|xᵢ| ≤ radius. Its conjugate is [LInf].
func L1Ball(radius float64) Function { return l1BallPair("the radius", radius) }

func l1BallPair(what string, radius float64) *pair {
	b := &l1Ball{radius: radius}
	return &pair{primal: b, dual: (*lInfNorm)(b), check: anyLength(checkNonNegative(what, radius))}
}

type l1Ball struct {
	radius float64
	work   workspace
}

// level is the [waterLevel] of |v|.
func (b *l1Ball) level(v []float64, volume float64) (top, depth float64) {
	scratch := b.work.Get()
	defer b.work.Put(scratch)
	sizes := vector.Resize(scratch, len(v))
	for i, x := range v {
		sizes[i] = math.Abs(x)
	}
	return waterLevel(sizes, sizes, volume)
}

func (b *l1Ball) Value(x []float64) float64 {
	return indicator(simd.AbsSum(x) <= b.radius*(1+sumSlack(len(x))))
}

func (b *l1Ball) Reach(x []float64) float64 { return reachInBall(simd.AbsSum(x), b.radius) }

func (b *l1Ball) Prox(dst, v []float64, _ float64) {
	if simd.AbsSum(v) <= b.radius {
		vector.Copy(dst, v)
		return
	}
	top, depth := b.level(v, b.radius)
	for i, x := range v {
		dst[i] = math.Copysign(max(math.Abs(x)-top+depth, 0), x)
	}
}

type lInfNorm l1Ball

func (f *lInfNorm) Value(x []float64) float64 { return f.radius * vector.AbsMax(x) }

func (f *lInfNorm) Prox(dst, v []float64, step float64) {
	if simd.AbsSum(v) <= step*f.radius {
		clear(dst)
		return
	}
	top, depth := (*l1Ball)(f).level(v, step*f.radius)
	simd.Clip(dst, v, depth-top, top-depth)
}

func (b *l1Ball) expand(to *expand.Builder, x expand.Vector) {
	to.Below(expand.Given(b.radius), func() { boxSupport{-1, 1}.expand(to, x) })
}

func (f *lInfNorm) expand(to *expand.Builder, x expand.Vector) {
	if f.radius > 0 {
		t := to.Level(f.radius)
		atMost(to, x, t)
		atMost(to, x.Neg(), t)
	}
}
