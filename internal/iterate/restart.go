package iterate

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// sufficient is the share of an epoch's first residual at which it always ends.
	sufficient = 0.2
	// longestEpoch is the share of the whole run at which it ends, once it has shortestEpoch steps.
	longestEpoch, shortestEpoch = 0.36, 5
)

// An Epoch is the steps from one restart to the next, judged by the fixed-point residual ‖T(z) − z‖.
// The rule is PDLP's: Applegate et al., "Practical large-scale linear programming using primal-dual
// hybrid gradient" (2021). Its fields belong in a checkpoint.
type Epoch struct{ First, Last float64 }

// Begin starts an epoch with its first residual.
func (e *Epoch) Begin(residual float64) { e.First, e.Last = residual, math.Inf(1) }

// Ends notes the residual after length steps of the epoch, in a run that has taken steps. It reports
// whether to restart: the residual has fallen enough, or has fallen to the share necessary of the
// first and is rising again, or the epoch is long.
func (e *Epoch) Ends(residual, necessary float64, length, steps int) bool {
	rising := residual <= necessary*e.First && residual > e.Last
	e.Last = residual
	return e.Suffices(residual) || rising || float64(length) >= max(shortestEpoch, longestEpoch*float64(steps))
}

// Suffices reports whether a point with this residual, such as the epoch's average, is worth a restart.
func (e *Epoch) Suffices(residual float64) bool { return residual <= sufficient*e.First }

// Halpern returns the blend for the step that follows age others in an epoch with the anchor z₀:
//
//	z ← (age+1)/(age+2)·((1+ρ)T(z) − ρz) + z₀/(age+2),  for the reflection ρ.
//
// See Lu and Yang, "Restarted Halpern PDHG for linear programming" (2024).
func Halpern(age int, reflection float64) simd.Halpern {
	share := float64(age+1) / float64(age+2)
	return simd.Halpern{Next: share * (1 + reflection), Current: -share * reflection, Anchor: 1 - share}
}
