package job

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/tv"
)

// RestorationMethods are those of deblur, denoise and inpaint, besides the default.
var RestorationMethods = []spida.Method{tv.SPIDAI, tv.SPIDAII, spida.PDHG, spida.GRPDA}

// Boundaries names what may lie beyond the edges of a blurred image.
var Boundaries = Choices[tv.Boundary]{{"unknown", tv.Unknown}, {"periodic", tv.Periodic}}

// NoiseModels and Priors name the two terms of a restoration's objective.
var (
	NoiseModels = Choices[tv.NoiseModel]{{"gaussian", tv.GaussianNoise}, {"poisson", tv.PoissonNoise}, {"impulse", tv.ImpulseNoise}}
	Priors      = Choices[tv.Prior]{{"tv", tv.TV}, {"tgv", tv.TGV}}
)

// A Restorer is tv.Deblur, tv.Denoise or tv.Inpaint.
type Restorer func(context.Context, tv.Problem, spida.Settings) (*tv.Result, error)

// Restore restores an image. It first drops the box if the pixels plainly are not in it, and cleans
// a measured kernel. Each such decision is a warning.
func Restore(ctx context.Context, solve Restorer, problem tv.Problem, settings spida.Settings) (*tv.Result, *Outcome, error) {
	return restore(ctx, solve, problem, false, settings)
}

// flagNames adds the option to the model's advice.
var flagNames = strings.NewReplacer("the impulse noise model", "--noise-model impulse", "the poisson noise model", "--noise-model poisson")

func restore(ctx context.Context, solve Restorer, problem tv.Problem, keepBox bool, settings spida.Settings) (*tv.Result, *Outcome, error) {
	notes, err := fitRange(&problem, keepBox)
	if err != nil {
		return nil, nil, err
	}
	if err := limits.Check("the blur kernel", 2*8, len(problem.PSF.Weights)); err != nil { // Cleaning copies it twice.
		return nil, nil, err
	}
	notes = append(notes, cleanKernel(&problem)...)
	result, err := solve(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	o := &Outcome{Summary: result.Summary, Facts: []Fact{{"lambda", result.Lambda}, {"noise", result.Noise}}}
	for _, warning := range result.Warnings {
		notes = append(notes, flagNames.Replace(warning))
	}
	if o.Warnings = notes; problem.NoiseModel == tv.PoissonNoise {
		o.Add("gain", result.Gain)
	}
	if problem.Stack.Slices > 0 {
		o.Add("slices", problem.Stack.Slices)
	}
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
