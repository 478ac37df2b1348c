package everyday

import (
	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/format/array"
)

// symmetric copies the lower triangle of a square matrix to the upper.
func symmetric(a *array.Array) *array.Array {
	return matrix(a.Shape[0], a.Shape[0], func(i, j int) float64 { return row(a, max(i, j))[min(i, j)] })
}

func (r source) lowRank() files {
	const rows, cols, rank = 20, 25, 2
	return files{"M.npy": outer(1, r.normal(rows, rank, 1), r.normal(cols, rank, 1)), "known.npy": r.coins(rows, cols, 0.5)}
}

func (r source) correlations() files {
	const n = 40
	estimate := symmetric(r.noisy(secondMoments(r.correlated(60, n, 0.8)), 0.15))
	for i := range n {
		row(estimate, i)[i] = 1
	}
	return files{"C.npy": estimate}
}

func (r source) graph() files {
	const nodes = 40
	laplacian := mapped(symmetric(r.coins(nodes, nodes, 0.2)), func(edge float64) float64 { return -edge })
	for i := range nodes {
		row(laplacian, i)[i] -= floats.Sum(row(laplacian, i))
	}
	return files{"laplacian.npy": laplacian}
}
