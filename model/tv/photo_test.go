package tv

import (
	"fmt"
	"math"
	"testing"

	"github.com/spida-solver/spida"
)

// barbara returns the paper's deblurring experiment, and the sharp image.
func barbara(t *testing.T) (Problem, Image) {
	t.Helper()
	truth, psf := photo(t, "images/barbara512.png"), must(BoxPSF(21))
	return Problem{Image: noisy(convolve(truth, psf), 0.002), PSF: psf, Boundary: Periodic, Lambda: 1000}, truth
}

func TestLinearisedSchemeOnBarbara(t *testing.T) {
	p, truth := barbara(t)
	r := run(t, deblurring, p, spida.Settings{Method: SPIDAII, Steps: spida.Steps{Gamma: 0.016, Mu: 500}, Stop: spida.StopOnSmallStep})
	snr := psnr(r.Image, truth) - psnr(newImage(truth.Rows, truth.Cols, 1), truth)
	if t.Logf("%d iterations to %.3f dB", r.Iterations, snr); r.Iterations < 740 || r.Iterations > 800 || math.Abs(snr-17.03) > 0.02 {
		t.Error("want about 770 iterations to 17.03 dB")
	}
}

func TestDefaultMethodOnBarbara(t *testing.T) {
	const optimum = 4430.83 // 2500 iterations reach 4430.835, and prove 4430.67.
	p, _ := barbara(t)
	r := run(t, deblurring, p, spida.Settings{Tol: 1e-9, MaxIter: 220})
	if excess := objectiveOf(p, p.Lambda, r.Image)/optimum - 1; math.Abs(excess) > 0.9e-4 || r.Bound > optimum {
		t.Errorf("after %d iterations the objective is %.1e above the optimum, and the bound is %v", r.Iterations, excess, r.Bound)
	}
	r = run(t, deblurring, p, spida.Settings{})
	if r.Status != spida.Optimal || r.Objective > optimum*(1+1e-3) || r.Iterations > 160 {
		t.Errorf("the defaults end %v at %v after %d iterations", r.Status, r.Objective, r.Iterations)
	}
}

// alignedPSNR compares the inner parts of two images at the best shift, found to a sixteenth of a pixel.
func alignedPSNR(x, truth Image) float64 {
	const border = 15
	inner := truth.crop(border, border, truth.Rows-2*border, truth.Cols-2*border)
	moved := newImage(inner.Rows, inner.Cols, 1)
	at := func(down, across float64) float64 {
		top, a := math.Modf(border + down)
		left, b := math.Modf(border + across)
		for i := range moved.Rows {
			upper, lower := x.row(0, int(top)+i)[int(left):], x.row(0, int(top)+i+1)[int(left):]
			for j := range moved.Cols {
				moved.Pixels[i*moved.Cols+j] = (1-a)*((1-b)*upper[j]+b*upper[j+1]) + a*((1-b)*lower[j]+b*lower[j+1])
			}
		}
		return psnr(moved, inner)
	}
	var best, down, across float64
	for _, stride := range []float64{3, 1, 0.25, 0.0625} {
		fromDown, fromAcross := down, across
		for k := range 25 {
			i, j := fromDown+stride*float64(k/5-2), fromAcross+stride*float64(k%5-2)
			if value := at(i, j); value > best {
				best, down, across = value, i, j
			}
		}
	}
	return best
}

func TestRealCameraShake(t *testing.T) {
	var mean float64
	var most int
	for k := range 16 {
		name, kernel := fmt.Sprintf("levin/im%d_", k/8+1), k%8+1
		p := Problem{Image: photo(t, fmt.Sprintf("%skernel%d_blurred.png", name, kernel)), PSF: levinKernel(t, kernel)}
		r, truth := run(t, deblurring, p, spida.Settings{}), photo(t, name+"sharp.png")
		if r.Status != spida.Optimal {
			t.Errorf("photo %d: %v", k, r.Status)
		}
		mean, most = mean+alignedPSNR(r.Image, truth)/16, max(most, r.Iterations)
	}
	t.Logf("%.2f dB, in at most %d iterations", mean, most)
	if mean < 35 || most > 450 {
		t.Errorf("want at least 35 dB in at most 450 iterations")
	}
}

