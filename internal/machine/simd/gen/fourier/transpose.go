package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func transposeTiles(k *vec.Kernel, stream bool) {
	k.Require("len(dst) >= (count-1)*dstStep+(Lanes[T]()-1)*dstStride+Lanes[T]()")
	k.Require("len(src) >= (count-1)*srcStep+(Lanes[T]()-1)*srcStride+Lanes[T]()")
	dst, src := k.Array("dst"), k.Array("src")
	dstStride, srcStride, dstStep, srcStep := k.Int("dstStride"), k.Int("srcStride"), k.Int("dstStep"), k.Int("srcStep")
	// rows returns the function that gives the address of one row after another of a square of registers.
	rows := func(tile vec.Array, stride reg.Register, down, across int) func() operand.Mem {
		row := k.Asm.GP64()
		k.Asm.IMUL3Q(operand.U8(down), stride, row)
		k.Asm.ADDQ(tile.Base, row)
		started := false
		return func() operand.Mem {
			if started {
				k.Asm.LEAQ(operand.Mem{Base: row}.Idx(stride, uint8(k.Size())), row)
			}
			started = true
			return operand.Mem{Base: row, Disp: across}
		}
	}
	load, store := k.LoadAt, func(v vec.Value, to operand.Mem) { k.Asm.VMOVUPS(v, to) }
	if stream {
		store = func(v vec.Value, to operand.Mem) { k.Asm.VMOVNTPS(v, to) }
	} else {
		ahead := k.Int("ahead")
		load = func(from operand.Mem) vec.Value {
			if from.Disp == 0 {
				k.Asm.PREFETCHT1(from.Idx(ahead, uint8(k.Size())))
			}
			return k.LoadAt(from)
		}
	}
	k.Repeat(k.Int("count"), func() {
		for _, across := range k.Parts() {
			for _, down := range k.Parts() {
				square, from := make([]vec.Value, k.Width), rows(src, srcStride, down, across)
				for i := range square {
					square[i] = load(from())
				}
				to := rows(dst, dstStride, across, down)
				for _, row := range transposed(k, square) {
					store(row, to())
				}
			}
		}
		k.Advance(dst, dstStep)
		k.Advance(src, srcStep)
	})
}

// transposed transposes a square of registers: first within each 128-bit block, then the blocks.
func transposed(k *vec.Kernel, rows []vec.Value) []vec.Value {
	asm := k.Asm
	type shuffle = func(...operand.Op)
	with := func(instruction shuffle, control operand.U8) shuffle {
		return func(operands ...operand.Op) { instruction(append([]operand.Op{control}, operands...)...) }
	}
	// exchange shuffles each row with the one that is distance further on.
	exchange := func(distance int, low, high shuffle) {
		for i := range rows {
			if i&distance == 0 {
				a, b := rows[i], rows[i+distance]
				rows[i], rows[i+distance] = k.New(), k.New()
				low(b, a, rows[i])
				high(b, a, rows[i+distance])
			}
		}
	}
	block := 16 / k.Size()
	if block == 4 {
		exchange(2, asm.VUNPCKLPS, asm.VUNPCKHPS)
		exchange(1, asm.VUNPCKLPS, asm.VUNPCKHPS)
	} else {
		exchange(1, asm.VUNPCKLPD, asm.VUNPCKHPD)
	}
	if k.Wide {
		exchange(block, with(asm.VSHUFF64X2, 0x88), with(asm.VSHUFF64X2, 0xdd))
		exchange(2*block, with(asm.VSHUFF64X2, 0x88), with(asm.VSHUFF64X2, 0xdd))
	} else {
		halves := func(o ...operand.Op) { asm.VPERM2F128(o[0], o[1], o[2], o[3]) }
		exchange(block, with(halves, 0x20), with(halves, 0x31))
	}
	return rows
}
