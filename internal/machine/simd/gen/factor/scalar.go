package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// The kernels of this file are the same at both widths. They gain on their twins by fused
// multiplies, and by checking no index.

func loadIndex(k *vec.Kernel, at operand.Mem) reg.Register {
	index := k.Asm.GP64()
	k.Asm.MOVLQSX(at, index)
	return index
}

func loadScalar(k *vec.Kernel, at operand.Mem) vec.Value {
	v := k.Asm.XMM()
	k.Asm.VMOVSD(at, v)
	return v
}

// subtractProduct takes a·b from the number at an address.
func subtractProduct(k *vec.Kernel, at operand.Mem, a vec.Value, b operand.Op) {
	sum := loadScalar(k, at)
	k.Asm.VFNMADD231SD(b, a, sum)
	k.Asm.VMOVSD(sum, at)
}

func sweep(k *vec.Kernel, backward bool) {
	asm := k.Asm
	k.Require("len(to) >= len(values) && len(from) >= len(values)")
	x, values, to, from := k.Array("x").Mem(), k.Array("values").Mem(), k.Array("to").Mem(), k.Array("from").Mem()
	count, at := k.Len("values").N, asm.GP64()
	if backward {
		asm.LEAQ(operand.Mem{Base: count, Disp: -1}, at)
	} else {
		asm.XORQ(at, at)
	}
	k.Repeat(count, func() {
		i, j := loadIndex(k, to.Idx(at, 4)), loadIndex(k, from.Idx(at, 4))
		subtractProduct(k, x.Idx(i, 8), loadScalar(k, values.Idx(at, 8)), x.Idx(j, 8))
		if backward {
			asm.DECQ(at)
		} else {
			asm.INCQ(at)
		}
	})
}

func subtractSegments(k *vec.Kernel) {
	asm := k.Asm
	y, x, values, index := k.Array("y").Mem(), k.Array("x").Mem(), k.Array("values").Mem(), k.Array("index").Mem()
	segment := k.Array("segments").Mem()
	k.Repeat(k.Len("segments").N, func() {
		row, at, end := loadIndex(k, segment), loadIndex(k, segment.Offset(4)), loadIndex(k, segment.Offset(8))
		own, sum := loadScalar(k, x.Idx(row, 8)), loadScalar(k, y.Idx(row, 8))
		upTo(k, at, end, 1, func() {
			j, value := loadIndex(k, index.Idx(at, 4)), loadScalar(k, values.Idx(at, 8))
			asm.VFNMADD231SD(x.Idx(j, 8), value, sum)
			subtractProduct(k, y.Idx(j, 8), value, own)
		})
		asm.VMOVSD(sum, y.Idx(row, 8))
		asm.ADDQ(operand.U8(12), segment.Base)
	})
}

func eliminateTwigs(k *vec.Kernel) {
	asm := k.Asm
	one, noise := k.Const(1).AsX(), k.Float("t.Noise").AsX()
	values, entries, magnitude := k.Array("t.Values").Mem(), k.Array("t.Entries").Mem(), k.Array("t.Magnitude").Mem()
	j, next := k.Int("t.Column"), k.Int("t.Next")
	rows, targets := k.Array("t.Rows").Mem(), k.Array("t.Targets").Mem()
	// There are too few registers to keep the other arrays, so each is loaded where it is used.
	element := func(name string) operand.Mem { return k.Array(name).Mem().Idx(j, 8) }
	product := func(a, b operand.Op) vec.Value {
		v := asm.XMM()
		asm.VMULSD(b, a, v)
		return v
	}
	asm.Label("column")
	asm.CMPQ(j, k.Int("end"))
	asm.JGE(operand.LabelRef("stop"))
	sign, pivot, inverse := loadScalar(k, element("t.Sign")), loadScalar(k, values.Idx(j, 8)), asm.XMM()
	asm.VUCOMISD(element("t.Floor"), product(sign, pivot))
	asm.JLS(operand.LabelRef("stop"))
	asm.VFMADD231SD(magnitude.Idx(j, 8), product(sign, noise), pivot)
	asm.VDIVSD(pivot, one, inverse)
	asm.VMOVSD(pivot, values.Idx(j, 8))
	asm.VMOVSD(inverse, element("t.Inverse"))
	start := k.Array("t.Start").Mem().Idx(j, 4)
	first, end := loadIndex(k, start), loadIndex(k, start.Offset(4))
	at := clone(k, first)
	upTo(k, at, end, 1, func() {
		value, earlier := loadScalar(k, entries.Idx(at, 8)), clone(k, first)
		upTo(k, earlier, at, 1, func() {
			subtractProduct(k, values.Idx(loadIndex(k, targets.Idx(next, 4)), 8), value, entries.Idx(earlier, 8))
			asm.INCQ(next)
		})
		i, l := loadIndex(k, rows.Idx(at, 4)), product(value, inverse)
		asm.VMOVSD(l, entries.Idx(at, 8))
		subtractProduct(k, values.Idx(i, 8), l, value)
		sum := loadScalar(k, magnitude.Idx(i, 8))
		asm.VFMADD231SD(product(value, sign), l, sum)
		asm.VMOVSD(sum, magnitude.Idx(i, 8))
	})
	asm.INCQ(j)
	asm.JMP(operand.LabelRef("column"))
	asm.Label("stop")
	asm.Store(j, k.Arg("t.Column"))
	asm.Store(next, k.Arg("t.Next"))
}

func scatterTile(k *vec.Kernel) {
	asm := k.Asm
	rows, cols, tile, tileStride := k.Array("rows").Mem(), k.Array("cols").Mem(), k.Array("tile"), k.Int("tileStride")
	count := k.Len("cols").N
	inGroups(k, k.Len("rows").N, 2, func(size int) {
		var to, from []operand.Mem
		for i := range size {
			row := loadIndex(k, rows.Offset(4*i))
			asm.IMULQ(k.Int("stride"), row)
			to, from = append(to, k.Shift(k.Array("dst"), row).Mem()), append(from, operand.Mem{Base: clone(k, tile.Base)})
			k.Advance(tile, tileStride)
		}
		j := asm.GP64()
		asm.XORQ(j, j)
		upTo(k, j, count, 1, func() {
			col := loadIndex(k, cols.Idx(j, 4))
			for i := range size {
				sum := loadScalar(k, from[i].Idx(j, 8))
				asm.VADDSD(to[i].Idx(col, 8), sum, sum)
				asm.VMOVSD(sum, to[i].Idx(col, 8))
			}
		})
		asm.ADDQ(operand.U8(4*size), rows.Base)
	})
}
