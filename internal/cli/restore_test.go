package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/tv"
)

// blocks is a picture of flat rectangles, in 16 bits.
func blocks(channels int) *picture.Picture {
	p := picture.New(24, 30, channels)
	for k := range p.Pixels {
		c, i, j := k/(p.Rows*p.Cols), k/p.Cols%p.Rows, k%p.Cols
		p.Pixels[k] = 0.2 * float64(1+(i/9+2*(j/11)+c)%4)
	}
	p.Deep = true
	return p
}

// convolved applies the definition of convolution, with the picture repeating beyond its edges.
func convolved(p *picture.Picture, psf tv.PSF) *picture.Picture {
	blurred, total := picture.New(p.Rows, p.Cols, p.Channels), floats.Sum(psf.Weights)
	for k := range blurred.Pixels {
		for w, weight := range psf.Weights {
			i := (k/p.Cols%p.Rows - w/psf.Cols + psf.Rows/2 + p.Rows) % p.Rows
			j := (k%p.Cols - w%psf.Cols + psf.Cols/2 + p.Cols) % p.Cols
			blurred.Pixels[k] += weight / total * p.Plane(k / (p.Rows * p.Cols))[i*p.Cols+j]
		}
	}
	return p.With(blurred.Pixels)
}

func savePicture(t *testing.T, path string, p *picture.Picture) {
	t.Helper()
	if err := picture.Write(path, p); err != nil {
		t.Fatal(err)
	}
}

