package tv

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
	"testing"

	"github.com/spida-solver/spida"
)

// compressed returns what a JPEG file of quality 75 would hold, channel by channel.
func compressed(x Image) Image {
	x = saved(x)
	for c := range x.Channels {
		grey := image.NewGray(image.Rect(0, 0, x.Cols, x.Rows))
		for at, v := range x.plane(c) {
			grey.Pix[at] = uint8(math.Round(255 * v))
		}
		var file bytes.Buffer
		must(0, jpeg.Encode(&file, grey, &jpeg.Options{Quality: 75}))
		decoded := must(jpeg.Decode(&file))
		for at := range x.plane(c) {
			v, _, _, _ := decoded.At(at%x.Cols, at/x.Cols).RGBA()
			x.plane(c)[at] = float64(v) / 0xffff
		}
	}
	return x
}

// JPEG removes the noise where it is easiest to measure. A mild blur leaves no frequency without the picture.
func TestAutomaticLambdaOnHarderPhotos(t *testing.T) {
	disk, mild := must(DiskPSF(4)), must(GaussianPSF(0.8))
	for name, damage := range map[string]func(x Image) (testCase, Image){
		"blurred JPEG": func(x Image) (testCase, Image) {
			return testCase{deblurring, Problem{Image: compressed(noisy(window(convolve(x, disk), disk), 0.015)), PSF: disk}}, window(x, disk)
		},
		"noisy JPEG": func(x Image) (testCase, Image) {
			return testCase{denoising, Problem{Image: compressed(noisy(x, 0.04))}}, x
		},
		"mild blur": func(x Image) (testCase, Image) {
			return testCase{deblurring, Problem{Image: saved(noisy(window(convolve(x, mild), mild), 0.01)), PSF: mild}}, window(x, mild)
		},
	} {
		images, loss := crops(t), 0.0
		for i, x := range images {
			c, truth := damage(x)
			r := run(t, c.task, c.Problem, spida.Settings{Tol: 1e-2})
			if psnr(r.Image, truth) <= psnr(c.Image, truth) {
				t.Errorf("%s %d: the image has got worse", name, i)
			}
			loss += (bestPSNR(t, c.task, c.Problem, truth, r) - psnr(r.Image, truth)) / float64(len(images))
		}
		if t.Logf("%s: %.2f dB from the best lambda on average", name, loss); loss > 0.5 {
			t.Error("want at most 0.5 dB")
		}
	}
}

// Black clips the noise in the shadows, and a soft picture takes more smoothing than its contrast suggests.
func TestAutomaticLambdaOnADarkSoftPicture(t *testing.T) {
	const sigma = 0.05
	soft := must(GaussianPSF(3))
	x := mapped(convolve(drawing(128, 128, 3), soft), func(v float64) float64 { return unitBox.clip(1.5*v - 0.6) })
	p := Problem{Image: saved(noisy(x, sigma))}
	r := run(t, denoising, p, spida.Settings{})
	if loss := bestPSNR(t, denoising, p, x, r) - psnr(r.Image, x); loss > 0.5 || math.Abs(r.Noise/sigma-1) > 0.1 {
		t.Errorf("%.2f dB from the best lambda, with the noise estimated at %g, not %g", loss, r.Noise, sigma)
	}
}

func TestNoiseEstimatesOnADrawing(t *testing.T) {
	const sigma = 0.02
	x, psf := drawing(96, 96, 1), must(BoxPSF(5))
	for name, c := range map[string]testCase{
		"blurred": {deblurring, Problem{Image: noisy(convolve(x, psf), sigma), PSF: psf}},
		"sharp":   {denoising, Problem{Image: noisy(x, sigma)}},
		"clipped": {denoising, Problem{Image: mapped(noisy(mapped(x, func(v float64) float64 { return 2*v - 0.2 }), sigma), unitBox.clip)}},
		"holes":   {inpainting, Problem{Image: noisy(x, sigma), Missing: scattered(x, 0.6)}},
		"one row": {denoising, Problem{Image: noisy(drawing(1, 4000, 1), sigma)}},
	} {
		if noise := must(newModel(c.task, c.Problem)).noise; math.Abs(noise/sigma-1) > 0.25 {
			t.Errorf("%s: the estimate is %g, want %g", name, noise, sigma)
		}
	}
}
