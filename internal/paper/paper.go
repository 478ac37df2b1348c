// Package paper reruns the experiments of He, Wang and Yu, "A symmetric primal-dual algorithmic
// framework for saddle point problems", and sets their figures beside ours. Each experiment adds
// two methods to theirs: PDHG at SPIDA's step, which shows how much of SPIDA's gain is the step's,
// and spida's default. docs/reproduction.md gives the conventions and the results.
package paper

import (
	"context"
	"fmt"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/report"
)

// The names of the two methods that each experiment adds.
const samePDHG, ourDefault = "PDHG, same step", "default"

// goldenRatio is GRPDA's ψ, as the paper rounds it.
const goldenRatio = 1.618

// maxIterations is far above any count in the paper.
const maxIterations = 1_000_000

// A Lab runs experiments, and collects what they show. An experiment that fails or is interrupted
// leaves the sheets that it had finished.
type Lab struct {
	// Full runs all of the paper's sizes, and takes the user's files at their own size.
	Full bool
	// Sizes, if set, is how many of the paper's sizes to run.
	Sizes int
	// Inputs are the user's images or clips. Without any, the experiments draw their own.
	Inputs []string
	// Started, if set, is told of each run, and Finished of each table.
	Started  func(what string)
	Finished func(report.Table)

	Tables  []report.Table
	Figures []report.Figure

	sheets []*sheet
}

// sizes returns how many sizes to run, of an experiment that has all and by default runs small.
func (l *Lab) sizes(small, all int) int {
	switch {
	case l.Sizes > 0:
		return min(l.Sizes, all)
	case l.Full:
		return all
	}
	return small
}

func (l *Lab) start(format string, args ...any) {
	if l.Started != nil {
		l.Started(fmt.Sprintf(format, args...))
	}
}

func (l *Lab) addTable(table report.Table) {
	if l.Tables = append(l.Tables, table); l.Finished != nil {
		l.Finished(table)
	}
}

func (l *Lab) addSheet(s *sheet) {
	l.sheets = append(l.sheets, s)
	l.addTable(s.table())
}

// A contender is a method with its parameters: one column of a table.
type contender struct {
	name   string
	method spida.Method
	steps  spida.Steps
}

func (c contender) isDefault() bool { return c.method == "" }

// settings gives the paper's methods its stop rule at tol. The default stops on its certificate.
func (c contender) settings(tol float64) spida.Settings {
	if c.isDefault() {
		return spida.Settings{}
	}
	return spida.Settings{Method: c.method, Steps: c.steps, Tol: tol, Stop: spida.StopOnSmallStep, MaxIter: maxIterations}
}

// finished returns an error unless a run ended by its stop rule.
func (c contender) finished(ctx context.Context, s spida.Summary) error {
	if s.Status == spida.Optimal || s.Status == spida.SmallStep {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%s ended with the status %v after %d iterations", c.name, s.Status, s.Iterations)
}

// A stopwatch times a run without the time that goes into observing it.
type stopwatch struct {
	started  time.Time
	observed time.Duration
}

// observe makes settings call look with each iterate of the paper's methods, and starts the watch.
func observe(settings *spida.Settings, look func(x []float64, seconds float64)) *stopwatch {
	w := &stopwatch{started: time.Now()}
	if settings.Method != "" {
		settings.Observe = func(_ int, x, _ []float64) {
			now := time.Now()
			look(x, w.seconds())
			w.observed += time.Since(now)
		}
	}
	return w
}

func (w *stopwatch) seconds() float64 { return (time.Since(w.started) - w.observed).Seconds() }
