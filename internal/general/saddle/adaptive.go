package saddle

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/iterate"
)

const (
	// A step is stepMargin of the longest that the last one could have been, and grows slowly.
	stepMargin, stepGrowth = 0.9, 1.2
	// stepRange bounds how far the step may grow past its first guess while nothing limits it.
	stepRange = 1e6
	// maxTries ends the search for a step when numbers that are not finite defeat it.
	maxTries = 60

	// A young epoch ends if its residual has fallen to necessary of the first and rises again.
	necessary = 0.8
	// The average of an epoch is first tried after firstReview steps, then at growing intervals.
	firstReview, reviewGrowth = 16, 1.25
	// An epoch also ends at a review if x and y move at scales lopsided times apart.
	lopsided = 100
)

// adaptive is the default scheme: SPIDA with the steps τ = step/weight and σ = step·weight.
// The step is the longest for which the paper's proof of descent goes through. The weight balances
// the distances that x and y travel in an epoch, and an epoch may restart from its average.
// None of this is covered by the paper's theorem, which is why only a certificate ends a run.
type adaptive struct {
	*saddle
	step, maxStep, weight float64

	average          *average
	anchorX, anchorY []float64 // where the epoch began
	length, review   int
	epoch            iterate.Epoch
}

func newAdaptive(s *saddle) *adaptive {
	step := 1 / cmp.Or(max(s.gain, s.adjointGain), 1)
	a := &adaptive{
		saddle: s, step: step, maxStep: stepRange * step, weight: 1, average: newAverage(s),
		anchorX: slices.Clone(s.current.x), anchorY: slices.Clone(s.current.y), review: firstReview,
	}
	if !s.primal.euclidean() || !s.dual.euclidean() {
		a.maxStep *= stepRange // The kernels may have any scale.
	} else if x, y := s.primalNorm(s.current.x), norm(s.current.y); x > 0 && y > 0 {
		a.weight = y / x
	}
	return a
}

func (a *adaptive) state(fields map[string]any) {
	fields["step"], fields["weight"], fields["length"], fields["review"] = &a.step, &a.weight, &a.length, &a.review
	fields["anchorX"], fields["anchorY"] = a.anchorX, a.anchorY
	fields["firstResidual"], fields["lastResidual"] = &a.epoch.First, &a.epoch.Last
	a.average.state(fields)
}

func (a *adaptive) advance() {
	var residual, used float64
	for range maxTries {
		var limit float64
		used = a.step
		residual, limit = a.try(a.current)
		a.step = min(stepMargin*limit, stepGrowth*used, a.maxStep)
		if used <= limit {
			break
		}
	}
	a.accept()
	a.average.add(a.current, used)
	if a.length++; a.length == 1 {
		a.epoch.Begin(residual)
	}
	if a.epochEnds(residual) {
		a.restart()
	}
}

// try takes a step from a point into next. It returns the fixed-point residual, and the longest
// step for which this one's descent would have been enough.
func (a *adaptive) try(from *point) (residual, limit float64) {
	a.symmetricStep(a.next, from, a.step/a.weight, a.step*a.weight)
	d := a.descent(a.next, from)
	room, excess := a.weight*d.primal+d.legs/a.weight, d.cross+d.curvature
	residual = math.Sqrt(a.weight*d.primal+d.direct/a.weight) / a.step
	switch {
	case math.IsNaN(room+excess) || math.IsInf(room+excess, 0):
		return math.Inf(1), a.step / 2
	case excess <= 0 || room <= 0:
		return residual, math.Inf(1)
	}
	return residual, room / excess
}

// epochEnds decides on a restart, and moves to the epoch's average if that is the better start.
func (a *adaptive) epochEnds(residual float64) bool {
	fallen := 0.0
	if a.length < firstReview {
		fallen = necessary
	}
	ends := a.epoch.Ends(residual, fallen, a.length, a.steps)
	if a.length < firstReview || (!ends && a.length < a.review) {
		return ends
	}
	a.review = int(reviewGrowth * float64(a.length))
	averaged, limit := a.try(a.average.mean())
	if a.step > limit {
		averaged = math.Inf(1)
	}
	imbalance := a.imbalance()
	ends = ends || a.epoch.Suffices(averaged) || imbalance > lopsided || imbalance < 1.0/lopsided
	if ends && averaged < residual {
		a.accept()
	}
	return ends
}

// imbalance returns the distance that y has travelled in the epoch over weight times that of x.
func (a *adaptive) imbalance() float64 {
	primal := a.total(a.primal.kernel.Distance(a.current.x, a.anchorX))
	dual := a.dual.kernel.Distance(a.current.y, a.anchorY)
	if imbalance := math.Sqrt(dual/primal) / a.weight; !math.IsNaN(imbalance) {
		return imbalance
	}
	return 1
}

func (a *adaptive) restart() {
	const least, most = 1e-60, 1e60
	a.weight = min(max(a.weight*min(max(math.Sqrt(a.imbalance()), 0.1), 10), least), most)
	copy(a.anchorX, a.current.x)
	copy(a.anchorY, a.current.y)
	a.average.reset()
	a.length, a.review = 0, firstReview
}
