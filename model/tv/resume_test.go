package tv

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func sameBits(a, b *Result) bool {
	return slices.Equal(a.Scene.Pixels, b.Scene.Pixels) && a.Certificate == b.Certificate && a.Iterations == b.Iterations
}

func TestResumeEndsOnTheSameBits(t *testing.T) {
	for name, c := range smallCases() {
		for _, settings := range []spida.Settings{{Tol: 1e-6, MaxIter: 2100}, {Method: SPIDAI, MaxIter: 30}} {
			if testing.Short() {
				settings.MaxIter = min(settings.MaxIter, 60)
			}
			settings.History = true
			whole, path := run(t, c.task, c.Problem, settings), filepath.Join(t.TempDir(), "state")
			// The breaks fall among plain steps, in a round of polishing, on a measurement, and in float64.
			first := whole.History[0].Iteration
			for _, stop := range []int{3, first - 2, first, whole.Iterations - 1} {
				broken := settings
				broken.MaxIter, broken.Checkpoint = stop, path
				run(t, c.task, c.Problem, broken)
				settings.Resume = path
			}
			if resumed := run(t, c.task, c.Problem, settings); !sameBits(resumed, whole) {
				t.Errorf("%s, method %q: resumed to %+v, unbroken to %+v", name, settings.Method, resumed.Certificate, whole.Certificate)
			}
		}
	}
}

func TestForeignCheckpointIsRefused(t *testing.T) {
	c, path := smallCases()["margin"], filepath.Join(t.TempDir(), "state")
	for _, method := range []spida.Method{"", SPIDAI, SPIDAII} {
		run(t, c.task, c.Problem, spida.Settings{Method: method, MaxIter: 2, Checkpoint: path})
		for name, change := range map[string]func(*Problem){
			"lambda":      func(p *Problem) { p.Lambda++ },
			"image":       func(p *Problem) { p.Image = noisy(p.Image, 1e-3) },
			"kernel":      func(p *Problem) { p.PSF.Weights = append([]float64{1}, p.PSF.Weights[1:]...) },
			"box":         func(p *Problem) { p.NoBox = true },
			"anisotropic": func(p *Problem) { p.Anisotropic = true },
		} {
			other := c.Problem
			change(&other)
			if _, err := Deblur(t.Context(), other, spida.Settings{Method: method, Resume: path}); err == nil || !strings.Contains(err.Error(), "another") {
				t.Errorf("method %q with another %s: %v", method, name, err)
			}
		}
	}
}

func TestGoldenCheckpointResumes(t *testing.T) {
	p := Problem{Image: Image{2, 3, 1, []float64{0, 0.25, 1, 0.5, 0.125, 0.75}}, PSF: PSF{1, 2, []float64{1, 3}}, Lambda: 50}
	path := filepath.Join("testdata", "deblurring.checkpoint")
	want, got := run(t, deblurring, p, spida.Settings{}), run(t, deblurring, p, spida.Settings{Resume: path})
	if got.Status != spida.Optimal || math.Abs(got.Objective/want.Objective-1) > defaultTol {
		t.Errorf("resumed to %v with %v, want %v", got.Status, got.Objective, want.Objective)
	}
}

func TestAResumedRunKeepsItsAutomaticLambda(t *testing.T) {
	p, path := Problem{Image: noisy(drawing(40, 50, 1), 0.05)}, filepath.Join(t.TempDir(), "run.ckpt")
	otherRule := must(newModel(denoising, p))
	otherRule.lambda /= 3
	if _, _, err := solveTuned(t.Context(), otherRule, p.Image, spida.Settings{MaxIter: 3, Checkpoint: path}, time.Now()); err != nil {
		t.Fatal(err)
	}
	got := run(t, denoising, p, spida.Settings{Resume: path})
	p.Lambda = otherRule.lambda
	if want := run(t, denoising, p, spida.Settings{}); got.Lambda != p.Lambda || got.Objective != want.Objective {
		t.Errorf("resumed to %v with lambda %v, want %v with %v", got.Objective, got.Lambda, want.Objective, p.Lambda)
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	for name, c := range smallCases() {
		if testing.Short() && !strings.HasPrefix(name, "margin") {
			continue
		}
		c.Image, c.Lambda = noisy(drawing(150, 180/c.Image.Channels, c.Image.Channels), 0.05), 0
		if c.Missing != nil {
			c.Missing = scratches(c.Image)
		}
		var want *Result
		for _, threads := range []int{1, 2, 7} {
			testenv.Threads(t, threads)
			settings := spida.Settings{MaxIter: 70}
			if testing.Short() {
				settings.MaxIter = 3
			}
			if got := run(t, c.task, c.Problem, settings); want == nil {
				want = got
			} else if !sameBits(got, want) {
				t.Errorf("%s: %d threads give other bits", name, threads)
			}
		}
	}
}
