package lp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/lp"
)

// Maximise 3x + 5y subject to 2y ≤ 12, 3x + 2y ≤ 18, 0 ≤ x ≤ 4 and 0 ≤ y ≤ 10.
func ExampleSolve() {
	a, err := lp.DenseMatrix([][]float64{{0, 2}, {3, 2}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := lp.Solve(context.Background(), lp.Problem{
		Maximize: true, Cost: []float64{3, 5},
		A: a, RowUpper: []float64{12, 18}, Upper: []float64{4, 10},
	}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f at %.3f, duals %.3f\n", result.Status, result.Objective, result.X, result.Y)
	// Output: optimal 36.000 at [2.000 6.000], duals [1.500 1.000]
}
