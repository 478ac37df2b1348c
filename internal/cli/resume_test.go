package cli

import (
	"bytes"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/testkit/clitest"
)

// loopState is what a checkpoint holds of the loop.
type loopState struct {
	iteration int
	objective float64
	history   []float64
}

func readLoopState(t *testing.T, path string) (s loopState) {
	t.Helper()
	content := clitest.Read(t, path)
	section, err := checkpoint.Open(bytes.NewReader(content), int64(len(content)), 0, 1)
	if err == nil {
		err = section.Load(map[string]any{"loop.iteration": &s.iteration, "loop.objective": &s.objective, "loop.history": &s.history})
	}
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return s
}

// The first release wrote these checkpoints, halfway and at the end. They must never be written again.
func TestVersion1CheckpointsOfEveryCommandResume(t *testing.T) {
	t.Chdir("testdata/release")
	for _, line := range releaseJobs {
		args := strings.Fields(line)
		t.Run(args[0], func(t *testing.T) {
			stopped, ended := args[0]+"-stopped.ckpt", args[0]+"-ended.ckpt"
			before, end := readLoopState(t, stopped), readLoopState(t, ended)
			fresh := solveJSON(t, exitOK, args...)
			near := func(objective any) bool {
				value, _ := objective.(float64)
				return math.Abs(value/fresh["objective"].(float64)-1) <= 100*fresh["tolerance"].(float64)
			}

			again := filepath.Join(t.TempDir(), "again.ckpt")
			got := solveJSON(t, exitOK, append(args, "--resume", stopped, "--checkpoint", again, "--report", again+".html")...)
			after := readLoopState(t, again)
			sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
			if !near(got["objective"]) || after.iteration <= before.iteration || len(after.history) <= len(before.history) ||
				!slices.EqualFunc(before.history, after.history[:len(before.history)], sameBits) {
				t.Errorf("resumed to %v, with the history %v after %v", got, after.history, before.history)
			}

			// With no step allowed, only the stored iterate can be near the optimum.
			r := execute(t, append(args, "--resume", ended, "--max-iter", strconv.Itoa(end.iteration), "--json")...)
			if got := r.object(t); !near(got["objective"]) || got["iterations"] != float64(end.iteration) {
				t.Errorf("the run that had ended after %d steps at %v resumes as %v", end.iteration, end.objective, got)
			}
			solveJSON(t, exitOK, append(args, "--resume", ended)...)
		})
	}
}

func TestWatchingARunDoesNotChangeIt(t *testing.T) {
	t.Chdir("testdata/release")
	for _, line := range releaseJobs {
		args, dir := strings.Fields(line), t.TempDir()
		flag, output := "-o", filepath.Join(dir, "out.npy")
		switch args[0] {
		case "rpca":
			flag = "--low-rank"
		case "game":
			output += ".json"
		}
		run := func(flags ...string) (map[string]any, []byte) {
			object := solveJSON(t, exitOK, slices.Concat(args, []string{flag, output}, flags)...)
			delete(object, "seconds")
			return object, clitest.Read(t, output)
		}
		quiet, quietFile := run("--quiet")
		watched, watchedFile := run("--report", filepath.Join(dir, "r.html"), "--checkpoint", filepath.Join(dir, "c.ckpt"))
		if !reflect.DeepEqual(quiet, watched) || !bytes.Equal(quietFile, watchedFile) {
			t.Errorf("%s: quiet %v, watched %v", line, quiet, watched)
		}
	}
}
