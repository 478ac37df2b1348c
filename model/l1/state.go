package l1

import (
	"errors"
	"slices"

	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/columns"
)

// State implements spida.Stepper.
func (s *solver) State() map[string]any {
	e, n, c, a := &s.explicit, &s.implicit, &s.search, &s.activeSet
	fields := map[string]any{
		"x": &s.x, "r": s.r, "y": s.y, "slopes": &s.slopes, "keptX": s.keptX, "keptY": s.keptY,
		"entries": &s.set.Entries, "whole": &s.set.Whole, "phase": &s.phase, "unmeasured": &s.unmeasured,
		"support": &s.support, "missing": &s.missing, "polishBelow": &s.polisher.below, "polishAfter": &s.polisher.after,
		"spent": &s.Spent, "spentAtPass": &s.spentAtPass, "switchAfter": &s.switchAfter,
		"doubted": &s.doubted, "retryBelow": &s.retryBelow,

		"progress.steps": &s.progress.steps, "progress.step": &s.progress.step,
		"progress.least": &s.progress.least, "progress.work": &s.progress.work,

		"descent.goal": &s.descent.goal, "descent.level": &s.descent.level,

		"explicit.x": &e.from.x, "explicit.r": e.from.r, "explicit.y": e.from.y,
		"explicit.anchorX": &e.anchor.x, "explicit.anchorR": e.anchor.r, "explicit.anchorY": e.anchor.y,
		"explicit.stepSize": &e.stepSize, "explicit.weight": &s.weight, "explicit.firstWeight": &s.firstWeight,
		"explicit.steps": &e.steps, "explicit.epochSteps": &e.epochSteps,
		"explicit.firstMove": &e.epoch.First, "explicit.lastMove": &e.epoch.Last,
		"explicit.interval": &e.interval, "explicit.countdown": &e.countdown,

		"implicit.stepSize": &n.stepSize, "implicit.newtonSteps": &n.newtonSteps,
		"implicit.centreX": &n.centreX, "implicit.centreY": &n.centreY, "implicit.moved": n.moved,
		"implicit.v": &n.v, "implicit.excess": &n.excess, "implicit.gradient": n.gradient,

		"activeSet.places": &a.places, "activeSet.phases": &a.phases, "activeSet.steps": &a.steps, "activeSet.ended": &a.ended,
		"activeSet.penalty": &a.penalty,
		"activeSet.q":       &a.face.basis.Q, "activeSet.r": &a.face.basis.R, "activeSet.target": &a.face.target,
		"activeSet.weights": &a.face.weights, "activeSet.dual": &a.face.dual, "activeSet.lambda": &a.face.lambda,

		"search.over": &c.over, "search.found": &c.found, "search.ray": &c.ray, "search.steps": &c.steps,
		"search.x": &c.fit.x, "search.r": &c.fit.r, "search.direction": &c.fit.directions.Direction,
		"search.gradientSize": &c.fit.directions.Size, "search.spent": &c.work, "search.lastDistance": &n.lastDistance,
	}
	s.kernel.State(fields)
	return fields
}

// Migrate implements checkpoint.Migrator. Version 1 did not scale an operator's rows or the very shortest,
// and believed weaker rays, so resume keeps its point and rebuilds what follows from that.
func (s *solver) Migrate(file *checkpoint.Earlier) error {
	const mostScaled = 1e10
	err := file.Fill(s.State())
	for i, scale := range s.rowScale {
		if s.Opaque || scale > mostScaled {
			s.y[i] /= scale
		}
	}
	s.migrated = true
	return err
}

// resume copies in the columns of the working set that a checkpoint has named.
func (s *solver) resume() (err error) {
	if !s.set.Whole {
		entries := s.set.Entries
		if len(entries)*s.Width != len(s.x) || slices.ContainsFunc(entries, func(j int32) bool { return j < 0 || int(j)*s.Width >= s.Cols }) {
			entries, err = nil, errors.New("its working set does not fit the problem")
		}
		s.set.Clear()
		s.grow(entries)
	}
	if s.migrated {
		s.residual(s.r, s.x)
		s.explicit.start()
		s.kernel, s.implicit.newtonSteps = columns.NewKernel(s.set), 0
		if s.search.found {
			s.search.found, s.search.over = false, false
			s.search.check(s.search.ray)
		}
	}
	return err
}
