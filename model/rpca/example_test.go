package rpca_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/rpca"
)

// A multiplication table has rank 1. One wrong entry is found, and one missing entry is filled in.
func ExampleSolve() {
	const rows, cols = 12, 10
	table := make([]float64, rows*cols)
	for i := range table {
		table[i] = float64((11 + i/cols) * (11 + i%cols))
	}
	table[3*cols+4] += 500
	table[7*cols+2] = math.NaN()

	result, err := rpca.Solve(context.Background(), rpca.Problem{Rows: rows, Cols: cols, H: table}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "with rank", result.Rank)
	fmt.Printf("14 × 15 was %.0f too large, and 18 × 13 is %.0f\n", result.Sparse[3*cols+4], result.LowRank[7*cols+2])
	// Output:
	// optimal with rank 1
	// 14 × 15 was 500 too large, and 18 × 13 is 234
}
