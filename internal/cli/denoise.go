package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/model/tv"
)

func newDenoise(a *app) *cobra.Command {
	r := &restoration{solve: tv.Denoise}
	return r.command(a, solving{
		use:   "denoise IMAGE",
		short: "Remove noise from an image, and keep its edges",
		long:  "Remove noise: minimise TV(x) + lambda/2 ||x - b||^2 over images x with pixels from 0 to 1.",
		example: `  spida denoise night.jpg -o clean.png
  spida denoise scan.tif --lambda 12 -o smoother.tif
  spida denoise portrait.png --prior tgv -o clean.png
  spida denoise cells.tif --stack --spacing 3,1,1 --noise-model poisson -o clean.tif`,
	})
}
