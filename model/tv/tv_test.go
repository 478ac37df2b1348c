package tv

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// checkResult recomputes the objective at the scene, and checks that the result hangs together.
func checkResult(t *testing.T, c testCase, r *Result) {
	t.Helper()
	if r.Status != spida.Optimal || !(r.Gap <= r.Tol) {
		t.Errorf("status %v with a gap of %g after %d iterations", r.Status, r.Gap, r.Iterations)
	}
	if want := objectiveOf(c.Problem, r.Lambda, r.Scene); !(math.Abs(r.Objective-want) <= 1e-9*want+1e-20) {
		t.Errorf("objective %v, but the scene has %v", r.Objective, want)
	}
	want := r.Scene
	if c.task == deblurring && c.Boundary == Unknown {
		want = window(want, c.PSF)
	}
	if r.Image.Rows != c.Image.Rows || r.Image.Cols != c.Image.Cols || !slices.Equal(r.Image.Pixels, want.Pixels) {
		t.Errorf("the image is not the observed part of the scene")
	}
	if !c.NoBox && (slices.Min(r.Scene.Pixels) < 0 || slices.Max(r.Scene.Pixels) > 1) {
		t.Errorf("the scene leaves the box")
	}
}

// Every bound of every run must lie under the best objective that any run reaches.
func TestMethodsAgreeAndBoundsHold(t *testing.T) {
	for name, c := range smallCases() {
		t.Run(name, func(t *testing.T) {
			tight, methods := 1e-7, []spida.Method{SPIDAI, SPIDAII, spida.PDHG, spida.GRPDA}
			if testing.Short() {
				tight, methods = 1e-5, methods[1:2]
			}
			best := run(t, c.task, c.Problem, spida.Settings{Tol: tight, History: true})
			checkResult(t, c, best)
			history := best.History
			for _, method := range methods {
				r := run(t, c.task, c.Problem, spida.Settings{Method: method, History: true})
				checkResult(t, c, r)
				if r.Objective < best.Bound {
					t.Errorf("%s reaches %v, under the bound %v", method, r.Objective, best.Bound)
				}
				history = append(history, r.History...)
			}
			for _, record := range history {
				if record.Bound > best.Objective*(1+1e-12) {
					t.Fatalf("the bound %v is above the objective %v", record.Bound, best.Objective)
				}
			}
		})
	}
}

func TestEveryPathReachesTheOptimum(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		for _, c := range smallCases() {
			checkResult(t, c, run(t, c.task, c.Problem, spida.Settings{}))
		}
	})
}

// Across a step between two plateaus of n pixels, each moves by 1/(λn) along the jump.
func TestDenoisingAStepHasAClosedForm(t *testing.T) {
	const n, lambda = 6, 4
	for _, shape := range [][2]int{{1, 2 * n}, {2 * n, 1}} {
		image, want := newImage(shape[0], shape[1], 2), make([]float64, 4*n)
		for at := range want {
			share, side := []float64{0.6, 0.8}[at/(2*n)], float64(at/n%2)
			image.Pixels[at], want[at] = share*side, share*(side+(1-2*side)/(lambda*n))
		}
		r := run(t, denoising, Problem{Image: image, Lambda: lambda}, spida.Settings{Tol: 1e-12})
		simdtest.Close(t, "plateaus", r.Image.Pixels, want, 1e-6)
	}
}

func TestKernelsShiftNothing(t *testing.T) {
	truth := drawing(16, 18, 1)
	for _, shape := range [][2]int{{1, 1}, {2, 2}, {3, 3}, {1, 4}, {4, 3}, {5, 2}} {
		psf := PSF{shape[0], shape[1], make([]float64, shape[0]*shape[1])}
		psf.Weights[0] = 1
		psf.Weights[psf.Rows/2*psf.Cols+psf.Cols/2] += 5
		blurred := convolve(truth, psf)
		periodic := run(t, deblurring, Problem{Image: blurred, PSF: psf, Boundary: Periodic, Lambda: 1e5}, spida.Settings{})
		unknown := run(t, deblurring, Problem{Image: window(blurred, psf), PSF: psf, Lambda: 1e5}, spida.Settings{})
		if a, b := psnr(periodic.Image, truth), psnr(unknown.Image, window(truth, psf)); a < 60 || b < 35 {
			t.Errorf("a kernel of %v gives %.1f dB and, with an unknown boundary, %.1f dB", shape, a, b)
		}
	}
}

