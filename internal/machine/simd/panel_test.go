package simd_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func TestPanelProductMatchesItsDefinition(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for trial := range 64 {
			cols, depth, keep := simd.PanelCols*(1+trial%8), 1+random.IntN(9), trial/8%2
			cRow, bRow, aRow, aStep := cols+3, cols+1, depth+2, 1
			if trial/16%2 == 1 {
				aRow, aStep = 1, simd.PanelRows+1
			}
			a := simdtest.Guarded(t, random, (simd.PanelRows-1)*aRow+(depth-1)*aStep+1)
			b := simdtest.Guarded(t, random, (depth-1)*bRow+cols)
			c := simdtest.Guarded(t, random, (simd.PanelRows-1)*cRow+cols)
			want, narrow := slices.Clone(c), narrowed(c)
			for i := range simd.PanelRows {
				for j := range cols {
					want[i*cRow+j] *= float64(keep)
					for k := range depth {
						want[i*cRow+j] += a[i*aRow+k*aStep] * b[k*bRow+j]
					}
				}
			}
			simd.PanelProduct(c, cRow, a, aRow, aStep, b, bRow, depth, cols, keep, a, nil)
			simdtest.Close(t, "float64", c, want, 1e-13)
			simd.PanelProduct32(narrow, cRow, narrowed(a), aRow, aStep, narrowed(b), bRow, depth, cols, keep, nil, narrow)
			simd.Widen(c, narrow)
			simdtest.Close(t, "float32", c, want, 1e-5)
		}
	})
}
