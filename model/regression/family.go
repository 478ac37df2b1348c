package regression

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Family is a loss, as a function of the response y and the linear predictor η.
type Family int

const (
	// Gaussian is ½(η − y)².
	Gaussian Family = iota
	// Binomial is log(1 + exp η) − yη, for y of 0 or 1, or a proportion.
	Binomial
	// Poisson is exp η − yη − (y − y·log y), half the deviance, for y ≥ 0.
	Poisson
)

// mean returns the response that is expected at eta.
func (f Family) mean(eta float64) float64 {
	switch f {
	case Binomial:
		return 1 / (1 + math.Exp(-eta))
	case Poisson:
		return math.Exp(eta)
	default:
		return eta
	}
}

// link is the inverse of mean.
func (f Family) link(mean float64) float64 {
	switch f {
	case Binomial:
		return math.Log(mean / (1 - mean))
	case Poisson:
		return math.Log(mean)
	default:
		return mean
	}
}

// check refuses a response that the family cannot fit, and reports whether it is constant.
func (f Family) check(y, weights []float64) (constant bool, err error) {
	least, most := math.Inf(1), math.Inf(-1)
	for i, v := range y {
		switch {
		case f == Binomial && (v < 0 || v > 1):
			return false, fmt.Errorf("the response in row %d is %g, but a binomial one is from 0 to 1", i+1, v)
		case f == Poisson && v < 0:
			return false, fmt.Errorf("the response in row %d is %g, but a count cannot be negative", i+1, v)
		case weights[i] > 0:
			least, most = min(least, v), max(most, v)
		}
	}
	switch {
	case f == Binomial && (most == 0 || least == 1):
		return false, errors.New("the response has one class only, and a binomial model needs two")
	case f == Poisson && most == 0:
		return false, errors.New("all the counts are zero, so there is no rate to fit")
	}
	return least == most, nil
}

// A response is a loss summed over weighted rows.
type response struct {
	family     Family
	y, weights []float64
}

// A linearisation is the loss at eta, with its first and second derivatives by each row's eta.
type linearisation struct {
	loss                  float64
	eta, slope, curvature []float64
}

// exponentialCost is the work of a row that needs an exponential or a logarithm, as package vector counts it.
const exponentialCost = 32

type lossPass struct {
	response
	linearisation
	scale float64
}

// linearise fills in l from its eta. A Gaussian curvature is the weights, and is not written.
func (r response) linearise(l *linearisation) {
	switch pass := (lossPass{response: r, linearisation: *l}); r.family {
	case Binomial:
		l.loss = binomialLoss.Run(len(r.y), exponentialCost, pass)
	case Poisson:
		l.loss = poissonLoss.Run(len(r.y), exponentialCost, pass)
	default:
		l.loss = gaussianLoss.Run(len(r.y), 1, pass)
	}
}

var gaussianLoss = vector.NewSum(func(p *lossPass, lo, hi int) (sum float64) {
	var room [512]float64
	for ; lo < hi; lo += len(room) {
		end := min(hi, lo+len(room))
		residual := room[:end-lo]
		simd.Axpby(residual, 1, p.eta[lo:end], -1, p.y[lo:end])
		simd.Mul(p.slope[lo:end], residual, p.weights[lo:end])
		sum += simd.Dot(residual, p.slope[lo:end])
	}
	return sum / 2
})

var binomialLoss = vector.NewSum(func(p *lossPass, lo, hi int) (sum float64) {
	for i := lo; i < hi; i++ {
		p.slope[i] = math.Exp(-math.Abs(p.eta[i]))
	}
	// Rows of one weight share a logarithm, of their product of 1 + odds. growth is that product less 1.
	var growth, weight float64
	for i := lo; i < hi; i++ {
		// Mirrored so that η ≤ 0, where the probability is small and keeps its digits.
		w, odds, sign := p.weights[i], p.slope[i], math.Copysign(1, -p.eta[i])
		y, rest := (1-sign)/2+sign*p.y[i], 1/(1+odds)
		if w > 0 {
			if w != weight || growth > 1e100 {
				sum, growth, weight = sum+weight*math.Log1p(growth), 0, w
			}
			growth = growth*(1+odds) + odds
			sum += w * y * math.Abs(p.eta[i])
		}
		p.slope[i], p.curvature[i] = sign*w*(odds*rest-y), w*odds*rest*rest
	}
	return sum + weight*math.Log1p(growth)
})

var poissonLoss = vector.NewSum(func(p *lossPass, lo, hi int) (sum float64) {
	for i := lo; i < hi; i++ {
		w, y, rate := p.weights[i], p.y[i], 0.0
		if w > 0 {
			rate = math.Exp(p.eta[i])
		}
		if sum += w * (rate - y); y > 0 && w > 0 {
			sum += w * y * logRatio(y, rate)
		}
		p.slope[i], p.curvature[i] = w*(rate-y), w*rate
	}
	return sum
})

// logRatio returns log(a/b), accurately also near zero.
func logRatio(a, b float64) float64 {
	if math.Abs(a-b) < b/2 {
		return math.Log1p((a - b) / b)
	}
	return math.Log(a / b)
}

// conjugate returns the loss's conjugate at scale·slope. That point must be in its domain, but for rounding.
func (r response) conjugate(slope []float64, scale float64) float64 {
	return conjugateLoss.Run(len(r.y), exponentialCost, lossPass{r, linearisation{slope: slope}, scale})
}

var conjugateLoss = vector.NewSum(func(p *lossPass, lo, hi int) (sum float64) {
	for i := lo; i < hi; i++ {
		w, y := p.weights[i], p.y[i]
		if w == 0 {
			continue
		}
		switch excess := p.scale * p.slope[i] / w; { // the dual point's mean, less y
		case p.family == Gaussian:
			sum += w * excess * (excess/2 + y)
		case p.family == Binomial:
			sum += w * (entropy(y+excess) + entropy(1-y-excess))
		case y > 0 && y+excess > 0:
			sum += w * (excess*math.Log(y) + (y+excess)*logRatio(y+excess, y) - excess)
		default:
			sum += w * (entropy(y+excess) - entropy(y) - excess)
		}
	}
	return sum
})

func entropy(v float64) float64 {
	if v <= 0 {
		return 0
	}
	return v * math.Log(v)
}

// recedes reports whether no row's loss rises along a change of eta, and some fall for ever. A change
// under slack counts as none.
func (r response) recedes(change []float64, slack float64) (falls bool) {
	for i, v := range change {
		switch y := r.y[i]; {
		case r.weights[i] == 0 || math.Abs(v) <= slack:
		case r.family != Gaussian && v < 0 && y == 0, r.family == Binomial && v > 0 && y == 1:
			falls = true
		default:
			return false
		}
	}
	return falls
}
