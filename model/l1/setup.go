package l1

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/probe"
)

func solveTuned(ctx context.Context, p *problem, settings spida.Settings, started time.Time) (*Result, error) {
	s := newSolver(p, settings.X0, settings.Y0)
	job := p.job(s, started)
	job.Resumed = s.resume
	if settings.Observe != nil {
		x, y := make([]float64, p.cols), make([]float64, p.rows)
		job.Iterate = func() ([]float64, []float64) {
			s.set.expand(x, s.x)
			if s.toUser(y, s.y); s.phase == descentPhase {
				return x, s.r
			}
			simd.Scale(y, p.userScale(), y)
			return x, y
		}
	}
	summary, err := spida.Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	result := &Result{Summary: summary, X: s.keptX, Y: s.keptY}
	if summary.Status == spida.Infeasible {
		result.Ray = s.search.ray
	}
	return result, nil
}

// job describes a stepper for this problem to spida.Run.
func (p *problem) job(stepper spida.Stepper, started time.Time) spida.Job {
	job := spida.Job{
		Stepper: stepper, Name: p.name(), Tol: defaultTol, MaxIter: defaultMaxIter, Started: started,
		Data: append(p.a.data(), p.rows, p.cols, p.width, p.b, p.sigma, p.lambda),
	}
	if p.opaque {
		job.Probe = func() []float64 { return probe.Operator(p.a) }
	}
	return job
}

func newSolver(p *problem, x0, y0 []float64) *solver {
	vector := func() []float64 { return make([]float64, p.rows) }
	s := &solver{
		problem: p, point: newPoint(p.rows), target: slices.Clone(p.b), prices: p.correlation, polishBelow: polishResidual,
		userR: vector(), userY: vector(), keptX: make([]float64, p.cols), keptY: vector(),
		explicit: explicit{from: newPoint(p.rows), anchor: newPoint(p.rows), nextY: vector(), message: make([]float64, p.rows+3)},
		implicit: implicit{moved: vector(), gradient: vector(), direction: vector(), radial: vector()},
	}
	s.allCols, s.passWork = p.sum2(float64(p.cols), p.a.passWork())
	s.search.over = p.lambda > 0 || p.zeroIsOptimal()
	if p.zeroIsOptimal() || p.lambdaMax == 0 {
		s.set = newWorkset(p, nil)
		simd.Scale(s.r, -1, p.b)
		if p.lambda > 0 {
			simd.Scale(s.y, 1/p.lambda, s.r)
		}
		return s
	}
	s.set = newWorkset(p, rowScale(p))
	reach := p.lambdaMax
	if s.set.rowScale != nil {
		simd.Mul(s.target, p.b, s.set.rowScale)
		reach = s.price(s.target)
	}
	s.start(x0, y0, reach)
	return s
}

// start chooses the first working set, point and phase. The prices are Aᵀb, and reach is ‖Aᵀb‖∞.
func (s *solver) start(x0, y0 []float64, reach float64) {
	if s.opaque {
		s.set.takeWhole(s.passWork)
		s.fitVectors()
	}
	warm := s.maximum(indicator(x0 != nil)) > 0
	if warm {
		s.startFrom(x0)
	}
	descends := s.lambda > 0 && !s.opaque && s.group.Size() == 1 && (s.width == 1 || s.complex)
	if !s.opaque && !descends {
		s.admit(reach / 2)
	}
	s.residual(s.r, s.x)
	if warm && s.lambda > 0 {
		simd.Scale(s.y, 1/s.lambda, s.r)
	}
	for i, v := range y0 {
		if s.y[i] = v / s.userScale(); s.set.rowScale != nil {
			s.y[i] /= s.set.rowScale[i]
		}
	}

	// The first step makes ‖Aᵀỹ‖∞ = 2, with a step size that is exact for the direction b.
	e := &s.explicit
	s.set.restrict(s.slopes, s.prices)
	simd.Mul(s.slopes, s.slopes, s.set.scale)
	e.stepSize = norm(s.target) / math.Sqrt(s.sum(simd.SumSquares(s.slopes)))
	if !finite(e.stepSize) {
		e.stepSize = 1
	}
	e.weight = 2 / (e.stepSize * reach)
	e.firstWeight = e.weight
	s.set.adjoint(s.slopes, s.y)
	if s.startExplicit(); descends {
		s.startDescent(warm)
	}
	s.unmeasured = warm
}

