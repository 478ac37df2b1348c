package cli

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/spida-solver/spida"
)

const (
	barTicks    = 1000
	barInterval = 100 * time.Millisecond
	logInterval = 2 * time.Second
)

// A progress shows measurements as a bar on a terminal, and elsewhere as a log in fixed columns.
// A run that ends within one interval shows nothing.
type progress struct {
	out      io.Writer
	label    string
	terminal bool
	shown    time.Time
	logged   bool
	bar      *progressbar.ProgressBar
	// first and least are the first finite error and the least one.
	first, least float64
}

func newProgress(out io.Writer, label string) *progress {
	return &progress{out: out, label: label, terminal: isTerminal(out), shown: time.Now(), least: math.Inf(1)}
}

func (p *progress) update(r spida.Record) {
	if r.Error < p.least {
		p.least = r.Error
		if p.first == 0 {
			p.first = r.Error
		}
	}
	switch since := time.Since(p.shown); {
	case p.terminal && since >= barInterval:
		p.draw(r)
	case !p.terminal && since >= logInterval:
		p.log(r)
	default:
		return
	}
	p.shown = time.Now()
}

// done is the share of the way from the first error to the tolerance, in digits gained.
func (p *progress) done(tol float64) float64 {
	share := math.Log(p.first/p.least) / math.Log(p.first/tol)
	if !(share > 0) {
		return 0
	}
	return min(share, 0.99)
}

func (p *progress) draw(r spida.Record) {
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barTicks, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
	p.bar.Describe(fmt.Sprintf("%s: iteration %d, error %.1e of %.0e, %.0f s", p.label, r.Iteration, p.least, r.Tol, r.Elapsed.Seconds()))
	_ = p.bar.Set(int(barTicks * p.done(r.Tol)))
}

func (p *progress) log(r spida.Record) {
	if !p.logged {
		say(p.out, "%10s %9s %17s %17s %9s\n", "iteration", "seconds", "objective", "bound", "error")
		p.logged = true
	}
	say(p.out, "%10d %9.1f %17.9e %17.9e %9.1e\n", r.Iteration, r.Elapsed.Seconds(), r.Objective, r.Bound, r.Error)
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
