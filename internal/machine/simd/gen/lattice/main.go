// Lattice generates the kernels of restoration with any number of axes, and any fidelity.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func main() {
	f := vec.NewFamily("lattice")
	fields(f)
	fidelities(f)
	f.Generic("DivideCells", divideCells)
	f.Write()
}

func fields(f *vec.Family) {
	f.Generic("Climb", func(k *vec.Kernel) {
		part, square, y, next, x, v := k.Array("part"), k.Array("square"), k.Array("y"), k.Array("next"), k.Array("x"), k.Array("v")
		step, pull := k.Float("step"), k.Float("pull")
		k.Each(k.Len("part"), 2, func(at vec.Lanes) {
			p := k.NegMulAdd(pull, at.Load(v), k.MulAdd(step, k.Sub(at.Load(next), at.Load(x)), at.Load(y)))
			at.Store(part, p)
			at.Store(square, k.MulAdd(p, p, at.Load(square)))
		})
	})
	f.Generic("Shortenings", func(k *vec.Kernel) {
		square, radius := k.Array("square"), k.Float("radius")
		k.Each(k.Len("square"), 2, func(at vec.Lanes) { at.Store(square, k.Div(radius, k.Max(k.Sqrt(at.Load(square)), radius))) })
	})
	f.Generic("BlendProduct", func(k *vec.Kernel) {
		dst, x, y, keep, take := k.Array("dst"), k.Array("x"), k.Array("y"), k.Float("keep"), k.Float("take")
		k.Each(k.Len("dst"), 2, func(at vec.Lanes) {
			at.Store(dst, k.MulAdd(keep, at.Load(dst), k.Mul(k.Mul(take, at.Load(x)), at.Load(y))))
		})
	})
	f.Generic("Lengths", func(k *vec.Kernel) {
		square, sum, largest := k.Array("square"), k.NewSum(1), k.NewAbsMax(1)
		k.Each(k.Len("square"), 1, func(at vec.Lanes) {
			root := k.Sqrt(at.Load(square))
			sum.Add(at, root)
			largest.Add(at, root)
		})
		k.Return(sum.Total())
		k.Return(largest.Total())
	})
}

// dualStep emits the loop of a fidelity's dual step, given that step without the box.
func dualStep(k *vec.Kernel, free func(w, x, b, step vec.Value) vec.Value) {
	dst, ws, xs, data := k.Array("dst"), k.Array("w"), k.Array("x"), k.Array("b")
	keep, take, step, lo, hi := k.Float("keep"), k.Float("take"), k.Float("step"), k.Float("lo"), k.Float("hi")
	k.Each(k.Len("dst"), 1, func(at vec.Lanes) {
		b := at.Load(data)
		v := free(at.Load(ws), at.Load(xs), b, step)
		v = k.Where(k.Equal(b, b), v)
		w, x := at.Load(ws), at.Load(xs)
		v = k.Clip(v, k.MulAdd(step, k.Sub(x, hi), w), k.MulAdd(step, k.Sub(x, lo), w))
		at.Store(dst, k.MulAdd(keep, at.Load(dst), k.Mul(take, v)))
	})
}

func fidelities(f *vec.Family) {
	f.Generic("ClipAscend", func(k *vec.Kernel) {
		least, most, pull := k.Float("least"), k.Float("most"), k.Float("pull")
		dualStep(k, func(w, x, b, step vec.Value) vec.Value {
			return k.Clip(k.MulAdd(step, k.NegMulAdd(pull, b, x), w), least, most)
		})
	})
	f.Generic("CountAscend", func(k *vec.Kernel) {
		weight, shift := k.Float("weight"), k.Float("shift")
		twice := k.Add(weight, weight)
		dualStep(k, func(w, x, b, step vec.Value) vec.Value {
			e := k.MulAdd(step, k.Sub(x, b), w)
			c := k.Max(k.Mul(step, k.Add(b, shift)), k.Zero())
			d := k.Sub(k.Add(e, c), weight)
			root := k.Sqrt(k.MulAdd(d, d, k.Mul(twice, k.Add(c, c))))
			return k.Div(k.Mul(twice, e), k.Add(k.Add(d, root), twice))
		})
	})
	f.Generic("KeepSignAscend", func(k *vec.Kernel) {
		w, x, step, zero := k.Array("w"), k.Array("x"), k.Float("step"), k.Zero()
		k.Each(k.Len("w"), 2, func(at vec.Lanes) {
			old := at.Load(w)
			v := k.MulAdd(step, at.Load(x), old)
			at.Store(w, k.Where(k.Less(zero, k.Mul(v, old)), v))
		})
	})
}

func divideCells(k *vec.Kernel) {
	k.Require("len(g) == 2*Lanes[T]()*len(rows) && len(k) >= len(g) && len(columns) >= Lanes[T]()")
	gs, ks, rows, columns := k.Array("g").Base, k.Array("k").Base, k.Array("rows"), k.Array("columns")
	scale, base, blur, rough, knee := k.Float("scale"), k.Float("base"), k.Float("blur"), k.Float("rough"), k.Float("knee")
	k.EachCell("g", func(at func(reg.Register) operand.Mem) {
		h := k.LoadCell(at(ks))
		diagonal := k.MulAdd(blur, k.MulAdd(h.Re, h.Re, k.Mul(h.Im, h.Im)), base)
		sum := k.Add(k.Broadcast(rows.Mem()), k.LoadAt(columns.Mem().Offset(at(ks).Disp)))
		bent := k.Add(sum, knee)
		factor := k.Div(k.Mul(scale, bent), k.MulAdd(diagonal, bent, k.Mul(k.Mul(rough, sum), sum)))
		g := k.LoadCell(at(gs))
		k.StoreCell(at(gs), vec.Complex{Re: k.Mul(factor, g.Re), Im: k.Mul(factor, g.Im)})
	}, func() { k.Asm.ADDQ(operand.U8(k.Size()), rows.Base) })
}
