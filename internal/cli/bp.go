package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/model/l1"
)

func newBasisPursuit(a *app) *cobra.Command {
	r := recovery{Solver: l1.BasisPursuit}
	cmd := r.command(a, solving{
		use:   "bp A b",
		short: "Find the sparsest solution of Ax = b, by basis pursuit",
		long: `Minimise ‖x‖₁ subject to ‖Ax − b‖ ≤ sigma. By default sigma is 0, which asks for Ax = b.
If b is noisy, set --sigma to the length of the noise: its standard deviation times √rows.`,
		example: `  spida bp A.npy b.npy -o x.npy
  spida bp data.mat:A data.mat:b --sigma 0.05 -o x.mat`,
	})
	cmd.Flags().Var(floatFlag(&r.Sigma, "a number that is 0 or more", func(v float64) bool { return v >= 0 }),
		"sigma", "largest residual ‖Ax − b‖ to allow (default 0)")
	return cmd
}
