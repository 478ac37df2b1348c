package l1_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/l1"
)

// Twenty of a signal's 64 cosine coefficients are enough to find its two spikes.
func ExampleBasisPursuit() {
	a := linop.PartialDCT(64, []int{1, 2, 5, 7, 11, 12, 17, 21, 24, 29, 30, 35, 38, 43, 47, 50, 54, 57, 59, 62})
	signal, b := make([]float64, 64), make([]float64, 20)
	signal[9], signal[40] = 3, -1.5
	a.Apply(b, signal)

	result, err := l1.BasisPursuit(context.Background(), l1.Problem{A: a, B: b}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x[9] = %.4f, x[40] = %.4f, ‖x‖₁ = %.4f\n", result.Status, result.X[9], result.X[40], result.Objective)
	// Output: optimal: x[9] = 3.0000, x[40] = -1.5000, ‖x‖₁ = 4.5000
}

// Each solve along a path of lambdas starts from the last.
func ExampleLasso() {
	problem := l1.Problem{
		A: linop.Dense(4, 3, []float64{
			1, 0, 1,
			0, 1, 1,
			1, 1, 0,
			1, 0, 0,
		}),
		B: []float64{3, 1, 2, 2},
	}
	var settings spida.Settings
	for _, problem.Lambda = range []float64{4, 2, 0.5} {
		result, err := l1.Lasso(context.Background(), problem, settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("lambda %.1f: %.3f\n", problem.Lambda, result.X)
		settings.X0 = result.X
	}
	// Output:
	// lambda 4.0: [1.000 0.000 0.000]
	// lambda 2.0: [1.600 0.000 0.200]
	// lambda 0.5: [1.900 0.000 0.800]
}
