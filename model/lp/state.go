package lp

import (
	"errors"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/checkpoint"
)

func (s *solver) State() map[string]any {
	e, v := &s.engine, &s.engine.saved
	return map[string]any{
		"balanced": &s.balanced, "eliminated": &s.eliminated, "checked": &s.checked, "steps": &s.steps, "nextMeasure": &s.nextMeasure,
		"nextRays": &s.nextRays, "nextChoice": &s.nextChoice, "rayError": &s.rayError, "mark": &s.mark, "idle": &e.idle,
		"keptX": s.keptX, "keptY": s.keptY, "keptError": &s.keptError,
		"primalRay": &s.primalRay, "dualRay": &s.dualRay, "hasPrimalRay": &s.hasPrimalRay, "hasDualRay": &s.hasDualRay,
		"rowTrend": &s.rowTrend, "columnTrend": &s.columnTrend, "errorTrend": &s.errorTrend, "waits": &s.waits,

		"engineSteps": &e.steps, "age": &e.age, "first": &e.epoch.First, "last": &e.epoch.Last, "reflection": &e.reflection,
		"weight": &e.weight, "stalls": &e.stalls, "shift": &e.shift, "factorDue": &e.factorDue,
		"dual": &e.dual, "dualDrift": &e.dualDrift, "primalDrift": &e.primalDrift,

		"x": &v.x, "x0": &v.x0, "next": &v.next, "tau": &v.tau, "cost": &v.cost, "y": &v.y, "y0": &v.y0,
		"activity": &v.activity, "activity0": &v.activity0, "trial": &v.trial, "sigma": &v.sigma,
		"origin": &v.dualOrigin, "primalOrigin": &v.primalOrigin,
	}
}

// Migrate reads a version 1 checkpoint. Its iterates are of the presolved problem of that version,
// so where the presolve now does more, the run goes on from the best point instead.
func (s *solver) Migrate(file *checkpoint.Earlier) error {
	s.eliminated = false
	if err := file.Fill(s.State()); err != nil {
		return err
	}
	s.keptError, s.hasDualRay, s.nextRays = math.Inf(1), false, 0
	s.engine.saved.primalOrigin = make([]float64, len(s.engine.saved.x))
	if err := s.rebuild(); err != nil {
		return err
	}
	changes := len(s.reduction.columnSubtractions) + len(s.reduction.rowSubtractions)
	if !s.engine.fits() {
		changes++
	}
	if s.reduced.total(float64(changes)) > 0 {
		s.startAt(s.keptX, s.keptY, 1)
	}
	return nil
}

// rebuild sets up the recipe that a checkpoint was in.
func (s *solver) rebuild() error {
	if !s.eliminated {
		s.core = newCore(s.reduced, s.units, nil)
	}
	if s.balanced {
		return s.useBalanced(noLimit)
	}
	s.useMatrixFree()
	return nil
}

// resumed restores what follows from the state.
func (s *solver) resumed() error {
	if err := s.rebuild(); err != nil {
		return err
	}
	e := &s.engine
	if !e.fits() {
		return errors.New("its vectors do not fit the presolved problem")
	}
	if e.shiftBounds(); s.balanced {
		e.factor(e.shift)
		e.activate(e.next)
	}
	return nil
}

// fits reports whether the vectors have the form's lengths.
func (e *engine) fits() bool {
	m, n := e.form.shape()
	return haveLength(n, e.x, e.x0, e.next, e.tau, e.cost, e.primalDrift, e.primalOrigin) &&
		haveLength(m, e.y, e.y0, e.activity, e.activity0, e.trial, e.sigma, e.dualOrigin, e.dual, e.dualDrift)
}

func haveLength(n int, vectors ...[]float64) bool {
	return !slices.ContainsFunc(vectors, func(v []float64) bool { return len(v) != n })
}
