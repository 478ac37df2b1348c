// Column generates the kernels that read one of a list of vectors while they prefetch the next.
package main

import "github.com/spida-solver/spida/internal/simd/gen/vec"

const (
	unroll     = 4
	lineFloats = 8
)

func main() {
	f := vec.NewFamily("column")
	f.Kernel("DotAhead", func(k *vec.Kernel) {
		x, y, next, total := k.Array("x"), k.Array("y"), k.Array("next"), k.NewSum(unroll)
		k.Each(k.Len("x"), unroll, func(at vec.Lanes) {
			prefetch(k, at, next)
			total.AddProduct(at, at.Load(x), at.Load(y))
		})
		k.Return(total.Total())
	})
	f.Kernel("AxpyAhead", func(k *vec.Kernel) {
		a, x, y, next := k.Float("a"), k.Array("x"), k.Array("y"), k.Array("next")
		k.Each(k.Len("y"), unroll, func(at vec.Lanes) {
			prefetch(k, at, next)
			at.Store(y, k.MulAdd(a, at.Load(x), at.Load(y)))
		})
	})
	f.Write()
}

// prefetch asks once for each cache line.
func prefetch(k *vec.Kernel, at vec.Lanes, next vec.Array) {
	if at.Copy*k.Width%lineFloats == 0 {
		k.Asm.PREFETCHT1(at.Mem(next))
	}
}
