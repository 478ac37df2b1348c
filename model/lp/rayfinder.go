package lp

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/iterate"
)

// A rayFinder makes rays of the original form out of the directions in which the iterates run off.
type rayFinder struct {
	*solver
	// The sizes that the data suggest for a scaled x and a scaled y.
	primalSize, dualSize float64
	// These are on the original form.
	primal, dual           []float64
	primalReach, dualReach []float64
	clean                  []float64
}

// rayFinder returns the finder, set to the point just measured.
func (s *solver) rayFinder() *rayFinder {
	if s.rays == nil {
		s.rays = newRayFinder(s)
	}
	r := s.rays
	for j, value := range s.x {
		r.primalReach[j] = math.Abs(value)
	}
	for i, value := range s.y {
		r.dualReach[i] = math.Abs(value)
	}
	for k, j := range s.reduction.keptColumns {
		r.primalReach[j] += r.primalSize * s.units.Columns[k]
	}
	for k, i := range s.reduction.keptRows {
		r.dualReach[i] += r.dualSize * s.units.Rows[k]
	}
	return r
}

func newRayFinder(s *solver) *rayFinder {
	m, n := s.certifier.shape()
	r := &rayFinder{
		solver: s, primal: make([]float64, n), primalReach: make([]float64, n),
		dual: make([]float64, m), dualReach: make([]float64, m), clean: make([]float64, max(m, n)),
	}
	f, sizes := s.reduced, make([]float64, 2)
	for j, unit := range s.units.Columns {
		sizes[0], sizes[1] = max(sizes[0], math.Abs(f.column.clip(j, 0))/unit), max(sizes[1], math.Abs(f.cost[j])*unit)
	}
	for i, unit := range s.units.Rows {
		sizes[0] = max(sizes[0], math.Abs(f.rows.clip(i, 0))*unit)
	}
	f.group.Max(sizes)
	r.primalSize, r.dualSize = sizes[0], sizes[1]
	return r
}

// provenDual completes y, a ray over the rows that the presolve kept, and returns it if it passes.
func (r *rayFinder) provenDual(y []float64) ([]float64, bool) {
	copy(r.dual, y)
	return found(r.dual, r.checkDual().proven)
}

// provenPrimal returns d if it passes.
func (r *rayFinder) provenPrimal(d []float64) ([]float64, bool) {
	return found(d, r.certifier.checkPrimalRay(d, r.dualReach).proven)
}

func found(ray []float64, proven bool) ([]float64, bool) {
	if !proven {
		return nil, false
	}
	return slices.Clone(ray), true
}

func (r *rayFinder) checkDual() rayCheck {
	r.reduction.restoreDual(r.dual, r.scratch, true)
	r.certifier.rows.allowSigns(r.dual)
	return r.certifier.checkDualRay(r.dual, r.primalReach)
}

// findDual returns a dual ray made from one of the reduced form's directions.
func (r *rayFinder) findDual(directions ...[]float64) ([]float64, bool) {
	check := func(y []float64) rayCheck {
		r.reduced.rows.allowSigns(y)
		clear(r.dual)
		expand(r.dual, y, r.reduction.keptRows)
		return r.checkDual()
	}
	proven := slices.ContainsFunc(directions, func(direction []float64) bool {
		return r.find(cone{r.reduced, true}, direction, r.units.Rows, check)
	})
	return found(r.dual, proven)
}

// findPrimal returns a primal ray made from a direction of the reduced form.
func (r *rayFinder) findPrimal(direction []float64) ([]float64, bool) {
	check := func(d []float64) rayCheck {
		r.reduced.column.allowMoves(d)
		clear(r.primal)
		expand(r.primal, d, r.reduction.keptColumns)
		return r.certifier.checkPrimalRay(r.primal, r.dualReach)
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
