package conic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

// The largest 3x + 4y over a disc, for two radii.
func Example() {
	g, err := conic.DenseMatrix([][]float64{{0, 0}, {1, 0}, {0, 1}})
	if err != nil {
		log.Fatal(err)
	}
	problem := conic.Problem{
		Maximize: true, Cost: []float64{3, 4},
		G: g, H: []float64{1, 0, 0}, // (radius, x, y) lies in the cone.
		Cones: []conic.Cone{{Kind: conic.SecondOrder, Size: 3}},
	}
	solver, err := conic.Prepare(problem)
	if err != nil {
		log.Fatal(err)
	}
	var settings spida.Settings
	for _, radius := range []float64{1, 1.1} {
		problem.H[0] = radius
		if err := solver.Update(problem); err != nil {
			log.Fatal(err)
		}
		r, err := solver.Solve(context.Background(), settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %.3f at %.2f\n", r.Status, r.Objective, r.X)
		settings.X0, settings.Y0 = r.X, append(r.Y, r.Z...)
	}
	// Output:
	// optimal: 5.000 at [0.60 0.80]
	// optimal: 5.500 at [0.66 0.88]
}
