package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/tv"
)

const imageFiles = `IMAGE is a PNG, JPEG, TIFF, FITS, BMP, GIF or WebP file, grey or colour, or a .npy array, which is
taken as it is. The output keeps the size, bit depth and transparency. --stack reads all its slices as
one volume. --noise-model replaces the second term, for photon counts or for dead pixels, and
--prior tgv the first, for smooth shading.`

// A restoration is what deblur, denoise and inpaint share.
type restoration struct {
	solve job.Restorer
	// problem holds the values of the flags.
	problem tv.Problem
	output  string
	stack   bool
	// keepBox is whether --no-box=false was given.
	keepBox func() bool
	// complete, if set, reads the rest of the problem once the image is there.
	complete func(s *session, problem *tv.Problem) error
}

// command builds the cobra command, to which the caller adds its own flags.
func (r *restoration) command(a *app, spec solving) *cobra.Command {
	spec.operands, spec.run, spec.long = []string{"IMAGE"}, r.run, spec.long+"\n\n"+imageFiles
	spec.methods, spec.fixedSteps = job.RestorationMethods, true
	cmd := a.command(spec)
	set := cmd.Flags()
	set.StringVarP(&r.output, "output", "o", "", "write the restored image to this `file`: .png, .jpg, .tif, .fits, .bmp, .gif or .npy")
	set.Var(positiveFloat(&r.problem.Lambda), "lambda", "weight of the data; a smaller one smooths more (default: from the noise)")
	set.BoolVar(&r.problem.NoBox, "no-box", false, "let pixels leave the range from 0 to 1 (default: if the data plainly do)")
	set.BoolVar(&r.problem.Anisotropic, "anisotropic", false, "use anisotropic TV, which favours upright and level edges")
	set.BoolVar(&r.stack, "stack", false, "read a multi-page TIFF, a FITS cube or an array with three axes as one volume, slices first")
	set.Var(&checkedFlag{kind: "Z,Y,X", parse: r.parseSpacing}, "spacing", "the size of a stack's voxels (default: the file's, or else cubes)")
	choiceFlag(cmd, &r.problem.NoiseModel, "noise-model", "the kind of noise", job.NoiseModels)
	set.Var(floatFlag(&r.problem.Background, "a number from 0 up", func(v float64) bool { return v >= 0 }),
		"background", "for poisson: a level in every pixel, which the result leaves out")
	set.Var(positiveFloat(&r.problem.Gain), "gain", "for poisson: the value of one photon (default: from the noise)")
	choiceFlag(cmd, &r.problem.Prior, "prior", "tv for flat patches, or tgv for even slopes", job.Priors)
	set.BoolVar(&r.problem.LinearLight, "linear-light", false, "undo the sRGB curve first, since a lens blurs the light itself")
	r.keepBox = func() bool { return set.Changed("no-box") && !r.problem.NoBox }
	return cmd
}

func (r *restoration) parseSpacing(text string) (err error) {
	fields, spacing := strings.Split(text, ","), &r.problem.Stack.Spacing
	for axis := range spacing {
		if len(fields) != len(spacing) || positiveFloat(&spacing[axis]).Set(strings.TrimSpace(fields[axis])) != nil {
			return errors.New("want three numbers above 0, as in 0.3,0.1,0.1")
		}
	}
	return nil
}

// readPicture reads a stack, or else one image.
func (s *session) readPicture(path string, stack bool) (p *picture.Picture, err error) {
	read := picture.Read
	if stack {
		read = picture.ReadStack
	}
	if p, err = read(path); err != nil {
		return nil, err
	}
	if s.notes = append(s.notes, p.Notes...); p.Skipped > 0 {
		s.notes = append(s.notes, fmt.Sprintf("--stack reads all %d slices of %s, as one volume", p.Skipped+1, path))
	}
	return p, nil
}

func (r *restoration) checkFlags() error {
	switch p := r.problem; {
	case !r.stack && p.Stack.Spacing != [3]float64{}:
		return usagef("--spacing needs --stack")
	case p.NoiseModel != tv.PoissonNoise && (p.Background != 0 || p.Gain != 0):
		return usagef("--background and --gain need --noise-model poisson")
	case r.output != "":
		return picture.CheckName(r.output)
	}
	return nil
}

func (r *restoration) run(s *session, args []string) (*job.Outcome, error) {
	if err := r.checkFlags(); err != nil {
		return nil, err
	}
	if err := s.declare([]string{array.Path(args[0])}, []string{r.output}); err != nil {
		return nil, err
	}
	given, err := s.readPicture(args[0], r.stack)
	if err != nil {
		return nil, err
	}
	problem := r.problem
	s.notes = append(s.notes, job.SetPicture(&problem, given)...)
	if r.complete != nil {
		if err := r.complete(s, &problem); err != nil {
			return nil, err
		}
	}
	if err := r.check(s, args[0], given, problem); err != nil {
		return nil, err
	}
	restored, o, err := job.RestorePicture(s.ctx, r.solve, given, problem, r.keepBox(), s.settings)
	if err != nil {
		return nil, err
	}
	s.figures = func() []report.Figure {
		return beforeAndAfter(given.Slice(given.Depth()/2), restored.Slice(given.Depth()/2))
	}
	if r.output == "" {
		o.Hint = s.unsavedHint("-o")
		return o, nil
	}
	if problem.NoiseModel == tv.PoissonNoise && !given.Native && slices.Max(restored.Pixels) > 1.01 {
		// Deblurring gathers the light of a point into fewer pixels than the file's whole numbers can hold.
		if restored = restored.AsFloat(); !picture.HoldsFloats(r.output) {
			o.Warnings = append(o.Warnings, r.output+" clips the brightest pixels; a .tif, .fits or .npy output keeps them")
		}
	}
	return o, picture.Write(r.output, restored)
}

// check looks, before the solve, for what would spoil the result or its file.
func (r *restoration) check(s *session, path string, given *picture.Picture, problem tv.Problem) error {
	if k := slices.IndexFunc(given.Pixels, math.IsNaN); k >= 0 && problem.Missing == nil {
		place := fmt.Sprintf("row %d, column %d", k/given.Cols%given.Rows+1, k%given.Cols+1)
		if given.Depth() > 1 {
			place = fmt.Sprintf("slice %d, %s", k/(given.Rows*given.Cols)%given.Depth()+1, place)
		}
		return fmt.Errorf("%s has no value at %s; spida inpaint fills such pixels in", path, place)
	}
	if r.output == "" {
		return nil
	}
	if offScale(given) && !picture.HoldsFloats(r.output) {
		s.notes = append(s.notes, path+" has values far outside the range from 0 to 1, which "+r.output+" clips; a .tif, .fits or .npy output keeps them")
	}
	losses, err := picture.CheckOutput(r.output, given)
	s.notes = append(s.notes, losses...)
	return err
}
