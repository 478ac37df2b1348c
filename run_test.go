package spida_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

// A script is a stepper whose errors are given in advance, and repeat.
type script struct {
	errors     []float64
	step, kept int
}

func (s *script) Step() bool { s.step++; return true }
func (s *script) Keep()      { s.kept = s.step }

func (s *script) Measure() (spida.Certificate, spida.Status) {
	return spida.Certificate{Objective: float64(s.step), Error: s.errors[(s.step-1)%len(s.errors)]}, 0
}

func (s *script) State() map[string]any { return map[string]any{"step": &s.step, "kept": &s.kept} }

func TestRunReturnsTheBestPoint(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	for _, c := range []struct {
		ctx         context.Context
		errors      []float64
		settings    spida.Settings
		want        spida.Status
		steps, kept int
	}{
		{t.Context(), []float64{3, 1, 0.1, 2}, spida.Settings{}, spida.Optimal, 3, 3},
		{t.Context(), []float64{3, 1, 2, 4}, spida.Settings{MaxIter: 4}, spida.IterationLimit, 4, 2},
		{t.Context(), []float64{3, 1, math.Inf(1), math.NaN()}, spida.Settings{}, spida.Diverged, 4, 2},
		{t.Context(), []float64{3}, spida.Settings{TimeLimit: time.Second}, spida.TimeLimit, 1, 1},
		{cancelled, []float64{3}, spida.Settings{}, spida.Interrupted, 1, 1},
		{expired, []float64{3}, spida.Settings{}, spida.TimeLimit, 1, 1},
	} {
		s := &script{errors: c.errors}
		summary, err := spida.Run(c.ctx, spida.Job{Stepper: s, Tol: 0.5, Started: time.Now().Add(-time.Hour)}, c.settings)
		if err != nil || summary.Status != c.want || summary.Iterations != c.steps || s.kept != c.kept || summary.Objective != float64(c.kept) {
			t.Errorf("errors %v: %+v, %v, kept %d; want %v after %d steps, kept %d", c.errors, summary, err, s.kept, c.want, c.steps, c.kept)
		}
	}
}

func TestLongHistoriesAreThinnedEvenly(t *testing.T) {
	const steps = 20_003
	seen := 0
	summary, err := spida.Run(t.Context(), spida.Job{Stepper: &script{errors: []float64{1}}, MaxIter: steps},
		spida.Settings{History: true, Progress: func(spida.Record) { seen++ }})
	history := summary.History
	if err != nil || seen != steps || len(history) > 4096 || len(history) < 2048 || history[len(history)-1].Iteration != steps {
		t.Fatalf("%d records of %d seen, %v", len(history), seen, err)
	}
	for i, record := range history[:len(history)-1] {
		if record.Iteration != 1+8*i {
			t.Fatalf("record %d is of iteration %d", i, record.Iteration)
		}
	}
}

func TestOneInterruptedRankStopsAll(t *testing.T) {
	grouptest.Run(3, func(g group.Group) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		summary, err := spida.Run(ctx, spida.Job{Stepper: &script{errors: []float64{1}}}, spida.Settings{Group: g, Progress: func(r spida.Record) {
			if g.Rank() == 2 && r.Iteration == 5 {
				cancel()
			}
		}})
		if err != nil || summary.Status != spida.Interrupted || summary.Iterations != 5 {
			t.Errorf("rank %d: %+v, %v", g.Rank(), summary, err)
		}
	})
}

func TestStatusText(t *testing.T) {
	for status := spida.Optimal; status <= spida.InfeasibleOrUnbounded; status++ {
		var back spida.Status
		if text, _ := status.MarshalText(); back.UnmarshalText(text) != nil || back != status {
			t.Errorf("%q reads back as %v", text, back)
		}
	}
}
