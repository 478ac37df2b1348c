package lp

import "math"

// A core is the form that the steps run on: the reduced one, or what an elimination left of it.
type core struct {
	*form
	units       scaling
	elimination *elimination // nil if the form is the reduced one
	x, y        []float64    // the engine's point
}

func newCore(f *form, units scaling, e *elimination) core {
	m, n := f.shape()
	return core{form: f, units: units, elimination: e, x: make([]float64, n), y: make([]float64, m)}
}

// chooseCore eliminates what it can of the reduced form.
func (s *solver) chooseCore() {
	if s.reduction.dualRay == nil && s.reduction.primalRay == nil {
		if e, f := eliminate(s.reduced, s.units); e != nil {
			s.core, s.eliminated = newCore(f, equilibrate(f), e), true
			return
		}
	}
	s.core = newCore(s.reduced, s.units, nil)
}

// undoElimination goes on from the best point with the reduced form itself, whose rows the certificate
// can see more closely. It reports whether there was an elimination.
func (s *solver) undoElimination() bool {
	if !s.eliminated {
		return false
	}
	s.core, s.eliminated, s.ending = newCore(s.reduced, s.units, nil), false, newEnding()
	s.engine.stalls, s.mark = 0, math.Inf(1)
	if !s.balanced || s.useBalanced(noLimit) != nil {
		s.useMatrixFree()
	}
	s.startAt(s.keptX, s.keptY, 1)
	return true
}

// reduce returns the core's point for one of the reduced form.
func (c *core) reduce(x, y []float64) (coreX, coreY []float64) {
	if c.elimination == nil {
		return x, y
	}
	return c.elimination.reduce(x, y)
}

// restore sets x and y to the reduced form's point for the engine's.
func (c *core) restore(x, y []float64, e *engine) {
	e.point(c.x, c.y)
	if c.rows.allowSigns(c.y); c.elimination == nil {
		copy(x, c.x)
		copy(y, c.y)
		return
	}
	c.elimination.restorePrimal(x, c.x, 1)
	c.elimination.restoreDual(y, c.y, x)
}

// primalDirection returns the reduced form's direction for one of the core.
func (c *core) primalDirection(d []float64) []float64 {
	if c.elimination == nil {
		return d
	}
	copy(c.x, d)
	c.column.allowMoves(c.x)
	outer := make([]float64, len(c.elimination.outer.cost))
	c.elimination.restorePrimal(outer, c.x, 0)
	return outer
}

// dualDirection is the same for the multipliers.
func (c *core) dualDirection(d []float64) []float64 {
	if c.elimination == nil {
		return d
	}
	copy(c.y, d)
	c.rows.allowSigns(c.y)
	outer := make([]float64, len(c.elimination.outer.rows.lower))
	c.elimination.restoreDual(outer, c.y, nil)
	return outer
}
