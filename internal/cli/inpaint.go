package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/tv"
)

func newInpaint(a *app) *cobra.Command {
	var mask string
	r := &restoration{solve: tv.Inpaint, complete: func(s *session, problem *tv.Problem) error {
		return s.findMissing(mask, problem)
	}}
	cmd := r.command(a, solving{
		use:   "inpaint IMAGE --mask MASK",
		short: "Fill in scratches, lettering and missing pixels",
		long: `Fill in missing pixels: minimise TV(x) + lambda/2 ||x - b||^2, the second term over the known
pixels only. MASK has the size of the image, and is black where a pixel is known. In an array, NaN
marks a missing pixel too.`,
		example: "  spida inpaint scratched.png --mask scratches.png -o mended.png",
	})
	cmd.Flags().StringVar(&mask, "mask", "", "an image or matrix `file` that is not zero where pixels are missing")
	return cmd
}

// findMissing sets problem.Missing from the mask, which may be "", and from NaN in the image.
func (s *session) findMissing(path string, problem *tv.Problem) (err error) {
	if path != "" {
		if problem.Missing, err = s.readMask(path, problem.Image, max(problem.Stack.Slices, 1)); err != nil {
			return err
		}
	}
	if problem.Missing, err = job.MarkMissing(problem.Missing, problem.Image); err != nil || slices.Contains(problem.Missing, true) {
		return err
	}
	if path == "" {
		return usagef("--mask is needed, to say which pixels are missing")
	}
	s.notes = append(s.notes, path+" is zero everywhere, so no pixel is missing")
	return nil
}

// readMask returns the mask of an image with the given number of slices. That of one slice serves them all.
func (s *session) readMask(path string, image tv.Image, depth int) ([]bool, error) {
	if err := s.declare([]string{array.Path(path)}, nil); err != nil {
		return nil, err
	}
	mask, err := s.readPicture(path, depth > 1)
	if err != nil {
		return nil, err
	}
	if image.Rows /= depth; mask.Rows != image.Rows || mask.Cols != image.Cols {
		return nil, fmt.Errorf("the mask %s is %d×%d pixels, but the image is %d×%d", path, mask.Cols, mask.Rows, image.Cols, image.Rows)
	}
	if mask.Depth() != 1 && mask.Depth() != depth {
		return nil, fmt.Errorf("the mask %s has %d slices, but the image has %d", path, mask.Depth(), depth)
	}
	floor := 0.0
	if mask.Lossy {
		floor = slices.Max(mask.Pixels) / 2
		s.notes = append(s.notes, path+" has lossy compression, so only pixels over half as bright as its brightest count as missing")
	}
	missing := make([]bool, mask.Depth()*mask.Rows*mask.Cols)
	for k, v := range mask.Pixels {
		if k %= len(missing); !(math.Abs(v) <= floor) && (mask.Alpha == nil || mask.Alpha[k] > 0) {
			missing[k] = true
		}
	}
	if !slices.Contains(missing, true) { // It may be a transparent layer with black strokes on it.
		for k, opacity := range mask.Alpha {
			missing[k] = opacity > 0
		}
	}
	s.doubtMask(path, missing)
	return slices.Repeat(missing, depth/mask.Depth()), nil
}

// doubtMask warns of a mask that is probably inverted, as tifffile's of booleans are.
func (s *session) doubtMask(path string, missing []bool) {
	marked := 0
	for _, is := range missing {
		if is {
			marked++
		}
	}
	if 4*marked > 3*len(missing) && marked < len(missing) {
		s.notes = append(s.notes, fmt.Sprintf("%s marks %d%% of the pixels as missing; if it is black where they are missing, invert it",
			path, 100*marked/len(missing)))
	}
}
