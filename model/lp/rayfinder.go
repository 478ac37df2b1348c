package lp

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/iterate"
)

// A rayFinder makes rays of the original form out of the directions in which the iterates run off.
type rayFinder struct {
	*solver
	margin float64 // the share of its terms that a ray's value must exceed
	// These are on the original form. The reaches are the sizes that the data suggest for x and y.
	primal, dual           []float64
	primalReach, dualReach []float64
	clean                  []float64
}

// rayFinder returns the finder, which few runs need.
func (s *solver) rayFinder() *rayFinder {
	if s.rays == nil {
		s.rays = newRayFinder(s)
	}
	// The margin lets a model with rounded data end optimal. One that is stuck far from that needs none.
	if s.rays.margin = rayMargin; s.errorTrend.age(s.steps) > lastStraw && max(s.measured.worstRow, s.measured.worstColumn) > defaultTol {
		s.rays.margin = 0
	}
	return s.rays
}

func newRayFinder(s *solver) *rayFinder {
	m, n := s.certifier.shape()
	r := &rayFinder{
		solver: s, primal: make([]float64, n), primalReach: make([]float64, n),
		dual: make([]float64, m), dualReach: make([]float64, m), clean: make([]float64, max(len(s.reducedX), len(s.reducedY))),
	}
	f, sizes := s.reduced, make([]float64, 2)
	for j, unit := range s.units.Columns {
		sizes[0], sizes[1] = max(sizes[0], f.column.demand(j)/unit), max(sizes[1], math.Abs(f.cost[j])*unit)
	}
	for i, unit := range s.units.Rows {
		sizes[0] = max(sizes[0], f.rows.demand(i)*unit)
	}
	f.group.Max(sizes)
	for k, j := range s.reduction.keptColumns {
		r.primalReach[j] = sizes[0] * s.units.Columns[k]
	}
	for k, i := range s.reduction.keptRows {
		r.dualReach[i] = sizes[1] * s.units.Rows[k]
	}
	return r
}

// provenDual completes y, a ray over the rows that the presolve kept, and returns it if it passes.
func (r *rayFinder) provenDual(y []float64) ([]float64, bool) {
	copy(r.dual, y)
	return found(r.dual, r.checkDual(r.certifier.column).proven)
}

// provenPrimal returns d if it passes.
func (r *rayFinder) provenPrimal(d []float64) ([]float64, bool) {
	return found(d, r.checkPrimalRay(d).proven)
}

func found(ray []float64, proven bool) ([]float64, bool) {
	if !proven {
		return nil, false
	}
	return slices.Clone(ray), true
}

func (r *rayFinder) checkDual(column box) rayCheck {
	r.reduction.restoreDual(r.dual, r.scratch, nil)
	r.certifier.rows.allowSigns(r.dual)
	return r.checkDualRay(r.dual, column)
}

// findDual returns a dual ray made from one of the reduced form's directions. Noise in a direction
// spoils it where it meets a far bound, so the second try is with only the bounds that hold the iterate.
func (r *rayFinder) findDual(directions ...[]float64) ([]float64, bool) {
	reduced, column := *r.reduced, r.certifier.column
	check := func(y []float64) rayCheck {
		reduced.rows.allowSigns(y)
		r.reduction.expandDual(r.dual, y)
		return r.checkDual(column)
	}
	proves := func(direction []float64) bool { return r.find(cone{&reduced, true}, direction, r.units.Rows, check) }
	if slices.ContainsFunc(directions, proves) {
		return found(r.dual, true)
	}
	reduced.column, column = reduced.column.heldAt(r.reducedX), column.heldAt(r.x)
	return found(r.dual, proves(directions[0]))
}

// findPrimal returns a primal ray made from a direction of the reduced form.
func (r *rayFinder) findPrimal(direction []float64) ([]float64, bool) {
	check := func(d []float64) rayCheck {
		r.reduced.column.allowMoves(d)
		r.reduction.expandPrimal(r.primal, nil, d)
		r.certifier.column.allowMoves(r.primal)
		return r.checkPrimalRay(r.primal)
	}
	return found(r.primal, r.find(cone{r.reduced, false}, direction, r.units.Columns, check))
}

// noiseLevels are the shares of a direction's largest scaled entry under which its entries are
// dropped, one level after the other.
var noiseLevels = [...]float64{1e-12, 1e-8, 1e-4}

// find cleans and polishes the direction for as long as that is promising, and reports whether its
// last call of check proved a ray.
func (r *rayFinder) find(c cone, direction, units []float64, check func(v []float64) rayCheck) bool {
	largest := []float64{0}
	for k, unit := range units {
		largest[0] = iterate.Larger(largest[0], math.Abs(direction[k])/unit)
	}
	r.certifier.group.Max(largest)
	v := r.clean[:len(units)]
	for _, level := range noiseLevels {
		for k, unit := range units {
			if v[k] = direction[k] / largest[0]; !(math.Abs(v[k]) > level*unit) {
				v[k] = 0
			}
		}
		if result := check(v); result.proven || !result.promising {
			return result.proven
		}
		if c.polish(v, polishSteps+r.steps/16); check(v).proven {
			return true
		}
	}
	return false
}
