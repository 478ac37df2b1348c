package tv

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// box returns the constraint on x.
func (m *model) box() interval {
	switch {
	case m.problem.NoiseModel == PoissonNoise:
		return interval{0, math.Inf(1)}
	case m.problem.NoBox:
		return unbounded
	}
	return unitBox
}

// findLimits uses the maximum principle: with TV and without a blur, clipping a channel to the range
// of its data lowers both terms of the objective. So the box needs no work unless the data leave it.
func (m *model) findLimits() {
	box := m.box()
	for _, r := range m.ranges {
		r = interval{r.lo - m.problem.Background, r.hi - m.problem.Background}
		if m.task == deblurring || m.problem.Prior == TGV {
			r = unbounded
		}
		clipped := interval{box.clip(r.lo), box.clip(r.hi)}
		m.limits, m.constrained = append(m.limits, clipped), m.constrained || clipped != r
	}
	for _, r := range m.ranges {
		m.scale = max(m.scale, r.hi-r.lo, math.Abs(box.clip(r.centre())-r.centre()))
	}
	m.scale = max(cmp.Or(m.scale, 1), 1/largestValue)
}

// centre returns what the general scheme takes off a channel. Counts keep their zero.
func (m *model) centre(channel int) float64 {
	if m.problem.NoiseModel == PoissonNoise {
		return 0
	}
	return cmp.Or(m.calm, m).ranges[channel].centre()
}

// findExcess adds up what data cost whatever x is: those far outside the box, and impulses far
// outside the range of the rest.
func (m *model) findExcess() {
	const far = 4 // ranges
	for c, r := range m.ranges {
		usual := m.box()
		if m.calm != nil {
			calm := m.calm.ranges[c]
			usual = interval{usual.clip(calm.lo), usual.clip(calm.hi)}
		}
		if reach := far * min(usual.hi-usual.lo, math.MaxFloat64); m.calm == nil && !(r.lo < usual.lo-reach || r.hi > usual.hi+reach) {
			continue
		}
		for pixel, v := range m.problem.Image.plane(c) {
			switch excess := math.Abs(v - usual.clip(v)); {
			case !m.known(pixel):
			case m.calm != nil:
				m.excess += excess
			default:
				m.excess += excess * excess / 2
			}
		}
	}
}

func (m *model) warnings() []string {
	for c := range m.ranges {
		if r := cmp.Or(m.calm, m).ranges[c]; m.box() == unitBox && (r.centre() < -0.5 || r.centre() > 1.5) {
			return append(slices.Clone(m.notes), fmt.Sprintf("the pixels range from %.4g to %.4g, but the box holds the result between 0 and 1; "+
				"rescale the image or drop the box", r.lo, r.hi))
		}
	}
	return slices.Clone(m.notes)
}
