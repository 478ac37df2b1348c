// Descent generates the reduction behind the general solver's adaptive step.
package main

import "github.com/spida-solver/spida/internal/machine/simd/gen/vec"

func main() {
	const unroll = 2
	f := vec.NewFamily("descent")
	f.Kernel("DualDescent", func(k *vec.Kernel) {
		y, trial, next, ax, axNext := k.Array("y"), k.Array("trial"), k.Array("next"), k.Array("ax"), k.Array("axNext")
		cross, legs, direct := k.NewSum(unroll), k.NewSum(unroll), k.NewSum(unroll)
		k.Each(k.Len("y"), unroll, func(at vec.Lanes) {
			start, middle, end := at.Load(y), at.Load(trial), at.Load(next)
			second := k.Sub(end, middle)
			cross.AddProduct(at, second, k.Sub(at.Load(axNext), at.Load(ax)))
			legs.AddSquare(at, second)
			legs.AddSquare(at, k.Sub(middle, start))
			direct.AddSquare(at, k.Sub(end, start))
		})
		k.Return(cross.Total())
		k.Return(legs.Total())
		k.Return(direct.Total())
	})
	f.Write()
}
