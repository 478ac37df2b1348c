package spida

import "fmt"

// A Status says how a run ended. The zero Status means that it has not.
type Status int

const (
	// Optimal: the certificate of the returned point is within the tolerance.
	Optimal Status = iota + 1
	// IterationLimit: the run took Settings.MaxIter steps. The best point so far is returned.
	IterationLimit
	// TimeLimit: the run used up Settings.TimeLimit. The best point so far is returned.
	TimeLimit
	// Interrupted: the context was cancelled. The best point so far is returned.
	Interrupted
	// Diverged: the iterates blew up. The best point before that is returned.
	Diverged
	// SmallStep: the rule [StopOnSmallStep] ended the run at a point that is not certified.
	SmallStep
	// Infeasible: a checked ray proves that no point meets the constraints.
	Infeasible
	// Unbounded: a feasible point and a checked ray prove that the objective has no optimum.
	Unbounded
	// InfeasibleOrUnbounded: a checked ray proves that there is no optimum, but not why.
	InfeasibleOrUnbounded
	// PrecisionLimit: rounding in float64 hides errors above the tolerance, so more steps would not
	// help. The best point so far is returned.
	PrecisionLimit
)

var statusNames = map[Status]string{
	Optimal:               "optimal",
	IterationLimit:        "iteration_limit",
	TimeLimit:             "time_limit",
	Interrupted:           "interrupted",
	Diverged:              "diverged",
	SmallStep:             "small_step",
	Infeasible:            "infeasible",
	Unbounded:             "unbounded",
	InfeasibleOrUnbounded: "infeasible_or_unbounded",
	PrecisionLimit:        "precision_limit",
}

// String returns the name that the command line prints, such as "iteration_limit".
func (s Status) String() string {
	if name, ok := statusNames[s]; ok {
		return name
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// MarshalText writes the status by its name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a name that MarshalText wrote.
func (s *Status) UnmarshalText(text []byte) error {
	for status, name := range statusNames {
		if name == string(text) {
			*s = status
			return nil
		}
	}
	return fmt.Errorf("unknown status %q", text)
}
