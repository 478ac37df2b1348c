package linop_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// thinned returns a random vector that is zero except at count places.
func thinned(seed uint64, n, count int) []float64 {
	x := random(seed, n)
	for _, i := range rand.New(rand.NewPCG(seed, 5)).Perm(n)[count:] {
		x[i] = 0
	}
	return x
}

// The supports grow, shrink and jump, so that copies are made, kept and given up. A new operator
// must give the bits of the used one, since that is what a resumed run has.
func TestSkipZerosKeepsTheProducts(t *testing.T) {
	wide, tall := linop.Dense(41, 4201, random(1, 41*4201)), linop.Dense(603, 131, random(2, 603*131))
	operators := map[string]linop.Operator{
		"wide": wide, "tall": tall,
		"rules": linop.VStack(
			linop.Sum(linop.Scale(tall, 2), tall),
			linop.Compose(linop.Adjoint(tall), linop.Diagonal(random(3, 603)), tall),
		),
		"blocks": linop.BlockDiagonal(tall, linop.Identity(3), tall),
	}
	simdtest.EachPath(t, func(t *testing.T) {
		for name, whole := range operators {
			for _, a := range []linop.Operator{whole, linop.Adjoint(whole)} {
				rows, cols := a.Dims()
				used := trait.SkipZeros(a)
				for seed, count := range []int{0, 1, cols / 3, cols / 2, cols/2 + 1, 7, cols / 2, cols} {
					x, what := thinned(uint64(seed), cols, count), fmt.Sprintf("%s, %d by %d, %d nonzeros", name, rows, cols, count)
					testenv.Threads(t, 1)
					got := image(used.Apply, rows, x)
					if want := image(a.Apply, rows, x); !floats.EqualApprox(got, want, 1e-9) {
						t.Errorf("%s: %g from the full product", what, floats.Distance(got, want, 2))
					}
					testenv.Threads(t, 3)
					if !slices.Equal(got, image(trait.SkipZeros(a).Apply, rows, x)) {
						t.Errorf("%s: the bits depend on earlier products or on the threads", what)
					}
				}
			}
		}
	})
}

func TestSkipZerosReadsOnlyWhatItNeeds(t *testing.T) {
	const n = 200
	data := random(1, n*n)
	a := trait.SkipZeros(linop.Scale(linop.HStack(linop.Dense(n, n, data), linop.Identity(n)), 2))
	x, y := make([]float64, 2*n), make([]float64, n)
	x[0], y[0] = 1, 1
	column, row := image(a.Apply, n, x), image(a.ApplyAdjoint, 2*n, y)
	for i := n; i < len(data); i++ {
		data[i] = math.NaN() // All but the first row, so the first column must come from its copy.
	}
	if !slices.Equal(image(a.Apply, n, x), column) || !slices.Equal(image(a.ApplyAdjoint, 2*n, y), row) {
		t.Error("a product read entries that meet zeros")
	}
	if allocations := testing.AllocsPerRun(2, func() { a.Apply(column, x); a.ApplyAdjoint(row, y) }); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}
