package instance

import (
	"math"
	"math/rand/v2"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// A Recovery is a basis pursuit problem of He, Wang and Yu: ‖A‖₂ = 1 and B = AX, where X has
// standard normal entries at a few random places. Their sizes are 180i by 960i with 30i nonzeros.
type Recovery struct {
	A    linop.Operator
	B, X []float64
}

// GaussianRecovery returns a problem whose A is a standard normal matrix divided by its norm.
func GaussianRecovery(rows, cols, nonzeros int, seed uint64) Recovery {
	random := rand.New(rand.NewPCG(seed, 0x6761757373))
	a := dense.View(rows, cols, dense.Alloc(rows*cols))
	for i := range a.Data {
		a.Data[i] = random.NormFloat64()
	}
	gram := dense.New(rows, rows)
	dense.Syrk(dense.N, 1, a, 0, gram)
	var eigen dense.Eigen
	simd.Scale(a.Data, 1/math.Sqrt(eigen.Largest(gram)), a.Data)
	return newRecovery(linop.Dense(rows, cols, a.Data), nonzeros, random)
}

// DCTRecovery returns a problem whose A is random rows of the orthonormal DCT-II.
func DCTRecovery(rows, cols, nonzeros int, seed uint64) Recovery {
	random := rand.New(rand.NewPCG(seed, 0x646374))
	return newRecovery(linop.PartialDCT(cols, random.Perm(cols)[:rows]), nonzeros, random)
}

func newRecovery(a linop.Operator, nonzeros int, random *rand.Rand) Recovery {
	rows, cols := a.Dims()
	r := Recovery{A: a, B: make([]float64, rows), X: make([]float64, cols)}
	for _, j := range random.Perm(cols)[:nonzeros] {
		r.X[j] = random.NormFloat64()
	}
	a.Apply(r.B, r.X)
	return r
}
