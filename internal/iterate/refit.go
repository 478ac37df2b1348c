package iterate

import "math"

// MaxChange bounds the factor by which one refit changes a step.
const MaxChange = 10

// StepChange returns the factor by which to lengthen a coordinate's step after an epoch. Room is the
// coordinate's distance from its bounds, push is how far the last step tried to take it past one,
// and move is the typical move of an epoch, all in the coordinate's units. So a step grows where it
// is clear of the bounds, shrinks where it is held at one, and stays while that is in doubt.
func StepChange(room, push, move float64) float64 {
	return Larger(1.0/MaxChange, Smaller(MaxChange, (room+move)/(push+move)))
}

// Balance returns by what factor, within limit, to shift the steps from the primal to the dual,
// given how far each moved, squared. With power 1, the two would have moved equally far. This is
// PDLP's update of the primal weight.
func Balance(primal, dual, power, limit float64) float64 {
	if ratio := dual / primal; ratio > 0 && ratio <= math.MaxFloat64 {
		return min(max(math.Pow(ratio, power/2), 1/limit), limit)
	}
	return 1
}

// Larger is max for hot loops. It returns a if either is NaN.
func Larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// Smaller is min for hot loops. It returns a if either is NaN.
func Smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
