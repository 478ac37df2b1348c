package main

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func packPanels(k *vec.Kernel) {
	asm, width := k.Asm, panelVectors*k.Width
	dst, src := k.Array("dst"), k.Array("src")
	panelStep, stride, cols := byteStep(k, "panelStep"), byteStep(k, "stride"), k.Int("cols")
	k.Repeat(k.Int("rows"), func() {
		to, from, left := dst, src, clone(k, cols)
		to.Base, from.Base = clone(k, dst.Base), clone(k, src.Base)
		asm.Label("panel")
		asm.CMPQ(left, operand.U8(width))
		asm.JL(operand.LabelRef("edge"))
		for j := 0; j < width; j += k.Width {
			asm.PREFETCHT0(at(from.Base, j).Idx(stride, 8))
			asm.VMOVUPD(load(k, at(from.Base, j)), at(to.Base, j))
		}
		skip(k, from.Base, width)
		asm.ADDQ(panelStep, to.Base)
		asm.SUBQ(operand.U8(width), left)
		asm.JMP(operand.LabelRef("panel"))
		asm.Label("edge")
		k.Each(vec.Count{N: left}, 1, func(at vec.Lanes) { asm.VMOVUPD(at.Load(from), at.Mem(to)) })
		skip(k, dst.Base, width)
		asm.ADDQ(stride, src.Base)
	})
}

// transposeQuads uses 256-bit registers on both paths: loads and stores set its speed.
func transposeQuads(k *vec.Kernel) {
	asm := k.Asm
	dst, dstStride := k.Array("dst").Base, byteStep(k, "dstStride")
	src, srcStride := k.Array("src").Base, byteStep(k, "srcStride")
	rows, cols := k.Int("rows"), k.Int("cols")
	asm.SHRQ(operand.U8(2), rows)
	asm.SHRQ(operand.U8(2), cols)
	k.Repeat(rows, func() {
		from, to := newRowSet(k, src, srcStride, 4), newRowSet(k, dst, dstStride, 4)
		k.Repeat(cols, func() {
			for j := 0; j < 4; j += 2 {
				even, odd, column := asm.YMM(), asm.YMM(), asm.YMM()
				for i, pairs := range []vec.Value{even, odd} {
					half := asm.XMM()
					asm.VMOVUPD(from.at(i, j), half)
					asm.VINSERTF128(operand.U8(1), from.at(i+2, j), half.AsY(), pairs)
				}
				asm.VUNPCKLPD(odd, even, column)
				asm.VMOVUPD(column, to.at(j, 0))
				asm.VUNPCKHPD(odd, even, column)
				asm.VMOVUPD(column, to.at(j+1, 0))
			}
			from.advance(operand.U8(32))
			asm.LEAQ(to.at(0, 0).Idx(dstStride, 4), to.bases[0])
		})
		asm.LEAQ(at(src, 0).Idx(srcStride, 4), src)
		skip(k, dst, 4)
	})
}
