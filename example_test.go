package spida_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// Non-negative least squares is min f(x) + h(Ax), where f is the set x ≥ 0 and h = ½‖· − b‖².
func Example() {
	b := []float64{2, -1, 1}
	result, err := spida.Solve(context.Background(), spida.Problem{
		F: prox.NonNegative(),
		A: linop.Dense(3, 2, []float64{1, 0, 0, 1, 1, 1}),
		G: prox.Conjugate(prox.Shift(prox.SquaredL2(1), b)),
	}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.3f, objective %.3f\n", result.Status, result.X, result.Objective)
	// Output: optimal: x = [1.500 0.000], objective 0.750
}

// Entropy kernels keep both players of a matrix game inside their simplices.
func ExampleSolve_kernels() {
	result, err := spida.Solve(context.Background(), spida.Problem{
		F: prox.Simplex(1), PrimalKernel: bregman.Entropy(),
		G: prox.Simplex(1), DualKernel: bregman.Entropy(),
		A: linop.Dense(2, 2, []float64{3, 0, 1, 2}),
	}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.2f, y = %.2f, value %.2f\n", result.Status, result.X, result.Y, result.Objective)
	// Output: optimal: x = [0.50 0.50], y = [0.25 0.75], value 1.50
}
