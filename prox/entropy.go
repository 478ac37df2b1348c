package prox

import (
	"math"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
)

// Entropy returns the negative entropy f(x) = Σ xᵢ log xᵢ on x ≥ 0. Its conjugate is Σ exp(yᵢ − 1).
func Entropy() Function { return elementwisePair(entropy{}, exponential{}, iterative, nil) }

// Exp returns f(x) = Σ exp(xᵢ). Its conjugate is Σ yᵢ log yᵢ − yᵢ on y ≥ 0.
func Exp() Function { return Scale(Conjugate(Entropy()), math.E) }

type entropy struct{}

func (entropy) value(x []float64, _ int) float64 {
	var sum float64
	for _, v := range x {
		if v < 0 {
			return inf
		}
		if v != 0 {
			sum += v * math.Log(v)
		}
	}
	return sum
}

// prox solves z + step·(log z + 1) = v.
func (entropy) prox(dst, v []float64, step float64, _ int) {
	offset := 1 + math.Log(step)
	for i, x := range v {
		if ratio := x / step; ratio > 1e30 {
			dst[i] = x
		} else {
			dst[i] = step * wrightOmega(ratio-offset)
		}
	}
}

func (entropy) Form(n int) trait.Form {
	return trait.Form{Kind: trait.Entropy, Tilt: make([]float64, n), Weight: 1}
}

type exponential struct{}

func (exponential) value(y []float64, _ int) float64 {
	var sum float64
	for _, v := range y {
		sum += math.Exp(v - 1)
	}
	return sum
}

func (exponential) prox(dst, v []float64, step float64, _ int) {
	offset := math.Log(step) - 1
	for i, y := range v {
		dst[i] = exponentialProx(y, offset)
	}
}

// exponentialProx solves z + exp(z + offset) = v.
func exponentialProx(v, offset float64) float64 {
	w := wrightOmega(v + offset)
	if w > 1 {
		return math.Log(w) - offset
	}
	return v - w
}

const (
	maxNewton = 50
	// newtonClose is a Newton step so small that the next would be lost in rounding.
	newtonClose = 1e-8
)

// wrightOmega solves w + log w = x by Newton's method.
func wrightOmega(x float64) float64 {
	var w float64
	switch {
	case x < -37: // exp(x − w) rounds to exp(x)
		return math.Exp(x)
	case x < 1:
		w = 1 / (1 + math.Exp(-x))
	default:
		w = x - math.Log(x)*x/(1+x)
	}
	for range maxNewton {
		change := (x - w - math.Log(w)) / (1 + w)
		w += w * change
		if !(math.Abs(change) > newtonClose) {
			break
		}
	}
	return w
}

func (entropy) expandCones(to *expand.Builder, x expand.Vector) {
	t := to.New(x.Len())
	to.Cost(t)
	to.Exponential(t.Neg(), x, ones(x))
}

func (exponential) expandCones(to *expand.Builder, y expand.Vector) {
	t := to.New(y.Len())
	to.Cost(t)
	to.Exponential(y.Raised(-1), ones(y), t)
}

// ones returns as many ones as x has entries.
func ones(x expand.Vector) expand.Vector { return expand.Filled(x.Len(), 1) }

// logarithm returns new unknowns that are at most log xᵢ.
func logarithm(to *expand.Builder, x expand.Vector) expand.Vector {
	t := to.New(x.Len())
	to.Exponential(t, ones(x), x)
	return t
}
