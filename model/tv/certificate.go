package tv

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

const epsilon = 0x1p-52

// certificate compares an objective with a bound, which it first lowers by what rounding the pixels
// and the sums may have added. floor is the error that this alone leaves.
func (m *model) certificate(objective, bound float64) (c spida.Certificate, floor float64) {
	var magnitude, contrast float64 // each summed over the pixels
	pixels := float64(m.rows * m.cols)
	for _, r := range m.ranges {
		magnitude, contrast = magnitude+max(-r.lo, r.hi)*pixels, contrast+(r.hi-r.lo)*pixels
	}
	// An objective counts as zero only beside the contrast, which has no baseline in it. An image
	// with none has the optimum zero, so any small objective will do.
	zero := 1e-12 * contrast
	if contrast == 0 {
		zero = 1e-12 * magnitude
	}
	errorOf := func(bound float64) float64 {
		relative := certify.GapError(objective, bound, zero)
		if m.excess > 0 { // Such data add a cost that no good x avoids, and that must buy no slack.
			const faint = 1e-3
			unit := 1.0
			if m.calm != nil {
				unit = m.scale
			}
			return max(relative, (objective-bound)/max(bound-m.lambda*m.excess, faint*pixels*unit))
		}
		return relative
	}
	lowered := func(bound float64) float64 { return max(min(bound, objective)-epsilon*(magnitude+8*objective), 0) }
	c = spida.Certificate{Objective: objective, Bound: lowered(bound)}
	if c.Gap, c.Error = certify.Gap(objective, c.Bound), errorOf(c.Bound); math.IsNaN(objective + bound) {
		c.Error = math.NaN()
	}
	return c, errorOf(lowered(objective))
}
