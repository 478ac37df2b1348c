package cholesky

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A saddle is the matrix [P, Kᵀ; K, −I] with n variables, where P is positive definite.
type saddle struct {
	n        int
	lower    *sparse.CSR
	positive []bool
}

// newSaddle draws the entries that pattern asks for, by calling link, in a matrix of n + m rows.
func newSaddle(rng *rand.Rand, n, m int, pattern func(link func(i, j int))) saddle {
	var rows, cols []int32
	var values []float64
	add := func(i, j int, value float64) {
		rows, cols, values = append(rows, int32(max(i, j))), append(cols, int32(min(i, j))), append(values, value)
	}
	s := saddle{n: n, positive: make([]bool, n+m)}
	for i := range n + m {
		s.positive[i] = i < n
		add(i, i, math.Copysign(1, float64(n-1-i)))
	}
	pattern(func(i, j int) {
		if value := rng.NormFloat64(); i != j {
			if add(i, j, value); max(i, j) < n {
				add(i, i, math.Abs(value))
				add(j, j, math.Abs(value))
			}
		}
	})
	s.lower, _ = sparse.FromTriplets(n+m, n+m, rows, cols, values)
	return s
}

func (s saddle) analyze() *SymmetricPlan { return AnalyzeSymmetric(s.lower, s.positive, noBudget) }

func (s saddle) times(x []float64) []float64 {
	product, mirrored := make([]float64, len(x)), make([]float64, len(x))
	s.lower.MulVec(product, x)
	s.lower.MulTransVec(mirrored, x)
	for i := range x {
		product[i] += mirrored[i] - *s.diagonal(i)*x[i]
	}
	return product
}

func (s saddle) diagonal(i int) *float64 { return &s.lower.Values[s.lower.Start[i+1]-1] }

func (s saddle) dense() *mat.Dense {
	m := mat.NewDense(s.lower.Rows, s.lower.Rows, s.lower.Dense())
	m.Apply(func(i, j int, _ float64) float64 { return m.At(max(i, j), min(i, j)) }, m)
	return m
}

// scattered has about so many entries in each row of K, and one in each of P.
func scattered(rng *rand.Rand, n, m, perRow int) saddle {
	return newSaddle(rng, n, m, func(link func(i, j int)) {
		for range n / 2 {
			link(rng.IntN(n), rng.IntN(n))
		}
		for range m * perRow {
			link(n+rng.IntN(m), rng.IntN(n))
		}
	})
}

// dataBlock has a dense K, less a share of holes. P has full diagonal blocks of the given side.
func dataBlock(rng *rand.Rand, n, m, side int, holes float64) saddle {
	return newSaddle(rng, n, m, func(link func(i, j int)) {
		for j := range n {
			for i := j - j%side; i < j; i++ {
				link(i, j)
			}
			for i := range m {
				if rng.Float64() >= holes {
					link(n+i, j)
				}
			}
		}
	})
}

// regression has a row of data for each sample, with two slacks that share a further row.
func regression(rng *rand.Rand, features, samples int) saddle {
	n := features + 2*samples
	return newSaddle(rng, n, 2*samples, func(link func(i, j int)) {
		for i := range samples {
			for j := range features {
				link(n+i, j)
			}
			for _, slack := range [2]int{features + i, features + samples + i} {
				link(n+i, slack)
				link(n+samples+i, slack)
			}
		}
	})
}

// stencil has a row for each point of a box, which joins it to its neighbours along each axis.
func stencil(rng *rand.Rand, sides ...int) saddle {
	n := 1
	for _, side := range sides {
		n *= side
	}
	return newSaddle(rng, n, n, func(link func(i, j int)) {
		for v := range n {
			link(n+v, v)
			step := 1
			for _, side := range sides {
				if v/step%side > 0 {
					link(n+v, v-step)
					link(n+v-step, v)
				}
				step *= side
			}
		}
	})
}
