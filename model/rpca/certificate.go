package rpca

import (
	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

const (
	// gapRounding is the least relative gap that the sums of a certificate can show.
	gapRounding  = 4e-15
	restMultiple = 100
)

// shareAtStake returns the share of the objective that the tolerance applies to. A baseline, or a
// column in large units, goes into X's top singular value, and would hide every other part of the
// split. So the objective counts for no more than restMultiple times the rest, unless that is rounding.
func shareAtStake(objective, top, noise float64) float64 {
	const rankOne = 1e-13
	rest := ratio(objective-top+noise, objective)
	if rest <= rankOne {
		return 1
	}
	return min(restMultiple*rest, 1)
}

// certificate returns that of a feasible pair of points, whose values are in the given unit.
func certificate(objective, bound, share, unit float64) spida.Certificate {
	c := spida.Certificate{Objective: objective * unit, Bound: min(bound, objective) * unit}
	c.Gap = certify.Gap(c.Objective, c.Bound)
	switch gap := ratio(objective-bound, objective); {
	case share < 1 && gap > share/restMultiple/2: // The rest may be all error, so it is no measure yet.
		c.Error = 1 + gap
	case objective != 0:
		c.Error = max(c.Gap, max(gap, gapRounding)/share)
	}
	return c
}

// negligible returns the magnitude up to which an entry of Z counts as zero.
func (in *input) negligible(r *Result) float64 {
	share := 1.0
	if r.Rank > 0 {
		share = shareAtStake(r.Objective, r.SingularValues[0], in.Noise)
	}
	return r.Tol * share * in.largest
}
