package conic

import "github.com/spida-solver/spida"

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
