package tv

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
)

// counted draws a Poisson count for each mean.
func counted(means Image) Image {
	random := rand.New(rand.NewPCG(5, 6))
	return mapped(means, func(mean float64) (count float64) {
		for time := random.ExpFloat64(); time < mean; time += random.ExpFloat64() {
			count++
		}
		return count
	})
}

// peppered sets a share of the values to black or white.
func peppered(x Image, share float64) Image {
	random := rand.New(rand.NewPCG(7, 8))
	return mapped(x, func(v float64) float64 {
		if random.Float64() < share {
			return float64(random.IntN(2))
		}
		return v
	})
}

// generalCases has each task, noise model and prior on an image and on a stack. The other options take turns.
func generalCases(rows, cols int) (names []string, cases []testCase) {
	random := rand.New(rand.NewPCG(9, 10))
	for k := range 36 {
		task, depth := []task{denoising, deblurring, inpainting}[k%3], 1+2*(k/18)
		p := Problem{NoiseModel: NoiseModel(k / 3 % 3), Prior: Prior(k / 9 % 2), NoBox: random.IntN(2) == 0, Anisotropic: random.IntN(4) == 0}
		p.Image, p.Stack = drawing(depth*rows, cols, 1+random.IntN(3)/2), Stack{Slices: depth, Spacing: [3]float64{3, 1.5, 2}}
		switch p.NoiseModel {
		case PoissonNoise:
			p.Background, p.Lambda = 0.5*float64(random.IntN(2)), 3
			p.Image = counted(mapped(p.Image, func(v float64) float64 { return 12*v + p.Background }))
		case ImpulseNoise:
			p.Image, p.Lambda = peppered(noisy(p.Image, 0.02), 0.1), 1.7
		default:
			p.Image, p.Lambda = noisy(p.Image, 0.1), 20
		}
		if task == inpainting {
			p.Missing = scattered(p.Image, 0.3)
		}
		if task == deblurring {
			p.Stack.PSFSlices, p.Boundary, p.Lambda = (depth+1)/2, Boundary(random.IntN(2)), 3*p.Lambda
			p.PSF = PSF{2 * p.Stack.PSFSlices, 3, []float64{1, 2, 0.5, 1, 9, 3, 0.5, 1, 1, 2, 14, 1}[:6*p.Stack.PSFSlices]}
		}
		names, cases = append(names, fmt.Sprintf("%s/noise%d/prior%d/depth%d", task, p.NoiseModel, p.Prior, depth)), append(cases, testCase{task, p})
	}
	return names, cases
}

func TestEveryCombinationAgreesWithItsDefinition(t *testing.T) {
	names, cases := generalCases(4, 5)
	for k, c := range cases {
		if testing.Short() && k%7 != 1 {
			continue
		}
		d, highest := define(c), 0.0
		r := run(t, c.task, c.Problem, spida.Settings{Tol: 1e-4, Progress: func(r spida.Record) { highest = max(highest, r.Bound) }})
		attained := d.minimum(c, 3000)
		ceiling := 4000
		if c.NoiseModel == ImpulseNoise && c.Prior == TGV { // Nothing is strongly convex there.
			ceiling = 8000
		}
		if r.Status != spida.Optimal || r.Iterations > ceiling || highest > attained || math.Abs(r.Objective/attained-1) > 5e-3 {
			t.Errorf("%s: %v after %d steps, between %.8g and %.8g; the definition attains %.8g", names[k], r.Status, r.Iterations, highest, r.Objective, attained)
		}
		if c.Prior == TV && math.Abs(d.objective(c, r.Scene.Pixels)/r.Objective-1) > 1e-11 {
			t.Errorf("%s: the objective is %.12g, but the scene has %.12g", names[k], r.Objective, d.objective(c, r.Scene.Pixels))
		}
	}
}

// The first measurements see duals that are far from any balance, so they lean on every repair.
func TestEarlyBoundsHold(t *testing.T) {
	names, cases := generalCases(7, 6)
	for k, c := range cases {
		if testing.Short() && k%7 != 3 {
			continue
		}
		final := run(t, c.task, c.Problem, spida.Settings{})
		for _, steps := range []int{2, 9, 19, 45} {
			if early := run(t, c.task, c.Problem, spida.Settings{MaxIter: steps}); early.Bound > final.Objective || early.Objective < final.Bound {
				t.Errorf("%s: after %d steps the optimum is put in [%g, %g], and at the end in [%g, %g]",
					names[k], steps, early.Bound, early.Objective, final.Bound, final.Objective)
			}
		}
	}
}

