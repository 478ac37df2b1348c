package clitest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/instance"
)

// A Job is a command line whose inputs exist.
type Job struct {
	args []string
	// outputFlag names the main output, which takes the extension.
	outputFlag, extension string
}

// With returns the command line with --json and more flags, and the new file that it will write.
func (j Job) With(t testing.TB, flags ...string) (args []string, output string) {
	output = filepath.Join(t.TempDir(), "out"+j.extension)
	return slices.Concat(j.args, []string{"--json", j.outputFlag, output}, flags), output
}

// Jobs writes an input for each solving command. They are large enough for threads to take part,
// and their sizes divide by neither 2 nor 3.
func Jobs(t testing.TB) map[string]Job {
	in := inputs{t, t.TempDir(), rand.New(rand.NewPCG(1, 2))}
	a, b := in.array("A.npy", in.gaussian(151*901), 151, 901), in.array("b.npy", in.gaussian(151), 151)
	h, _ := instance.LowRankPlusSparse(1501, 61, 3, 1)
	pixels, mask := in.picture(181, 191)
	picture := in.array("picture.npy", pixels, 181, 191)
	problem := in.text("problem.yaml", problemFile)
	job := func(args ...string) Job { return Job{args, "-o", ".npy"} }
	return map[string]Job{
		"bp":      job("bp", a, b),
		"lasso":   job("lasso", a, b, "--lambda", "1"),
		"deblur":  job("deblur", picture, "--psf", "disk:2"),
		"denoise": job("denoise", picture),
		"inpaint": job("inpaint", picture, "--mask", in.array("mask.npy", mask, 181, 191)),
		"rpca":    {[]string{"rpca", in.array("H.npy", h, 1501, 61)}, "--low-rank", ".npy"},
		"lp":      {[]string{"lp", in.text("cover.mps", in.covering(401, 8003))}, "-o", ".json"},
		"game":    {[]string{"game", a}, "-o", ".json"},
		"solve":   job("solve", problem),
	}
}

const problemFile = `version: 1
data:
  b: picture.npy
variables:
  x: shape(b)
minimize: 0.5 * sum_squares(x - b) + 0.01 * tv(x)
`

type inputs struct {
	t      testing.TB
	dir    string
	random *rand.Rand
}

func (in inputs) array(name string, data []float64, shape ...int) string {
	path := filepath.Join(in.dir, name)
	if err := array.Write(path, "", &array.Array{Shape: shape, Data: data}, nil); err != nil {
		in.t.Fatal(err)
	}
	return path
}

func (in inputs) text(name, content string) string {
	path := filepath.Join(in.dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		in.t.Fatal(err)
	}
	return path
}

func (in inputs) gaussian(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = in.random.NormFloat64()
	}
	return v
}

// picture returns noisy rings, and a mask that hides a fifth of them.
func (in inputs) picture(rows, cols int) (pixels, mask []float64) {
	pixels, mask = in.gaussian(rows*cols), make([]float64, rows*cols)
	for i, noise := range pixels {
		pixels[i] = 0.5 + math.Copysign(0.3, math.Sin(math.Hypot(float64(i/cols), float64(i%cols))/7)) + 0.03*noise
		if in.random.IntN(5) == 0 {
			mask[i] = 1
		}
	}
	return pixels, mask
}

// covering returns the MPS file of a random covering LP with nine entries a column.
func (in inputs) covering(rows, cols int) string {
	var head, columns, rhs strings.Builder
	for i := range rows {
		fmt.Fprintf(&head, " G r%d\n", i)
		fmt.Fprintf(&rhs, " rhs r%d 1\n", i)
	}
	for j := range cols {
		fmt.Fprintf(&columns, " x%d cost %.3f\n", j, 1+9*in.random.Float64())
		for _, i := range in.random.Perm(rows)[:9] {
			fmt.Fprintf(&columns, " x%d r%d %.3f\n", j, i, 0.5+in.random.Float64())
		}
	}
	return "NAME cover\nROWS\n N cost\n" + head.String() + "COLUMNS\n" + columns.String() + "RHS\n" + rhs.String() + "ENDATA\n"
}
