package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// startWarm sets the iterate near the given x and y, moved into the cones by about as much as they miss
// the optimality conditions (Skajaa, Andersen and Ye, 2013). It reports false if that is so much that a
// cold start is better.
func (s *Solver) startWarm() bool {
	v, r := &s.iterate, &s.residual
	clear(v.all)
	for k, at := range s.at {
		if int(at) < s.m {
			if v.z[k] = s.sign[k] * s.startY[at] / s.scaling.Rows[at]; k >= s.equalities {
				v.z[k] = max(v.z[k], 0)
			}
		}
	}
	for k := s.linear; k < s.slots; k++ {
		v.z[k] = s.startY[s.rowOf(k)] / s.scaling.Rows[s.rowOf(k)]
	}
	s.evaluate(r, v)
	copy(v.s[s.equalities:], r.primal[s.equalities:])
	for k, at := range s.at {
		if j := int(at) - s.m; j >= 0 {
			v.z[k] = max(s.sign[k]*r.dual[j], 0)
		}
	}
	s.evaluate(r, v)

	typical := pair{s.meanSize(v.s, s.units.least.primal), s.meanSize(v.z, s.units.least.dual)}
	miss := simd.AbsMax(r.primal)
	for _, slack := range v.s[s.equalities:s.linear] {
		miss = max(miss, -slack)
	}
	products := math.Abs(simd.Dot(v.s, v.z)) / (s.degree * typical.primal * typical.dual)
	const least = 1e-4
	share := max(miss/typical.primal, simd.AbsMax(r.dual)/typical.dual, products, least)
	next := &s.trial.point
	for ; share < 1; share *= 4 {
		copy(next.all, v.all)
		for k := s.equalities; k < s.linear; k++ {
			next.s[k] = max(next.s[k], 0)
		}
		s.addUnit(next.s, share*typical.primal/2)
		s.addUnit(next.z, share*typical.dual/2)
		if s.moveTo(next, 0) {
			copy(v.all, next.all)
			s.addUnit(v.s, share*typical.primal/2)
			s.addUnit(v.z, share*typical.dual/2)
			s.scale = typical
			s.settle()
			return true
		}
	}
	return false
}

// meanSize returns the mean size of the cones' part of v, without what loose bounds and penalties add.
func (s *Solver) meanSize(v []float64, unit float64) float64 {
	const loose, least = 1e4, 1e-2
	sum := 0.0
	for _, value := range v[s.equalities:s.linear] {
		sum += min(math.Abs(value), loose*unit)
	}
	for i := range s.members {
		m := &s.members[i]
		sum += math.Sqrt(m.degree() * dot(m.of(v), m.of(v)))
	}
	return max(sum/s.degree, least*unit)
}
