package composite_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

func ExampleSolver() {
	itself := []composite.Part{{Variable: 0}}
	sum := []composite.Part{{Variable: 0, Operator: linop.AxisSum(0, 3)}}
	problem := composite.Problem{
		Variables: []composite.Variable{{Name: "x", Len: 3}},
		Terms:     []composite.Term{{Function: prox.SquaredL2(1), Parts: itself, Offset: []float64{-0.9, -0.5, 1}}},
		Constraints: []composite.Term{
			{Name: "budget", Function: prox.Box(0, 0), Parts: sum, Offset: []float64{-1}},
			{Function: prox.NonNegative(), Parts: itself},
		},
	}
	solver, err := composite.Prepare(problem)
	if err != nil {
		log.Fatal(err)
	}
	for range 2 {
		result, err := solver.Solve(context.Background(), spida.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: x = %.3f, price %.3f\n", result.Status, result.Values[0], result.Multipliers[0])
		problem.Terms[0].Offset[2] -= 2
		if err := solver.Update(problem); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// optimal: x = [0.700 0.300 0.000], price [0.200]
	// optimal: x = [0.433 0.033 0.533], price [0.467]
}
