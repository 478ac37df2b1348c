package tv

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/linop"
)

// drawSolved builds a problem around its optimum x, a few rectangles. With y a subgradient of TV
// at x, the data are Kx − u/λ for the u with Kᵀu = −Dᵀy.
func drawSolved(random *rand.Rand) (testCase, property.Answer) {
	rows, cols := 12+random.IntN(8), 12+random.IntN(8)
	c := testCase{[]task{denoising, deblurring, inpainting}[random.IntN(3)], Problem{Lambda: 20 + 100*random.Float64()}}
	x, boundary := mapped(newImage(rows, cols, 1), func(float64) float64 { return 0.5 }), linop.Neumann
	for range 3 {
		top, left, level := random.IntN(rows-4), random.IntN(cols-4), random.Float64()
		for i := top; i < min(top+6, rows); i++ {
			fill(x.row(0, i)[left:min(left+7, cols)], level)
		}
	}
	if c.task == deblurring {
		c.PSF, c.Boundary, boundary = PSF{1, 3, []float64{1, 4, 1}}, Periodic, linop.Periodic
	}
	n, d := rows*cols, linop.Gradient(boundary, rows, cols)
	y, slope := make([]float64, 2*n), newImage(rows, cols, 1)
	d.Apply(y, x.Pixels)
	for at := range n {
		if length := math.Hypot(y[at], y[n+at]); length > 0 {
			y[at], y[n+at] = y[at]/length, y[n+at]/length
		} else if c.task != inpainting {
			y[at], y[n+at] = random.Float64()-0.5, random.Float64()-0.5
		}
	}
	d.ApplyAdjoint(slope.Pixels, y)
	u := mapped(slope, func(v float64) float64 { return -v })
	c.Image = mapped(x, func(v float64) float64 { return v })
	if c.task == deblurring { // K is symmetric and near enough to I for Richardson's iteration.
		for range 100 {
			for at, v := range convolve(u, c.PSF).Pixels {
				u.Pixels[at] -= v + slope.Pixels[at]
			}
		}
		c.Image = convolve(x, c.PSF)
	}
	for at, v := range u.Pixels {
		if c.Image.Pixels[at] -= v / c.Lambda; c.task == inpainting {
			c.Missing = append(c.Missing, v == 0 && random.IntN(2) == 0)
		}
	}
	return c, property.Answer{Status: spida.Optimal, Optimum: objectiveOf(c.Problem, c.Lambda, x)}
}

func TestProperties(t *testing.T) {
	property.Suite[testCase]{
		Draw: drawSolved, Seeds: 8, Solved: 0.9,
		Changes: []property.Change[testCase]{
			{Name: "shift", Apply: func(random *rand.Rand, c *testCase, _ *property.Answer) {
				baseline := property.Baseline(random)
				c.Image, c.NoBox = mapped(c.Image, func(v float64) float64 { return v + baseline }), true
			}},
			{Name: "redundant", Apply: func(random *rand.Rand, c *testCase, _ *property.Answer) { // A flat channel.
				flat := slices.Repeat([]float64{0.5}, len(c.Image.Pixels))
				if c.NoBox {
					fill(flat, property.Baseline(random))
				}
				c.Image.Pixels, c.Image.Channels = append(c.Image.Pixels, flat...), 2
			}},
			{Name: "scale", Apply: func(random *rand.Rand, c *testCase, answer *property.Answer) {
				unit := property.Unit(random, 9)
				c.Image, c.NoBox = mapped(c.Image, func(v float64) float64 { return v * unit }), true
				c.Lambda, answer.Optimum = c.Lambda/unit, answer.Optimum*unit
			}},
			{Name: "permute", Apply: func(_ *rand.Rand, c *testCase, _ *property.Answer) {
				c.Image.Pixels, c.Missing = transposed(c.Image.Pixels, c.Image), transposed(c.Missing, c.Image)
				c.Image.Rows, c.Image.Cols, c.PSF.Rows, c.PSF.Cols = c.Image.Cols, c.Image.Rows, c.PSF.Cols, c.PSF.Rows
			}},
		},
		Solve: func(ctx context.Context, c testCase) (spida.Summary, error) {
			r, err := restore(ctx, c.task, c.Problem, spida.Settings{Tol: 1e-5, MaxIter: 5000})
			if err != nil {
				return spida.Summary{}, err
			}
			return r.Summary, nil
		},
	}.Run(t)
}

func transposed[T any](planes []T, shape Image) []T {
	turned, n := slices.Clone(planes), shape.Rows*shape.Cols
	for at, v := range planes {
		turned[at/n*n+at%shape.Cols*shape.Rows+at%n/shape.Cols] = v
	}
	return turned
}

// A pixel that the box holds at 0 stays there however low its datum is, and so does all else.
func TestASentinelOutsideTheBoxBuysNoSlack(t *testing.T) {
	p := Problem{Image: noisy(drawing(40, 50, 1), 0.2), Lambda: 1}
	p.Image.Pixels[7] = -4
	want := run(t, denoising, p, spida.Settings{Tol: 1e-6})
	p.Image.Pixels[7] = -9999
	if got := run(t, denoising, p, spida.Settings{}); got.Status != spida.Optimal || psnr(got.Image, want.Image) < 55 {
		t.Errorf("%v, and %.1f dB from the optimum", got.Status, psnr(got.Image, want.Image))
	}
}

func TestWhatRoundingHidesIsThePrecisionLimit(t *testing.T) {
	for name, c := range smallCases() {
		if testing.Short() && name != "denoise" {
			continue
		}
		if r := run(t, c.task, c.Problem, spida.Settings{Tol: 1e-15}); r.Status != spida.PrecisionLimit || r.Iterations > 1200 || r.Gap > defaultTol {
			t.Errorf("%s: %v with a gap of %g after %d steps", name, r.Status, r.Gap, r.Iterations)
		}
		c.Image, c.NoBox = mapped(c.Image, func(v float64) float64 { return v + 1e14 }), true
		if r := run(t, c.task, c.Problem, spida.Settings{}); r.Status != spida.PrecisionLimit || r.Iterations > 1200 {
			t.Errorf("%s near 1e14: %v with a gap of %g after %d steps", name, r.Status, r.Gap, r.Iterations)
		}
	}
}
