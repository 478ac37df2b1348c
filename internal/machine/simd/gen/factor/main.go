// Factor generates the kernels behind package cholesky.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// panelVectors is the width of a panel, as in the matrix family.
const panelVectors = 3

func main() {
	f := vec.NewFamily("factor")
	f.Kernel("PackScaled", packScaled)
	f.Kernel("ScaleRows", scaleRows)
	f.Kernel("SweepForward", func(k *vec.Kernel) { sweep(k, false) })
	f.Kernel("SweepBackward", func(k *vec.Kernel) { sweep(k, true) })
	f.Kernel("SubtractRows", subtractRows)
	f.Kernel("SubtractDots", subtractDots)
	f.Kernel("ScatterTile", scatterTile)
	f.Kernel("SubtractSegments", subtractSegments)
	f.Kernel("EliminateTwigs", eliminateTwigs)
	f.Write()
}

func clone(k *vec.Kernel, r reg.Register) reg.Register {
	c := k.Asm.GP64()
	k.Asm.MOVQ(r, c)
	return c
}

// eachScale runs body once for each element of the argument scales, which it gets in every lane.
func eachScale(k *vec.Kernel, body func(scale vec.Value)) {
	scales := k.Array("scales")
	k.Repeat(k.Len("scales").N, func() {
		body(k.Broadcast(scales.Mem()))
		k.Asm.ADDQ(operand.U8(8), scales.Base)
	})
}

func packScaled(k *vec.Kernel) {
	asm, width := k.Asm, panelVectors*k.Width
	dst, src := k.Array("dst"), k.Array("src")
	panelStep, stride, cols := k.Int("panelStep"), k.Int("stride"), k.Int("cols")
	ahead := clone(k, stride) // eight rows
	asm.SHLQ(operand.U8(3), ahead)
	eachScale(k, func(scale vec.Value) {
		to, from, left := dst, src, clone(k, cols)
		to.Base, from.Base = clone(k, dst.Base), clone(k, src.Base)
		asm.Label("panel")
		asm.CMPQ(left, operand.U8(width))
		asm.JL(operand.LabelRef("edge"))
		for j := 0; j < width; j += k.Width {
			asm.PREFETCHT0(from.Offset(j).Mem().Idx(ahead, 8))
			k.Whole().Store(to.Offset(j), k.Mul(scale, k.Whole().Load(from.Offset(j))))
		}
		asm.ADDQ(operand.U32(8*width), from.Base)
		k.Advance(to, panelStep)
		asm.SUBQ(operand.U8(width), left)
		asm.JMP(operand.LabelRef("panel"))
		asm.Label("edge")
		asm.PREFETCHT0(from.Mem().Idx(ahead, 8))
		k.Each(vec.Count{N: left}, 1, func(at vec.Lanes) { asm.VMOVUPD(k.Mul(scale, at.Load(from)), at.Mem(to)) })
		asm.ADDQ(operand.U32(8*width), dst.Base)
		k.Advance(src, stride)
	})
}
