package rpca

const (
	// A measurement costs five to ten steps. These are the most steps between two, and the fewest.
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

func (s *schedule) measured(step int, gap float64) {
	const caution = 1.1
	s.last = step
	if s.estimate > 0 {
		s.factor = min(caution*gap/s.estimate, 100)
	}
}
