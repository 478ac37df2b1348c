package saddle

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A descent holds the terms of the inequality that the paper's proof needs of a step:
//
//	cross + curvature ≤ primal/τ + legs/σ.
type descent struct {
	primal    float64 // B(x⁺, x)
	curvature float64 // ½⟨∇h(x⁺) − ∇h(x), x⁺ − x⟩
	cross     float64 // ⟨y⁺ − ỹ, A(x⁺ − x)⟩
	legs      float64 // B(y⁺, ỹ) + B(ỹ, y)
	direct    float64 // B(y⁺, y)
}

// descent measures the step between two points.
func (s *saddle) descent(to, from *point) (d descent) {
	d.cross, d.legs, d.direct = s.sumMoves(move{from.y, to.trialY, to.y, from.ax, to.ax, nil})
	if dual := s.dual.kernel; !s.dual.euclidean() {
		d.legs = dual.Distance(to.y, to.trialY) + dual.Distance(to.trialY, from.y)
		d.direct = dual.Distance(to.y, from.y)
	}
	if s.smooth == nil {
		d.primal = s.primal.kernel.Distance(to.x, from.x)
	} else { // A move that skips the trial point has the sums that the smooth term needs.
		d.curvature, _, d.primal = s.sumMoves(move{from.x, from.x, to.x, from.gradient, to.gradient, nil})
		if !s.primal.euclidean() {
			d.primal = s.primal.kernel.Distance(to.x, from.x)
		}
	}
	s.sums[0], s.sums[1] = d.primal, d.curvature/2
	s.group.Sum(s.sums[:2])
	d.primal, d.curvature = s.sums[0], s.sums[1]
	return d
}

// A move goes from start through trial to end, while a force changes.
type move struct {
	start, trial, end, force, endForce []float64
	partial                            [][3]float64
}

var sumShard = parallel.NewTask(func(m *move, shard int) {
	lo, hi := parallel.Span(len(m.start), len(m.partial), shard, 8)
	p := &m.partial[shard]
	p[0], p[1], p[2] = simd.DualDescent(m.start[lo:hi], m.trial[lo:hi], m.end[lo:hi], m.force[lo:hi], m.endForce[lo:hi])
})

// sumMoves returns cross, legs and direct for the Euclidean kernel, in one pass.
func (s *saddle) sumMoves(m move) (cross, legs, direct float64) {
	m.partial = s.partial[:parallel.Shards(len(m.start), vector.Grain)]
	sumShard.Run(len(m.partial), m)
	for _, p := range m.partial {
		cross, legs, direct = cross+p[0], legs+p[1], direct+p[2]
	}
	return cross, legs / 2, direct / 2
}