func loadPicture(t *testing.T, path string) *picture.Picture {
	t.Helper()
	p, err := picture.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantPSNR(t *testing.T, path string, truth *picture.Picture, least float64) {
	t.Helper()
	if psnr := loadPicture(t, path).PSNR(truth); !(psnr >= least) {
		t.Errorf("%s has a PSNR of %.1f dB, want at least %g", path, psnr, least)
	}
}

func TestDeblurTakesEveryFormOfPSF(t *testing.T) {
	t.Chdir(t.TempDir())
	lopsided := tv.PSF{Rows: 2, Cols: 3, Weights: []float64{1, 0.2, 0, 0, 0.4, 0.6}}
	for _, name := range []string{"kernel.png", "kernel.npy", "kernel.txt"} {
		savePicture(t, name, &picture.Picture{Rows: 2, Cols: 3, Channels: 1, Pixels: lopsided.Weights})
	}
	shape := func(psf tv.PSF, _ error) tv.PSF { return psf }
	for flag, psf := range map[string]tv.PSF{
		"box:4": shape(tv.BoxPSF(4)), "Gaussian:0.8": shape(tv.GaussianPSF(0.8)), "disk:2": shape(tv.DiskPSF(2)),
		"motion:5,30": shape(tv.MotionPSF(5, 30)), "kernel.png": lopsided, "kernel.npy": lopsided, "kernel.txt": lopsided,
	} {
		t.Run(flag, func(t *testing.T) {
			savePicture(t, "blurred.png", convolved(blocks(1), psf))
			solveJSON(t, 0, "deblur", "blurred.png", "--psf", flag, "--boundary", "periodic", "--lambda", "3000", "-o", "sharp.png")
			wantPSNR(t, "sharp.png", blocks(1), 40)
		})
	}
}

func TestDenoiseKeepsDepthAndAlpha(t *testing.T) {
	t.Chdir(t.TempDir())
	noisy, random := blocks(3), rand.New(rand.NewPCG(1, 1))
	for k := range noisy.Pixels {
		noisy.Pixels[k] += 0.05 * random.NormFloat64()
	}
	for k := range noisy.Rows * noisy.Cols {
		noisy.Alpha = append(noisy.Alpha, uint16(k))
	}
	savePicture(t, "noisy.tif", noisy)
	result := solveJSON(t, 0, "denoise", "noisy.tif", "-o", "clean.png", "--report", "report.html")
	wantPSNR(t, "clean.png", blocks(3), 31) // The noise leaves 26 dB.
	if noise, _ := result["noise"].(float64); noise < 0.035 || noise > 0.07 || result["lambda"] == nil {
		t.Errorf("noise %v and lambda %v", result["noise"], result["lambda"])
	}
	page, _ := os.ReadFile("report.html")
	if clean := loadPicture(t, "clean.png"); !clean.Deep || !slices.Equal(clean.Alpha, noisy.Alpha) || !strings.Contains(string(page), `alt="after"`) {
		t.Error("the depth, the alpha or the report's picture is lost")
	}
	warnings := fmt.Sprint(solveJSON(t, exitUnfinished, "denoise", "noisy.tif", "--max-iter", "1", "-o", "early.jpg")["warnings"])
	if wantPSNR(t, "early.jpg", noisy, 15); !strings.Contains(warnings, "transparency") || !strings.Contains(warnings, "8 bits") {
		t.Errorf("the warnings are %s", warnings)
	}
}

func TestDenoiseTakesArraysAsTheyAre(t *testing.T) {
	t.Chdir(t.TempDir())
	// Each side of a step moves in by 1/(lambda × its width).
	savePicture(t, "step.npy", &picture.Picture{Rows: 1, Cols: 4, Channels: 1, Pixels: []float64{-50, -50, 200, 200}})
	result := solveJSON(t, 0, "denoise", "step.npy", "--lambda", "0.1", "--no-box", "--anisotropic", "--tol", "1e-9", "-o", "x.npy")
	wantNear(t, "the step", loadPicture(t, "x.npy").Pixels, []float64{-45, -45, 195, 195}, 0.01)
	if boxed := solveJSON(t, 0, "denoise", "step.npy", "--lambda", "0.1"); fmt.Sprint(result["warnings"]) != "[]" || !strings.Contains(fmt.Sprint(boxed["warnings"]), "--no-box") {
		t.Errorf("the warnings are %v without the box, and %v with it", result["warnings"], boxed["warnings"])
	}
}

func TestInpaintTakesEveryFormOfMask(t *testing.T) {
	t.Chdir(t.TempDir())
	scratched, holed, mask, layer := blocks(1), blocks(1), picture.New(24, 30, 1), picture.New(24, 30, 3)
	layer.Alpha = make([]uint16, len(mask.Pixels))
	for k := 4 * mask.Cols; k < 6*mask.Cols; k++ {
		scratched.Pixels[k], holed.Pixels[k], mask.Pixels[k], layer.Alpha[k] = 1, math.NaN(), 1, math.MaxUint16
	}
	for path, p := range map[string]*picture.Picture{
		"scratched.png": scratched, "holed.npy": holed, "mask.png": mask, "mask.jpg": mask, "mask.npy": mask, "layer.png": layer,
	} {
		savePicture(t, path, p)
	}
	for _, args := range []string{"holed.npy", "scratched.png --mask mask.png", "scratched.png --mask mask.jpg", "scratched.png --mask mask.npy", "scratched.png --mask layer.png"} {
		if result := solveJSON(t, 0, strings.Fields("inpaint -o mended.png "+args)...); result["missing_pixels"] != 60.0 {
			t.Errorf("%s: %v pixels are missing, want 60", args, result["missing_pixels"])
		}
		wantPSNR(t, "mended.png", blocks(1), 35) // The scratch leaves 15 dB.
	}
	savePicture(t, "inverse.png", changed(mask, func(v float64) float64 { return 1 - v }))
	restored(t, "inpaint scratched.png --mask inverse.png", "91% of the pixels", "invert it")
}

func TestRestorationRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	savePicture(t, "a.png", blocks(3))
	savePicture(t, "white.png", picture.New(24, 30, 1).With(slices.Repeat([]float64{1}, 24*30)))
	savePicture(t, "small.png", picture.New(3, 4, 1))
	savePicture(t, "hole.npy", picture.New(1, 2, 1).With([]float64{0, math.NaN()}))
	savePicture(t, "cut.jpg", blocks(3))
	if err := os.Truncate("cut.jpg", 700); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		exitCode     int
		args, phrase string
	}{
		{1, "denoise cut.jpg", "cut.jpg: the JPEG data is damaged or cut short"},
		{1, "denoise absent.png", "cannot read absent.png"},
		{1, "denoise hole.npy", "no value at row 1, column 2"},
		{1, "denoise a.png -o a.png", "is an input"},
		{1, "denoise a.png -o b.webp", "must end in .png"},
		{1, "denoise a.png -o b.csv", "3 channels"},
		{1, "denoise a.png -o no/b.png", "does not exist"},
		{1, "deblur a.png --psf box:25", "larger than"},
		{1, "deblur a.png --psf small.png", "sums to zero"},
		{1, "deblur a.png --psf white.png -o white.png", "is an input"},
		{1, "deblur a.png --psf absent.txt", "cannot read absent.txt"},
		{2, "deblur a.png", "psf"},
		{2, "deblur a.png --psf gauss:2", "gaussian:SIGMA"},
		{2, "deblur a.png --psf disk", "as in disk:4"},
		{2, "deblur a.png --psf motion:9", "as in motion:15,30"},
		{2, "deblur a.png --psf box:2.5", "whole number"},
		{2, "deblur a.png --psf disk:-1", "radius"},
		{2, "deblur a.png --psf gaussian:1e9", "--psf"},
		{2, "inpaint a.png", "--mask is needed"},
		{1, "inpaint a.png --mask small.png", "small.png is 4×3 pixels, but the image is 30×24"},
		{1, "inpaint a.png --mask white.png", "every pixel"},
		{1, "inpaint a.png --mask white.png -o white.png", "is an input"},
	} {
		execute(t, strings.Fields(c.args)...).wantFailure(t, c.exitCode, c.phrase)
	}
}

func TestDeblurARealPhoto(t *testing.T) {
	if testing.Short() {
		t.Skip("solves at full size")
	}
	output := t.TempDir() + "/sharp.png"
	solveJSON(t, 0, "deblur", testenv.Data(t, "levin/im1_kernel1_blurred.png"), "--psf", testenv.Data(t, "levin/kernel1.txt"), "-o", output)
	// The sharp photo is shifted against the blurred one.
	const margin, reach = 20, 3
	got, sharp, best := loadPicture(t, output), loadPicture(t, testenv.Data(t, "levin/im1_sharp.png")), 0.0
	side := got.Rows - 2*margin
	for shift := range (2*reach + 1) * (2*reach + 1) {
		part := got.Crop(margin-reach+shift/(2*reach+1), margin-reach+shift%(2*reach+1), side, side)
		best = max(best, part.PSNR(sharp.Crop(margin, margin, side, side)))
	}
	if best < 29 {
		t.Errorf("the PSNR is %.1f dB", best)
	}
}
