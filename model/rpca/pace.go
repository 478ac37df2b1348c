package rpca

import "math"

// relaxation lengthens each step. It is left out while the threshold is still falling fast.
const relaxation = 1.4

// pace chooses the threshold t of each step.
//
// The best t is near mean|H − X|/λ, where a typical residual takes Y across its box in one step.
// When the steps stall on entries that Z leaves at zero, X is missing a small singular value that Y
// is creeping towards, and t is cut further by boost.
type pace struct {
	lambda, noise, known float64

	steps  int
	double bool
	// threshold is the t of the current M, and next is that of the next step.
	threshold, next float64
	boost           float64
	// dualNorm is ‖Ỹ‖ and moved is ‖Ỹ − Y‖, at the last step.
	dualNorm, moved float64
}

// start takes the norms of the scaled data.
func (p *pace) start(in *input, absolute, norm float64) {
	// No entry of Y can pass 1, so a larger λ has the same solution.
	p.lambda, p.noise, p.known = min(max(in.Lambda, 1e-100), 1), in.Noise/in.unit, in.known
	p.threshold, p.boost = 1, 1
	if absolute > 0 {
		p.threshold = absolute / p.known / p.lambda
	}
	p.next, p.dualNorm = p.threshold, max(norm-p.noise, 0)/p.threshold
}

func (p *pace) addState(state map[string]any) {
	state["steps"], state["double"], state["threshold"], state["next"] = &p.steps, &p.double, &p.threshold, &p.next
	state["boost"], state["dualNorm"], state["moved"] = &p.boost, &p.dualNorm, &p.moved
}

// move returns the next move, and takes on its threshold.
func (p *pace) move() work {
	w := work{move: true, ratio: p.next / p.threshold, damping: 1, bound: p.lambda * p.next, relax: relaxation}
	if p.steps == 0 || w.ratio < 0.6 {
		w.relax = 1
	}
	if p.noise > 0 {
		// The term δ‖Y‖ shrinks Ỹ by this factor, in which ‖Ỹ‖ is taken from the step before.
		w.damping = 1 / (1 + p.noise/(p.next*p.dualNorm))
	}
	p.threshold = p.next
	p.steps++
	return w
}

// estimateGap returns a figure that is roughly proportional to the gap of the point before the move.
func (p *pace) estimateGap(seen [scalarSums]float64, nuclear float64) float64 {
	if p.noise > 0 {
		return ratio(math.Sqrt(seen[sumMoved]), math.Sqrt(seen[sumDual]))
	}
	penalty := p.lambda * seen[sumAbsolute]
	return ratio(penalty-seen[sumAligned]/p.threshold, nuclear+penalty)
}

// ratio returns a/b, and zero unless a is positive.
func ratio(a, b float64) float64 {
	if a <= 0 {
		return 0
	}
	return a / b
}

// adapt sets the next threshold from the sums of a move and M's largest singular value.
func (p *pace) adapt(seen [scalarSums]float64, largest, tol float64) {
	moved, free := math.Sqrt(seen[sumMoved])/p.threshold, ratio(seen[sumFree], seen[sumMoved])
	switch {
	case free > 0.99 && moved > 0.9*p.moved:
		p.boost *= 2
	case free < 0.5:
		p.boost = max(1, p.boost/2)
	}
	p.dualNorm, p.moved = math.Sqrt(seen[sumDual])/p.threshold, moved

	wanted := seen[sumAbsolute] / p.known / p.lambda / p.boost
	wanted = max(wanted, double.rounding*largest/tol)
	// The changes allowed have a finite product, so the threshold settles and the steps converge.
	change := math.Pow(8, min(1, math.Pow(30/float64(p.steps), 2)))
	p.next = min(max(wanted, p.threshold/change), p.threshold*change)
}
