package job

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/tv"
)

// RestorationMethods are those of deblur, denoise and inpaint, besides the default.
var RestorationMethods = []spida.Method{tv.SPIDAI, tv.SPIDAII, spida.PDHG, spida.GRPDA}

// Boundaries names what may lie beyond the edges of a blurred image.
var Boundaries = Choices[tv.Boundary]{{"unknown", tv.Unknown}, {"periodic", tv.Periodic}}

// A Restorer is tv.Deblur, tv.Denoise or tv.Inpaint.
type Restorer func(context.Context, tv.Problem, spida.Settings) (*tv.Result, error)

// Restore restores an image.
func Restore(ctx context.Context, solve Restorer, problem tv.Problem, settings spida.Settings) (*tv.Result, *Outcome, error) {
	result, err := solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	o := &Outcome{Summary: result.Summary, Facts: []Fact{{"lambda", result.Lambda}, {"noise", result.Noise}}}
	if problem.Missing != nil {
		o.Add("missing_pixels", count(problem.Missing, true))
	}
	return result, o, nil
}

// MarkMissing adds the pixels that are NaN in any channel to a mask, which may be nil.
func MarkMissing(mask []bool, image tv.Image) ([]bool, error) {
	if mask == nil {
		mask = make([]bool, image.Rows*image.Cols)
	}
	for k, v := range image.Pixels {
		if math.IsNaN(v) {
			mask[k%len(mask)] = true
		}
	}
	if count(mask, false) == 0 {
		return nil, errors.New("every pixel is marked as missing; a mask must be exactly black, or zero, where pixels are known")
	}
	return mask, nil
}

func count[T comparable](values []T, wanted T) (n int) {
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}

// blurShapes are the blurs that are known by name.
var blurShapes = map[string]struct {
	example string
	build   func(numbers []float64) (tv.PSF, error)
}{
	"disk":     {"disk:4", func(n []float64) (tv.PSF, error) { return tv.DiskPSF(n[0]) }},
	"gaussian": {"gaussian:1.5", func(n []float64) (tv.PSF, error) { return tv.GaussianPSF(n[0]) }},
	"motion":   {"motion:15,30", func(n []float64) (tv.PSF, error) { return tv.MotionPSF(n[0], n[1]) }},
	"box": {"box:9", func(n []float64) (tv.PSF, error) {
		if n[0] != math.Trunc(n[0]) || math.Abs(n[0]) > math.MaxInt32 {
			return tv.PSF{}, errors.New("the size of a box is a whole number of pixels")
		}
		return tv.BoxPSF(int(n[0]))
	}},
}

// NamedBlur returns the blur that a text such as "disk:4" names. named is false for an unknown shape.
func NamedBlur(text string) (psf tv.PSF, named bool, err error) {
	name, parameters, _ := strings.Cut(text, ":")
	shape, named := blurShapes[strings.ToLower(name)]
	if !named {
		return psf, false, nil
	}
	fields := strings.Split(parameters, ",")
	numbers := make([]float64, len(fields))
	for i, field := range fields {
		if numbers[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil || len(fields) != 1+strings.Count(shape.example, ",") {
			return psf, true, errors.New("write it as in " + shape.example)
		}
	}
	psf, err = shape.build(numbers)
	return psf, true, err
}
