package spida

import "time"

// A Stepper is an iteration that [Run] can drive. [Solve] builds one from a [Problem]; a model
// with a fused step of its own implements one, and gets stopping, limits, cancellation, progress,
// history and checkpoints from Run.
type Stepper interface {
	// Step takes one step, and reports whether a measurement is due. The answer must depend on the
	// state alone, and be the same on all ranks of a group.
	Step() (measure bool)
	// Measure returns the certificate of the current point. Run calls it when it is due, and once
	// more when a limit ends the run after any step, or a checkpoint needs certifying. The status
	// is zero, unless the stepper has proof of Infeasible, Unbounded or InfeasibleOrUnbounded, or
	// sees that it has Diverged or is at the PrecisionLimit.
	Measure() (Certificate, Status)
	// Keep makes the point just measured the one to return. Until then, that is the start.
	Keep()
	// State names all that steps and measurements change, the kept point included, for Run to save
	// and to fill. The names must be the same at every call. A value is a pointer to a scalar or an
	// array, a slice of fixed length, or a pointer to a slice whose length varies; its elements are
	// float64, float32, int, int64, int32, uint64, byte or bool.
	State() map[string]any
}

// A Job is a stepper with what [Run] needs to know about it.
type Job struct {
	Stepper Stepper
	// Name says what kind of problem this is, in checkpoints and in messages.
	Name string
	// Tol and MaxIter apply where the settings leave them zero. A zero MaxIter is no limit.
	Tol     float64
	MaxIter int
	// Started is when the set-up began. Zero is when Run is called.
	Started time.Time

	// Data ties a checkpoint to its problem. It lists the user's numbers, bools, strings and slices,
	// which must match exactly. They are read only if a checkpoint is written or resumed.
	Data []any
	// Probe, if set, does the same for what can only be computed, such as an operator's product
	// with a fixed vector. Its numbers must match to 11 digits.
	Probe func() []float64
	// Resumed, if set, is called after a checkpoint has filled the state, to rebuild what follows
	// from it, such as a factorisation.
	Resumed func() error
	// Iterate, if set, returns the current iterate. Settings.Observe and StopOnSmallStep need it.
	// In a group, x is this rank's share and y is the same on all ranks.
	Iterate func() (x, y []float64)
}
