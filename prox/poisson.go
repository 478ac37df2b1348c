package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Poisson returns f(x) = Σ xᵢ − bᵢ + bᵢ log(bᵢ/xᵢ) on x ≥ 0, for counts b ≥ 0: the Kullback-Leibler
// divergence, which is the negative log-likelihood of Poisson means x up to a constant.
// Its conjugate is −Σ bᵢ log(1 − yᵢ) on y ≤ 1.
func Poisson(counts []float64) Function {
	return elementwisePair(poisson(counts), poissonConjugate(counts), algebraic, func(n int) error {
		return checkNonNegativeVector("the vector of counts", counts, n)
	})
}

type poisson []float64

func (counts poisson) value(x []float64, at int) float64 {
	var sum float64
	for i, v := range x {
		switch b := counts[at+i]; {
		case v < 0 || v == 0 && b > 0:
			return inf
		case b == 0:
			sum += v
		default:
			sum += v - b + b*math.Log(b/v)
		}
	}
	return sum
}

func (counts poisson) prox(dst, v []float64, step float64, at int) {
	for i, x := range v {
		dst[i] = positiveRoot(x-step, step*counts[at+i])
	}
}

type poissonConjugate []float64

func (counts poissonConjugate) value(y []float64, at int) float64 {
	var sum float64
	for i, v := range y {
		if v > 1+rounding {
			return inf
		}
		if b := counts[at+i]; b != 0 {
			sum -= b * math.Log1p(-min(v, belowOne))
		}
	}
	return sum
}

// belowOne is the last number before 1, which stands for those that rounding has taken to the pole.
const belowOne = 1 - 0x1p-53

func (counts poissonConjugate) prox(dst, v []float64, step float64, at int) {
	simd.PoissonDual(dst, v, counts[at:at+len(v)], step)
}

func (poissonConjugate) reach(y []float64, _ int) float64 { return reachInBall(maxOf(y), 1) }

// split returns the places of the zero counts and of the others, and the others' values.
func (counts poisson) split() (zero, positive []int, values []float64) {
	for i, b := range counts {
		if b == 0 {
			zero = append(zero, i)
		} else {
			positive, values = append(positive, i), append(values, b)
		}
	}
	return zero, positive, values
}

func (counts poisson) expandCones(to *expand.Builder, x expand.Vector) {
	zero, positive, b := counts.split()
	t := to.New(len(b))
	to.Cost(x.Less(counts))
	to.Cost(t)
	to.NonNegative(x.Select(zero))
	to.Exponential(t.Neg(), expand.Given(b...), x.Select(positive))
}

func (counts poissonConjugate) expandCones(to *expand.Builder, y expand.Vector) {
	zero, positive, b := poisson(counts).split()
	rest := y.Neg().Raised(1)
	to.NonNegative(rest.Select(zero))
	to.Cost(logarithm(to, rest.Select(positive)).Dot(b).Neg())
}
