package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
)

// Logistic returns f(x) = Σ log(1 + exp(−xᵢ)), the loss of logistic regression on the margins x.
// Its conjugate is Σ pᵢ log pᵢ + (1 − pᵢ) log(1 − pᵢ), with p = −y, on the box 0 ≤ pᵢ ≤ 1.
func Logistic() SmoothFunction {
	p := elementwisePair(logistic{}, binaryEntropy{}, iterative, nil)
	gradient := func(dst, x []float64) { logisticGradient.Run(len(x), iterative/4, termArgs{dst: dst, v: x}) }
	return smoothPair{p, gradient, constant(0.25)}
}

var logisticGradient = vector.NewLoop(func(a *termArgs, lo, hi int) {
	for i := lo; i < hi; i++ {
		a.dst[i] = logisticSlope(a.v[i])
	}
})

func logisticSlope(x float64) float64 { return -1 / (1 + math.Exp(x)) }

type logistic struct{}

func (logistic) value(x []float64, _ int) float64 {
	var sum float64
	for _, v := range x {
		sum += max(-v, 0) + math.Log1p(math.Exp(-math.Abs(v)))
	}
	return sum
}

func (logistic) prox(dst, v []float64, step float64, _ int) {
	for lo := 0; lo < len(v); lo += abreast {
		hi := min(lo+abreast, len(v))
		logisticProx(dst[lo:hi], v[lo:hi], step)
	}
}

// abreast is how many roots are sought together, so that the processor can overlap their exponentials.
const abreast = 16

// logisticProx solves z − v = t/(1 + exp z) for a few v. A negative root is the mirror image of a
// positive one, and for z ≥ 0 the equation is concave, so Newton's method climbs to the root from below.
func logisticProx(dst, given []float64, t float64) {
	var roots [abreast]struct{ sign, v, z, p float64 }
	var indices [abreast]int
	for i, v := range given {
		sign := 1.0
		if v+t/2 < 0 {
			sign, v = -1, max(-v-t, -t/2)
		}
		roots[i].sign, roots[i].v, roots[i].z, indices[i] = sign, v, max(v, 0), i
	}
	for k, open := 0, indices[:len(given)]; k < maxNewton && len(open) > 0; k++ {
		for _, i := range open {
			roots[i].p = -logisticSlope(roots[i].z)
		}
		left := 0
		for _, i := range open {
			r := &roots[i]
			change := (r.v - r.z + t*r.p) / (1 + t*r.p*(1-r.p))
			r.z += change
			if k == 0 && change > 0.9 && t*r.p > 16 {
				// Steps would stay near 1 for long. With exp(−z)/2 in place of 1/(1 + exp z), the root is
				// below the true one, and less than log 2 away.
				r.z = max(r.z, -exponentialProx(-r.v, math.Log(t/2)))
			}
			if open[left] = i; change > newtonClose {
				left++
			}
		}
		open = open[:left]
	}
	for i := range given {
		dst[i] = roots[i].sign * roots[i].z
	}
}

type binaryEntropy struct{}

func (binaryEntropy) value(y []float64, at int) float64 {
	sum := lossSlopes.value(y, at)
	for _, v := range y {
		if p := -v; p > 0 && p < 1 {
			sum += p*math.Log(p) + (1-p)*math.Log1p(-p)
		}
	}
	return sum
}

func (binaryEntropy) prox(dst, v []float64, step float64, _ int) {
	for i, y := range v {
		dst[i] = y / step
	}
	logistic{}.prox(dst, dst, 1/step, 0)
	for i, z := range dst {
		dst[i] = logisticSlope(z)
	}
}

func (binaryEntropy) reach(y []float64, at int) float64 { return lossSlopes.reach(y, at) }

// expandCones states log(1 + exp(−x)) ≤ t as exp(−t) ≤ p and exp(−x − t) ≤ 1 − p.
func (logistic) expandCones(to *expand.Builder, x expand.Vector) {
	t, p, one := to.New(x.Len()), to.New(x.Len()), ones(x)
	to.Cost(t)
	to.Exponential(t.Neg(), one, p)
	to.Exponential(x.Plus(t).Neg(), one, p.Neg().Raised(1))
}

func (binaryEntropy) expandCones(to *expand.Builder, y expand.Vector) {
	entropy{}.expandCones(to, expand.Stack(y.Neg(), y.Raised(1)))
}
