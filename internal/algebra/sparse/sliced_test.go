package sparse

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// ragged returns a matrix whose rows are mostly short, with a few of up to longest entries.
func ragged(rng *rand.Rand, rows, cols, longest int, whole bool) *CSR {
	a := &CSR{Rows: rows, Cols: cols, Start: []int{0}}
	for range rows {
		for range int(math.Pow(rng.Float64(), 8) * float64(longest)) {
			value := 10 * rng.NormFloat64()
			if whole {
				value = math.Round(value)
			}
			a.Index, a.Values = append(a.Index, rng.Int32N(int32(cols))), append(a.Values, value)
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

func TestSlicedAgreesWithCSR(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for _, rows := range append(simdtest.Lengths(), 513, 2000) {
			for _, longest := range []int{0, 4, 40, 400} {
				a := ragged(rng, rows, 50+rows/2000*70_000, longest, rows%2 == 0)
				x, got, want := simdtest.Guarded(t, rng, a.Cols), simdtest.Guarded(t, rng, rows), make([]float64, rows)
				a.MulVec(want, x)
				NewSliced(a).MulVec(got, x)
				simdtest.Close(t, "Ax", got, want, 1e-11)
			}
		}
	})
}

func BenchmarkShortRows(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 6))
	a := ragged(rng, 50_000, 20_000, 40, true)
	x, dst := randomVector(rng, a.Cols), make([]float64, a.Rows)
	for name, product := range map[string]func(dst, x []float64){"csr": a.MulVec, "sliced": NewSliced(a).MulVec} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				product(dst, x)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*a.Nonzeros()), "ns/nonzero")
		})
	}
}
