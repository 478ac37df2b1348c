package rpca

import "math"

const (
	// For the first steps, t is a share of mean|H − X|/λ, at which a typical residual takes Y across
	// its box. That falls fast as X takes shape, but t changes by no more than warmUpChange a step.
	warmUp, warmUpChange  = 5, 8.0
	firstShare, warmShare = 1.5, 0.8
	// relaxation lengthens every step but the first.
	relaxation = 1.4

	// From then on, t moves when the logarithm of the balance leaves [lowBalance, highBalance],
	// by gain times the excess, which counts up to mostExcess.
	lowBalance, highBalance = -1.7, 0.7
	gain, mostExcess        = 0.1, 3.0
	// A lower t sets the dual point back for a while, which a short run would not make up for. So the
	// gain downwards grows as steps² until patience.
	patience = 50
	// After settling steps, the gain falls as 1/steps². The changes then have a finite sum, and the
	// method keeps the convergence that it has with any fixed t.
	settling = 300
)

// pace chooses the threshold t of each step.
//
// A step changes Z on the entries where Y is clipped, at a speed in proportion to t, and changes Y
// on the others, at a speed in proportion to 1/t. The balance is the ratio of the squares of the
// two changes. If one far outweighs the other, that side is creeping, and t moves to speed it up.
// Where X has a high rank and the gap still closes slowly, a [swing] takes over for a while.
type pace struct {
	lambda, noise, known float64

	steps  int
	double bool
	// threshold is the t of the current M, and next is that of the next step.
	threshold, next float64
	// dualNorm is ‖Ỹ‖ and dualChange is ‖Ỹ − Y‖, at the last step.
	dualNorm, dualChange float64
	swing                swing
}

// start takes the norms of the scaled data.
func (p *pace) start(in *input, absolute, norm float64) {
	// No entry of Y can pass 1, so every λ above 1 has the same solution.
	p.lambda, p.noise, p.known = min(max(in.Lambda, 1e-100), 2), in.Noise/in.unit, in.known
	if p.threshold = 1; absolute > 0 {
		p.threshold = firstShare * absolute / p.known / p.lambda
	}
	p.next, p.dualNorm = p.threshold, max(norm-p.noise, 0)/p.threshold
}

func (p *pace) addState(state map[string]any) {
	state["steps"], state["double"], state["dualNorm"] = &p.steps, &p.double, &p.dualNorm
	state["threshold"], state["next"], state["dualChange"] = &p.threshold, &p.next, &p.dualChange
	p.swing.addState(state)
}

// move returns the next move, and takes on its threshold.
func (p *pace) move() work {
	w := work{move: true, ratio: p.next / p.threshold, damping: 1, bound: p.lambda * p.next, relax: 1}
	if p.swing.active() {
		w.relax = swingRelaxation
	} else if p.steps > 0 {
		w.relax = relaxation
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
		return ratio(math.Sqrt(seen[sumMoved]), math.Sqrt(seen[sumDual])) / 10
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

// adapt sets the next threshold from a move and its sums. It goes no lower than floor.
func (p *pace) adapt(w work, seen [scalarSums]float64, floor float64, highRank bool) {
	p.dualNorm, p.dualChange = math.Sqrt(seen[sumDual])/p.threshold, math.Sqrt(seen[sumMoved])/p.threshold
	typical, balance := seen[sumAbsolute]/p.known/p.lambda, balanceOf(w, seen)
	if highRank && p.noise == 0 && p.swing.isWanted(p.steps) && balance > lowBalance {
		p.swing.start(min(p.threshold, typical))
	}
	switch {
	case p.steps <= warmUp:
		p.next = warmShare * typical
	case p.swing.active():
		p.next = p.swing.next(p.threshold, balance, p.steps >= settling)
	default:
		p.next = p.threshold * p.correction(balance)
	}
	p.next = min(max(p.next, floor, p.threshold/warmUpChange), p.threshold*warmUpChange)
}

// balanceOf returns the logarithm of a move's balance.
func balanceOf(w work, seen [scalarSums]float64) float64 {
	// On an entry that is not clipped, damping splits the change between Y and the noise.
	dual := w.damping * w.damping * seen[sumFree]
	primal := max(seen[sumMoved]-seen[sumFree], 0) + (1-w.damping)*(1-w.damping)*seen[sumFree]
	const tiny = 1e-300
	return math.Log((primal + tiny) / (dual + tiny))
}

// correction returns the factor by which t should move to restore the balance.
func (p *pace) correction(balance float64) float64 {
	excess := min(max(balance-min(max(balance, lowBalance), highBalance), -mostExcess), mostExcess)
	if youth := float64(p.steps) / patience; excess < 0 && youth < 1 {
		excess *= youth * youth
	}
	age := max(float64(p.steps)/settling, 1)
	return math.Exp(gain * excess / (age * age))
}

// boundThreshold returns the least t from which a good bound is expected. The troughs of a swing give none.
func (p *pace) boundThreshold() float64 {
	if p.swing.active() {
		return max(p.next, 2*p.swing.centre)
	}
	return p.next
}