// startFrom makes x the given vector, which has a place for every column, or is nil for zero.
func (s *solver) startFrom(full []float64) {
	if !s.set.whole {
		var entries []int32
		for i := 0; i < len(full); i += s.width {
			if s.magnitude(full, i) != 0 {
				entries = append(entries, int32(i/s.width))
			}
		}
		s.grow(entries)
	}
	s.set.restrict(s.x, resized(full, s.cols))
	s.support = s.sum(s.nonzeros(s.x))
}

// rowScale returns the powers of two that bring the rows of A to about equal length, or nil if
// they are that already. Only the equations of plain basis pursuit can be scaled freely.
func rowScale(p *problem) []float64 {
	const (
		evenSpread = 4.0
		maxSpread  = 1e10 // A row shorter than this may be nothing but rounding error.
	)
	if !p.isEquality() {
		return nil
	}
	scale := make([]float64, p.rows)
	if !p.a.rowSquares(scale) {
		return nil
	}
	p.group.Sum(scale)
	longest, uneven := math.Sqrt(simd.AbsMax(scale)), false
	for i := 0; i < p.rows; i += p.width {
		spread := longest / math.Sqrt(scale[i])
		if !(spread <= maxSpread) {
			spread = 1
		}
		uneven = uneven || spread > evenSpread
		_, exponent := math.Frexp(spread)
		p.setEntry(scale, i, math.Ldexp(1, exponent-1), math.Ldexp(1, exponent-1))
	}
	if !uneven {
		return nil
	}
	return scale
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// State implements spida.Stepper.
func (s *solver) State() map[string]any {
	e, n, k, c := &s.explicit, &s.implicit, &s.kernel, &s.search
	return map[string]any{
		"x": &s.x, "r": s.r, "y": s.y, "slopes": &s.slopes, "keptX": s.keptX, "keptY": s.keptY,
		"entries": &s.set.entries, "whole": &s.set.whole, "phase": &s.phase, "unmeasured": &s.unmeasured,
		"support": &s.support, "missing": &s.missing, "polishBelow": &s.polishBelow, "polishAfter": &s.polishAfter,
		"spent": &s.spent, "spentAtPass": &s.spentAtPass, "switchAfter": &s.switchAfter,

		"descent.goal": &s.descent.goal, "descent.level": &s.descent.level,

		"explicit.x": &e.from.x, "explicit.r": e.from.r, "explicit.y": e.from.y,
		"explicit.anchorX": &e.anchor.x, "explicit.anchorR": e.anchor.r, "explicit.anchorY": e.anchor.y,
		"explicit.stepSize": &e.stepSize, "explicit.weight": &e.weight, "explicit.firstWeight": &e.firstWeight,
		"explicit.steps": &e.steps, "explicit.epochSteps": &e.epochSteps,
		"explicit.firstMove": &e.firstMove, "explicit.lastMove": &e.lastMove,
		"explicit.interval": &e.interval, "explicit.countdown": &e.countdown,

		"implicit.stepSize": &n.stepSize, "implicit.newtonSteps": &n.newtonSteps,
		"implicit.centreX": &n.centreX, "implicit.centreY": &n.centreY, "implicit.moved": n.moved,
		"implicit.v": &n.v, "implicit.excess": &n.excess, "implicit.gradient": n.gradient,

		"kernel.byRows": &k.byRows, "kernel.product": &k.product, "kernel.places": &k.places, "kernel.included": &k.included,

		"search.over": &c.over, "search.found": &c.found, "search.ray": &c.ray, "search.steps": &c.steps,
		"search.x": &c.x, "search.r": &c.r, "search.direction": &c.direction,
		"search.gradientSize": &c.gradientSize, "search.spent": &c.spent, "search.lastDistance": &c.lastDistance,
	}
}

// resume copies in the columns of the working set that a checkpoint has named.
func (s *solver) resume() error {
	if s.set.whole {
		return nil
	}
	entries := s.set.entries
	var err error
	if len(entries)*s.width != len(s.x) || slices.ContainsFunc(entries, func(j int32) bool { return j < 0 || int(j)*s.width >= s.cols }) {
		entries, err = nil, errors.New("its working set does not fit the problem")
	}
	s.set = newWorkset(s.problem, s.set.rowScale)
	s.grow(entries)
	return err
}