func TestUnitsDoNotMatterWithoutTheBox(t *testing.T) {
	for name, c := range smallCases() {
		c.NoBox, c.Lambda = true, 0
		plain := run(t, c.task, c.Problem, spida.Settings{})
		for _, unit := range [][2]float64{{255, 0}, {1e-30, 0}, {1e3, -1e7}} {
			scaled := c.Problem
			scaled.Image = mapped(c.Image, func(v float64) float64 { return unit[0]*v + unit[1] })
			r := run(t, c.task, scaled, spida.Settings{})
			back := mapped(r.Image, func(v float64) float64 { return (v - unit[1]) / unit[0] })
			if r.Status != spida.Optimal || math.Abs(r.Lambda*unit[0]/plain.Lambda-1) > 1e-6 || psnr(back, plain.Image) < 60 {
				t.Errorf("%s in units %v: %v, lambda %g for %g, %.0f dB", name, unit, r.Status, r.Lambda, plain.Lambda, psnr(back, plain.Image))
			}
		}
	}
}

func TestDegenerateImages(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {1, 37}, {37, 1}, {2, 2}, {16, 16}} {
		picture, psf := drawing(shape[0], shape[1], 3), PSF{min(shape[0], 2), min(shape[1], 3), nil}
		psf.Weights = slices.Repeat([]float64{1}, psf.Rows*psf.Cols)
		images := map[string]Image{"drawing": noisy(picture, 0.05)}
		for _, level := range []float64{0, 0.3, 1, 7} {
			images[fmt.Sprint("constant ", level)] = mapped(picture, func(float64) float64 { return level })
		}
		for name, image := range images {
			for _, noBox := range []bool{false, true} {
				for i, c := range []testCase{
					{denoising, Problem{}}, {deblurring, Problem{PSF: psf}}, {deblurring, Problem{PSF: psf, Boundary: Periodic}},
					{inpainting, Problem{Missing: scattered(image, 0)}}, {inpainting, Problem{Missing: scattered(image, 1)}},
				} {
					t.Run(fmt.Sprint(shape, name, noBox, i), func(t *testing.T) {
						c.Image, c.NoBox = image, noBox
						r := run(t, c.task, c.Problem, spida.Settings{})
						checkResult(t, c, r)
						if level := image.Pixels[0]; name != "drawing" && (noBox || level <= 1) && !slices.Equal(r.Image.Pixels, image.Pixels) {
							t.Errorf("the constant image has changed")
						}
					})
				}
			}
		}
	}
}

func TestExtremeLambdas(t *testing.T) {
	for name, c := range smallCases() {
		for _, c.Lambda = range []float64{1e-9, 1e-2, 1e7} {
			t.Run(fmt.Sprint(name, c.Lambda), func(t *testing.T) { checkResult(t, c, run(t, c.task, c.Problem, spida.Settings{})) })
		}
	}
}

func TestRandomProblemsConverge(t *testing.T) {
	random, count := rand.New(rand.NewPCG(5, 6)), 300
	if testing.Short() {
		count = 10
	}
	for k := range count {
		rows, cols := 1+random.IntN(40), 1+random.IntN(40)
		c := testCase{[]task{deblurring, deblurring, denoising, inpainting}[k%4], Problem{
			Image:       noisy(drawing(rows, cols, 1+random.IntN(4)), math.Pow(10, -3*random.Float64())),
			Lambda:      float64(random.IntN(2)) * math.Pow(10, 5*random.Float64()-1),
			Anisotropic: random.IntN(4) == 0, NoBox: random.IntN(3) == 0,
		}}
		switch c.task {
		case deblurring:
			c.Boundary, c.PSF = Boundary(k%2), PSF{Rows: 1 + random.IntN(min(rows, 7)), Cols: 1 + random.IntN(min(cols, 7))}
			for range c.PSF.Rows * c.PSF.Cols {
				c.PSF.Weights = append(c.PSF.Weights, random.ExpFloat64()-0.05)
			}
			c.Image = noisy(convolve(c.Image, c.PSF), 0.01)
		case inpainting:
			c.Missing = scattered(c.Image, random.Float64())
		}
		t.Run(fmt.Sprint(k), func(t *testing.T) { checkResult(t, c, run(t, c.task, c.Problem, spida.Settings{})) })
	}
}

