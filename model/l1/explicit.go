package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// halpernAfter is the step from which plain basis pursuit uses reflected Halpern steps.
	// Reflection is safe only where g is linear.
	halpernAfter = 500
	// wholeInterval is the steps between measurements that need no product of their own.
	wholeInterval = 4
	// weightRange bounds how far the primal weight moves from its start, which keeps the iterates
	// of an infeasible problem finite.
	weightRange = 1e14
)

// explicit is the state of the SPIDA step with a diagonal primal kernel,
//
//	ỹ = prox_σg(y + σAx),  x⁺ⱼ = soft(xⱼ − τⱼaⱼᵀỹ, τⱼ),  y⁺ = prox_σg(y + σAx⁺),
//
// where σ = ηω and τⱼ = η/(ω‖aⱼ‖²). The step size η adapts at each step, and the primal weight ω at
// the end of each epoch. The solver's point is (x⁺, ỹ).
type explicit struct {
	from, anchor        point // where the next step starts, and where the epoch did
	stepSize, weight    float64
	firstWeight         float64
	steps, epochSteps   int
	firstMove, lastMove float64 // the fixed-point residuals of the epoch's first and last steps
	interval, countdown int     // the steps between measurements, and until the next

	nextY, message []float64
}

// explicitStep takes one step, with one sum over the ranks.
func (s *solver) explicitStep() (measure bool) {
	e := &s.explicit
	dualStep := e.stepSize * e.weight
	s.dualStep(s.y, e.from.y, e.from.r, dualStep)
	product, sums := e.message[:s.rows], e.message[s.rows:]
	s.stepPrimal(product)
	sums[0], sums[1], sums[2] = s.distanceSquared(s.x, e.from.x), s.distanceSquared(s.x, e.anchor.x), s.nonzeros(s.x)
	s.group.Sum(e.message)
	simd.Axpby(s.r, 1, product, -1, s.target)
	s.dualStep(e.nextY, e.from.y, s.r, dualStep)
	s.support = sums[2]
	if s.set.whole {
		s.sweeps(2 * s.set.size)
	} else {
		s.sweeps(s.set.size + s.support/2)
	}

	halpern := s.isEquality() && e.steps >= halpernAfter
	if used := e.stepSize; s.adaptStep(sums[0], halpern) {
		move := math.Sqrt(e.weight*sums[0]+simd.SquaredDistance(e.nextY, e.from.y)/e.weight) / used
		s.advance(move, math.Sqrt(sums[1]), halpern)
	}
	e.countdown--
	return e.countdown <= 0
}

// stepPrimal sets x to x⁺, slopes to Aᵀỹ and product to this rank's part of Ax⁺.
func (s *solver) stepPrimal(product []float64) {
	e := &s.explicit
	if !s.set.whole {
		shards := s.set.scatterShards(s.set.len())
		s.set.partials.begin(product, shards)
		primalTask.Run(shards, s)
		s.set.partials.end()
		return
	}
	step := e.stepSize / e.weight
	s.a.ApplyAdjoint(s.slopes, s.y)
	if s.width == 1 {
		simd.AxpySoftThreshold(s.x, -step, s.slopes, e.from.x, step)
	} else {
		for i := 0; i < len(s.x); i += 2 {
			s.shrink(i, step)
		}
	}
	s.a.Apply(product, s.x)
}

// primalTask does all three for one batch of columns after another, so that each column is read once.
var primalTask = parallel.NewTask(func(args **solver, shard int) {
	s, set := *args, (*args).set
	r, step := reader{set: set, v: s.y, sum: set.partials.cleared(shard)}, s.explicit.stepSize/s.explicit.weight
	lo, hi := parallel.Span(set.len(), set.partials.shards, shard, s.width)
	for batch := set.batch(); lo < hi; lo += batch {
		end := min(lo+batch, hi)
		r.read(s.slopes[lo:], set.all[lo:end])
		for i := lo; i < end; i += s.width {
			s.shrink(i, step*set.scale[i]*set.scale[i])
		}
		for i := lo; i < end; i++ {
			if s.x[i] != 0 {
				r.add(int32(i), s.x[i])
			}
		}
	}
	r.flush()
})

// shrink takes the primal step of length tau for the entry at i.
func (s *solver) shrink(i int, tau float64) {
	re, im := s.entry(s.explicit.from.x, i)
	slopeRe, slopeIm := s.entry(s.slopes, i)
	re, im = s.soft(re-tau*slopeRe, im-tau*slopeIm, tau)
	s.setEntry(s.x, i, re, im)
}

