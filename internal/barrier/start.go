package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// start sets the iterate as Mehrotra (1992) does: least-squares points, shifted into the cones. A bound
// that the origin meets does not pull at x, so a loose one does no harm.
func (s *Solver) start() {
	v, d, r := &s.iterate, &s.step.point, &s.residual
	s.firstOrigin()
	if s.attempt == usual && s.startX != nil && s.startY != nil && s.degree > 0 && s.startWarm() {
		return
	}
	s.placeOwnCones()
	clear(v.all)
	s.addUnit(v.s, 1)
	copy(v.z, v.s)
	s.moveTo(v, 0)
	const proximal, offCentre = 1e-7, 100
	s.compute(proximal, proximal)

	clear(r.dual)
	copy(r.primal, s.offset)
	for k := s.equalities; k < s.linear; k++ {
		r.primal[k] = min(r.primal[k], 0)
	}
	s.request = request{r, 1, s.zero}
	s.solve(d, &s.request)
	clear(v.all)
	copy(v.x, d.x)
	s.evaluate(r, v)
	clear(r.primal)
	penalties := s.trial.z[:s.linear]
	s.takePenalties(penalties, r.dual)
	s.solve(d, &s.request)
	s.evaluate(r, v)
	copy(v.s[s.equalities:], r.primal[s.equalities:])
	copy(v.z, d.z)

	s.scale = pair{s.pushInside(v.s, s.units.least.primal, s.looseSlack()), s.pushInside(v.z, s.units.least.dual, math.Inf(1))}
	mu := s.scale.primal * s.scale.dual
	for k := s.equalities; k < s.linear; k++ {
		if v.z[k] += penalties[k]; penalties[k] > 0 {
			v.s[k] = min(v.s[k], offCentre*mu/v.z[k])
		} else {
			v.z[k] = min(v.z[k], offCentre*mu/v.s[k])
		}
	}
	s.settle()
}

// takePenalties moves the part of the gradient that is far above its usual size, and that pushes a
// column against a bound that is not loose, to that bound's multiplier.
func (s *Solver) takePenalties(z, gradient []float64) {
	clear(z)
	const penalty = 1e4
	most, loose := penalty*s.units.slope, s.looseSlack()
	for k, at := range s.at {
		j, entry := int(at)-s.m, s.sign[k]
		if j < 0 && s.node[at] == none {
			first := s.a.Start[at]
			j, entry = int(s.a.Index[first]), entry*s.a.Values[first]
		}
		if j >= 0 && entry*gradient[j] > 0 && math.Abs(gradient[j]) > most && diagonal(s.p, j) == 0 && s.offset[k] < loose {
			z[k], gradient[j] = (math.Abs(gradient[j])-s.units.slope)/math.Abs(entry), math.Copysign(s.units.slope, entry)
		}
	}
}

// firstOrigin puts the origin at the point of the bounds that is nearest the given start, or zero.
func (s *Solver) firstOrigin() {
	p := s.problem
	for j := range s.origin {
		near := 0.0
		if s.startX != nil {
			near = s.startX[j]
		}
		if s.origin[j] = min(max(near, p.Lower[j]), p.Upper[j]) / s.scaling.Columns[j]; s.conical {
			s.origin[j] = 0
		}
	}
	s.centre()
}

// placeOwnCones puts the origin at their apex, where the first solves take their residual to be zero.
func (s *Solver) placeOwnCones() {
	moved := false
	for i := range s.members {
		if m := &s.members[i]; m.columns != nil {
			for c, entry := range s.ownEntries(m) {
				if s.offset[m.from+c] != 0 {
					s.origin[m.columns[c]], moved = -s.zeroOffset[m.from+c]/entry, true
				}
			}
		}
	}
	if moved {
		s.centre()
	}
}

// settle completes a starting point whose slacks and multipliers are interior.
func (s *Solver) settle() {
	v := &s.iterate
	for i := range s.members {
		if m := &s.members[i]; m.columns != nil {
			for c, entry := range s.ownEntries(m) {
				v.x[m.columns[c]] = (v.s[m.from+c] - s.offset[m.from+c]) / entry
			}
		}
	}
	s.moveTo(v, 0)
	s.tau, s.kappa, s.stride = 1, s.embeddedDegree()*simd.Dot(v.s, v.z)/max(s.degree, 1), s.scale.primal
}

// addUnit adds a multiple of the cones' central point to v.
func (s *Solver) addUnit(v []float64, multiple float64) {
	for k := s.equalities; k < s.linear; k++ {
		v[k] += multiple
	}
	for i := range s.members {
		m := &s.members[i]
		unit := m.of(s.target)
		m.unit(unit)
		for k, e := range unit {
			v[m.from+k] += multiple * e
		}
	}
}

// looseSlack returns the slack from which a bound says nothing of the problem's scale, even if most are like it.
// The last attempt takes them at their word.
func (s *Solver) looseSlack() float64 {
	const loose = 1e7
	if s.attempt == damped {
		return math.Inf(1)
	}
	return loose * max(s.units.least.primal, simd.AbsMax(s.iterate.x))
}

// pushInside moves v well into the cones, and returns the size of the move. Entries above the ceiling do not count.
func (s *Solver) pushInside(v []float64, fallback, ceiling float64) float64 {
	outside := 0.0
	var sizes census
	for _, value := range v[s.equalities:s.linear] {
		if outside = max(outside, -value); value < ceiling {
			sizes.add(value)
		}
	}
	for i := range s.members {
		m := &s.members[i]
		part := m.of(v)
		size := math.Sqrt(dot(part, part))
		sizes.add(size)
		if c, round := m.cone.(*secondOrder); round {
			plain := c.plain(0, part)
			outside = max(outside, math.Sqrt(dot(plain[1:], plain[1:]))-plain[0])
		} else { // Only on its central ray is it known to be central.
			outside = max(outside, size)
			clear(part)
		}
	}
	const past, typical, equalities, negligible = 1.5, 0.2, 0.01, 1e-4
	shift := max(past*outside+typical*sizes.quantile(0.5, 0), equalities*simd.AbsMax(v[:s.equalities]))
	if !(shift > negligible*fallback) {
		shift = fallback
	}
	s.addUnit(v, shift)
	return shift
}

// recentre moves the origin to x, if x has come to rest so far from it that rounding would matter.
func (s *Solver) recentre() {
	const resting, matters = 0.1, 1e-5
	if far := simd.AbsMax(s.iterate.x); s.conical || s.stride > resting*far || rounding*far < matters*s.tol*s.units.least.primal {
		return
	}
	for j, x := range s.iterate.x {
		moved := s.origin[j] + x
		s.iterate.x[j], s.origin[j] = x-(moved-s.origin[j]), moved
	}
	s.centre()
}
