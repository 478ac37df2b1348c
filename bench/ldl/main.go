// Ldl factors a quasi-definite matrix, whose lower triangle is a .npy file of rows (i, j, value), and
// solves for a vector of ones. It prints the best seconds of the set-up with a first factor, of another
// factor and of a solve, and then the residual.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/format/array"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: ldl TRIPLETS")
	}
	lower, err := read(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	positive := make([]bool, lower.Rows)
	for i := range positive {
		positive[i] = lower.Values[lower.Start[i+1]-1] > 0
	}
	var f *cholesky.SymmetricFactor
	first := best(func() {
		f = cholesky.AnalyzeSymmetric(lower, positive, cholesky.Cost{Entries: math.Inf(1), Flops: math.Inf(1)}).NewFactor()
		f.Compute(lower.Values, nil)
	})
	again := best(func() { f.Compute(lower.Values, nil) })
	x, ones := make([]float64, lower.Rows), slices.Repeat([]float64{1}, lower.Rows)
	solve := best(func() { copy(x, ones); f.Solve(x) })
	fmt.Println(first, again, solve, f.SolveRefined(x, ones, 0, 0))
}

func best(run func()) (seconds float64) {
	seconds = math.Inf(1)
	for rounds, begin := 0, time.Now(); rounds < 2 || time.Since(begin) < 50*time.Millisecond; rounds++ {
		start := time.Now()
		run()
		seconds = min(seconds, time.Since(start).Seconds())
	}
	return seconds
}

func read(path string) (*sparse.CSR, error) {
	a, err := array.Read(path, array.Options{})
	if err != nil {
		return nil, err
	}
	var rows, cols []int32
	var values []float64
	for entry := range slices.Chunk(a.Data, 3) {
		rows, cols, values = append(rows, int32(entry[0])), append(cols, int32(entry[1])), append(values, entry[2])
	}
	n := int(slices.Max(rows)) + 1
	return sparse.FromTriplets(n, n, rows, cols, values)
}
