package regression

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// start gives a new point its first guess: the path continued in a straight line.
func (t *tracer) start(p *point) {
	const farthest = 1.5
	s, from := t.solver, &t.null
	if len(t.live) > 0 {
		from = t.live[len(t.live)-1]
	}
	p.beta, p.intercept = vector.Resized(slices.Clone(from.beta), len(s.beta)), from.intercept
	switch {
	case len(t.live) == 0 && t.settings.X0 != nil:
		t.warmStart(p)
	case len(t.live) > 1:
		earlier := t.live[len(t.live)-2]
		ahead := (from.Alpha - p.Alpha) / (earlier.Alpha - from.Alpha)
		if t.Family != Gaussian || t.L2Ratio == 1 {
			ahead = math.Log(from.Alpha/p.Alpha) / math.Log(earlier.Alpha/from.Alpha)
		}
		if ahead <= farthest {
			simd.Axpby(p.beta, 1+ahead, from.beta, -ahead, earlier.beta)
			p.intercept, p.origin = p.intercept+ahead*(from.intercept-earlier.intercept), from
			s.setAlpha(p.Alpha)
			s.stopAtZero(p.beta, from.beta)
		}
	}
	if p.beta == nil {
		p.beta = []float64{}
	}
	t.live = append(t.live, p)
}

// warmStart moves p to Settings.X0, unless that is worse.
func (t *tracer) warmStart(p *point) {
	s, given := t.solver, t.settings.X0
	s.setAlpha(p.Alpha)
	s.load(p)
	s.stale = true
	cold, level := s.objective(), -s.design.level
	for i, j := range s.set.Entries {
		if i >= s.free.triangle.Rows && s.sizes[j] > 0 && (given[j] > 0 || !s.positive) {
			s.beta[i] = given[j] / s.scales[j]
			s.intercept -= given[j] * (s.means[j] - s.shifts[j])
			level += given[j] * s.shifts[j]
		}
	}
	if len(given) > t.cols && s.hasIntercept {
		s.intercept = level + given[t.cols]
	}
	if s.evaluate(); s.objective() < cold {
		p.beta, p.intercept = append(p.beta[:0], s.beta...), s.intercept
	}
}