// crops returns a part of each test photo, one of them in colour.
func crops(t *testing.T) (images []Image) {
	t.Helper()
	for _, name := range []string{"barbara512", "cameraman256", "flinstones512", "house256", "chelsea_rgb"} {
		x := photo(t, "images/"+name+".png")
		images = append(images, x.crop((x.Rows-128)/2, (x.Cols-128)/3, 128, 128))
	}
	return images
}

// saved returns what an 8-bit file would hold.
func saved(x Image) Image {
	return mapped(x, func(v float64) float64 { return math.Round(255*unitBox.clip(v)) / 255 })
}

// damaged returns a problem for each of three strengths of noise, and the image that it should give.
func damaged(task task, x Image, level, variant int) (p Problem, truth Image, sigma float64) {
	switch task {
	case deblurring:
		psf := []PSF{must(DiskPSF(4)), must(GaussianPSF(1.5)), must(MotionPSF(11, 30))}[variant%3]
		sigma = []float64{0.003, 0.01, 0.03}[level]
		return Problem{Image: saved(noisy(window(convolve(x, psf), psf), sigma)), PSF: psf}, window(x, psf), sigma
	case denoising:
		sigma = []float64{0.02, 0.05, 0.1}[level]
		return Problem{Image: saved(noisy(x, sigma))}, x, sigma
	}
	sigma = []float64{0, 0.02, 0.05}[level]
	return Problem{Image: saved(noisy(x, sigma)), Missing: [][]bool{scratches(x), scattered(x, 0.5)}[variant%2]}, x, sigma
}

// bestPSNR walks from the automatic λ, by factors of √2, for as long as the image improves.
func bestPSNR(t *testing.T, task task, p Problem, truth Image, automatic *Result) float64 {
	t.Helper()
	best := psnr(automatic.Image, truth)
	for _, factor := range []float64{math.Sqrt2, 1 / math.Sqrt2} {
		p.Lambda = automatic.Lambda
		for improved := true; improved; {
			p.Lambda *= factor
			value := psnr(run(t, task, p, spida.Settings{Tol: 1e-2}).Image, truth)
			improved, best = value > best+0.005, max(best, value)
		}
	}
	return best
}

func TestDefaultsOnPhotos(t *testing.T) {
	for task, ceiling := range map[task]int{deblurring: 300, denoising: 50, inpainting: 200} {
		t.Run(string(task), func(t *testing.T) {
			var losses []float64
			var mean, worst, ratio float64
			var most int
			for i, x := range crops(t) {
				for level := range 3 {
					p, truth, sigma := damaged(task, x, level, i+level)
					r := run(t, task, p, spida.Settings{})
					if checkResult(t, testCase{task, p}, r); r.Tol != 1e-3 {
						t.Errorf("the tolerance is %g", r.Tol)
					}
					if level == 2 {
						ratio = max(ratio, r.Noise/sigma, sigma/r.Noise)
					}
					losses, most = append(losses, bestPSNR(t, task, p, truth, r)-psnr(r.Image, truth)), max(most, r.Iterations)
				}
			}
			for _, loss := range losses {
				mean, worst = mean+loss/float64(len(losses)), max(worst, loss)
			}
			t.Logf("%.2f dB from the best lambda on average, %.2f at worst; noise within %.2f times; at most %d iterations", mean, worst, ratio, most)
			if mean > 0.5 || ratio > 1.5 || most > ceiling {
				t.Errorf("want at most 0.5 dB, 1.5 times and %d iterations; the losses are %.2f", ceiling, losses)
			}
		})
	}
}
