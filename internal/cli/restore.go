package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
	"github.com/spida-solver/spida/model/tv"
)

const imageFiles = `IMAGE is a PNG, JPEG, TIFF, BMP, GIF or WebP file, grey or colour, or a .npy array, which is taken
as it is. The output keeps the size, bit depth and transparency.`

// A restoration is what deblur, denoise and inpaint share.
type restoration struct {
	solve job.Restorer
	// problem holds the values of the flags.
	problem tv.Problem
	output  string
	// complete, if set, reads the rest of the problem once the image is there.
	complete func(s *session, problem *tv.Problem) error
}

// command builds the cobra command, to which the caller adds its own flags.
func (r *restoration) command(a *app, spec solving) *cobra.Command {
	spec.operands, spec.run, spec.long = []string{"IMAGE"}, r.run, spec.long+"\n\n"+imageFiles
	spec.methods, spec.fixedSteps = job.RestorationMethods, true
	cmd := a.command(spec)
	set := cmd.Flags()
	set.StringVarP(&r.output, "output", "o", "", "write the restored image to this `file`: .png, .jpg, .tif, .bmp, .gif or .npy")
	set.Var(positiveFloat(&r.problem.Lambda), "lambda", "weight of the data; a smaller one smooths more (default: from the noise)")
	set.BoolVar(&r.problem.NoBox, "no-box", false, "let pixels leave the range from 0 to 1")
	set.BoolVar(&r.problem.Anisotropic, "anisotropic", false, "use anisotropic TV, which favours upright and level edges")
	return cmd
}

func (r *restoration) run(s *session, args []string) (*job.Outcome, error) {
	if err := picture.CheckName(r.output); err != nil && r.output != "" {
		return nil, err
	}
	if err := s.declare([]string{array.Path(args[0])}, []string{r.output}); err != nil {
		return nil, err
	}
	given, err := picture.Read(args[0])
	if err != nil {
		return nil, err
	}
	problem := r.problem
	s.notes = append(s.notes, given.Notes...)
	problem.Image = tv.Image{Rows: given.Rows, Cols: given.Cols, Channels: given.Channels, Pixels: given.Pixels}
	if r.complete != nil {
		if err := r.complete(s, &problem); err != nil {
			return nil, err
		}
	}
	if err := r.check(s, args[0], given, problem); err != nil {
		return nil, err
	}
	result, o, err := job.Restore(s.ctx, r.solve, problem, s.settings)
	if err != nil {
		return nil, err
	}
	restored := given.With(result.Image.Pixels)
	s.figures = func() []report.Figure { return beforeAndAfter(given, restored) }
	if r.output == "" {
		o.Hint = s.unsavedHint("-o")
		return o, nil
	}
	return o, picture.Write(r.output, restored)
}

// check looks, before the solve, for what would spoil the result or its file.
func (r *restoration) check(s *session, path string, given *picture.Picture, problem tv.Problem) error {
	if k := slices.IndexFunc(given.Pixels, math.IsNaN); k >= 0 && problem.Missing == nil {
		return fmt.Errorf("%s has no value at row %d, column %d; spida inpaint fills such pixels in",
			path, k/given.Cols%given.Rows+1, k%given.Cols+1)
	}
	if offScale(given) && (!problem.NoBox || picture.IsFormat(r.output)) {
		s.notes = append(s.notes, path+" has values far outside the range from 0 to 1, which the result is held to; "+
			"rescale it, or use --no-box and a .npy output")
	}
	if r.output == "" {
		return nil
	}
	losses, err := picture.CheckOutput(r.output, given)
	s.notes = append(s.notes, losses...)
	return err
}

// offScale reports whether more of an array lies far outside [0, 1] than noise would explain.
func offScale(p *picture.Picture) bool {
	far := 0
	for _, v := range p.Pixels {
		if math.Abs(v-0.5) > 1.5 {
			far++
		}
	}
	return far > len(p.Pixels)/100
}

// beforeAndAfter shows both pictures. If the page must shrink them, it also shows the middle at full size.
func beforeAndAfter(before, after *picture.Picture) []report.Figure {
	const detailSide = 512
	if offScale(before) {
		lo, hi := slices.Min(after.Pixels), slices.Max(after.Pixels)
		before, after = stretched(before, lo, hi), stretched(after, lo, hi)
	}
	pair := func(caption string, view func(*picture.Picture) *picture.Picture) report.Figure {
		return report.Pictures(caption,
			report.Picture{Label: "before", Image: view(before).Image()}, report.Picture{Label: "after", Image: view(after).Image()})
	}
	figures := []report.Figure{pair("Before and after", func(p *picture.Picture) *picture.Picture { return p })}
	if max(before.Rows, before.Cols) > 2*detailSide {
		figures = append(figures, pair("The middle, at full size", func(p *picture.Picture) *picture.Picture {
			rows, cols := min(p.Rows, detailSide), min(p.Cols, detailSide)
			return p.Crop((p.Rows-rows)/2, (p.Cols-cols)/2, rows, cols)
		}))
	}
	return figures
}

// stretched maps lo to black and hi to white.
func stretched(p *picture.Picture, lo, hi float64) *picture.Picture {
	pixels := make([]float64, len(p.Pixels))
	for k, v := range p.Pixels {
		pixels[k] = (v - lo) / (hi - lo)
	}
	return p.With(pixels)
}
