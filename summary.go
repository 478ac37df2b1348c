package spida

import (
	"time"

	"github.com/spida-solver/spida/internal/certify"
)

// A Certificate says how far a point is from optimal, on the problem as the user stated it.
// A number that is not known is NaN.
type Certificate struct {
	// Objective is the value at the point.
	Objective float64
	// Bound is the value of the dual point, which bounds the optimum if DualResidual is zero.
	Bound float64
	// Gap is |Objective − Bound|/size, where size is the larger of their magnitudes. An optimum of
	// zero has no relative gap, so it is size itself if that is less.
	Gap float64
	// PrimalResidual and DualResidual are the relative violations of the primal and the dual
	// constraints. They are zero for a point that is feasible by construction.
	PrimalResidual, DualResidual float64
	// Error is the one figure that is held against the tolerance: at least the gap and the
	// residuals. It is +Inf while there is no certificate, and NaN once the iterates have blown up.
	Error float64
}

func unknownCertificate() Certificate { return Certificate(certify.Unknown()) }

// A Record is one measurement of a run.
type Record struct {
	Certificate
	// Iteration counts the steps so far, and Elapsed the time.
	Iteration int
	Elapsed   time.Duration
	// Tol is the tolerance in force.
	Tol float64
}

// A Summary is the part of a result that all solvers share.
type Summary struct {
	Status Status
	// Certificate belongs to the point that is returned.
	Certificate
	// Iterations counts the steps, and Elapsed the time, set-up included. After a resume, both
	// include what came before the checkpoint.
	Iterations int
	Elapsed    time.Duration
	// Tol is the tolerance that was in force.
	Tol float64
	// History holds the measurements, if Settings.History asked for them.
	History []Record
	// Warnings are things that the user should know, each a sentence without its full stop.
	Warnings []string
}
