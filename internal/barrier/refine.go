package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// Refinement ends after mostCorrections, or after mostIdle that each leave over idleShare of the miss.
	mostCorrections, mostIdle, idleShare = 10, 3, 0.8
	nullShare                            = 1e-9
	// The proximal terms adapt once a miss is adaptFrom of what is allowed. They fall by at most a stride
	// where they cause it, and creep up where rounding does.
	adaptFrom, dampingStride, dampingCreep = 0.3, 30, 3
	leastDamping, mostDamping              = 1e-7, 1e3
)

// raised returns the damping to try after rounding has spoilt a direction.
func raised(damping float64) float64 {
	return min(max(damping*dampingStride, 1), mostDamping*dampingStride)
}

// A refiner takes the proximal terms and rounding out of a direction, by generalised conjugate
// residuals on the Newton equations themselves. Where plain refinement would crawl, along the few
// directions that the proximal terms outweigh, it needs about one step for each.
type refiner struct {
	miss residual
	zero []float64
	// The corrections so far, and what each does to the miss. They are allocated when first needed.
	corrections []point
	effects     []residual
}

// A pair has a number for the primal equations and one for the dual.
type pair struct{ primal, dual float64 }

func norms(r *residual) pair {
	return pair{norm(r.primal), norm(r.dual)}
}

// refine improves d, which should take away share times the residual, until it misses by no more than
// is allowed. It returns the number of solves that it took, and the miss over what is allowed.
func (s *Solver) refine(d *point, share float64, allowed pair) (solves int, excess float64) {
	miss := &s.miss
	s.effect(miss, d)
	simd.Axpy(miss.all, share, s.residual.all)
	s.dropRounding(miss, d)
	const tiny = 1e-150
	allowed.primal = max(allowed.primal, rounding*norm(d.x), tiny)
	allowed.dual = max(allowed.dual, rounding*norm(s.multiplier[:s.m]), tiny)
	inner := func(u, v *residual) float64 {
		return simd.Dot(u.primal, v.primal)/(allowed.primal*allowed.primal) + simd.Dot(u.dual, v.dual)/(allowed.dual*allowed.dual)
	}
	if excess = math.Sqrt(inner(miss, miss)); d == &s.step.point && excess > adaptFrom {
		s.adaptWeights(d, norms(miss), allowed)
	}
	for idle := 0; excess > 1 && solves < mostCorrections && idle < mostIdle; solves++ {
		if solves == len(s.corrections) {
			s.corrections, s.effects = append(s.corrections, s.newPoint()), append(s.effects, s.newResidual())
		}
		correction, effect := &s.corrections[solves], &s.effects[solves]
		s.request = request{miss, 1, s.zero}
		s.solve(correction, &s.request)
		s.effect(effect, correction)
		for k := range solves {
			overlap := inner(effect, &s.effects[k])
			simd.Axpy(effect.all, -overlap, s.effects[k].all)
			simd.Axpy(correction.all, -overlap, s.corrections[k].all)
		}
		size := math.Sqrt(inner(effect, effect))
		if !(size > nullShare*excess) { // The miss is in the null space: the equations contradict each other.
			break
		}
		simd.Scale(effect.all, 1/size, effect.all)
		simd.Scale(correction.all, 1/size, correction.all)
		length := -inner(miss, effect)
		simd.Axpy(miss.all, length, effect.all)
		simd.Axpy(d.all, length, correction.all)
		before := excess
		if excess = math.Sqrt(inner(miss, miss)); excess > idleShare*before {
			idle++
		}
	}
	return solves, excess
}

// adaptWeights changes the proximal terms of the next step, given by how much this one misses. Each
// adds to the miss of one side, and keeps rounding out of the other's.
func (s *Solver) adaptWeights(d *point, miss, allowed pair) {
	primal, dual := miss.primal/allowed.primal, miss.dual/allowed.dual
	var proximal pair
	for slot := range s.linear {
		if at := s.at[slot]; int(at) < s.m && s.node[at] != none {
			proximal.primal += d.z[slot] * d.z[slot]
		}
	}
	for i := range s.members {
		if m := &s.members[i]; m.columns == nil {
			if _, eliminated := m.block.(*schur); !eliminated {
				proximal.primal += dot(m.of(d.z), m.of(d.z))
			}
		}
	}
	proximal = pair{s.weights.dual * math.Sqrt(proximal.primal), s.weights.primal * norm(d.x)}
	change := pair{1, 1}
	if primal > adaptFrom && proximal.primal > miss.primal/3 {
		change.dual /= min(primal/adaptFrom*3, dampingStride)
	} else if primal > 1 {
		change.primal *= dampingCreep
	}
	if dual > adaptFrom && proximal.dual > miss.dual/3 {
		change.primal /= min(dual/adaptFrom*3, dampingStride)
	} else if dual > 1 {
		change.dual *= dampingCreep
	}
	s.damping = pair{min(max(s.damping.primal*change.primal, leastDamping), mostDamping), min(max(s.damping.dual*change.dual, leastDamping), mostDamping)}
}

// effect sets r to what a step along d adds to the residual.
func (s *Solver) effect(r *residual, d *point) {
	s.apply(r, d)
	s.dropOwn(r)
}

// dropOwn zeroes the primal residual of own cones, which their variables keep at rounding.
func (k *system) dropOwn(r *residual) {
	for i := range k.members {
		if m := &k.members[i]; m.columns != nil {
			clear(m.of(r.primal))
		}
	}
}
