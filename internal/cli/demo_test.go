package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/scene"
)

func TestDemo(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Chdir(t.TempDir())
	t.Setenv("PATH", "") // It needs no ffmpeg.
	r := execute(t, "demo")
	match := regexp.MustCompile(`true signal is (\S+)\.\n`).FindStringSubmatch(r.stdout)
	if r.exitCode != exitOK || strings.Count(r.stdout, "optimal") != 3 || match == nil {
		t.Fatalf("%+v", r)
	}
	if relative, err := strconv.ParseFloat(match[1], 64); err != nil || relative > 1e-6 {
		t.Errorf("the signal's error is %s", match[1])
	}
	if entries, err := os.ReadDir("spida-demo"); err != nil || len(entries) != len(demoFiles)+1 {
		t.Errorf("the folder holds %v (%v), which its index does not list", entries, err)
	}
	sharp, err := scene.Poster(480)
	if err != nil {
		t.Fatal(err)
	}
	wantPSNR(t, "spida-demo/after.png", sharp, 33)
	foreground := readClip(t, "spida-demo/foreground.gif")
	if mean := floats.Sum(foreground.Matrix) / float64(len(foreground.Matrix)); mean > 0.01 || floats.Max(foreground.Matrix) < 0.5 {
		t.Errorf("the foreground, whose mean is %g, is not a few bright things on black", mean)
	}
}

func TestDemoReplacesOnlyItsOwnFiles(t *testing.T) {
	theirs := tempFile(t, "before.png", "the user's")
	execute(t, "demo", "-o", filepath.Dir(theirs)).wantFailure(t, exitBadInput, "before.png exists", "-o")
	execute(t, "demo", "-o", theirs).wantFailure(t, exitBadInput, "cannot make the folder")

	d := demo{folder: filepath.Join(t.TempDir(), "new", "folder")}
	for run := range 2 {
		if err := d.claimFolder(); err != nil {
			t.Fatalf("run %d: %v", run+1, err)
		}
		if err := os.WriteFile(d.path("before.png"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
