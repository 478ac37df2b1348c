package conic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/barrier"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
)

const defaultTol = 1e-6

// Solve solves the problem. The default tolerance is 1e-6, and the default limit 500 steps.
// Settings.X0 takes an earlier result's X, and Y0 its Y followed by its Z.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	if err := checkSettings(settings); err != nil {
		return nil, err
	}
	s, err := Prepare(problem)
	if err != nil {
		return nil, err
	}
	return s.solve(ctx, settings, started)
}

// A Solver holds a problem with the analysis of its factor. It is not for concurrent use.
type Solver struct {
	problem *barrier.Problem
	sense   float64
	// crossed names a pair of bounds that leave no room, if there is one.
	crossed string
	convex  convexity
	stepper *barrier.Solver
}

// Prepare checks the problem, copies it, and plans its factor.
func Prepare(problem Problem) (*Solver, error) {
	s := &Solver{}
	if err := s.Update(problem); err != nil {
		return nil, err
	}
	return s, nil
}

// Update replaces the problem. The analysis is kept if only numbers have changed: costs, finite
// bounds, offsets and the matrices' values. After an error the solver holds the problem that it held.
func (s *Solver) Update(problem Problem) error {
	shape, err := problem.check()
	if err != nil {
		return err
	}
	const bytesPerEntry, bytesPerLine = 64, 400
	need := bytesPerEntry*(len(problem.A.Values)+len(problem.G.Values)+len(problem.P.Values)) + bytesPerLine*(shape.columns+shape.rows+shape.coneRows)
	if need > smallMemory {
		if err := limits.Check("solving this problem", need); err != nil {
			return err
		}
	}
	p, err := problem.translate(shape)
	if err != nil {
		return err
	}
	next := Solver{problem: p, sense: problem.sense(), crossed: problem.crossedBounds(p), stepper: s.stepper}
	if p.P != nil {
		if next.convex, err = problem.convexify(p.P, s.convex); err != nil {
			return err
		}
		p.P = next.convex.mended
	}
	if next.crossed == "" {
		budget := memoryBudget(p.A.Rows + p.A.Cols)
		if next.stepper = s.stepper.Updated(p, defaultTol, budget); next.stepper == nil {
			need, exact := barrier.Estimate(p, budget)
			err = tooLarge(need, exact, budget)
		}
	}
	if err == nil {
		*s = next
	}
	return err
}

func (p *Problem) crossedBounds(b *barrier.Problem) string {
	const text = "%s has the lower bound %g, above its upper bound %g"
	for j, lower := range b.Lower {
		if lower > b.Upper[j] {
			return fmt.Sprintf(text, p.columnName(j), lower, b.Upper[j])
		}
	}
	for i, lower := range b.RowLower {
		if lower > b.RowUpper[i] {
			return fmt.Sprintf(text, p.rowName(i), lower, b.RowUpper[i])
		}
	}
	return ""
}

// Solve solves the problem that the solver holds, as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, settings spida.Settings) (*Result, error) {
	if err := checkSettings(settings); err != nil {
		return nil, err
	}
	if s.problem == nil {
		return nil, errors.New("the solver holds no problem; make it with Prepare")
	}
	return s.solve(ctx, settings, time.Now())
}

func checkSettings(s spida.Settings) error {
	switch {
	case s.Method != "":
		return fmt.Errorf("unknown method %q; cone programs have only the default", s.Method)
	case s.Steps != spida.Steps{} || s.Average:
		return errors.New("the barrier method chooses its own steps, and does not average")
	case group.Of(s.Group).Size() > 1:
		return errors.New("cone programs run on one process")
	}
	return s.Check()
}

func (s *Solver) solve(ctx context.Context, settings spida.Settings, started time.Time) (*Result, error) {
	p := s.problem
	if err := errors.Join(checkLength("X0", settings.X0, p.A.Cols, "columns"), checkLength("Y0", settings.Y0, p.A.Rows, "rows, with those of its cones")); err != nil {
		return nil, err
	}
	settings.Tol = cmp.Or(settings.Tol, defaultTol)
	if s.crossed != "" {
		return s.crossedResult(spida.Summary{Tol: settings.Tol, Elapsed: time.Since(started)}), nil
	}
	s.stepper.Restart(settings.Tol, settings.X0, s.signed(slices.Clone(settings.Y0)))
	job := spida.Job{Stepper: s.stepper, Name: "cone program", MaxIter: barrier.MaxIter, Started: started, Resumed: s.stepper.Resumed}
	if settings.Checkpoint != "" || settings.Resume != "" {
		job.Data = append(p.Data(), s.sense)
	}
	if report := settings.Progress; report != nil {
		settings.Progress = func(r spida.Record) {
			s.restate(&r.Certificate)
			report(r)
		}
	}
	summary, err := spida.Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	if s.convex.lift > 0 {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf(
			"the quadratic term is indefinite, as if by rounded data, so its diagonal was raised by %g of itself", s.convex.lift))
	}
	return s.result(summary, s.stepper.Solution()), nil
}
