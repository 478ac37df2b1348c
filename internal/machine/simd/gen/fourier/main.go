// Fourier generates the kernels of the FFT, which work on cells of one cache line of real parts
// and one of imaginary parts.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func main() {
	f := vec.NewFamily("fourier")
	f.Generic("Butterflies", butterflies)
	f.Generic("TransposeTiles", func(k *vec.Kernel) { transposeTiles(k, false) })
	f.Generic("StreamTiles", func(k *vec.Kernel) { transposeTiles(k, true) })
	f.Generic("MulCells", mulCells)
	f.Generic("MixCells", mixCells)
	f.Generic("UnzipCells", unzipCells)
	f.Generic("ZipCells", zipCells)
	f.Write()
}

// pairsLoop calls body for each part of the two cells of the named slice that each pair names, and
// next after each pair.
func pairsLoop(k *vec.Kernel, name string, body func(part int, p, q operand.Mem), next func()) {
	cells, pairs, count := k.Array(name).Base, k.Array("pairs").Base, k.Len("pairs").N
	k.Asm.SHRQ(operand.U8(1), count)
	k.Repeat(count, func() {
		var index [2]reg.Register
		for i := range index {
			index[i] = k.Asm.GP64()
			k.Asm.MOVLQSX(operand.Mem{Base: pairs, Disp: 4 * i}, index[i])
			k.Asm.SHLQ(operand.U8(7), index[i])
		}
		for _, part := range k.Parts() {
			first := operand.Mem{Base: cells, Disp: part}
			body(part, first.Idx(index[0], 1), first.Idx(index[1], 1))
		}
		k.Asm.ADDQ(operand.U8(8), pairs)
		next()
	})
}

func mulCells(k *vec.Kernel) {
	k.Require("len(a) >= len(dst) && len(b) >= len(dst)")
	dst, a, b, sign := k.Array("dst").Base, k.Array("a").Base, k.Array("b").Base, k.Float("sign")
	k.EachCell("dst", func(at func(reg.Register) operand.Mem) {
		factor := k.LoadCell(at(b))
		factor.Im = k.Mul(sign, factor.Im)
		k.StoreCell(at(dst), k.Times(k.LoadCell(at(a)), factor))
	}, func() {})
}

func mixCells(k *vec.Kernel) {
	k.Require("len(dst) >= len(pairs)*Lanes[T]() && len(weights) >= 2*len(pairs)")
	dst, weights := k.Array("dst").Base, k.Array("weights").Base
	pairsLoop(k, "src", func(part int, p, q operand.Mem) {
		sum := plus(k, k.Times(k.LoadCell(p), scalar(k, weights, 0)), k.Times(k.LoadCell(q), scalar(k, weights, 1)))
		k.StoreCell(operand.Mem{Base: dst, Disp: part}, sum)
	}, func() {
		k.Asm.ADDQ(operand.U32(vec.CellBytes), dst)
		k.Asm.ADDQ(operand.U32(4*k.Size()), weights)
	})
}

func unzipCells(k *vec.Kernel) {
	half := k.Const(0.5)
	zipLoop(k, func(a, b, pAt, qAt operand.Mem) {
		p, q := scaled(k, k.LoadCell(pAt), half), scaled(k, k.LoadCell(qAt), half)
		k.StoreCell(a, vec.Complex{Re: k.Add(p.Re, q.Re), Im: k.Sub(p.Im, q.Im)})
		k.StoreCell(b, vec.Complex{Re: k.Add(p.Im, q.Im), Im: k.Sub(q.Re, p.Re)})
	})
}

func zipCells(k *vec.Kernel) {
	zipLoop(k, func(aAt, bAt, p, q operand.Mem) {
		a, b := k.LoadCell(aAt), k.LoadCell(bAt)
		k.StoreCell(p, plusI(k, a, b))
		k.StoreCell(q, vec.Complex{Re: k.Add(a.Re, b.Im), Im: k.Sub(b.Re, a.Im)})
	})
}

func zipLoop(k *vec.Kernel, body func(a, b, p, q operand.Mem)) {
	k.Require("len(apart) >= 2*len(pairs)*Lanes[T]()")
	apart := k.Array("apart").Base
	pairsLoop(k, "joint", func(part int, p, q operand.Mem) {
		a := operand.Mem{Base: apart, Disp: part}
		body(a, a.Offset(vec.CellBytes), p, q)
	}, func() { k.Asm.ADDQ(operand.U32(2*vec.CellBytes), apart) })
}

// scalar fills every lane with complex number i of a table.
func scalar(k *vec.Kernel, table reg.Register, i int) vec.Complex {
	re := operand.Mem{Base: table, Disp: 2 * i * k.Size()}
	return vec.Complex{Re: k.Broadcast(re), Im: k.Broadcast(re.Offset(k.Size()))}
}

func plus(k *vec.Kernel, a, b vec.Complex) vec.Complex {
	return vec.Complex{Re: k.Add(a.Re, b.Re), Im: k.Add(a.Im, b.Im)}
}

func minus(k *vec.Kernel, a, b vec.Complex) vec.Complex {
	return vec.Complex{Re: k.Sub(a.Re, b.Re), Im: k.Sub(a.Im, b.Im)}
}

// plusI returns a + ib.
func plusI(k *vec.Kernel, a, b vec.Complex) vec.Complex {
	return vec.Complex{Re: k.Sub(a.Re, b.Im), Im: k.Add(a.Im, b.Re)}
}

// minusI returns a − ib.
func minusI(k *vec.Kernel, a, b vec.Complex) vec.Complex {
	return vec.Complex{Re: k.Add(a.Re, b.Im), Im: k.Sub(a.Im, b.Re)}
}

func scaled(k *vec.Kernel, a vec.Complex, c vec.Value) vec.Complex {
	return vec.Complex{Re: k.Mul(a.Re, c), Im: k.Mul(a.Im, c)}
}

// plusScaled returns a + c·b.
func plusScaled(k *vec.Kernel, a vec.Complex, c vec.Value, b vec.Complex) vec.Complex {
	return vec.Complex{Re: k.MulAdd(c, b.Re, a.Re), Im: k.MulAdd(c, b.Im, a.Im)}
}
