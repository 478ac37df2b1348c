package regression

import "github.com/spida-solver/spida/internal/machine/simd"

// newton decides when the model's curvature is renewed. A Gram matrix costs as much as many steps, so an
// old one serves until the extra steps that it has caused would have paid for a new one.
type newton struct {
	steps  int     // at this alpha
	wasted float64 // steps since the renewal, beyond those that a fresh model needs
	failed bool    // the last step was cut short, or gained little
}

func (n *newton) begin() { n.steps = 0 }

func (s *solver) renewalIsDue() bool {
	const freshSteps, columnsPerStep = 2, 48
	n := &s.newton
	if n.steps++; n.steps > freshSteps {
		n.wasted++
	}
	return !s.model.usesGram() || n.failed || n.wasted*columnsPerStep >= float64(len(s.beta))
}

// newtonStep minimises the model roughly, and halves the move until the objective is no higher (Lee, Sun
// and Saunders, "Proximal Newton-type methods for minimizing composite functions", 2014).
func (s *solver) newtonStep() {
	const mostRounds, mostHalvings = 10, 60
	if s.renewalIsDue() {
		s.model.weigh(s.at.curvature)
		s.model.follow()
		s.rebase()
		s.newton.wasted = 0
	}
	ceiling, from := s.objective()*(1+1e-14), s.intercept
	goal := max(s.goal/2, s.err/50)
	for round, err := 0, s.err; round < mostRounds && err > goal; round++ {
		s.descend(goal/err, round+s.stall.steps/4)
		err = s.estimate(s.gradient, 0)
	}
	s.fromEta = append(s.fromEta[:0], s.at.eta...)
	s.intercept += s.interceptMove()
	s.evaluate()
	halvings := 0
	for ; !(s.objective() <= ceiling); halvings++ {
		share := 0.5
		if halvings == mostHalvings {
			share = 0
		}
		simd.Axpby(s.beta, share, s.beta, 1-share, s.from)
		simd.Axpby(s.at.eta, share, s.at.eta, 1-share, s.fromEta)
		s.intercept = share*s.intercept + (1-share)*from
		if s.linearise(&s.at); share == 0 {
			break
		}
	}
	s.differentiate()
	s.newton.failed = halvings > 0 || (s.newton.steps > 2 && s.estimate(s.slopes, s.level) > 0.7*s.err)
}
