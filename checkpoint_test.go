package spida_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/prox"
)

func TestResumedRunEndsOnTheSameBits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	for _, base := range []spida.Settings{
		{}, {Method: spida.PDHG}, {Method: spida.GRPDA}, {Method: spida.BALM}, {Average: true}, {Stop: spida.StopOnSmallStep},
	} {
		base.MaxIter, base.Tol, base.History = 150, 1e-14, true
		whole := solve(t, lasso(1), base, spida.IterationLimit)
		s := base
		s.Checkpoint = path
		for _, s.MaxIter = range []int{1, 37, 40, 40, 113} {
			solve(t, lasso(1), s, spida.IterationLimit)
			s.Resume = path
		}
		s.MaxIter = base.MaxIter
		resumed := solve(t, lasso(1), s, spida.IterationLimit)
		if !sameBits(resumed.X, whole.X) || !sameBits(resumed.Y, whole.Y) || resumed.Certificate != whole.Certificate ||
			len(resumed.History) != len(whole.History) {
			t.Errorf("%+v: resumed %+v, unbroken %+v", base, resumed.Certificate, whole.Certificate)
		}
	}
}

func TestFinishedRunResumesToATighterTolerance(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	first := solve(t, lasso(1), spida.Settings{Checkpoint: path, Tol: 1e-3}, spida.Optimal)
	if again := solve(t, lasso(1), spida.Settings{Resume: path, Tol: 1e-3}, spida.Optimal); again.Iterations != first.Iterations || !sameBits(again.X, first.X) {
		t.Errorf("a finished run goes on from %d to %d iterations", first.Iterations, again.Iterations)
	}
	if tighter := solve(t, lasso(1), spida.Settings{Resume: path}, spida.Optimal); tighter.Iterations <= first.Iterations || tighter.Gap > 1e-6 {
		t.Errorf("the tighter run ends with %+v", tighter.Summary)
	}
}

func TestForeignAndDamagedCheckpointsAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	solve(t, lasso(1), spida.Settings{Checkpoint: path, MaxIter: 20}, spida.IterationLimit)
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	content[len(content)/2] ^= 1
	if err := os.WriteFile(path+".bad", content, 0o600); err != nil {
		t.Fatal(err)
	}
	otherWeight := lasso(1)
	otherWeight.F = prox.L1(0.1001)
	for _, c := range []struct {
		p    spida.Problem
		s    spida.Settings
		want string
	}{
		{lasso(2), spida.Settings{Resume: path}, "another problem"},
		{otherWeight, spida.Settings{Resume: path}, "another problem"},
		{toyLP(), spida.Settings{Resume: path}, "another problem"},
		{lasso(1), spida.Settings{Resume: path, Method: spida.PDHG}, "another method"},
		{lasso(1), spida.Settings{Resume: path + ".bad"}, "damaged"},
		{lasso(1), spida.Settings{Resume: path + ".missing"}, "cannot resume"},
		{lasso(1), spida.Settings{Checkpoint: filepath.Join(path+".missing", "x")}, "cannot write"},
	} {
		if _, err := spida.Solve(t.Context(), c.p, c.s); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q and the path", err, c.want)
		}
	}
}

func TestFailedSaveIsAWarning(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "gone")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	result := solve(t, lasso(1), spida.Settings{
		Checkpoint: filepath.Join(dir, "run.ckpt"), CheckpointEvery: time.Nanosecond,
		Observe: func(int, []float64, []float64) { _ = os.RemoveAll(dir) },
	}, spida.Optimal)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "was not saved") {
		t.Errorf("warnings %q", result.Warnings)
	}
}

func TestRanksShareOneCheckpoint(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	grouptest.Run(3, func(g group.Group) {
		job := func(s *script) spida.Job { return spida.Job{Stepper: s, Data: []any{g.Rank()}, MaxIter: 4} }
		first, second := &script{errors: []float64{1}, step: 100 * g.Rank()}, &script{errors: []float64{1}}
		_, err := spida.Run(t.Context(), job(first), spida.Settings{Group: g, Checkpoint: path})
		if err == nil {
			_, err = spida.Run(t.Context(), job(second), spida.Settings{Group: g, Resume: path})
		}
		if err != nil || second.step != 100*g.Rank()+4 {
			t.Errorf("rank %d resumes at %d, %v", g.Rank(), second.step, err)
		}
	})
	_, err := spida.Run(t.Context(), spida.Job{Stepper: &script{}}, spida.Settings{Resume: path})
	if err == nil || !strings.Contains(err.Error(), "written by 3") {
		t.Errorf("one process resumes the checkpoint of three: %v", err)
	}
}

// The files in testdata were written after 25 iterations. They must never be written again.
func TestVersion1CheckpointsResume(t *testing.T) {
	want := solve(t, lasso(1), spida.Settings{Tol: 1e-10}, spida.Optimal).Objective
	for name, s := range map[string]spida.Settings{"adaptive": {}, "grpda": {Method: spida.GRPDA}, "average": {Average: true, Tol: 1e-3}} {
		s.Resume = filepath.Join("testdata", name+"-v1.ckpt")
		if got := solve(t, lasso(1), s, spida.Optimal); math.Abs(got.Objective-want) > got.Tol*want {
			t.Errorf("%s: objective %.9g, want %.9g", name, got.Objective, want)
		}
	}
}
