package rpca

import (
	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
)

// gapRounding is the least relative gap that the sums of a certificate can show.
const gapRounding = 4e-15

// certificate returns that of a feasible pair of points, whose values are in the input's unit.
func (in *input) certificate(objective, bound float64) spida.Certificate {
	c := spida.Certificate{Objective: objective * in.unit, Bound: min(bound, objective) * in.unit}
	if c.Gap = certify.Gap(c.Objective, c.Bound); objective != 0 {
		c.Error = max(c.Gap, max(ratio(objective-bound, objective), gapRounding)/in.share)
	}
	return c
}
