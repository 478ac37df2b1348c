package refit

import (
	"math"

	"github.com/spida-solver/spida/internal/certify"
)

const (
	// exact is the miss, relative to its row's terms, at which a bound counts as met to the last digits.
	exact = 1e-11
	// mostWaits is how many more epochs a certified point gets for its bounds to become exact. A miss
	// that has stopped shrinking may be that of a problem with no feasible point, which a ray then shows.
	mostWaits = 16
	// patience is how many epochs the method may take to halve its error, before it changes its tactic.
	patience = 30
	// noisy is how many times the rounding an error may be when it stalls for lack of precision.
	noisy = 100
	// refitRayEvery is after how many epochs without gain a ray gets factors of its own.
	refitRayEvery = 8
	// longestEpoch bounds the steps to which a dear factor stretches an epoch.
	longestEpoch = 40
)

// progress is what the run has learned, besides its point and weights.
type progress struct {
	age, epochs int
	// level is the weight of a row that is neither held nor free, and damping sets σ.
	level, damping                    float64
	warm, refining, guessing, settled bool
	// mark is the error that is to be halved, idle the epochs since it was set, and last the latest error.
	mark, last            float64
	idle, stalls, waits   int
	largestX, largestSize float64
}

func newProgress() progress {
	return progress{damping: firstDamping, mark: math.Inf(1), last: math.Inf(1)}
}

func (p *progress) state(fields map[string]any) {
	fields["age"], fields["epochs"], fields["level"], fields["damping"] = &p.age, &p.epochs, &p.level, &p.damping
	fields["warm"], fields["refining"], fields["mark"], fields["last"] = &p.warm, &p.refining, &p.mark, &p.last
	fields["idle"], fields["stalls"], fields["waits"] = &p.idle, &p.stalls, &p.waits
	fields["settled"] = &p.settled
	fields["largestX"], fields["largestSize"], fields["guessing"] = &p.largestX, &p.largestSize, &p.guessing
}

// A tactic is the factor by which a weight may stray from the level, and the length of an epoch.
type tactic struct {
	span   float64
	length int
	// steady keeps the level and the weights of cones, whose drift shows a ray only at fixed weights.
	steady bool
	// mixes takes Anderson's steps, which are quicker than Halpern's but less sure.
	mixes bool
}

// tactics are tried in turn when the method stalls. Each round doubles the epochs.
var tactics = [...]tactic{{span: 1e6, length: 8, mixes: true}, {span: 1e6, length: 40, steady: true}, {span: 1e9, length: 10}, {span: 1e3, length: 80}}

func (m *Method) tactic() tactic {
	t := tactics[m.stalls%len(tactics)]
	t.length <<= min(m.stalls/len(tactics), 6)
	return t
}

// epochLength is the tactic's, or longer if factoring costs much more than the epoch's solves.
func (m *Method) epochLength() int {
	if !m.splits || m.epochs == 0 {
		return 2
	}
	cost := m.FactorCost()
	return max(m.tactic().length, min(longestEpoch, 2*int(cost.Flops/(100*cost.Entries))))
}

// review decides what a reading proves, and whether the run should go on as it is.
func (m *Method) review(r reading) (certify.Certificate, certify.Verdict) {
	m.epochs++
	slow := !(r.Error < m.last/2)
	if m.last = r.Error; math.IsNaN(r.Error) && !finite(m.x[0]) {
		return r.Certificate, certify.Diverged
	}
	if m.idle++; r.Error < m.mark/2 {
		m.mark, m.idle = r.Error, 0
	}
	feasible := r.PrimalResidual <= m.tol
	// So does one whose objective only passes for zero.
	unsure := r.exactness > exact && !m.curved || math.Abs(r.excess) > max(m.tol*math.Abs(r.Objective), exact*min(1, r.size+m.largestSize))
	// A function of the caller's own has no signs to check, so its dual residual gets the same time to show a ray.
	unsure = unsure || m.foreign && r.DualResidual > exact
	if feasible && unsure && (m.rayX != nil || r.Error <= m.tol) && m.waits < mostWaits {
		m.waits++
		feasible, slow, r.Error = false, m.waits > 1, max(r.Error, 2*m.tol)
	}
	if r.wrongSign {
		r.Error = max(r.Error, 2*m.tol)
	}
	switch {
	case m.rayX != nil && feasible:
		return r.Certificate, certify.Unbounded
	case m.rayX != nil:
		r.Error = max(r.Error, 1)
	case r.Error <= m.tol:
		return r.Certificate, 0
	}
	if math.IsNaN(r.Error) {
		r.Error = math.Inf(1)
	}
	if slow && r.PrimalResidual > 0 && (m.findInfeasibility(m.lastY, false) || m.idle%refitRayEvery == refitRayEvery-1 && m.findInfeasibility(m.y, true)) {
		return r.Certificate, certify.Infeasible
	}
	if slow && m.rayX == nil && r.DualResidual > 0 && m.findDescent() {
		m.seekFeasiblePoint()
		return r.Certificate, 0
	}
	return r.Certificate, m.watch(r)
}

// watch changes the tactic when the run stalls, and gives up if that is for lack of precision.
func (m *Method) watch(r reading) certify.Verdict {
	if r.unbalanced { // The optimum may lie far along a direction that σ has damped.
		m.damping = max(m.damping/1e3, noDamping)
	}
	floor := rounding * max(1, r.size/math.Abs(r.Objective))
	if m.idle >= patience/3 && (m.mark <= noisy*floor && r.PrimalResidual <= max(m.tol, noisy*rounding) && m.stalls > 0 || r.unbalanced && m.damping <= noDamping) {
		return certify.PrecisionLimit
	}
	if m.idle >= patience || m.idle >= patience/3 && m.mark <= noisy*floor && m.stalls == 0 {
		m.stalls, m.mark, m.idle = m.stalls+1, math.Inf(1), 0
	}
	return 0
}

// seekFeasiblePoint starts again without the objective, which a ray has shown to have no least value.
func (m *Method) seekFeasiblePoint() {
	clear(m.x)
	clear(m.y)
	m.progress = newProgress()
	m.findArguments()
	m.firstWeights()
	m.setOut(false)
}
