package cli

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
)

// twoVariables has its minimum, 2, at x = (1, 2) and t = 2.
const twoVariables = "version: 1\ndata: {b: b.csv}\nvariables: {x: shape(b), t: 1}\nminimize: t\nsubject_to: [x == b, x <= t]\n"

func problemFolder(t *testing.T, text string) (path string, beside func(name string) string) {
	t.Helper()
	folder := filepath.Dir(tempFile(t, "b.csv", "demand\n1\n2\n"))
	beside = func(name string) string { return filepath.Join(folder, name) }
	if err := os.WriteFile(beside("p.yaml"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return beside("p.yaml"), beside
}

func TestSolveWritesVariables(t *testing.T) {
	path, beside := problemFolder(t, twoVariables)
	result := solveJSON(t, 0, "solve", path, "-o", beside("all.npz"), "-o", "x="+beside("x.csv"), "--report", beside("r.html"))
	if math.Abs(result["objective"].(float64)-2) > 1e-5 || result["violation"].(float64) > 1e-5 {
		t.Errorf("got %v", result)
	}
	for _, name := range []string{"all.npz:x", "x.csv"} {
		if a, err := array.Read(beside(name), array.Options{}); err != nil || !slices.Equal(a.Data, []float64{1, 2}) {
			t.Errorf("%s: %v, %v", name, a, err)
		}
	}
}

func TestSolveReadsAndWritesPictures(t *testing.T) {
	out := filepath.Join(t.TempDir(), "x.png")
	solveJSON(t, 0, "solve", "../../examples/fourier/problem.yaml", "--tol", "1e-4", "-o", out)
	// The image behind the samples is 0.1 in its corners and 0.5 in the middle.
	if p, err := picture.Read(out); err != nil || math.Abs(p.Pixels[0]-0.1)+math.Abs(p.Pixels[16*32+20]-0.5) > 0.02 {
		t.Errorf("the picture is wrong: %v", err)
	}
}

func TestSolveRefusesBeforeItSolves(t *testing.T) {
	path, beside := problemFolder(t, twoVariables)
	execute(t, "solve", path, "-o", beside("x.csv")).wantFailure(t, 1, "cannot hold 2 variables", "-o x=")
	execute(t, "solve", path, "-o", "X="+beside("x.csv")).wantFailure(t, 2, `did you mean "x"`)
	execute(t, "solve", path, "-o", "x="+beside("b.csv")).wantFailure(t, 1, "is an input")
	execute(t, "solve", path, "-o", "x="+beside("x.png")).wantFailure(t, 1, "a picture needs")
	path, _ = problemFolder(t, strings.Replace(twoVariables, "b.csv", "c.csv", 1))
	execute(t, "solve", path).wantFailure(t, 1, "p.yaml: line 2", "c.csv")
}

func TestSolveNamesAConstraintThatCannotHold(t *testing.T) {
	path, _ := problemFolder(t, strings.Replace(twoVariables, "x <= t]", "x <= t, t <= 1]", 1))
	if r := execute(t, "solve", path, "--max-iter", "500"); r.exitCode != 4 || !strings.Contains(r.stderr, "x == b (line 5); x <= t (line 5); t <= 1 (line 5)") {
		t.Errorf("exit code %d\n%s%s", r.exitCode, r.stdout, r.stderr)
	}
}

// The file fits b exactly at w = (1, 0.1) and offset 1, where the last constraint stops sum(w) from falling.
func TestSolveResumesTheGoldenCheckpoint(t *testing.T) {
	resume := []string{"solve", "testdata/fit.yaml", "--resume", "testdata/fit.checkpoint"}
	if saved := solveJSON(t, 3, append(resume, "--max-iter", "1")...); saved["iterations"] != 7.0 {
		t.Errorf("the checkpoint holds %v, want 7 iterations", saved)
	}
	if result := solveJSON(t, 0, resume...); math.Abs(result["objective"].(float64)-1.1) > 1e-5 {
		t.Errorf("got %v, want the objective 1.1", result)
	}
}
