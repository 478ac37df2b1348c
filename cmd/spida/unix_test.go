//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/clitest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func TestSignalWritesTheBestPointAndACheckpoint(t *testing.T) {
	job := clitest.Jobs(t)["game"]
	whole, want := finish(t, job)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p, checkpoint, output := cutShort(t, job, whole, signal)
		if summary := p.Summary(); summary.Status != "interrupted" || p.ExitCode() != 130 || len(clitest.Read(t, output)) == 0 {
			t.Errorf("%v: %+v, exit code %d", signal, summary, p.ExitCode())
		}
		if _, got := finish(t, job, "--resume", checkpoint); !bytes.Equal(got, want) {
			t.Errorf("%v: the resumed run ends on other bits", signal)
		}
	}
}

// A limit on the size of files makes writes fail halfway, as a full disk does.
func TestFullDiskLosesNothing(t *testing.T) {
	job, checkpoint := clitest.Jobs(t)["denoise"], filepath.Join(t.TempDir(), "run.ckpt")
	args, output := job.With(t, "--checkpoint", checkpoint)
	clitest.Start(t, nil, append(args, "--max-iter", "2")...).Summary()
	oldCheckpoint, oldOutput := clitest.Read(t, checkpoint), clitest.Read(t, output)

	p := clitest.Start(t, []string{testenv.Program(t, "sh"), "-c", `trap "" XFSZ; ulimit -f 16; exec "$@"`, "sh"}, append(args, "--resume", checkpoint)...)
	if p.ExitCode() != 1 || !strings.Contains(p.Stderr.String(), "cannot write "+output) {
		t.Errorf("exit code %d\n%s", p.ExitCode(), &p.Stderr)
	}
	for path, old := range map[string][]byte{checkpoint: oldCheckpoint, output: oldOutput} {
		if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 || !bytes.Equal(clitest.Read(t, path), old) {
			t.Errorf("%s has changed, or its folder holds more: %v", path, files)
		}
	}
}

func TestStandardInputAndOutput(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	if err := os.WriteFile(log, []byte("earlier\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	shell := []string{testenv.Program(t, "sh"), "-c", `printf '2,0\n0,2\n0,0\n0,0\n0,0\n0,0\n' | "$@" >> "$0"`, log}
	p := clitest.Start(t, shell, "lasso", "-", faults+"v4.mat:b", "--lambda", "9", "-o", "/dev/stdout")
	if code, got := p.ExitCode(), string(clitest.Read(t, log)); code != 0 || !strings.HasPrefix(got, "earlier\n0\n0\nstatus") {
		t.Errorf("exit code %d, and the log holds %q\n%s", code, got, &p.Stderr)
	}
}