func TestMissingPixelsAreNotRead(t *testing.T) {
	c := smallCases()["inpaint"]
	c.Lambda = 0
	for _, method := range []spida.Method{"", SPIDAI, SPIDAII} {
		settings := spida.Settings{Method: method, MaxIter: 50}
		want, spoiled := run(t, c.task, c.Problem, settings), c.Problem
		spoiled.Image.Pixels = slices.Clone(c.Image.Pixels)
		for at, missing := range c.Missing {
			if missing {
				spoiled.Image.Pixels[at] = math.NaN()
			}
		}
		if got := run(t, c.task, spoiled, settings); !slices.Equal(got.Image.Pixels, want.Image.Pixels) {
			t.Errorf("method %q reads missing pixels", method)
		}
	}
}

func TestWarmStart(t *testing.T) {
	c := smallCases()["margin"]
	best, cold := run(t, c.task, c.Problem, spida.Settings{}), run(t, c.task, c.Problem, spida.Settings{MaxIter: 1})
	for _, x0 := range []Image{best.Image, best.Scene} {
		if warm := run(t, c.task, c.Problem, spida.Settings{MaxIter: 1, X0: x0.Pixels}); warm.Objective >= cold.Objective {
			t.Errorf("one step from the solution gives %v, and from the data %v", warm.Objective, cold.Objective)
		}
	}
}

func TestDataOutsideTheBoxAreWarnedOf(t *testing.T) {
	image := mapped(drawing(8, 8, 1), func(v float64) float64 { return 255 * v })
	if r := run(t, denoising, Problem{Image: image}, spida.Settings{}); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "0 to 255") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestBadInput(t *testing.T) {
	image, psf := drawing(4, 5, 1), must(BoxPSF(3))
	spoiled := mapped(image, func(v float64) float64 { return v })
	spoiled.Pixels[7] = math.Inf(1)
	for want, c := range map[string]struct {
		task     task
		problem  Problem
		settings spida.Settings
	}{
		"at least one of each":  {task: denoising},
		"but 3 values":          {task: denoising, problem: Problem{Image: Image{2, 2, 1, make([]float64, 3)}}},
		"row 2, column 3":       {task: denoising, problem: Problem{Image: spoiled}},
		"lambda is -1":          {task: denoising, problem: Problem{Image: image, Lambda: -1}},
		"lambda is NaN":         {task: denoising, problem: Problem{Image: image, Lambda: math.NaN()}},
		"takes no blur":         {task: denoising, problem: Problem{Image: image, PSF: psf}},
		"takes no mask":         {task: deblurring, problem: Problem{Image: image, PSF: psf, Missing: []bool{}}},
		"needs a blur kernel":   {task: deblurring, problem: Problem{Image: image}},
		"unknown boundary":      {task: deblurring, problem: Problem{Image: image, PSF: psf, Boundary: 5}},
		"larger than the image": {task: deblurring, problem: Problem{Image: image, PSF: must(BoxPSF(5))}},
		"sums to zero":          {task: deblurring, problem: Problem{Image: image, PSF: PSF{1, 3, []float64{0.1, 0.2, -0.3}}}},
		"not finite":            {task: deblurring, problem: Problem{Image: image, PSF: PSF{1, 1, []float64{math.NaN()}}}},
		"and 1 weights":         {task: deblurring, problem: Problem{Image: image, PSF: PSF{2, 2, []float64{1}}}},
		"the mask has 2 pixels": {task: inpainting, problem: Problem{Image: image, Missing: make([]bool, 2)}},
		"every pixel":           {task: inpainting, problem: Problem{Image: image, Missing: slices.Repeat([]bool{true}, 20)}},
		"unknown method":        {denoising, Problem{Image: image}, spida.Settings{Method: spida.BALM}},
		"its own steps":         {denoising, Problem{Image: image}, spida.Settings{Steps: spida.Steps{Mu: 1}}},
		"X0 has 1 values":       {denoising, Problem{Image: image}, spida.Settings{X0: []float64{1}}},
		"no iterates":           {denoising, Problem{Image: image}, spida.Settings{Stop: spida.StopOnSmallStep}},
	} {
		if _, err := restore(t.Context(), c.task, c.problem, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
