package multinomial

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

// patience is how many steps may leave the objective as it is before rounding is taken to be the limit.
const patience = 8

// Measure bounds the optimum by the dual function at probabilities Q whose class means are the classes' shares:
//
//	mean entropy of Q − Σ (|gⱼ| − L1)₊²/(2·L2),   where g is the gradient of the loss at Q.
//
// Without L2, Q is first moved towards the responses until all |gⱼ| ≤ L1. Without any penalty g cannot be made
// zero, and its largest entry, for a column of unit size, is the dual residual.
func (s *solver) Measure() (spida.Certificate, spida.Status) {
	c := spida.Certificate{Objective: s.point.objective}
	q, g := s.balanced(), s.dualSlope[:s.slopes]
	s.slopeAt(s.dualSlope, q)
	keep := 1.0
	for j, v := range g {
		switch over := math.Abs(v) - s.L1; {
		case over <= 0:
		case s.L2 > 0:
			c.Bound -= over * over / (2 * s.L2)
		case s.L1 > 0:
			keep = min(keep, s.L1/math.Abs(v))
		default:
			c.DualResidual = max(c.DualResidual, over/math.Sqrt(s.squares[j%s.cols]))
		}
	}
	for at, p := range q {
		i := at % s.rows
		if p *= keep; s.Y[i] == at/s.rows {
			p += 1 - keep
		}
		if p > 0 {
			c.Bound -= s.weights[i] * p * math.Log(p)
		}
	}
	c.Gap = certify.Gap(c.Objective, c.Bound)
	if c.Error = max(c.Gap, c.DualResidual); s.idle >= patience {
		return c, spida.PrecisionLimit
	}
	return c, 0
}

// balanced returns the probabilities, with the least share of each row's dealt out anew so that the class
// means are right. It uses the trial point's memory.
func (s *solver) balanced() []float64 {
	q, excess := s.trial.probabilities, s.gradient[s.slopes:]
	var moved float64
	for k, e := range excess {
		if e > 0 {
			moved = max(moved, e/(s.shares[k]+e))
		}
	}
	for k, e := range excess {
		line := q[k*s.rows:][:s.rows]
		floats.ScaleTo(line, 1-moved, s.point.probabilities[k*s.rows:][:s.rows])
		floats.AddConst(max(moved*(s.shares[k]+e)-e, 0), line)
	}
	return q
}
