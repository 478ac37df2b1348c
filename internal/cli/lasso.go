package cli

import (
	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/model/l1"
)

func newLasso(a *app) *cobra.Command {
	r := recovery{Solver: l1.Lasso}
	cmd := r.command(a, solving{
		use:   "lasso A [b] --lambda L",
		short: "Fit a sparse linear model, by the lasso",
		long: `Minimise lambda·‖x‖₁ + ½‖Ax − b‖². There is no intercept, and the columns are not rescaled.
Lambda is scikit-learn's alpha times the number of rows. The solution is zero from lambda max up,
which the result reports.`,
		example: `  spida lasso features.csv response.csv --lambda 50 -o weights.csv
  spida lasso train.svm --lambda 2.5 -o weights.npy`,
	})
	cmd.Flags().Var(positiveFloat(&r.Lambda), "lambda", "weight of ‖x‖₁ (required)")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if r.Lambda == 0 {
			return usagef("missing --lambda, the weight of ‖x‖₁")
		}
		return nil
	}
	return cmd
}
