package rpca

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A stepper is the tuned method. It solves the one-block problem min ‖X‖_* + λ‖H − X‖₁, with A = I
// and equal weights 1/t on both sides. With clip to ±λ, and SVT lowering singular values by t:
//
//	Ỹ = clip(Y + (H − X)/t);  X⁺ = SVT(X + tỸ);  Y⁺ = Ỹ − (X⁺ − X)/t.
//
// The last is SPIDA's second dual step with the sparse part of the first held fixed, which makes the
// step Douglas and Rachford's. The whole state is then one matrix M = X + tY, because X = SVT(M), and
// X is only ever held as thin factors. One pass over M and H takes a step.
type stepper struct {
	in *input
	tiling
	tol float64

	// buffers are the only full-size arrays. They hold H and M, and in the end they become the result.
	// While H and M are float32 both fit in the first, and the second is scratch.
	buffers [2][]float64
	single  *sweep[float32]
	double  *sweep[float64]
	sweeper sweeper // the one in use
	// widenIterate is the sweeper's method, bound once.
	widenIterate func(dst []float64, tile int)
	subspace     *svt.Subspace
	gram         *gramSum

	pace      pace
	schedule  schedule
	stall     certify.Stall
	certifier *certifier
}

const (
	// singleTol is the tightest tolerance for which steps start in float32.
	singleTol = 5e-6
	// singleSteps is the most steps in float32, in case its rounding is what holds a run up.
	singleSteps = 300
	// Y carries X's rounding over t, so t is kept large enough for that to be under the tolerance, or
	// under finestTol: a larger t would only slow a run that cannot end.
	finestTol = 1e-12
)

func newStepper(in *input, settings spida.Settings) *stepper {
	s := &stepper{in: in, tiling: newTiling(in.shape()), tol: settings.Tol}
	size := s.rows * s.stride
	s.buffers = [2][]float64{dense.Alloc(size), dense.Alloc(size)}
	halves := reinterpret[float32](s.buffers[0])
	s.single = newSweep(single, &s.tiling, halves[:size:size], halves[size:])
	s.double = newSweep(double, &s.tiling, s.buffers[0], s.buffers[1])
	s.subspace, s.gram = svt.NewSubspace(s.cols), newGramSum(&s.tiling, in.group)
	s.certifier, s.schedule = newCertifier(s), schedule{factor: firstFactor}

	if s.rows >= 8*s.cols { // Lend the second buffer to whichever scratch can be the larger.
		s.single.image = reinterpret[float32](s.buffers[1])[:0]
	} else {
		s.gram.batch = s.buffers[1]
	}

	var norms [2]float64
	norms[0], norms[1] = s.use(s.tol < singleTol)
	in.group.Sum(norms[:])
	s.pace.start(in, norms[0], math.Sqrt(norms[1]))
	return s
}

// use picks the precision, and loads the data in it.
func (s *stepper) use(double bool) (absolute, squares float64) {
	if s.pace.double, s.sweeper = double, s.single; double {
		s.sweeper = s.double
		s.single.iterate, s.single.image, s.gram.batch = s.single.iterate[:0], nil, nil
	} else {
		s.double.iterate = s.double.iterate[:0]
	}
	s.widenIterate = s.sweeper.widenIterate
	return s.sweeper.load(s.in)
}

// promote goes on in float64.
func (s *stepper) promote() {
	s.double.iterate, s.double.image = s.buffers[1], grow[float64](nil, len(s.single.image))
	simd.Widen(s.double.image, s.single.image) // First, as it may lie where M is going.
	simd.Widen(s.double.iterate, s.single.iterate)
	s.use(true)
}

func (s *stepper) resume() error {
	s.use(s.pace.double)
	return nil
}

func (s *stepper) State() map[string]any {
	state := map[string]any{
		"iterate32": &s.single.iterate, "image32": &s.single.image,
		"iterate64": &s.double.iterate, "image64": &s.double.image,
		"mark": &s.stall.Mark, "markedAt": &s.stall.MarkedAt,
	}
	s.subspace.AddState(state)
	s.pace.addState(state)
	s.schedule.addState(state)
	s.certifier.addState(state)
	return state
}

func (s *stepper) Step() bool {
	if !s.pace.double && s.outgrownSingle() {
		s.promote()
	}
	nuclear := s.nuclear()
	move := s.pace.move()
	seen := s.threshold(move)
	estimate := s.pace.estimateGap(seen, nuclear)
	s.pace.swing.record(estimate)
	s.pace.adapt(move, seen, double.rounding*s.largest()/max(s.tol, finestTol), s.subspace.Basis().Rows > svt.WidthUnit)
	penalty, goal := s.pace.lambda*seen[sumAbsolute], s.certifier.goal()
	early := s.stillMoving(penalty, nuclear)
	if s.pace.swing.active() {
		return s.schedule.dueInSwing(&s.pace, 1-s.certifier.bound/(nuclear+penalty), goal, early)
	}
	return s.schedule.due(s.pace.steps, estimate, goal, early)
}

// stillMoving reports whether the last step was still large beside X. Where outliers make up most of the
// objective, a small gap says little about X, which is what the user is after, so a short run goes on.
// It may go on for longer where the penalty on Z dwarfs ‖X‖_*.
func (s *stepper) stillMoving(penalty, nuclear float64) bool {
	const allowed, dwarfs = 1.5, 10
	shortRun := 40
	if penalty > dwarfs*nuclear {
		shortRun = 300
	}
	var squares float64
	for _, value := range s.subspace.Values() {
		squares += (value - s.pace.threshold) * (value - s.pace.threshold)
	}
	return s.pace.steps < shortRun && s.pace.dualChange*s.pace.threshold > allowed*s.tol*math.Sqrt(squares)
}

// outgrownSingle reports whether float32 rounding may be keeping the gap open. X carries an error of
// a rounding of its largest singular value, and Y that error over t. Y's own roundings may also drown
// out its steps.
func (s *stepper) outgrownSingle() bool {
	p := &s.pace
	return p.steps >= singleSteps || single.rounding*s.largest() > 5*s.tol*p.boundThreshold() ||
		p.steps > 0 && p.dualChange < 10*single.rounding*p.dualNorm
}

// largest returns the largest singular value of M, or zero if X is.
func (s *stepper) largest() float64 {
	if values := s.subspace.Values(); len(values) > 0 {
		return values[0]
	}
	return 0
}

// nuclear returns ‖X‖_*, as far as the subspace knows it.
func (s *stepper) nuclear() float64 {
	values := s.subspace.Values()
	return simd.Sum(values) - float64(len(values))*s.pace.threshold
}

func (s *stepper) Measure() (spida.Certificate, spida.Status) {
	certificate := s.certifier.certify(s.schedule.expected())
	s.schedule.measured(s.pace.steps, ratio(certificate.Objective-certificate.Bound, certificate.Objective))
	if s.stall.AtLimit(certificate.Error, s.certifier.floor(), s.tol, s.pace.steps, defaultMaxIter/20) {
		return certificate, spida.PrecisionLimit
	}
	return certificate, 0
}

func (s *stepper) Keep() { s.certifier.keep() }
