package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func solveBlur(k *vec.Kernel) {
	k.Require("len(g) == 2*Lanes[T]()*len(rows) && min(len(u), len(k)) >= len(g) && len(columns) >= Lanes[T]()")
	gs, us, ks, rows, columns := k.Array("g").Base, k.Array("u").Base, k.Array("k").Base, k.Array("rows"), k.Array("columns")
	blur, rough, scale, keep, take := k.Float("blur"), k.Float("rough"), k.Float("scale"), k.Float("keep"), k.Float("take")
	minusOne := k.Const(-1)
	k.EachCell("g", func(at func(reg.Register) operand.Mem) {
		h := k.LoadCell(at(ks))
		diagonal := k.MulAdd(rough, k.Broadcast(rows.Mem()), k.LoadAt(columns.Mem().Offset(at(ks).Disp)))
		k.MulAddTo(diagonal, blur, k.MulAdd(h.Re, h.Re, k.Mul(h.Im, h.Im)))
		factor := k.Div(minusOne, diagonal)
		d, u := k.LoadCell(at(gs)), k.LoadCell(at(us))
		k.MulAddTo(d.Re, h.Re, u.Re)
		k.MulAddTo(d.Re, h.Im, u.Im)
		k.MulAddTo(d.Im, h.Re, u.Im)
		k.NegMulAddTo(d.Im, h.Im, u.Re)
		d = vec.Complex{Re: k.Mul(factor, d.Re), Im: k.Mul(factor, d.Im)}
		k.StoreCell(at(gs), vec.Complex{Re: k.Mul(scale, d.Re), Im: k.Mul(scale, d.Im)})
		d = k.Times(h, d)
		k.StoreCell(at(us), vec.Complex{Re: k.MulAdd(take, d.Re, k.Mul(keep, u.Re)), Im: k.MulAdd(take, d.Im, k.Mul(keep, u.Im))})
	}, func() { k.Asm.ADDQ(operand.U8(k.Size()), rows.Base) })
}

func solveChains(k *vec.Kernel) {
	k.Require("len(cells) >= 2*Lanes[T]() && min(len(ratio), len(gain), len(last)) >= Lanes[T]()")
	cells, count := k.Array("cells").Base, k.Len("cells").N
	k.Asm.SHRQ(operand.U8(map[int]int{4: 5, 8: 4}[k.Size()]), count)
	// A chain is one vector of a cell, followed from cell to cell.
	type chain struct {
		at                 operand.Mem
		part               int
		z, ratio, multiple vec.Value
	}
	var chains []chain
	factor := func(name string, part int) vec.Value { return k.LoadAt(k.Array(name).Mem().Offset(part)) }
	for _, part := range k.Parts() {
		ratio, gain := factor("ratio", part), factor("gain", part)
		for _, half := range []int{0, vec.CellBytes / 2} {
			chains = append(chains, chain{operand.Mem{Base: cells, Disp: part + half}, part, k.Zero(), ratio, gain})
		}
	}
	sweep := func(distance int32, value func(c chain) vec.Value) {
		for _, c := range chains {
			k.CopyTo(c.z, value(c))
			k.Asm.VMOVUPS(c.z, c.at)
		}
		k.Asm.ADDQ(operand.I32(distance), cells)
	}
	k.Repeat(count, func() {
		sweep(vec.CellBytes, func(c chain) vec.Value { return k.MulAdd(c.ratio, c.z, k.LoadAt(c.at)) })
	})
	k.Asm.SUBQ(operand.U32(vec.CellBytes), cells)
	sweep(-vec.CellBytes, func(c chain) vec.Value { return k.Mul(c.z, factor("last", c.part)) })
	k.Asm.DECQ(count)
	k.Repeat(count, func() {
		sweep(-vec.CellBytes, func(c chain) vec.Value { return k.MulAdd(c.ratio, c.z, k.Mul(c.multiple, k.LoadAt(c.at))) })
	})
}
