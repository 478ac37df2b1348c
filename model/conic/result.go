package conic

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/barrier"
)

// A Result is the outcome of a solve. Its certificate is of the problem as given.
type Result struct {
	spida.Summary
	// X is within its bounds exactly. Activity is Ax, and Slack is Gx + H.
	X, Activity, Slack []float64
	// Y holds the rows' duals: the rate at which the objective changes with a row's bound, as in
	// package lp. Z holds the cones': the rate at which it changes with −H. In a minimisation Z lies in
	// the dual cones, and in a maximisation −Z does. ReducedCosts is Px + Cost − AᵀY − GᵀZ.
	Y, Z, ReducedCosts []float64
	// MaxViolation is the most by which X misses a row's bound or a cone.
	MaxViolation float64

	// DualRay and ConeRay prove Infeasible. ConeRay lies in the dual cones, and over the columns' bounds
	// ⟨DualRay, Ax⟩ + ⟨ConeRay, Gx + H⟩ is always less than the rows' bounds demand of its first term.
	// They are zero if a lower bound is above its upper one, which a warning then names.
	DualRay, ConeRay []float64
	// PrimalRay comes with Unbounded and InfeasibleOrUnbounded: no bound or cone stops a move along it,
	// and the objective improves without end. With Unbounded, X is feasible.
	PrimalRay []float64
}

// signed turns multipliers of the minimisation into those of the problem, or back, in place.
func (s *Solver) signed(v []float64) []float64 {
	for i := range v {
		v[i] = 0 + s.sense*v[i] // Adding zero turns −0 into 0.
	}
	return v
}

func (s *Solver) restate(c *spida.Certificate) {
	c.Objective, c.Bound = 0+s.sense*c.Objective, 0+s.sense*c.Bound
}

func (s *Solver) result(summary spida.Summary, found barrier.Solution) *Result {
	rows, y := len(s.problem.RowLower), s.signed(found.Y)
	r := &Result{
		Summary: summary, X: found.X, Activity: found.Activity[:rows:rows], Slack: found.Activity[rows:],
		Y: y[:rows:rows], Z: y[rows:], ReducedCosts: s.signed(found.ReducedCosts), MaxViolation: found.MaxViolation,
	}
	r.Certificate = found.Certificate
	s.restate(&r.Certificate)
	for i := range r.History {
		s.restate(&r.History[i].Certificate)
	}
	if r.Status == spida.Infeasible {
		r.DualRay, r.ConeRay = found.DualRay[:rows:rows], found.DualRay[rows:]
	} else if r.PrimalRay = found.PrimalRay; r.PrimalRay != nil && r.Status != spida.Unbounded && r.Status != spida.Interrupted {
		r.Status = spida.InfeasibleOrUnbounded
	}
	return r
}

func (s *Solver) crossedResult(summary spida.Summary) *Result {
	p, nan := s.problem, math.NaN()
	m, n := p.A.Rows, p.A.Cols
	found := barrier.Solution{
		Objective: nan, Bound: nan, Gap: nan, PrimalResidual: nan, DualResidual: nan, Error: math.Inf(1),
		X: make([]float64, n), ReducedCosts: make([]float64, n),
		Y: make([]float64, m), Activity: make([]float64, m), DualRay: make([]float64, m), MaxViolation: math.Inf(1),
	}
	summary.Status, summary.Warnings = spida.Infeasible, []string{s.crossed}
	return s.result(summary, found)
}