// adaptStep sets the next step size, and reports whether the step just taken, which moved x by
// √moved, was short enough for the convergence proof to hold for it.
func (s *solver) adaptStep(moved float64, halpern bool) (accept bool) {
	e := &s.explicit
	used, limit := e.stepSize, math.Inf(1)
	if halpern { // The step must stay constant within an epoch, so it only shrinks, and seldom.
		change := math.Sqrt(simd.SquaredDistance(s.r, e.from.r))
		if used*change > math.Sqrt(moved) && change > 1e-13*norm(s.target) {
			e.stepSize = 0.95 * math.Sqrt(moved) / change
			return false
		}
		return true
	}
	var coupling, dual float64
	for i, predicted := range s.y {
		correction, prediction := e.nextY[i]-predicted, predicted-e.from.y[i]
		coupling += correction * (s.r[i] - e.from.r[i])
		dual += correction*correction + prediction*prediction
	}
	if coupling > 0 {
		limit = (e.weight*moved + dual/e.weight) / (2 * coupling)
	}
	// While x rests, a longer step brings y to its bound sooner, but it must not grow without end.
	if moved > 0 || e.steps < halpernAfter {
		e.stepSize = min(0.9*limit, 1.2*used)
	}
	return used <= limit
}

// advance accepts the step. The arguments are its fixed-point residual and how far x has come in
// this epoch.
func (s *solver) advance(move, primalDistance float64, halpern bool) {
	e := &s.explicit
	e.steps++
	if e.epochSteps++; e.epochSteps == 1 {
		e.firstMove, e.lastMove = move, math.Inf(1)
	}
	fell, stalled := move <= 0.2*e.firstMove, e.lastMove < move && move <= 0.8*e.firstMove
	e.lastMove = move
	switch {
	case fell || stalled || float64(e.epochSteps) >= max(5, 0.36*float64(e.steps)) || e.steps == halpernAfter:
		s.balance(primalDistance, math.Sqrt(simd.SquaredDistance(e.nextY, e.anchor.y)), 0.5, 10)
		e.from.assign(s.x, s.r, e.nextY)
		e.anchor.assign(s.x, s.r, e.nextY)
		e.epochSteps = 0
	case halpern:
		pull := 1 / float64(e.epochSteps+1)
		reflect(e.from.x, s.x, e.anchor.x, pull)
		reflect(e.from.r, s.r, e.anchor.r, pull)
		reflect(e.from.y, e.nextY, e.anchor.y, pull)
	default:
		e.from.assign(s.x, s.r, e.nextY)
	}
}

// reflect sets z to (1 − pull)(2·next − z) + pull·anchor.
func reflect(z, next, anchor []float64, pull float64) {
	simd.Axpby(z, 2*(1-pull), next, pull-1, z)
	simd.Axpy(z, pull, anchor)
}

// balance moves the primal weight towards the ratio of the distances that y and x have come:
// by the given power of the factor between them, and by at most the factor limit.
func (s *solver) balance(primal, dual, power, limit float64) {
	e := &s.explicit
	switch {
	case primal > 0 && dual > 0:
		e.weight *= clamp(math.Pow(dual/(primal*e.weight), power), 1/limit, limit)
	case dual > 0:
		e.weight *= 2
	}
	e.weight = clamp(e.weight, e.firstWeight/weightRange, e.firstWeight*weightRange)
}

// planExplicit sets the steps until the next measurement: few while each one finds many columns
// missing, and then enough for the passes over A to be a small part of the work.
func (s *solver) planExplicit(violated int) {
	e := &s.explicit
	switch {
	case s.set.whole:
		e.interval = wholeInterval
	case float64(violated*s.width) > s.support/4:
		e.interval = max(2, e.interval/2)
	default:
		e.interval = min(2*e.interval, int(clamp(2*s.passWork/s.set.work, 8, 64)))
	}
	e.countdown = e.interval
}

// startExplicit begins an epoch at the current point.
func (s *solver) startExplicit() {
	e := &s.explicit
	s.phase = explicitPhase
	e.from.assign(s.x, s.r, s.y)
	e.anchor.assign(s.x, s.r, s.y)
	e.epochSteps, e.interval, e.countdown = 0, 2, 2
}
