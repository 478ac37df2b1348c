// Package certify holds the arithmetic that the certificates of all models share.
package certify

import "math"

// Gap is the gap that every model reports: |objective − bound|/size, where size is the larger of
// their magnitudes. An optimum of zero has no relative gap, so it is size itself if that is less.
// It is +Inf if either number is not finite.
func Gap(objective, bound float64) float64 { return GapError(objective, bound, 1) }

// GapError is what the gap adds to a certificate's Error, and is never less than [Gap]. Small units
// must not pass for an optimum of zero, so size counts as a share of unit, if that is under 1. The
// unit is the size of the objective's own parts, taken so that no baseline or idle penalty adds to it.
func GapError(objective, bound, unit float64) float64 {
	distance, size := math.Abs(objective-bound), max(math.Abs(objective), math.Abs(bound))
	switch {
	case distance == 0:
		return 0
	case !(distance < math.Inf(1)):
		return math.Inf(1)
	case unit > 0:
		return min(distance/size, size/min(unit, 1))
	}
	return distance / size
}
