package regression_test

import (
	"context"
	"fmt"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/regression"
)

func ExampleSolve() {
	// The first column has a deviation of 1, so alpha takes 0.5 from its slope of 2.
	problem := regression.Problem{
		X: linop.Dense(4, 2, []float64{1, 0, 1, 1, 3, 0, 3, 1}),
		Y: []float64{12, 12.1, 16, 16.1},
	}
	fit, err := regression.Solve(context.Background(), problem, 0.5, spida.Settings{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v %.2f %.2f\n", fit.Status, fit.Intercept, fit.Coefficients())
	// Output: optimal 11.05 [1.50 0.00]
}
