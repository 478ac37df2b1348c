package paper

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/scene"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/rpca"
)

// The reference counts in these tests are from an independent NumPy implementation of the paper's
// formulas. docs/reproduction.md describes it.

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
}

func wantWithin(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= share*b }) {
		t.Errorf("%s: %v, want %v within %g%%", what, got, want, 100*share)
	}
}

func TestPublishedFiguresAreNumbers(t *testing.T) {
	for line := range strings.Lines(publishedFigures) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		fields := strings.Split(strings.TrimSpace(line), "\t")
		for _, field := range fields[2:] {
			_, err := strconv.ParseFloat(field, 64)
			check(t, err)
		}
		known := []measure{iterations, meanIterations, seconds, rank, nonzeros, residual, objective, signalToNoise}
		if !slices.ContainsFunc(known, func(m measure) bool { return m.name == fields[1] }) {
			t.Errorf("no sheet shows %q", fields[1])
		}
	}
}

func TestSheetSetsThePaperBesideOurs(t *testing.T) {
	s := newSheet("", "barbara", restorationContenders[:5])
	for _, count := range []float64{1, 2, 3, 4, 5} {
		s.add(iterations, count)
	}
	if got := strings.Join(s.table().Rows[0], "|"); got != "iterations|1 (793)|2 (1035)|3 (677)|4 (792)|5" {
		t.Error(got)
	}
}

func TestToy(t *testing.T) {
	var lab Lab
	check(t, lab.Toy(t.Context()))
	column := func(table, method int) (text string) {
		for _, row := range lab.Tables[table].Rows {
			text += row[method] + " "
		}
		return text
	}
	for _, c := range [][2]string{
		{column(0, 1), "(0, 1) (0, 2) (1, 2) (2, 1) (2, 0) (1, 0) never "},
		{column(0, 2), "(0, 1) (0, 2) (1, 1) (1, 1) (1, 1) (1, 1) 3 "},
		{column(0, 3), "(0, 1) (1, 1) (1, 1) (1, 1) (1, 1) (1, 1) 2 "},
		{column(1, 3), "(0, 0.7071) (0.2929, 1.207) (0.7929, 1.354) (1.146, 1.25) (1.25, 1.073) (1.177, 0.9482) 41 "},
		{strings.Join(lab.Tables[1].Rows[toyStepsShown][1:4], " "), "never 41 41"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestBasisPursuit(t *testing.T) {
	slow(t)
	for kind, medians := range map[*ensemble][]float64{
		{"Gaussian", instance.GaussianRecovery}: {679, 574, 274, 349, 160},
		{"DCT", instance.DCTRecovery}:           {274, 255, 255, 130, 131},
	} {
		var lab Lab
		results, err := lab.pursue(t.Context(), *kind, 1)
		check(t, err)
		for i, want := range medians {
			// The 4th and the 17th of 20 trials enclose the true median with probability 0.997.
			if sorted := slices.Sorted(slices.Values(results[i].iterations)); want < sorted[3] || want > sorted[16] {
				t.Errorf("%s, %s: the counts %v do not have a median near %v", kind.name, pursuitContenders[i].name, sorted, want)
			}
		}
		s := lab.sheets[0]
		wantWithin(t, "PDHG at SPIDA's step", s.ours[medianIterations][5:6], s.ours[medianIterations][3:4], 0.02)
		if worst := slices.Max(s.ours[medianError]); worst > 1e-4 {
			t.Errorf("%s: a median error of %g", kind.name, worst)
		}
	}
}

func TestRobustPCA(t *testing.T) {
	slow(t)
	var lab Lab
	check(t, lab.RobustPCA(t.Context()))
	for i, want := range [][]float64{{69, 73, 55, 55}, {158, 115, 126, 126}} { // On this very matrix.
		s := lab.sheets[i]
		wantWithin(t, s.title, s.ours[iterations][:4], want, 0.05)
		wantWithin(t, "the rank", s.ours[rank], slices.Repeat([]float64{13}, 5), 0)
	}
}

// Each method takes over ten seconds on the clip, so SPIDA stands for all.
func TestVideo(t *testing.T) {
	slow(t)
	var lab Lab
	clip, err := lab.readClip(t.Context(), testenv.Data(t, "video/lobby_switch"))
	check(t, err)
	result, err := separate(t.Context(), separationContenders(1)[2], rpca.Problem{Rows: clip.MatrixRows(), Cols: clip.Frames, H: clip.Matrix}, videoTolerance)
	check(t, err)
	wantWithin(t, "the iterations", []float64{float64(result.Iterations)}, []float64{101}, 0.05)
	wantWithin(t, "the objective", []float64{result.objective}, published("20480×200", objective.name)[2:], 0.005)
}

// The tv package holds SPIDA-II to its count. SPIDA-I stands for the methods with an inner solver.
func TestDeblurBarbara(t *testing.T) {
	slow(t)
	sharp, err := picture.Read(testenv.Data(t, "images/barbara512.png"))
	check(t, err)
	var lab Lab
	check(t, lab.restore(t.Context(), "", "", sharp, restorationContenders[2:3]))
	wantWithin(t, "the iterations", lab.sheets[0].ours[iterations], []float64{661}, 0.05)
	wantWithin(t, "the SNR", lab.sheets[0].ours[signalToNoise], []float64{17.031}, 0.001)
}

func TestDeblurMethodsAgree(t *testing.T) {
	slow(t)
	poster, err := scene.Poster(64)
	check(t, err)
	path := t.TempDir() + "/Barbara_512.png"
	check(t, picture.Write(path, poster))
	lab := Lab{Inputs: []string{path}}
	check(t, lab.Deblur(t.Context()))
	s := lab.sheets[0]
	wantWithin(t, "PDHG at SPIDA-I's step", s.ours[iterations][4:5], s.ours[iterations][2:3], 0.01)
	wantWithin(t, "the objectives", s.ours[energy], slices.Repeat(s.ours[energy][:1], len(restorationContenders)), 0.002)
	if s.instance != "barbara" || len(lab.Figures) != 3 {
		t.Errorf("the instance is %q, with %d figures", s.instance, len(lab.Figures))
	}
}

func TestInterruptedExperimentsStop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, run := range []func(*Lab, context.Context) error{(*Lab).Toy, (*Lab).BasisPursuit, (*Lab).Deblur} {
		if err := run(new(Lab), ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("experiment %d: %v", i, err)
		}
	}
}
