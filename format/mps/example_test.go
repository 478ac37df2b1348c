package mps_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/format/mps"
	"github.com/spida-solver/spida/model/lp"
)

func ExampleReadFile() {
	problem, warnings, err := mps.ReadFile("testdata/mill.mps")
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
	result, err := lp.Solve(context.Background(), problem, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.2f: %s = %.2f\n", result.Status, result.Objective, problem.ColumnNames, result.X)
	// Output: optimal 1300.00: [BEAMS PLANKS CHIPS] = [20.00 40.00 10.00]
}