func TestGeneralRunsRepeatTheirBits(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	names, cases := generalCases(40, 70)
	for _, k := range []int{8, 31} {
		c, path := cases[k], filepath.Join(t.TempDir(), "state")
		runtime.GOMAXPROCS(1)
		whole := run(t, c.task, c.Problem, spida.Settings{MaxIter: 75})
		runtime.GOMAXPROCS(3)
		run(t, c.task, c.Problem, spida.Settings{MaxIter: 53, Checkpoint: path})
		resumed := run(t, c.task, c.Problem, spida.Settings{MaxIter: 75, Resume: path})
		if whole.Certificate != resumed.Certificate || !slices.Equal(whole.Scene.Pixels, resumed.Scene.Pixels) {
			t.Errorf("%s: %+v on one thread, and %+v when resumed on three", names[k], whole.Certificate, resumed.Certificate)
		}
		m := must(newModel(c.task, c.Problem))
		stepper := newTuned(m, must(m.start(nil)), 0)
		if allocations := testing.AllocsPerRun(20, func() { stepper.Step() }); allocations > 0 {
			t.Errorf("%s: a step allocates %g times", names[k], allocations)
		}
	}
}

func TestGeneralVerdictsIgnoreBaselinesAndUnits(t *testing.T) {
	names, cases := generalCases(6, 7)
	for k, c := range cases {
		if k%5 != 1 {
			continue
		}
		c.NoBox = true
		want, unit, baseline := run(t, c.task, c.Problem, spida.Settings{}), 1e-7, 3.0
		if c.NoiseModel == PoissonNoise {
			baseline = 0
		}
		if c.NoiseModel == GaussianNoise {
			c.Lambda /= unit
		}
		c.Image, c.Background = mapped(c.Image, func(v float64) float64 { return unit*v + baseline }), unit*c.Background
		if got := run(t, c.task, c.Problem, spida.Settings{}); got.Status != spida.Optimal || got.Bound/unit > want.Objective || got.Objective/unit < want.Bound {
			t.Errorf("%s: %v in [%g, %g], want [%g, %g]", names[k], got.Status, got.Bound/unit, got.Objective/unit, want.Bound, want.Objective)
		}
	}
}

func TestHotPixelsBuyNoSlack(t *testing.T) {
	p := Problem{Image: noisy(drawing(40, 50, 1), 0.05), NoiseModel: ImpulseNoise, Lambda: 1, NoBox: true}
	p.Image.Pixels[420] = 5
	want := run(t, denoising, p, spida.Settings{Tol: 1e-5})
	p.Image.Pixels[420] = 1e6
	if got := run(t, denoising, p, spida.Settings{}); got.Status != spida.Optimal || psnr(got.Image, want.Image) < 45 {
		t.Errorf("%v, and %.1f dB from the optimum", got.Status, psnr(got.Image, want.Image))
	}
}

func TestGeneralEdgeCases(t *testing.T) {
	for _, shape := range [][3]int{{1, 1, 1}, {1, 1, 9}, {1, 9, 1}, {9, 1, 1}, {2, 7, 3}} {
		for k := range 12 {
			p := Problem{Image: counted(drawing(shape[0]*shape[1], shape[2], 1)), NoiseModel: NoiseModel(k % 3), Prior: Prior(k / 3 % 2), NoBox: true}
			if p.Stack.Slices = shape[0]; k >= 6 {
				fill(p.Image.Pixels, float64(k%2))
			}
			if r := run(t, denoising, p, spida.Settings{MaxIter: 3000}); r.Status != spida.Optimal {
				t.Errorf("shape %v, case %d: %v at %g with the bound %g", shape, k, r.Status, r.Objective, r.Bound)
			}
		}
	}
	image := drawing(6, 4, 1)
	for phrase, p := range map[string]Problem{
		"do not make 4 slices": {Image: image, Stack: Stack{Slices: 4}},
		"spacing":              {Image: image, Stack: Stack{Slices: 2, Spacing: [3]float64{1, 0, 1}}},
		"cannot be negative":   {Image: noisy(image, 1), NoiseModel: PoissonNoise},
		"belong to the":        {Image: image, Gain: 2},
		"unknown prior":        {Image: image, Prior: 2},
	} {
		if _, err := Denoise(t.Context(), p, spida.Settings{}); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("the error is %v, want %q in it", err, phrase)
		}
	}
}
