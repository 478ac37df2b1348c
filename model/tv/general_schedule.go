package tv

import "math"

// The steps of the general scheme. Their constants were tuned on photos and on made-up volumes.

// curvature returns that of the misfit about a typical datum, in the scheme's units. The absolute
// misfit has none, and gets its slope over a typical error.
func (s *schedule) curvature() float64 {
	m := s.model
	weight := m.misfit(m.scale).weight
	switch m.problem.NoiseModel {
	case PoissonNoise:
		return weight / max(m.level/m.scale, 1e-6)
	case ImpulseNoise:
		return weight / s.sample.slope
	default:
		return weight
	}
}

// generalField returns the steps of the prior's two terms.
func (s *schedule) generalField(curvature float64) (field, bend float64) {
	m, count := s.model, float64(s.taken)
	ratio := 16.0
	switch noise := m.problem.NoiseModel; {
	case m.task == deblurring:
		field = min(0.3+count/120, 2) * 0.7 / s.sample.slope
	case m.task == inpainting || noise == ImpulseNoise:
		field = min(0.5+count/40, 3) * 0.7 / s.sample.slope
	default:
		field, ratio = min(0.3+count/20, 2.5)*2*math.Sqrt(curvature/s.sample.slope), 8
		if noise == PoissonNoise {
			field *= 0.6
		}
	}
	if m.problem.Prior == TGV && !m.fitsExactly() {
		field *= 0.6
	}
	side := float64(max(m.rows/m.slices, m.cols, m.slices))
	field = min(field, curvature*side*side/4)
	return field, ratio * field
}

func (s *schedule) generalSteps() steps {
	m, curvature := s.model, s.curvature()
	next := steps{relax: s.relax}
	if s.taken == s.due { // The duals end the round in their sets.
		next.relax = 1
	}
	next.field, next.bend = s.generalField(curvature)
	push := next.field * max(1, s.sample.push)
	switch {
	case m.task == denoising && m.problem.NoiseModel == PoissonNoise:
		next.pixel = 2 * curvature
	case m.fitsPixels():
		next.pixel = min(push, 4*curvature)
	case m.constrained:
		next.pixel = min(push*min(0.1+10*s.sample.outside, 3), 4*curvature)
	}
	switch {
	case m.fitsPixels():
	case !m.hasMargin():
		next.fit = curvature
	case m.problem.NoiseModel == ImpulseNoise:
		next.fit = curvature / 2
	default: // As in the plain scheme, a large step would slow the margin.
		next.fit = min(0.5*math.Sqrt(curvature*max(next.field, next.pixel/3)), curvature)
	}
	next.field, next.bend = next.field/s.sharpening(), next.bend/s.sharpening()
	return next
}

func (s *schedule) generalPolishSteps() int {
	if s.model.task != deblurring && s.model.problem.Prior == TV {
		return 4 + s.due/16
	}
	return 10 + s.due/8
}
