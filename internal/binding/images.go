package binding

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/tv"
)

// A restoration is what deblur, denoise and inpaint share.
type restoration struct {
	*request
	problem tv.Problem
	given   *picture.Picture
	// shape is channels × rows × columns, or for a stack channels × slices × rows × columns.
	shape   []int
	keepBox bool
	notes   []string
}

func (r *request) restoration() *restoration {
	r.takeMethod(job.RestorationMethods)
	image := r.dense(r.real(r.need("image", 3, 4)))
	s := &restoration{request: r, shape: image.Shape, keepBox: r.has("no_box"), problem: tv.Problem{
		Lambda: r.positive("lam"), Anisotropic: option[bool](r, "anisotropic"), LinearLight: option[bool](r, "linear_light"),
		NoiseModel: choice(r, "noise_model", job.NoiseModels), Prior: choice(r, "prior", job.Priors),
		Background: r.number("background"), Gain: r.positive("gain"),
	}}
	s.problem.NoBox = option[bool](r, "no_box")
	s.keepBox = s.keepBox && !s.problem.NoBox
	axes := len(s.shape)
	s.given = &picture.Picture{Channels: s.shape[0], Rows: s.shape[axes-2], Cols: s.shape[axes-1], Pixels: image.Data, Native: true}
	if axes == 4 {
		s.given.Slices = s.shape[1]
	}
	if len(image.Data) == 0 {
		r.failf("the image has no pixels")
	}
	switch spacing := r.vector("spacing"); {
	case spacing == nil:
	case axes != 4 || len(spacing) != 3 || !(slices.Min(spacing) > 0):
		r.failf("spacing is for a stack, and has three positive numbers: between slices, rows and columns")
	default:
		s.problem.Stack.Spacing = [3]float64(spacing)
	}
	job.SetPicture(&s.problem, s.given)
	return s
}

func (s *restoration) by(solve job.Restorer) work {
	if s.problem.Missing == nil && slices.ContainsFunc(s.given.Pixels, math.IsNaN) {
		s.failf("the image holds NaN; inpaint fills such pixels in")
	}
	return func() (*job.Outcome, error) {
		restored, o, err := job.RestorePicture(s.ctx, solve, s.given, s.problem, s.keepBox, s.settings)
		if err == nil {
			o.Warnings = append(s.notes, o.Warnings...)
			s.give("image", restored.Pixels, false, s.shape...)
		}
		return o, err
	}
}

func denoise(r *request) work { return r.restoration().by(tv.Denoise) }

func deblur(r *request) work {
	s := r.restoration()
	p := &s.problem
	p.Boundary = choice(r, "boundary", job.Boundaries)
	if r.has("psf") {
		var err error
		if s.notes, err = job.SetBlur(p, option[string](r, "psf")); err != nil {
			r.failf("psf: %w", err)
		}
		return s.by(tv.Deblur)
	}
	kernel := r.dense(r.real(r.need("psf", 2, len(s.shape)-1)))
	axes := len(kernel.Shape)
	if p.PSF = (tv.PSF{Rows: kernel.Shape[axes-2], Cols: kernel.Shape[axes-1], Weights: kernel.Data}); axes == 3 {
		p.Stack.PSFSlices, p.PSF.Rows = kernel.Shape[0], kernel.Shape[0]*p.PSF.Rows
	}
	return s.by(tv.Deblur)
}

func inpaint(r *request) work {
	s, mask := r.restoration(), r.take("mask")
	p := &s.problem
	if mask != nil {
		if !slices.Equal(mask.Shape, s.shape[1:]) {
			r.failf("the mask is %s, but the image is %s", nd.Describe(mask.Shape), nd.Describe(s.shape[1:]))
		}
		for _, v := range r.dense(r.real(mask)).Data {
			p.Missing = append(p.Missing, v != 0)
		}
	}
	if r.err != nil {
		return nil
	}
	switch p.Missing, r.err = job.MarkMissing(p.Missing, p.Image); {
	case slices.Contains(p.Missing, true):
	case mask == nil:
		r.failf("no pixel is NaN, so a mask must say which are missing")
	default:
		s.notes = append(s.notes, "the mask is zero everywhere, so no pixel is missing")
	}
	return s.by(tv.Inpaint)
}
