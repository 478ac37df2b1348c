package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/iterate"
)

// Norm returns the spectral norm ‖A‖₂ of an operator that [Check] accepts: its own bound if it is
// [Bounded], and otherwise an estimate by the Lanczos method from a fixed random start. The
// estimate is typically within 1e-4 of the norm, but is not a proven bound.
func Norm(a Operator) float64 {
	if bound := normBound(a); !math.IsNaN(bound) {
		return bound
	}
	rows, cols := a.Dims()
	return iterate.Map{Rows: rows, Cols: cols, Apply: a.Apply, ApplyAdjoint: a.ApplyAdjoint}.Norm()
}

func normBound(a Operator) float64 {
	if b, ok := a.(Bounded); ok {
		return b.NormBound()
	}
	return math.NaN()
}
