package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/tv"
)

func newDeblur(a *app) *cobra.Command {
	var psf psfFlag
	r := &restoration{solve: tv.Deblur, complete: func(s *session, problem *tv.Problem) error { return psf.load(s, problem) }}
	cmd := r.command(a, solving{
		use:   "deblur IMAGE --psf BLUR",
		short: "Undo a known blur",
		long: `Undo a known blur: minimise TV(x) + lambda/2 ||k * x - b||^2 over images x with pixels from 0 to 1.

--psf gives the blur k, in pixels:
  disk:RADIUS           a lens out of focus
  gaussian:SIGMA        a soft blur; in a stack also gaussian:Z,Y,X
  motion:LENGTH,ANGLE   a straight shake; degrees anticlockwise from level
  box:SIZE              the mean of a square
  FILE                  a measured one, as an image, a matrix or a stack`,
		example: `  spida deblur photo.jpg --psf disk:4 -o sharp.png
  spida deblur shaken.png --psf motion:15,30 -o sharp.png --report report.html
  spida deblur scan.tif --psf kernel.txt --lambda 5000 -o sharp.tif
  spida deblur cells.tif --stack --psf bead.tif --noise-model poisson -o sharp.tif`,
	})
	cmd.Flags().Var(&checkedFlag{kind: "blur", parse: psf.parse}, "psf", "the blur: "+psfChoices)
	choiceFlag(cmd, &r.problem.Boundary, "boundary", "what lies beyond the edges", job.Boundaries)
	_ = cmd.MarkFlagRequired("psf") // Marking fails only for a flag that does not exist.
	return cmd
}
