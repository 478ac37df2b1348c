package constrained_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
	"github.com/spida-solver/spida/prox"
)

// A line through points with one outlier: min ‖e‖₁ subject to Ac + e = b.
func ExampleSolve() {
	a := linop.Dense(5, 2, []float64{1, 0, 1, 1, 1, 2, 1, 3, 1, 4})
	result, err := constrained.Solve(context.Background(), constrained.Problem{
		Blocks: []constrained.Block{{A: a}, {F: prox.L1(1), A: linop.Identity(5)}},
		B:      []float64{1, 3, 25, 7, 9},
	}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: line %.2f, outlier %.2f\n", result.Status, result.X[0], result.X[1][2])
	// Output: optimal: line [1.00 2.00], outlier 20.00
}
