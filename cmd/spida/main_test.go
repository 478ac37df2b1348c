package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/cli"
	"github.com/spida-solver/spida/internal/machine/mpi"
	"github.com/spida-solver/spida/internal/testkit/clitest"
)

func TestMain(m *testing.M) { clitest.Main(m, cli.Main) }

func eachJob(t *testing.T, test func(t *testing.T, job clitest.Job)) {
	if testing.Short() {
		t.Skip("starts processes")
	}
	for name, job := range clitest.Jobs(t) {
		t.Run(name, func(t *testing.T) { test(t, job) })
	}
}

// finish runs a job for at most 300 iterations, and returns its summary and its output.
func finish(t *testing.T, job clitest.Job, flags ...string) (clitest.Summary, []byte) {
	t.Helper()
	args, output := job.With(t, append([]string{"--max-iter", "300"}, flags...)...)
	return clitest.Start(t, nil, args...).Summary(), clitest.Read(t, output)
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	eachJob(t, func(t *testing.T, job clitest.Job) {
		one, want := finish(t, job, "--threads", "1")
		for _, threads := range []string{"2", "7"} {
			if summary, got := finish(t, job, "--threads", threads); !bytes.Equal(got, want) || summary.Objective != one.Objective {
				t.Errorf("%s threads give %+v and other bits than one thread's %+v", threads, summary, one)
			}
		}
	})
}

// cutShort starts a job that saves after every step, and signals it once it has. A run that ends
// before the signal arrives proves nothing, and is tried again.
func cutShort(t *testing.T, job clitest.Job, whole clitest.Summary, signal os.Signal) (p *clitest.Process, checkpoint, output string) {
	for range 20 {
		checkpoint = filepath.Join(t.TempDir(), "run.ckpt")
		var args []string
		args, output = job.With(t, "--max-iter", "300", "--checkpoint", checkpoint, "--checkpoint-every", "1ns")
		p = clitest.Start(t, nil, args...)
		p.AwaitFile(checkpoint)
		_ = p.Process.Signal(signal) // It fails if the run has ended.
		p.ExitCode()
		if saved, _ := finish(t, job, "--resume", checkpoint, "--max-iter", "1"); saved.Iterations < whole.Iterations {
			return p, checkpoint, output
		}
	}
	t.Fatal("the run always ended before the signal")
	return nil, "", ""
}

func TestKilledRunResumesToTheSameBits(t *testing.T) {
	eachJob(t, func(t *testing.T, job clitest.Job) {
		whole, want := finish(t, job)
		_, checkpoint, output := cutShort(t, job, whole, os.Kill)
		if left, _ := os.ReadDir(filepath.Dir(output)); len(left) > 0 {
			t.Errorf("the killed run left %v", left)
		}
		resumed, got := finish(t, job, "--resume", checkpoint)
		if !bytes.Equal(got, want) || resumed.Iterations != whole.Iterations || resumed.Objective != whole.Objective {
			t.Errorf("the resumed run gives %+v and other bits than the unbroken %+v", resumed, whole)
		}
	})
}

func TestEveryCommandWritesAReport(t *testing.T) {
	eachJob(t, func(t *testing.T, job clitest.Job) {
		path := filepath.Join(t.TempDir(), "report.html")
		summary, _ := finish(t, job, "--report", path)
		if page := string(clitest.Read(t, path)); !strings.Contains(page, summary.Status) || strings.Count(page, "<figure") < 2 {
			t.Errorf("the report lacks the status %s, or the model's picture, or a plot", summary.Status)
		}
	})
}

func TestSeveralRanksNeedMPI(t *testing.T) {
	if mpi.Built {
		t.Skip("this binary has MPI")
	}
	t.Setenv("OMPI_COMM_WORLD_SIZE", "2")
	t.Setenv("OMPI_COMM_WORLD_RANK", "1")
	if p := clitest.Start(t, nil, "game", faults+"numbered_moves.csv"); p.ExitCode() != 1 || !strings.Contains(p.Stderr.String(), "-tags mpi") {
		t.Errorf("exit code %d\n%s%s", p.ExitCode(), &p.Stdout, &p.Stderr)
	}
	if p := clitest.Start(t, nil, "--help"); p.ExitCode() != 0 || p.Stdout.Len() == 0 {
		t.Errorf("--help: exit code %d\n%s", p.ExitCode(), &p.Stderr)
	}
}

const faults = "../../internal/cli/testdata/files/"

func TestSlurmTasksSolveAlone(t *testing.T) {
	t.Setenv("SLURM_STEP_NUM_TASKS", "4")
	for task, warns := range map[string]bool{"0": true, "3": false} {
		t.Setenv("SLURM_PROCID", task)
		p := clitest.Start(t, nil, "rpca", faults+"spectra.csv", "--json")
		if p.Summary().Status != "optimal" || strings.Contains(p.Stderr.String(), "on its own") != warns {
			t.Errorf("task %s: %s%s", task, &p.Stdout, &p.Stderr)
		}
	}
}
