package tv

import (
	"cmp"
	"math"
	"math/bits"
)

// The constants in this file were tuned on photos. They decide how soon the gap closes, never
// whether it is true.
const (
	// relaxation over-relaxes each step. From about 1.7 the iteration stalls.
	relaxation = 1.6
	// singleGap is the gap, and singleSteps the count, from which float32 is left behind.
	singleGap, singleSteps = 3e-5, 1500
	// largeImage is the number of values from which a run is slow enough to need early news.
	largeImage = 1 << 21
)

// A schedule decides the steps, and when to polish and to measure. A run is a series of rounds: SPIDA
// steps, then polishing steps, then a measurement, which costs about as much as five steps.
type schedule struct {
	model *model
	tol   float64

	taken, due int // SPIDA steps so far, and at the end of this round
	polished   int // polishing steps so far in this round
	relax      float64
	gap        float64 // at the end of the last round
	sample     sample
}

// A sample is what the steps are chosen from.
type sample struct {
	slope    float64 // the mean length of the differences of x
	outside  float64 // the share of x that is outside the box
	push     float64 // the mean size of w there
	steepest float64 // the greatest length of the differences
}

// sharpening returns the factor by which the prior's steps shrink. Deblurring gathers point sources
// into peaks many times higher than any datum, which steps that suit the mean slope build slowly.
func (s *schedule) sharpening() float64 {
	if s.model.task != deblurring || s.sample.steepest < 30*s.sample.slope {
		return 1
	}
	return min(max(1, 4*(s.sample.steepest-2)), 40)
}

func newSchedule(m *model, tol float64) schedule {
	first := map[task]int{deblurring: 50, denoising: 20, inpainting: 40}[m.task]
	return schedule{model: m, tol: cmp.Or(tol, defaultTol), due: first, relax: relaxation, gap: math.Inf(1)}
}

func (s *schedule) state() map[string]any {
	return map[string]any{
		"taken": &s.taken, "due": &s.due, "polished": &s.polished, "relax": &s.relax, "gap": &s.gap,
		"slope": &s.sample.slope, "outside": &s.sample.outside, "push": &s.sample.push, "steepest": &s.sample.steepest,
	}
}

// needsDouble reports whether float32 may be holding up the given gap.
func (s *schedule) needsDouble(gap float64) bool {
	return s.taken < s.due && (gap < singleGap || s.taken >= singleSteps)
}

// polishSteps returns their number in this round.
func (s *schedule) polishSteps() int {
	switch m := s.model; {
	case !m.polishes():
		return 0
	case !m.problem.isPlain():
		return s.generalPolishSteps()
	case m.task == deblurring && !m.constrained: // This bound pays for the worst pixel.
		return 12 + s.due/8
	}
	return 8 + s.due/16
}

func (s *schedule) roundOver() bool { return s.taken == s.due && s.polished == s.polishSteps() }

func (s *schedule) large() bool { return s.model.rows*s.model.cols*s.model.channels >= largeImage }

// advance takes the next step of the round, and reports whether to measure.
func (s *schedule) advance(e engine) (measure bool) {
	if s.taken == s.due {
		steps := s.steps()
		if s.model.periodic && s.model.problem.isPlain() { // u then takes up all the imbalance that the blur lets it reach.
			steps.fit *= 300
		}
		e.polish(steps, s.polished, s.polishSteps())
		s.polished++
		return s.roundOver()
	}
	if s.taken%5 == 0 && bits.OnesCount(uint(s.taken/5)) <= 1 { // After 0, 5, 10, 20, 40, … steps.
		next := e.sample()
		next.slope = max(next.slope, s.sample.slope/4, 1e-9)
		s.sample = next
	}
	s.taken++
	e.step(s.steps())
	return s.roundOver() || s.large() && s.taken%40 == 5 && s.due-s.taken > 10
}

// steps returns those for the present count. A dual step should be about the size of its dual over
// that of its primal. Small steps close the bound and large ones flatten x, so they grow for a while.
func (s *schedule) steps() steps {
	if !s.model.problem.isPlain() {
		return s.generalSteps()
	}
	m, count := s.model, float64(s.taken)
	lambda, side := m.lambda*m.scale, float64(max(m.rows, m.cols))
	next := steps{fit: lambda, relax: s.relax}
	switch m.task {
	case deblurring:
		next.field = min(0.3+count/120, 2) * 0.7 / s.sample.slope
	case denoising:
		next.field = min(0.3+count/20, 2.5) * 4 * math.Sqrt(lambda/s.sample.slope)
	case inpainting:
		next.field = min(0.5+count/40, 3) * 0.7 / s.sample.slope
	}
	// Past λ·side², a larger step only holds back an x that is flat already.
	next.field = min(next.field, lambda*side*side/4)
	switch {
	case m.task == inpainting:
		next.fit, next.pixel = 0, min(next.field*max(1, s.sample.push), 4*lambda)
	case m.constrained:
		next.pixel = min(next.field*min(0.1+10*s.sample.outside, 3)*max(1, s.sample.push), 4*lambda)
	}
	if m.hasMargin() {
		next.fit = min(s.marginFactor()*math.Sqrt(lambda*max(next.field, next.pixel/3)), lambda)
	}
	next.field /= s.sharpening()
	return next
}

// marginFactor weighs s₀. A large one suits the observed pixels and slows the margin, which counts for
// less in a large image, but decides the bound without the box.
func (s *schedule) marginFactor() float64 {
	m := s.model
	if !m.constrained {
		return 0.2
	}
	margin := 1 - float64(len(m.problem.Image.plane(0)))/float64(m.rows*m.cols)
	return min(max(0.13/math.Sqrt(margin), 0.25), 0.8)
}

// plan starts the next round, which is to end where the gap should meet the tolerance if it falls
// as the square of the count. A round without progress halves the over-relaxation.
func (s *schedule) plan(gap float64) {
	if !s.roundOver() {
		return
	}
	if gap >= s.gap {
		s.relax = (1 + s.relax) / 2
	}
	count := float64(s.taken)
	s.due = int(min(max(1.05*count*math.Sqrt(gap/s.tol), 1.2*count, count+10), 2*count))
	s.gap, s.polished = gap, 0
}
