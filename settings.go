package spida

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Settings control a run, of [Solve] or of any model. The zero value is the best default.
//
// Threads follow GOMAXPROCS, and their number never changes the bits of a result.
type Settings struct {
	// Tol is the largest Certificate.Error that counts as optimal. Zero is the model's default.
	Tol float64
	// MaxIter limits the steps, those before a resumed checkpoint included. Zero is the model's default.
	MaxIter int
	// TimeLimit limits the time of this call, set-up included. Zero is no limit.
	TimeLimit time.Duration

	// Method picks the iteration. The empty one is the tuned default. Each model lists those it has.
	Method Method
	// Steps fixes the method's parameters, in place of those that it would choose.
	Steps Steps
	// Average returns the ergodic average of the iterates in place of the last one.
	Average bool
	// Stop picks the rule that ends the run.
	Stop StopRule
	// X0 and Y0 are the primal and dual points to start from, such as an earlier result. They are
	// not changed. Nil is the model's own start.
	X0, Y0 []float64

	// Progress, if set, is called with each measurement.
	Progress func(Record)
	// Observe, if set, is called after each step with the iterate, which it must not change or keep.
	Observe func(iteration int, x, y []float64)
	// History keeps the measurements in Summary.History. A long run's are thinned evenly.
	History bool

	// Checkpoint names a file that the state is saved to, atomically, at intervals and when the run ends.
	Checkpoint string
	// CheckpointEvery is that interval. Zero is one minute.
	CheckpointEvery time.Duration
	// Resume names a checkpoint of the same problem and method to go on from. The run then ends on
	// the same bits as an unbroken one, given the same release, tolerance and kind of processor.
	Resume string

	// Group spreads the problem over several processes. Nil is this process alone.
	Group Group
}

// A Method names an iteration.
type Method string

// The methods of [Solve]. With τ = 1/μ and σ = 1/γ, each is shown with Euclidean kernels.
const (
	// SPIDA is ỹ = prox_σg(y + σAx), x⁺ = prox_τf(x − τAᵀỹ), y⁺ = prox_σg(y + σAx⁺), with constant steps.
	SPIDA Method = "spida"
	// PDHG is x⁺ = prox_τf(x − τAᵀy), y⁺ = prox_σg(y + σA(x⁺ + θ(x⁺ − x))).
	PDHG Method = "pdhg"
	// AHPD is the Arrow-Hurwicz method, PDHG with θ = 0. It may cycle at any step.
	AHPD Method = "ahpd"
	// GRPDA is the golden-ratio method: z ← ((ψ−1)x + z)/ψ, x⁺ = prox_τf(z − τAᵀy), y⁺ = prox_σg(y + σAx⁺).
	GRPDA Method = "grpda"
	// BALM is the balanced augmented Lagrangian method, PDHG with the dual kernel AAᵀ/μ + εI and γ = 1.
	BALM Method = "balm"
)

// Steps are a method's parameters. A zero field is chosen by the solver, within the method's
// convergence condition. Values outside that condition are used as given, with a warning.
type Steps struct {
	// Gamma and Mu weigh the dual and the primal Bregman distance: the steps are 1/γ and 1/μ.
	// Setting either turns the adaptive step off.
	Gamma, Mu float64
	// Theta is PDHG's extrapolation, in (0, 1]. Zero means 1; for none, use AHPD.
	Theta float64
	// Psi is GRPDA's ratio, in (1, 2]. Zero means the golden ratio.
	Psi float64
	// Epsilon is the multiple of the identity that a balanced kernel adds to AAᵀ.
	Epsilon float64
}

// A StopRule says when a run has converged.
type StopRule int

const (
	// StopOnCertificate stops when Certificate.Error is within the tolerance.
	StopOnCertificate StopRule = iota
	// StopOnSmallStep is the paper's rule: stop when ‖(x⁺, y⁺) − (x, y)‖ ≤ Tol·‖(x, y)‖. It proves
	// nothing, so the status is [SmallStep] unless the certificate is within the tolerance too.
	StopOnSmallStep
)

// Check reports a setting that no solver can use. Solvers call it before their set-up.
func (s Settings) Check() error {
	numbers := []struct {
		name  string
		value float64
	}{
		{"the tolerance", s.Tol}, {"the iteration limit", float64(s.MaxIter)},
		{"the time limit", s.TimeLimit.Seconds()}, {"the checkpoint interval", s.CheckpointEvery.Seconds()},
		{"gamma", s.Steps.Gamma}, {"mu", s.Steps.Mu}, {"theta", s.Steps.Theta}, {"epsilon", s.Steps.Epsilon},
	}
	for _, n := range numbers {
		if !(n.value >= 0) || math.IsInf(n.value, 0) {
			return fmt.Errorf("%s is %g; it must be finite and not negative", n.name, n.value)
		}
	}
	switch psi := s.Steps.Psi; {
	case s.Steps.Theta > 1:
		return fmt.Errorf("theta is %g; it must be at most 1", s.Steps.Theta)
	case psi != 0 && !(psi > 1 && psi <= 2):
		return fmt.Errorf("psi is %g; it must be above 1 and at most 2", psi)
	case s.Stop != StopOnCertificate && s.Stop != StopOnSmallStep:
		return fmt.Errorf("unknown stop rule %d", s.Stop)
	}
	return errors.Join(checkFinite("X0", s.X0), checkFinite("Y0", s.Y0))
}

func checkFinite(name string, v []float64) error {
	for i, value := range v {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("%s[%d] is %g", name, i, value)
		}
	}
	return nil
}
