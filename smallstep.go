package spida

import (
	"math"
	"slices"
)

// smallStepRule is the paper's stop rule, ‖(x⁺, y⁺) − (x, y)‖ ≤ tol·‖(x, y)‖. Written without the
// division it is safe at a zero start, and a norm that has overflowed never passes.
type smallStepRule struct {
	iterate func() (x, y []float64)
	group   Group
	x, y    []float64 // the iterate before the step
	primal  [2]float64
}

func newSmallStepRule(iterate func() (x, y []float64), g Group) *smallStepRule {
	x, y := iterate()
	return &smallStepRule{iterate: iterate, group: g, x: slices.Clone(x), y: slices.Clone(y)}
}

func (r *smallStepRule) met(tol float64) bool {
	x, y := r.iterate()
	r.primal = advance(r.x, x)
	r.group.Sum(r.primal[:])
	dual := advance(r.y, y)
	change, size := math.Sqrt(r.primal[0]+dual[0]), math.Sqrt(r.primal[1]+dual[1])
	return change <= tol*size && !math.IsInf(size, 0)
}

// advance returns ‖next − old‖² and ‖old‖², and overwrites old with next.
func advance(old, next []float64) [2]float64 {
	var change, size float64
	for i, v := range next {
		change += (v - old[i]) * (v - old[i])
		size += old[i] * old[i]
		old[i] = v
	}
	return [2]float64{change, size}
}
