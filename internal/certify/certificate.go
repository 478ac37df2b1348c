package certify

import "math"

// A Certificate is a spida.Certificate, for the solvers that the root package imports.
type Certificate struct{ Objective, Bound, Gap, PrimalResidual, DualResidual, Error float64 }

// Unknown is the certificate of a point about which nothing is known.
func Unknown() Certificate {
	nan := math.NaN()
	return Certificate{nan, nan, nan, nan, nan, math.Inf(1)}
}

// A Verdict is a spida.Status that a measurement can reach, or zero.
type Verdict int

// The verdicts, with the values of the statuses.
const (
	Diverged              Verdict = 5
	Infeasible            Verdict = 7
	Unbounded             Verdict = 8
	InfeasibleOrUnbounded Verdict = 9
	PrecisionLimit        Verdict = 10
)
