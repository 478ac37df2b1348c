package tv

import (
	"context"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func run(t testing.TB, task task, p Problem, settings spida.Settings) *Result {
	t.Helper()
	solve := map[string]func(context.Context, Problem, spida.Settings) (*Result, error){
		"deblurring": Deblur, "denoising": Denoise, "inpainting": Inpaint,
	}[string(task)]
	result, err := solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// photo reads a PNG from the data folder: in colour if its name says so.
func photo(t testing.TB, name string) Image {
	t.Helper()
	if testing.Short() {
		t.Skip("a whole photo is too slow for -short")
	}
	file := must(os.Open(testenv.Data(t, name)))
	defer func() { _ = file.Close() }()
	decoded := must(png.Decode(file))
	image := newImage(decoded.Bounds().Dy(), decoded.Bounds().Dx(), 1+2*strings.Count(name, "rgb"))
	for c := range image.Channels {
		for at := range image.plane(c) {
			r, g, b, _ := decoded.At(at%image.Cols, at/image.Cols).RGBA()
			image.plane(c)[at] = float64([]uint32{r, g, b}[c]) / 0xffff
		}
	}
	return image
}

// levinKernel reads one of the eight measured camera shakes.
func levinKernel(t testing.TB, number int) PSF {
	t.Helper()
	var psf PSF
	for line := range strings.Lines(string(must(os.ReadFile(testenv.Data(t, "levin/kernel"+strconv.Itoa(number)+".txt"))))) {
		for field := range strings.FieldsSeq(line) {
			psf.Weights = append(psf.Weights, must(strconv.ParseFloat(field, 64)))
		}
		psf.Rows++
	}
	psf.Cols = len(psf.Weights) / psf.Rows
	return psf
}

// drawing returns a picture with a ramp, a disk and a bar, which reaches both black and white.
func drawing(rows, cols, channels int) Image {
	image := newImage(rows, cols, channels)
	for c := range channels {
		for at := range image.plane(c) {
			y, x := (float64(at/cols)+0.5)/float64(rows), (float64(at%cols)+0.5)/float64(cols)
			v := 0.2 + 0.4*x + 0.1*float64(c%3)*y
			if math.Hypot(x-0.4, y-0.45) < 0.25 {
				v = 1 - 0.3*float64(c%3)
			} else if x > 0.7 && y > 0.3 {
				v = 0
			}
			image.plane(c)[at] = v
		}
	}
	return image
}

// convolve applies the definition of the blur, wrapping round at the edges.
func convolve(x Image, psf PSF) Image {
	out := newImage(x.Rows, x.Cols, x.Channels)
	for c := range x.Channels {
		for at, w := range must(psf.normalised()).Weights {
			shift := (x.Cols - at%psf.Cols + psf.Cols/2) % x.Cols
			for i := range x.Rows {
				from, to := x.row(c, (i-at/psf.Cols+psf.Rows/2+x.Rows)%x.Rows), out.row(c, i)
				for j, v := range from[shift:] {
					to[j] += w * v
				}
				for j, v := range from[:shift] {
					to[x.Cols-shift+j] += w * v
				}
			}
		}
	}
	return out
}

// window returns the pixels of a scene whose blur does not reach over its edges.
func window(scene Image, psf PSF) Image {
	return scene.crop((psf.Rows-1)/2, (psf.Cols-1)/2, scene.Rows-psf.Rows+1, scene.Cols-psf.Cols+1)
}

func noisy(x Image, sigma float64) Image {
	random := rand.New(rand.NewPCG(1, 2))
	return mapped(x, func(v float64) float64 { return v + sigma*random.NormFloat64() })
}

func mapped(x Image, f func(float64) float64) Image {
	x.Pixels = slices.Clone(x.Pixels)
	for i, v := range x.Pixels {
		x.Pixels[i] = f(v)
	}
	return x
}

// scattered marks a share of the pixels at random.
func scattered(x Image, share float64) []bool {
	random, missing := rand.New(rand.NewPCG(3, 4)), make([]bool, x.Rows*x.Cols)
	for i := 1; i < len(missing); i++ {
		missing[i] = random.Float64() < share
	}
	return missing
}

// scratches marks a block and a few lines.
func scratches(x Image) []bool {
	missing := make([]bool, x.Rows*x.Cols)
	for at := range missing {
		i, j := at/x.Cols, at%x.Cols
		missing[at] = (i+2*j)%97 > 90 || 10*i/x.Rows == 3 && 4*j/x.Cols == 1
	}
	return missing
}

func psnr(x, truth Image) float64 {
	var squares float64
	for i, v := range x.Pixels {
		squares += (v - truth.Pixels[i]) * (v - truth.Pixels[i])
	}
	return -10 * math.Log10(squares/float64(len(x.Pixels)))
}

// objectiveOf applies the definition of the objective to a scene.
func objectiveOf(p Problem, lambda float64, x Image) float64 {
	next := func(i, n int) int {
		if p.Boundary == Periodic {
			return (i + 1) % n
		}
		return min(i+1, n-1)
	}
	var total float64
	for at := range x.Rows * x.Cols {
		var squares, magnitudes float64
		for c := range x.Channels {
			i, j := at/x.Cols, at%x.Cols
			down, across := x.row(c, next(i, x.Rows))[j]-x.row(c, i)[j], x.row(c, i)[next(j, x.Cols)]-x.row(c, i)[j]
			squares, magnitudes = squares+down*down+across*across, magnitudes+math.Abs(down)+math.Abs(across)
		}
		if p.Anisotropic {
			total += magnitudes
		} else {
			total += math.Sqrt(squares)
		}
	}
	if p.PSF.Weights != nil {
		if x = convolve(x, p.PSF); p.Boundary == Unknown {
			x = window(x, p.PSF)
		}
	}
	for at, v := range x.Pixels {
		if p.Missing == nil || !p.Missing[at%len(p.Missing)] {
			total += lambda / 2 * (v - p.Image.Pixels[at]) * (v - p.Image.Pixels[at])
		}
	}
	return total
}
