package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// multiplyTile emits a routine for each shape of tile, and the jumps that choose among them.
func multiplyTile(k *vec.Kernel) {
	asm := k.Asm
	rowCount, colCount := k.Int("t.Rows"), k.Int("t.Cols")
	for rows := k.Width; rows >= 1; rows /= 2 {
		fewerRows := fmt.Sprintf("under%dRows", rows)
		asm.CMPQ(rowCount, operand.U8(rows))
		asm.JL(operand.LabelRef(fewerRows))
		for vectors := panelVectors; vectors >= 1; vectors-- {
			narrower := k.NewLabel("narrower")
			asm.CMPQ(colCount, operand.U8((vectors-1)*k.Width))
			asm.JLE(operand.LabelRef(narrower))
			prefetchResult(k, rows, vectors)
			storeTile(k, sumTile(k, rows, vectors))
			asm.JMP(operand.LabelRef("end"))
			asm.Label(narrower)
		}
		asm.Label(fewerRows)
	}
	asm.Label("end")
}

// prefetchResult asks for the tile of C below this one, which the next strip will need.
func prefetchResult(k *vec.Kernel, rows, vectors int) {
	below, stride := k.Array("t.C").Base, byteStep(k, "t.Stride")
	nextGroup(k, below, stride, rows)
	c := newRowSet(k, below, stride, rows)
	for i := range rows {
		for col := vectors*k.Width - 1; col >= 0; col -= 8 {
			k.Asm.PREFETCHT0(c.at(i, col))
		}
	}
}

func sumTile(k *vec.Kernel, rows, vectors int) [][]vec.Value {
	first, panel := k.Array("t.A").Base, k.Array("t.B").Base
	a, depthStep := newRowSet(k, first, byteStep(k, "t.RowStep"), rows), byteStep(k, "t.DepthStep")
	ahead, aheadStep := k.Int("t.Ahead"), k.Int("t.AheadStep")
	k.Asm.TESTQ(ahead, ahead)
	k.Asm.CMOVQEQ(panel, ahead) // an address without a page would cost a walk of the page table
	sums := make([][]vec.Value, rows)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], k.Zero())
		}
	}
	k.Repeat(k.Int("t.Depth"), func() {
		b := make([]vec.Value, vectors)
		for j := range b {
			b[j] = load(k, at(panel, j*k.Width))
		}
		k.Asm.PREFETCHT1(at(ahead, 0))
		for i, row := range sums {
			element := k.Broadcast(a.at(i, 0))
			for j, sum := range row {
				k.MulAddTo(sum, element, b[j])
			}
		}
		a.advance(depthStep)
		skip(k, panel, panelVectors*k.Width)
		k.Asm.ADDQ(aheadStep, ahead)
	})
	return sums
}

// storeTile writes Alpha·sums + Beta·C. Masked stores are slow on AVX2, so a full tile avoids them.
func storeTile(k *vec.Kernel, sums [][]vec.Value) {
	asm, last := k.Asm, len(sums[0])-1
	c, lanes := newRowSet(k, k.Array("t.C").Base, byteStep(k, "t.Stride"), len(sums)), k.Int("t.Cols")
	asm.SUBQ(operand.U8(last*k.Width), lanes)
	edge := k.First(lanes)
	each := func(from, to int, body func(sum vec.Value, address operand.Mem)) {
		for i, row := range sums {
			for j := from; j < to; j++ {
				body(row[j], c.at(i, j*k.Width))
			}
		}
	}
	store := func(sum vec.Value, address operand.Mem) { asm.VMOVUPD(sum, address) }

	alpha := k.Float("t.Alpha")
	each(0, last+1, func(sum vec.Value, _ operand.Mem) { asm.VMULPD(alpha, sum, sum) })
	scaled, partial := k.NewLabel("scaled"), k.NewLabel("partial")
	beta, magnitude := k.Float("t.Beta"), asm.GP64()
	asm.VMOVQ(beta.AsX(), magnitude)
	asm.ADDQ(magnitude, magnitude)
	asm.JZ(operand.LabelRef(scaled))
	each(0, last, func(sum vec.Value, address operand.Mem) { asm.VFMADD231PD(address, beta, sum) })
	each(last, last+1, func(sum vec.Value, address operand.Mem) { k.MulAddTo(sum, beta, edge.LoadFrom(address)) })
	asm.Label(scaled)
	each(0, last, store)
	asm.CMPQ(lanes, operand.U8(k.Width))
	asm.JL(operand.LabelRef(partial))
	each(last, last+1, store)
	asm.JMP(operand.LabelRef("end"))
	asm.Label(partial)
	each(last, last+1, func(sum vec.Value, address operand.Mem) { edge.StoreTo(address, sum) })
}

func substitute(k *vec.Kernel) {
	asm := k.Asm
	top, step := k.Shift(k.Array("panel"), k.Int("first")).Base, byteStep(k, "step")
	equation := k.Shift(k.Array("t"), k.Int("corner")).Base
	rowStep, colStep := byteStep(k, "rowStep"), byteStep(k, "colStep")
	unknown, solved, one := clone(k, top), asm.GP64(), k.Const(1)
	asm.XORQ(solved, solved)
	k.Repeat(k.Int("n"), func() {
		var row [panelVectors]vec.Value
		for j := range row {
			row[j] = load(k, at(unknown, j*k.Width))
		}
		known, coefficient := clone(k, top), clone(k, equation)
		k.Repeat(solved, func() {
			factor := k.Broadcast(at(coefficient, 0))
			for j := range row {
				k.NegMulAddTo(row[j], factor, load(k, at(known, j*k.Width)))
			}
			asm.ADDQ(step, known)
			asm.ADDQ(colStep, coefficient)
		})
		reciprocal := k.Div(one, k.Broadcast(at(coefficient, 0)))
		for j := range row {
			asm.VMOVUPD(k.Mul(row[j], reciprocal), at(unknown, j*k.Width))
		}
		asm.ADDQ(step, unknown)
		asm.ADDQ(rowStep, equation)
		asm.INCQ(solved)
	})
}
