package program

import (
	"context"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
)

const (
	// mostReviews bounds how often a solve is rescaled. Each time gains a large factor.
	mostReviews = 20
	// trialSteps is how long a rescaled problem is tried, to see whether the point moves.
	trialSteps = 200
)

// A solver runs spida.Solve in rounds, and keeps one count of them all.
type solver struct {
	ctx      context.Context
	model    *expression.Model
	settings spida.Settings
	a        *blockMatrix
	// negligible is the size under which an objective counts as zero.
	negligible float64

	started    time.Time
	resumed    time.Duration // the time spent before a checkpoint
	iterations int
	history    []spida.Record
	warnings   []string
}

// An answer is what a round ends with.
type answer struct {
	Result
	*point
	// solverError is the error before the objective was recomputed.
	solverError float64
}

func (s *solver) elapsed() time.Duration { return s.resumed + time.Since(s.started) }

// review guards an optimal answer. The solver's residuals are norms over all variables and terms,
// in which a part on a far smaller scale can hide. So if a band is not optimal on its own scale,
// the bands are rescaled to the point for a trial. If that moves the point, the solve goes on from
// there. A constraint that is still violated on its own scale gets one last round.
func (s *solver) review(best *answer) (*answer, error) {
	for reviews := 0; best.Status == spida.Optimal; reviews++ {
		survey := s.a.survey(best.point)
		slack := doubtful * best.Tol * max(math.Abs(best.Objective), s.negligible)
		if !survey.inDoubt(best.Tol, slack) {
			break
		}
		survey.rescale()
		trial, err := s.round(best, trialSteps)
		switch {
		case err != nil:
			return nil, err
		case trial.Status == spida.Interrupted || trial.Status == spida.TimeLimit || trial.point == best.point:
			best.Status = trial.Status
		case !trial.outgrows(best.point) && math.Abs(trial.Objective-best.Objective) <= slack:
			return s.enforce(best)
		case reviews == mostReviews:
			best.Status = spida.IterationLimit
		case trial.Status == spida.IterationLimit:
			if best, err = s.round(trial, 0); err != nil {
				return nil, err
			}
		default:
			best = trial
		}
	}
	return s.enforce(best)
}

// enforce solves once more if a constraint is violated on its own scale.
func (s *solver) enforce(best *answer) (*answer, error) {
	if best.Status != spida.Optimal || best.Violation == 0 {
		return best, nil
	}
	survey := s.a.survey(best.point)
	if !survey.stressViolated(best.Tol) {
		return best, nil
	}
	survey.rescale()
	return s.round(best, 0)
}

// round solves at the present scales, from an earlier answer unless that is nil, and for at most
// the given steps unless those are zero. If the gap is too wide once the objective is taken at the
// point itself, it goes on with a tighter tolerance.
func (s *solver) round(from *answer, steps int) (*answer, error) {
	a, err := s.run(from, steps, s.settings.Tol)
	if err != nil {
		return nil, err
	}
	for wanted, tries := a.Tol, 0; a.Status == spida.Optimal && a.Error > wanted; tries++ {
		if tries == mostReviews {
			a.Status = spida.IterationLimit
		} else if a, err = s.run(a, steps, max(a.solverError*wanted/a.Error/2, 1e-15)); err != nil {
			return nil, err
		}
		if a.Tol = wanted; a.Status == spida.IterationLimit && a.Error <= wanted {
			a.Status = spida.Optimal
		}
	}
	return a, nil
}

func (s *solver) run(from *answer, steps int, tol float64) (*answer, error) {
	if limit := s.settings.MaxIter; from != nil && limit > 0 && s.iterations >= limit {
		spent := *from
		spent.Status = spida.IterationLimit
		return &spent, nil
	}
	scaled, settings := s.a.whiten(), s.settings
	settings.Tol = tol
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(settings.TimeLimit-time.Since(s.started), time.Nanosecond)
	}
	if from != nil {
		// Only the first round saves checkpoints. A resumed run repeats the others.
		settings.Checkpoint, settings.Resume = "", ""
		settings.X0, settings.Y0 = scaled.start(from.point)
	} else if len(s.a.columns) > 1 {
		settings.X0, _ = scaled.start(s.a.ownMinima())
	}
	if settings.MaxIter > 0 {
		settings.MaxIter -= s.iterations
	}
	if steps > 0 && (settings.MaxIter == 0 || steps < settings.MaxIter) {
		settings.MaxIter = steps
	}
	before := s.elapsed()
	later := func(record spida.Record) spida.Record {
		record.Iteration += s.iterations
		record.Elapsed += before
		return record
	}
	if settings.Progress != nil {
		settings.Progress = func(record spida.Record) { s.settings.Progress(later(record)) }
	}
	solved, err := spida.Solve(s.ctx, scaled.problem(), settings)
	if err != nil {
		return nil, err
	}
	for _, record := range solved.History {
		s.history = append(s.history, later(record))
	}
	if s.iterations += solved.Iterations; from == nil {
		s.warnings, s.resumed = solved.Warnings, max(0, before+solved.Elapsed-s.elapsed())
	}
	a := &answer{Result{Summary: solved.Summary}, scaled.original(solved.X, solved.Y), solved.Error}
	a.Values = a.columns
	a.assess(s.model, s.negligible)
	return a, nil
}
