package tv

type testCase struct {
	task task
	Problem
}

// smallCases covers each kind of problem on an image of awkward size.
func smallCases() map[string]testCase {
	psf := PSF{3, 4, []float64{0, 1, 2, 0, 1, 5, 2, 1, 0, 0, 3, 1}}
	grey, colour := drawing(19, 13, 1), drawing(11, 14, 3)
	blurred := func(x Image) Image { return noisy(convolve(x, psf), 0.03) }
	return map[string]testCase{
		"periodic":        {deblurring, Problem{Image: blurred(grey), PSF: psf, Boundary: Periodic, Lambda: 200}},
		"periodic-no-box": {deblurring, Problem{Image: blurred(colour), PSF: psf, Boundary: Periodic, Lambda: 100, NoBox: true}},
		"margin":          {deblurring, Problem{Image: blurred(colour), PSF: psf, Lambda: 100}},
		"margin-no-box":   {deblurring, Problem{Image: blurred(grey), PSF: psf, Lambda: 200, NoBox: true, Anisotropic: true}},
		"denoise":         {denoising, Problem{Image: noisy(colour, 0.2), Lambda: 8}},
		"denoise-no-box":  {denoising, Problem{Image: noisy(drawing(9, 17, 2), 0.2), Lambda: 5, NoBox: true}},
		"anisotropic":     {denoising, Problem{Image: noisy(colour, 0.1), Lambda: 12, Anisotropic: true}},
		"inpaint":         {inpainting, Problem{Image: noisy(grey, 0.05), Missing: scattered(grey, 0.5), Lambda: 100}},
		"inpaint-no-box":  {inpainting, Problem{Image: noisy(colour, 0.05), Missing: scattered(colour, 0.3), Lambda: 50, NoBox: true}},
	}
}
