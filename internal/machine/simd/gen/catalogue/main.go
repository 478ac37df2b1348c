// Catalogue generates the kernels of the functions in package prox and the operators in linop.
package main

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func main() {
	f := vec.NewFamily("catalogue")
	f.Kernel("AddSquares", func(k *vec.Kernel) {
		dst, x := k.Array("dst"), k.Array("x")
		k.Each(k.Len("dst"), 4, func(at vec.Lanes) {
			v := at.Load(x)
			at.Store(dst, k.MulAdd(v, v, at.Load(dst)))
		})
	})
	f.Kernel("Roots", func(k *vec.Kernel) {
		x := k.Array("x")
		k.Each(k.Len("x"), 2, func(at vec.Lanes) { at.Store(x, k.Sqrt(at.Load(x))) })
	})
	f.Kernel("BallFactors", func(k *vec.Kernel) {
		squares, radius, offset, slope := k.Array("squares"), k.Float("radius"), k.Float("offset"), k.Float("slope")
		k.Each(k.Len("squares"), 2, func(at vec.Lanes) {
			factor := k.Div(radius, k.Max(k.Sqrt(at.Load(squares)), radius))
			at.Store(squares, k.MulAdd(slope, factor, offset))
		})
	})
	f.Kernel("OffsetClip", func(k *vec.Kernel) {
		dst, x, offset, lo, hi := k.Array("dst"), k.Array("x"), k.Float("offset"), k.Float("lo"), k.Float("hi")
		k.Each(k.Len("dst"), 4, func(at vec.Lanes) { at.Store(dst, k.Clip(k.Add(at.Load(x), offset), lo, hi)) })
	})
	f.Kernel("PoissonDual", poissonDual)
	f.Kernel("AddCorrelation", addCorrelation)
	f.Write()
}

func poissonDual(k *vec.Kernel) {
	dst, x, counts, step := k.Array("dst"), k.Array("x"), k.Array("counts"), k.Float("step")
	zero, half, one, four := k.Zero(), k.Const(0.5), k.Const(1), k.Const(4)
	k.Each(k.Len("dst"), 2, func(at vec.Lanes) {
		v, pull := at.Load(x), k.Mul(step, at.Load(counts))
		below, above := k.Sub(one, v), k.Add(one, v)
		root := k.Sqrt(k.MulAdd(below, below, k.Mul(four, pull)))
		quotient := k.Min(k.Div(k.Sub(v, pull), k.Mul(half, k.Add(above, root))), one)
		at.Store(dst, k.Select(k.Less(zero, above), quotient, k.Mul(half, k.Sub(above, root))))
	})
}

// addCorrelation keeps each vector of dst in a register while the taps go by.
func addCorrelation(k *vec.Kernel) {
	k.Require("len(dst) == 0 || len(x) >= len(dst)+len(taps)-1")
	dst, x, taps, count := k.Array("dst"), k.Array("x").Unchecked(), k.Array("taps").Unchecked(), k.Len("taps")
	zero, one := k.Asm.GP64(), k.Asm.GP64()
	k.Asm.XORQ(zero, zero)
	k.Asm.LEAQ(operand.Mem{Base: zero, Disp: 1}, one)
	k.Each(k.Len("dst"), 1, func(at vec.Lanes) {
		sum, window, tap := at.Load(dst), k.Shift(x, zero), k.Shift(taps, zero)
		k.Repeat(count.N, func() {
			k.MulAddTo(sum, k.Broadcast(tap.Mem()), at.Load(window))
			k.Advance(window, one)
			k.Advance(tap, one)
		})
		at.Store(dst, sum)
	})
}
