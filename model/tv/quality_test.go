package tv

import (
	"math"
	"testing"

	"github.com/spida-solver/spida"
)

// bestTV returns the highest PSNR of TV denoising under a noise model, over weights 1.25 apart.
func bestTV(t *testing.T, b, truth Image, noise NoiseModel) float64 {
	p, best := Problem{Image: b, NoBox: true, NoiseModel: noise}, math.Inf(-1)
	lambda := run(t, denoising, p, spida.Settings{}).Lambda
	for k := -5.0; k <= 2; k++ {
		p.Lambda = lambda * math.Pow(1.25, k)
		best = max(best, psnr(run(t, denoising, p, spida.Settings{}).Image, truth))
	}
	return best
}

func TestTGVKeepsRamps(t *testing.T) {
	truth := newImage(96, 96, 1)
	for at := range truth.Pixels {
		y, x := float64(at/96)/96, float64(at%96)/96
		if truth.Pixels[at] = 0.1 + 0.6*y + 0.2*x*x; math.Hypot(x-0.5, y-0.5) < 0.3 {
			truth.Pixels[at] = 1 - y + 0.1*x
		}
	}
	for _, sigma := range []float64{0.02, 0.05} {
		b := noisy(truth, sigma)
		r := run(t, denoising, Problem{Image: b, Prior: TGV}, spida.Settings{})
		gain := psnr(r.Image, truth) - bestTV(t, b, truth, GaussianNoise)
		if t.Logf("noise %g: %+.2f dB against the best TV", sigma, gain); gain < 1 || r.Iterations > 200 {
			t.Errorf("%d iterations", r.Iterations)
		}
	}
}

// No rule was fitted on these pictures.
func TestOptionsOnPhotos(t *testing.T) {
	for _, name := range []string{"levin/im1_sharp.png", "levin/im2_sharp.png"} {
		truth := photo(t, name).crop(60, 60, 128, 128)
		check := func(what string, p Problem, truth Image, rival, least float64) {
			r := run(t, denoising, p, spida.Settings{})
			gain := psnr(r.Image, truth) - rival
			if t.Logf("%s, %s: %+.2f dB", name, what, gain); gain < least || r.Iterations > 250 {
				t.Errorf("want at least %+g dB; it took %d iterations", least, r.Iterations)
			}
		}
		for _, peak := range []float64{10, 200} {
			means := mapped(truth, func(v float64) float64 { return peak * v })
			p := Problem{Image: counted(means), NoiseModel: PoissonNoise}
			check("counts against their best weight", p, means, bestTV(t, p.Image, means, PoissonNoise), -0.5)
			// One weight smooths dark parts less than their noise calls for, so the Gaussian misfit may do better.
			check("counts against the best Gaussian TV", p, means, bestTV(t, p.Image, means, GaussianNoise), -1)
		}
		for _, share := range []float64{0.05, 0.25} {
			b, medians := peppered(truth, share), newImage(128, 128, 1)
			for at := range medians.Pixels {
				medians.Pixels[at] = windowMedian(b.around(0, at/128, at%128))
			}
			check("impulses against a median", Problem{Image: b, NoiseModel: ImpulseNoise}, truth, psnr(medians, truth), 0)
		}
		check("TGV against the best TV", Problem{Image: noisy(truth, 0.05), Prior: TGV}, truth, bestTV(t, noisy(truth, 0.05), truth, GaussianNoise), 0)
	}
}
