package barrier

import (
	"math"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The form's scaling rounds nothing, so a ray that is checked on the form is checked on the problem.
// In floating point some of its products will miss their signs. It passes when all of these hold:
const (
	// No miss is above rayFault times the magnitudes of its own terms. The ray is then exact for data
	// that differ from the problem's by that share of each entry.
	// The rays of semidefinite cones often have no interior, and the steps then stall short of that. Once
	// they have, stalledFault will do.
	rayFault, stalledFault = 1e-11, 1e-9
	// Its value is more than rounded data account for, and rayMargin for each unit of its weight.
	rayMargin = 1e-8
	// The misses could undo its value only at a point rayReach times farther than the iterate.
	rayReach = 1e3
	// leastValue keeps a ray clear of underflow, in which its misses would vanish.
	leastValue = 1e-200
)

// rayNoise lists the shares of a ray's largest entry under which entries are dropped, in turn.
var rayNoise = [...]float64{1e-5, 1e-9, 1e-13}

// A tally adds up what a ray is judged by.
type tally struct {
	value, terms, weight float64
	misses, fault        float64
	faulty               bool
}

func (s *Solver) newTally() tally {
	if (s.idle > 0 || s.attempt > usual) && s.style.matrices {
		return tally{fault: stalledFault}
	}
	return tally{fault: rayFault}
}

func (t *tally) miss(by, terms float64) {
	t.misses += by + rounding*terms/rayReach
	t.faulty = t.faulty || by > t.fault*terms
}

func (t *tally) proves(reach float64) bool {
	return !t.faulty && t.value > leastValue && t.value > rayMargin*t.weight+rounding*t.terms+rayReach*reach*t.misses
}

// reach returns the size of an iterate that began at the given scale, unless it has run off with the ray.
func reach(scale float64, v []float64) float64 { return scale + min(simd.AbsMax(v), rayReach*scale) }

func denoise(dst, v []float64, level float64) {
	for k, value := range v {
		if dst[k] = value; math.Abs(value) < level {
			dst[k] = 0
		}
	}
}

// findDualRay looks for Farkas's proof near the multipliers z: a y in the dual cones with Aᵀy = 0, at
// which the slacks of every x have a negative sum.
func (s *Solver) findDualRay(z []float64) bool {
	if !(simd.Dot(s.offset, z) < 0) {
		return false
	}
	s.gather(s.change, z)
	candidate, y := s.change[:s.m], s.pull[:s.m]
	for _, noise := range rayNoise {
		if denoise(y, candidate, noise*simd.AbsMax(candidate)); s.checkDualRay(y) {
			simd.Mul(y, normalised(y), s.scaling.Rows) // A ray that has run far would overflow in the rows' units.
			_, y = s.restatement.restore(nil, y)
			s.dualRay = normalised(y)
			return true
		}
	}
	return false
}

func (s *Solver) checkDualRay(y []float64) bool {
	p := s.problem
	for i, lower := range p.RowLower {
		if bound, _ := pick(y[i] < 0, lower, p.RowUpper[i]); math.IsInf(bound, 0) {
			y[i] = 0
		}
	}
	// The columns' bounds take up what they can of Aᵀy.
	all, terms := s.pull, s.activity[:s.n]
	held := all[s.m:]
	clear(held)
	clear(terms)
	for i, multiplier := range y {
		if multiplier != 0 {
			columns, values := s.a.Row(i)
			for e, j := range columns {
				held[j] -= multiplier * values[e]
				terms[j] += math.Abs(multiplier * values[e])
			}
		}
	}
	t := s.newTally()
	for j, sum := range held {
		if bound, _ := pick(sum < 0, p.Lower[j], p.Upper[j]); math.IsInf(bound, 0) || math.Abs(sum) <= t.fault*terms[j] {
			t.miss(math.Abs(sum), terms[j])
			held[j] = 0
		}
	}
	add := func(slot, at int, multiplier float64) {
		t.value -= multiplier * s.offset[slot]
		t.terms += math.Abs(multiplier * s.zeroOffset[slot])
		t.weight += math.Abs(multiplier) * s.units.activity[at]
	}
	for k, at := range s.at {
		if multiplier := s.sign[k] * all[at]; k < s.equalities || multiplier > 0 {
			add(k, int(at), multiplier)
		}
	}
	for _, j := range s.fixed {
		t.terms += math.Abs(held[j] * s.origin[j])
	}
	for k := s.linear; k < s.slots; k++ {
		add(k, s.rowOf(k), y[s.rowOf(k)])
	}
	return s.inCones(&t, y[s.linearRows:], true, reach(s.scale.primal, s.iterate.x))
}

// inCones reports whether the tally is a proof, given that v must be in the cones or in their duals.
func (s *Solver) inCones(t *tally, v []float64, dual bool, reach float64) bool {
	if !t.proves(reach) {
		return false
	}
	for i := range s.members {
		m := &s.members[i]
		if part := v[m.from-s.linear : m.to-s.linear]; !m.contains(part, dual, 0) {
			if !m.contains(part, dual, t.fault) {
				return false
			}
			t.misses += t.fault * simd.AbsSum(part) / rayReach
		}
	}
	return t.proves(reach)
}

// findPrimalRay looks near x for a direction that no bound or cone stops, and along which the
// objective falls without end.
func (s *Solver) findPrimalRay(x []float64) bool {
	if !(simd.Dot(s.cost, x) < 0) {
		return false
	}
	d := s.pull[s.m:]
	for _, noise := range rayNoise {
		if denoise(d, x, noise*simd.AbsMax(x)); s.checkPrimalRay(d) {
			simd.Mul(d, normalised(d), s.scaling.Columns)
			d, _ = s.restatement.restore(d, nil)
			s.primalRay = normalised(d)
			return true
		}
	}
	return false
}

func (s *Solver) checkPrimalRay(d []float64) bool {
	p := s.problem
	t := s.newTally()
	for j := range d {
		if bound, _ := pick(d[j] > 0, p.Lower[j], p.Upper[j]); !math.IsInf(bound, 0) {
			d[j] = 0
		}
		t.value -= s.cost[j] * d[j]
		t.terms += math.Abs(s.zeroCost[j] * d[j])
		t.weight += math.Abs(d[j]) * s.units.slope
	}
	activity := s.activity[:s.m]
	for i := 0; i < s.m && !t.faulty; i++ {
		columns, values := s.a.Row(i)
		sum, terms := 0.0, 0.0
		for e, j := range columns {
			sum, terms = sum+values[e]*d[j], terms+math.Abs(values[e]*d[j])
		}
		stopped := math.Abs(sum) <= t.fault*terms
		if i < s.linearRows {
			bound, _ := pick(sum > 0, p.RowLower[i], p.RowUpper[i])
			stopped = !math.IsInf(bound, 0)
		}
		if activity[i] = sum; stopped {
			t.miss(math.Abs(sum), terms)
			activity[i] = 0
		}
	}
	return s.inCones(&t, activity[s.linearRows:], false, reach(s.scale.dual, s.iterate.z)) && s.isFlat(d)
}

// isFlat reports whether P has no more curvature along d than rounding its entries could give it.
func (s *Solver) isFlat(d []float64) bool {
	if s.p == nil {
		return true
	}
	curvature := gradient(s.sums[:s.n], s.p, s.zero[:s.n], 0, d)
	var terms certify.Sum
	for j, sum := range s.sums[:s.n] {
		if math.Abs(sum.Value()) > rayFault*sum.Magnitude() {
			return false
		}
		terms.Add(d[j] * sum.Magnitude())
	}
	return curvature <= 0x1p-55*terms.Magnitude()
}

// normalised returns the ray scaled, without rounding, to a largest entry in [1, 2).
func normalised(ray []float64) []float64 {
	scaled := make([]float64, len(ray))
	simd.Scale(scaled, math.Ldexp(1, -math.Ilogb(simd.AbsMax(ray))), ray)
	return scaled
}
