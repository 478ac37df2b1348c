package rpca

const (
	// A measurement costs three to ten steps. These are the most steps between two, and the fewest.
	longestWait, shortestWait = 30, 2
	// firstFactor is about how much larger the gap is than its estimate.
	firstFactor = 1.9
	// The wait doubles once the gap is expected to be within nearEnd times the goal.
	nearEnd = 5
)

// A schedule asks for a measurement when the steps' own estimate of the gap says that it would end
// the run, and otherwise only now and then.
type schedule struct {
	last int // the step of the last measurement
	// estimate is the latest one, and factor is what the last measurement found the gap to be over it.
	estimate, factor float64
}

func (s *schedule) addState(state map[string]any) {
	state["measuredAt"], state["estimate"], state["factor"] = &s.last, &s.estimate, &s.factor
}

// expected returns the gap that a measurement is likely to find.
func (s *schedule) expected() float64 { return s.factor * s.estimate }

// misled reports whether the last gap was far over its estimate, which is blind to singular values
// that the subspace has missed.
func (s *schedule) misled() bool { return s.factor > 5*firstFactor }

// due takes a step's estimate, and the gap that would end the run. early says that it should not end yet.
func (s *schedule) due(step int, estimate, goal float64, early bool) bool {
	s.estimate = estimate
	waited, wait := step-s.last, longestWait
	if s.expected() <= nearEnd*goal {
		if early {
			return false
		}
		wait *= 2
	}
	return waited >= wait || waited >= max(shortestWait, step/10) && s.expected() <= goal
}

// dueInSwing is due for a step of a swing, in which the estimate holds only while t is high. lead is
// how far the objective lies over the best bound so far, which can end the run at any t.
func (s *schedule) dueInSwing(p *pace, lead, goal float64, early bool) bool {
	// A bound is worth taking at a turn if the fall that follows may bring the objective near enough.
	const wait, leadMargin, estimateMargin, reachOfFall = 5, 0.97, 0.85, 2.5
	s.estimate, s.factor = p.swing.estimate, firstFactor
	switch waited := p.steps - s.last; {
	case waited < wait || early && s.expected() <= nearEnd*goal:
		return false
	case lead <= leadMargin*goal || nearEnd*s.estimate <= goal:
		return true
	case p.swing.phase == turning:
		return s.estimate <= reachOfFall*goal
	default:
		return p.swing.isHigh(p.threshold) && (s.estimate <= estimateMargin*goal || waited >= 2*longestWait)
	}
}

func (s *schedule) measured(step int, gap float64) {
	const caution = 1.1
	s.last = step
	if s.estimate > 0 {
		s.factor = min(caution*gap/s.estimate, 100)
	}
}
