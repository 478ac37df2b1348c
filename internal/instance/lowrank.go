package instance

import (
	"math/rand/v2"

	"github.com/spida-solver/spida/internal/algebra/dense"
)

// LowRankPlusSparse returns the synthetic robust PCA problem of He, Wang and Yu, by rows. lowRank is
// the product of two standard normal factors of the given rank. h is lowRank with a tenth of its
// entries, picked at random, moved by amounts that are uniform in [−50, 50].
func LowRankPlusSparse(rows, cols, rank int, seed uint64) (h, lowRank []float64) {
	random := rand.New(rand.NewPCG(seed, 0x72706361))
	factor := func(rows, cols int) dense.Matrix {
		data := make([]float64, rows*cols)
		for i := range data {
			data[i] = random.NormFloat64()
		}
		return dense.View(rows, cols, data)
	}
	h, lowRank = make([]float64, rows*cols), make([]float64, rows*cols)
	dense.Gemm(dense.N, dense.N, 1, factor(rows, rank), factor(rank, cols), 0, dense.View(rows, cols, lowRank))
	wanted := len(h) / 10
	for i, value := range lowRank {
		if random.IntN(len(h)-i) < wanted { // Selection sampling gives exactly the number wanted.
			value += 100*random.Float64() - 50
			wanted--
		}
		h[i] = value
	}
	return h, lowRank
}
