package prox_test

import (
	"fmt"
	"testing"

	"github.com/spida-solver/spida/prox"
)

func BenchmarkMatrixProx(b *testing.B) {
	for _, side := range []int{5, 20, 50, 200} {
		for name, f := range map[string]prox.Function{
			"PSDCone": prox.PSDCone(side), "LogDetBarrier": prox.LogDetBarrier(side), "Nuclear": prox.Nuclear(1, side, side),
			"spectral ball": prox.Conjugate(prox.Nuclear(1, side, side)),
		} {
			b.Run(fmt.Sprint(name, "/", side), func(b *testing.B) {
				v, dst := random(1, side*side, 1), make([]float64, side*side)
				for b.Loop() {
					f.Prox(dst, v, 1)
				}
			})
		}
	}
}
