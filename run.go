package spida

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/machine/group"
)

// Run is the loop behind every solver. It steps the job until a certificate, a limit or the
// context ends the run, and leaves the best point with the stepper. It takes at least one step.
//
// Run reads every setting but Method, Steps, Average, X0 and Y0, which are the stepper's to honour.
// Its error is for bad settings and unusable checkpoints; how the run ended is in the summary.
func Run(ctx context.Context, job Job, settings Settings) (Summary, error) {
	l, err := newLoop(job, settings)
	if err != nil {
		return Summary{}, err
	}
	if err := l.openCheckpoints(); err != nil {
		return Summary{}, err
	}
	status := l.run(ctx)
	return Summary{
		Status: status, Certificate: l.best, Iterations: l.iteration, Elapsed: l.elapsed(),
		Tol: l.settings.Tol, History: l.history.records(l.settings.Tol), Warnings: l.warnings,
	}, nil
}

type loop struct {
	job      Job
	settings Settings
	group    Group

	iteration int
	best      Certificate
	verdict   Status        // what the stepper has proved, if anything
	earlier   time.Duration // the time spent before the checkpoint that was resumed
	history   history
	smallStep *smallStepRule

	identity   checkpoint.Identity
	recheck    bool // the checkpoint is of a run that an earlier release ended
	lastSave   time.Time
	saveFailed bool
	signals    [3]float64
	warnings   []string
}

func newLoop(job Job, s Settings) (*loop, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if job.Stepper == nil {
		return nil, errors.New("the job has no stepper")
	}
	if job.Iterate == nil && (s.Observe != nil || s.Stop == StopOnSmallStep) {
		return nil, fmt.Errorf("this method for %s has no iterates to observe or to stop on; choose another method", job.Name)
	}
	if job.Started.IsZero() {
		job.Started = time.Now()
	}
	s.Tol = cmp.Or(s.Tol, job.Tol)
	s.MaxIter = cmp.Or(s.MaxIter, job.MaxIter, math.MaxInt)
	s.CheckpointEvery = cmp.Or(s.CheckpointEvery, time.Minute)
	return &loop{job: job, settings: s, group: group.Of(s.Group), best: unknownCertificate(), lastSave: time.Now()}, nil
}

func (l *loop) elapsed() time.Duration { return l.earlier + time.Since(l.job.Started) }

func (l *loop) run(ctx context.Context) Status {
	if l.settings.Stop == StopOnSmallStep {
		l.smallStep = newSmallStepRule(l.job.Iterate, l.group)
	}
	if l.recheck {
		l.measure()
	}
	if status := l.conclusion(); status != 0 { // The checkpoint is of a run that had ended.
		return status
	}
	if l.iteration >= l.settings.MaxIter {
		return l.stopAt(IterationLimit, l.recheck)
	}
	for {
		due := l.step()
		if l.smallStep != nil && l.smallStep.met(l.settings.Tol) {
			l.verdict, due = SmallStep, true
		}
		if due {
			l.measure()
			if status := l.conclusion(); status != 0 {
				if status != Diverged {
					l.save()
				}
				return status
			}
		}
		limit, saveDue := l.poll(ctx, due)
		if limit != 0 || saveDue {
			l.save()
		}
		if limit != 0 {
			return l.stopAt(limit, due)
		}
	}
}

func (l *loop) step() (due bool) {
	due = l.job.Stepper.Step()
	l.iteration++
	if l.settings.Observe != nil {
		x, y := l.job.Iterate()
		l.settings.Observe(l.iteration, x, y)
	}
	return due
}

// measure takes a certificate, reports it, and has the stepper keep the point if it is the best.
func (l *loop) measure() {
	certificate, verdict := l.job.Stepper.Measure()
	if math.IsNaN(certificate.Error) && verdict == 0 {
		verdict = Diverged
	}
	l.verdict = cmp.Or(verdict, l.verdict)
	// A proof belongs to the point just measured. Otherwise the least error wins.
	proved := l.verdict != 0 && l.verdict != PrecisionLimit
	if l.verdict != Diverged && (proved || certificate.Error <= l.best.Error) {
		l.job.Stepper.Keep()
		l.best = certificate
	}
	record := Record{certificate, l.iteration, l.elapsed(), l.settings.Tol}
	if l.settings.History {
		l.history.add(record)
	}
	if l.settings.Progress != nil {
		l.settings.Progress(record)
	}
}

// conclusion returns the status that the measurements so far justify, or zero to go on.
func (l *loop) conclusion() Status {
	stopsOnCertificate := l.verdict == 0 && l.settings.Stop == StopOnCertificate
	if (stopsOnCertificate || l.verdict == SmallStep || l.verdict == PrecisionLimit) && l.best.Error <= l.settings.Tol {
		return Optimal
	}
	return l.verdict
}

// stopAt ends the run at a limit. The last measurement is off the stepper's schedule and may
// change its state, so it comes after the checkpoint, from which a run must go on as if unbroken.
func (l *loop) stopAt(limit Status, measured bool) Status {
	if !measured {
		l.measure()
	}
	return cmp.Or(l.conclusion(), limit)
}

// poll looks at the limits and the checkpoint interval. Ranks see different clocks and signals,
// so they pool what they see, and do so only at measurements to spare a message at every step.
func (l *loop) poll(ctx context.Context, measured bool) (limit Status, saveDue bool) {
	if l.iteration >= l.settings.MaxIter {
		return IterationLimit, false
	}
	if l.group.Size() > 1 && !measured {
		return 0, false
	}
	const interrupted, timeUp, intervalUp = 0, 1, 2
	l.signals = [3]float64{}
	if err := ctx.Err(); errors.Is(err, context.DeadlineExceeded) {
		l.signals[timeUp] = 1
	} else if err != nil {
		l.signals[interrupted] = 1
	}
	if l.settings.TimeLimit > 0 && time.Since(l.job.Started) >= l.settings.TimeLimit {
		l.signals[timeUp] = 1
	}
	if l.settings.Checkpoint != "" && time.Since(l.lastSave) >= l.settings.CheckpointEvery {
		l.signals[intervalUp] = 1
	}
	l.group.Max(l.signals[:])
	switch {
	case l.signals[interrupted] > 0:
		limit = Interrupted
	case l.signals[timeUp] > 0:
		limit = TimeLimit
	}
	return limit, l.signals[intervalUp] > 0
}
