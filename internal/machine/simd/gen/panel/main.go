// Panel generates the matrix products that work on unpacked operands.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

const (
	panelRows, panelFetch = 8, 4
	// widest is the most vectors across a block: its sums then fill three quarters of the registers.
	widest = 3
)

func main() {
	f := vec.NewFamily("panel")
	f.Kernel("PanelProduct", func(k *vec.Kernel) { product(k, 8) })
	f.Kernel32("PanelProduct32", func(k *vec.Kernel) { product(k, 4) })
	f.Write()
}

// A panel emits one product. Its strides are in bytes.
type panel struct {
	*vec.Kernel
	size                     int
	aRow, aRow3, aStep, bRow reg.Register
	column                   reg.Register   // the first of the block
	ahead                    []reg.Register // what to fetch next
}

func product(k *vec.Kernel, size int) {
	k.Require("depth > 0 && cols%PanelCols == 0 && len(c) >= (PanelRows-1)*cRow+cols")
	k.Require("len(a) > (PanelRows-1)*aRow+(depth-1)*aStep && len(b) >= (depth-1)*bRow+cols")
	p := panel{Kernel: k, size: size, aRow3: k.Asm.GP64(), column: k.Asm.GP64()}
	p.aRow, p.aStep, p.bRow = p.bytes("aRow"), p.bytes("aStep"), p.bytes("bRow")
	k.Asm.LEAQ(operand.Mem{Base: p.aRow}.Idx(p.aRow, 2), p.aRow3)
	p.ahead = []reg.Register{k.Array("soon").Base, k.Array("later").Base}
	k.Asm.XORQ(p.column, p.column)
	rows := panelRows
	if !k.Wide {
		rows /= 2
	}
	for vectors := widest; vectors > 0; vectors-- {
		loop, done := k.NewLabel("columns"), k.NewLabel("narrower")
		k.Asm.Label(loop)
		left := k.Int("cols")
		k.Asm.SUBQ(p.column, left)
		k.Asm.CMPQ(left, operand.U8(vectors*k.Width))
		k.Asm.JL(operand.LabelRef(done))
		if vectors == widest { // Two blocks of two vectors are faster than three and one.
			k.Asm.CMPQ(left, operand.U8((widest+1)*k.Width))
			k.Asm.JE(operand.LabelRef(done))
		}
		for first := 0; first < panelRows; first += rows {
			p.store(p.sums(first, rows, vectors), first)
		}
		k.Asm.ADDQ(operand.U8(vectors*k.Width), p.column)
		k.Asm.JMP(operand.LabelRef(loop))
		k.Asm.Label(done)
	}
}

func (p panel) bytes(name string) reg.Register {
	stride := p.Int(name)
	p.Asm.IMUL3Q(operand.U8(p.size), stride, stride)
	return stride
}

// sums multiplies the given rows of a by the next vectors of b.
func (p panel) sums(first, rows, vectors int) [][]vec.Value {
	sums := make([][]vec.Value, rows)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], p.Zero())
		}
	}
	b := p.Shift(p.Array("b"), p.column)
	quads := make([]reg.Register, rows/4) // One pointer reaches four rows.
	for q := range quads {
		quads[q] = p.Array("a").Base
		if first+4*q > 0 {
			p.Asm.LEAQ(operand.Mem{Base: quads[q]}.Idx(p.aRow, 4), quads[q])
		}
	}
	p.Repeat(p.Int("depth"), func() {
		for _, at := range p.ahead {
			p.Asm.PREFETCHT1(operand.Mem{Base: at})
			p.Asm.ADDQ(operand.U8(rows*vectors*p.Width*p.size/(panelRows*panelFetch)), at)
		}
		row := make([]vec.Value, vectors)
		for j := range row {
			row[j] = p.Whole().Load(b.Offset(j * p.Width))
		}
		for i := range sums {
			at := operand.Mem{Base: quads[i/4]}
			p.addMultiple(sums[i], []operand.Mem{at, at.Idx(p.aRow, 1), at.Idx(p.aRow, 2), at.Idx(p.aRow3, 1)}[i%4], row)
		}
		for _, quad := range quads {
			p.Asm.ADDQ(p.aStep, quad)
		}
		p.Asm.ADDQ(p.bRow, b.Base)
	})
	return sums
}

// addMultiple adds row times the number in memory to sums.
func (p panel) addMultiple(sums []vec.Value, number operand.Mem, row []vec.Value) {
	if p.Wide && len(row) == 1 && p.size == 4 { // Used once, the number needs no register.
		p.Asm.VFMADD231PS_BCST(number, row[0], sums[0])
		return
	}
	factor := p.Broadcast(number)
	for j := range row {
		p.MulAddTo(sums[j], factor, row[j])
	}
}

func (p panel) store(sums [][]vec.Value, first int) {
	c, cRow := p.Shift(p.Array("c"), p.column), p.bytes("cRow")
	if first > 0 {
		p.Asm.LEAQ(operand.Mem{Base: c.Base}.Idx(cRow, uint8(first)), c.Base)
	}
	keep := p.Int("keep")
	for _, row := range sums {
		overwrite := p.NewLabel("overwrite")
		p.Asm.TESTQ(keep, keep)
		p.Asm.JZ(operand.LabelRef(overwrite))
		for j, sum := range row {
			p.AddTo(sum, p.Whole().Load(c.Offset(j*p.Width)))
		}
		p.Asm.Label(overwrite)
		for j, sum := range row {
			p.Whole().Store(c.Offset(j*p.Width), sum)
		}
		p.Asm.ADDQ(cRow, c.Base)
	}
}
