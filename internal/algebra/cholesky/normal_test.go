package cholesky

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

var noBudget = Cost{math.Inf(1), math.Inf(1)}

// randomColumns returns the columns of a matrix with the given rows: one of each length listed.
func randomColumns(t *testing.T, rng *rand.Rand, rows int, lengths []int) *sparse.CSR {
	t.Helper()
	var column, row []int32
	var values []float64
	for j, length := range lengths {
		for range length {
			column, row, values = append(column, int32(j)), append(row, rng.Int32N(int32(rows))), append(values, rng.NormFloat64())
		}
	}
	a, err := sparse.FromTriplets(len(lengths), rows, column, row, values)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func positive(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = math.Exp(rng.NormFloat64())
	}
	return v
}

const testShift = 0.01

// shiftedProduct returns (M + testShift·diag(M))x, for M = A·diag(weights)·Aᵀ with ones in its empty rows.
func shiftedProduct(columns *sparse.CSR, weights, x []float64) []float64 {
	inner, product, diagonal := make([]float64, columns.Rows), make([]float64, len(x)), make([]float64, len(x))
	columns.MulVec(inner, x)
	floats.Mul(inner, weights)
	columns.MulTransVec(product, inner)
	for j, weight := range weights {
		index, values := columns.Row(j)
		for k, i := range index {
			diagonal[i] += weight * values[k] * values[k]
		}
	}
	for i := range product {
		product[i] += cmp.Or(testShift*diagonal[i], 1) * x[i]
	}
	return product
}

func TestSolveInvertsTheProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 60 {
		rows := 1 + rng.IntN([]int{5, 40, 300}[trial%3])
		lengths := make([]int, rng.IntN(3*rows))
		for j := range lengths {
			if lengths[j] = rng.IntN(2 + trial%7); j < trial%4 {
				lengths[j] = rows
			}
		}
		columns := randomColumns(t, rng, rows, lengths)
		factor := Analyze(columns, noBudget).NewFactor()
		for range 2 {
			weights, want := positive(rng, columns.Rows), positive(rng, rows)
			x := shiftedProduct(columns, weights, want)
			factor.Compute(weights, testShift)
			if factor.Solve(x); !floats.EqualApprox(x, want, 1e-9) {
				t.Fatalf("trial %d: the solution is off by %g", trial, floats.Distance(x, want, 2))
			}
		}
	}
}

// grid returns the edges of a square grid as columns, so that the normal matrix is its Laplacian.
func grid(side int32) *sparse.CSR {
	a := &sparse.CSR{Cols: int(side * side), Start: []int{0}}
	for v := range side * side {
		for _, u := range []int32{v + 1, v + side} {
			if u < side*side && (u != v+1 || u%side != 0) {
				a.Index, a.Values = append(a.Index, v, u), append(a.Values, 1, -1)
				a.Start, a.Rows = append(a.Start, len(a.Index)), a.Rows+1
			}
		}
	}
	return a
}

func TestShardsChangeNoBits(t *testing.T) {
	columns, rng := grid(110), rand.New(rand.NewPCG(9, 10))
	weights, want := positive(rng, columns.Rows), positive(rng, columns.Cols)
	factor := Analyze(columns, noBudget).NewFactor()
	if len(factor.shards()) < 4 {
		t.Fatalf("there are %d shards", len(factor.shards()))
	}
	var first []float64
	for _, threads := range []int{1, 2, 7} {
		testenv.Threads(t, threads)
		x := shiftedProduct(columns, weights, want)
		factor.Compute(weights, testShift)
		if factor.Solve(x); first == nil {
			first = x
		}
		if !floats.EqualApprox(x, want, 1e-9) || !slices.Equal(x, first) {
			t.Errorf("%d threads: off by %g, and by %g from one thread", threads, floats.Distance(x, want, 2), floats.Distance(x, first, 2))
		}
	}
}

func TestFillAndBudget(t *testing.T) {
	// The natural order of this grid fills its band, 262,000 entries.
	plan := Analyze(grid(64), noBudget)
	if plan.Entries > 80_000 {
		t.Errorf("the factor has %v entries", plan.Entries)
	}
	if Analyze(grid(64), Cost{plan.Entries / 2, plan.Flops}) != nil || Analyze(grid(64), Cost{plan.Entries, plan.Flops / 2}) != nil {
		t.Error("a plan exceeds its budget")
	}
	tall := randomColumns(t, rand.New(rand.NewPCG(5, 6)), 3000, slices.Repeat([]int{60}, 150))
	if plan := Analyze(tall, noBudget); plan.Entries > 30_000 {
		t.Errorf("150 columns of 60 entries give %v entries", plan.Entries)
	}
	arrow := randomColumns(t, rand.New(rand.NewPCG(5, 6)), 1000, []int{3000, 2, 2})
	if plan := Analyze(arrow, noBudget); plan.Entries > 2100 {
		t.Errorf("one dense column gives %v entries", plan.Entries)
	}
}

func TestSingularMatrixStaysPositive(t *testing.T) {
	columns := grid(8)
	rng := rand.New(rand.NewPCG(7, 8))
	x := positive(rng, columns.Cols)
	factor, weights := Analyze(columns, noBudget).NewFactor(), positive(rng, columns.Rows)
	if allocs := testing.AllocsPerRun(2, func() { factor.Compute(weights, 1e-30); factor.Solve(x) }); allocs != 0 {
		t.Errorf("factoring allocates %v times", allocs)
	}
	if smallest := floats.Min(factor.pivots); !(smallest > 0) || floats.HasNaN(x) {
		t.Errorf("the smallest pivot is %g", smallest)
	}
}
