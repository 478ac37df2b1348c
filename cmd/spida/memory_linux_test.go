//go:build !race

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/clitest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

// Each input is small on disk. Most fit in memory too, and only what the solver adds does not.
func TestEveryCommandRefusesWhatMemoryCannotHold(t *testing.T) {
	dir := t.TempDir()
	file := func(name, content string, zeros int) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil || os.Truncate(path, int64(len(content)+zeros)) != nil {
			t.Fatal("cannot write", path)
		}
		return path
	}
	header := func(rows, cols int) string {
		return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d), }", rows, cols))
	}
	bytes := func(name string, rows, cols int) string { return file(name, header(rows, cols), rows*cols) }
	wide, b := faults+"wide30.mtx", file("b.csv", "1.5\n2\n", 0)
	tall, long := file("tall.mtx", "%%MatrixMarket matrix coordinate real general\n12000000 2 1\n1 1 1\n", 0), bytes("long.npy", 12_000_000, 1)
	picture := bytes("picture.npy", 4000, 4000)
	large := file("large.npy", header(6000, 6000)+"\x01", 6000*6000-1)
	model := file("model.cbf", "VER\n3\nOBJSENSE\nMIN\nVAR\n40000000 1\nL+ 40000000\n", 0)
	estimate := regexp.MustCompile(`needs? (about )?[\d.]+ [MG]B of memory`)
	for _, args := range [][]string{
		{"solve", faults + "many60.yaml"},
		{"game", wide},
		{"bp", wide, b, "--method", "pdhg"},
		{"lasso", tall, long, "--lambda", "1"},
		{"regress", wide, b, "--alpha", "1"},
		{"rpca", tall},
		{"denoise", picture, "--lambda", "1", "--method", "pdhg"},
		{"deblur", picture, "--lambda", "1", "--psf", "disk:2", "--method", "pdhg"},
		{"inpaint", picture, "--mask", picture, "--lambda", "1", "--method", "pdhg"},
		{"deblur", large, "--psf", large, "--boundary", "periodic"},
		{"conic", model},
		{"lp", model},
	} {
		p := clitest.Start(t, []string{testenv.Program(t, "sh"), "-c", `ulimit -v 4000000; exec "$@"`, "sh"}, args...)
		if code, message := p.ExitCode(), p.Stderr.String(); code != 1 || !estimate.MatchString(message) || strings.Contains(message, "goroutine") {
			t.Errorf("%s: exit code %d\n%.400s", args[0], code, message)
		}
	}
}
