// Stencil generates the kernels of total-variation image restoration.
package main

import (
	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func main() {
	f := vec.NewFamily("stencil")
	f.Generic("Ascend", ascend)
	f.Generic("FieldNorms", fieldNorms)
	f.Generic("SolveBlur", solveBlur)
	f.Generic("SolveChains", solveChains)
	linear(f)
	pixelSteps(f)
	certificate(f)
	f.Write()
}

// streamed loads from an array that comes from main memory, and asks for what follows in good time.
func streamed(k *vec.Kernel, at vec.Lanes, a vec.Array) vec.Value {
	const distance = 1024
	if !at.Partial() && (k.Wide || at.Copy%2 == 0) {
		k.Asm.PREFETCHT1(at.Mem(a).Offset(distance))
	}
	return at.Load(a)
}

// fill stores value to each element of dst.
func fill(k *vec.Kernel, value func(at vec.Lanes, dst vec.Array) vec.Value) {
	dst := k.Array("dst")
	k.Each(k.Len("dst"), 2, func(at vec.Lanes) { at.Store(dst, value(at, dst)) })
}

func linear(f *vec.Family) {
	f.Generic("Diverge", func(k *vec.Kernel) {
		above, vertical, shifted, horizontal := k.Array("above"), k.Array("vertical"), k.Array("shifted"), k.Array("horizontal")
		fill(k, func(at vec.Lanes, _ vec.Array) vec.Value {
			return k.Add(k.Sub(at.Load(above), at.Load(vertical)), k.Sub(at.Load(shifted), at.Load(horizontal)))
		})
	})
	f.Generic("Advance", func(k *vec.Kernel) {
		change, x, relax := k.Array("change"), k.Array("x"), k.Float("relax")
		k.Each(k.Len("change"), 2, func(at vec.Lanes) {
			d, old := streamed(k, at, change), streamed(k, at, x)
			at.Store(change, k.Add(old, d))
			at.Store(x, k.MulAdd(relax, d, old))
		})
	})
	f.Generic("Extrapolate", func(k *vec.Kernel) {
		y, previous, momentum := k.Array("y"), k.Array("previous"), k.Float("momentum")
		k.Each(k.Len("y"), 2, func(at vec.Lanes) {
			v := at.Load(y)
			at.Store(y, k.MulAdd(momentum, k.Sub(v, at.Load(previous)), v))
			at.Store(previous, v)
		})
	})
	f.Generic("Blend", func(k *vec.Kernel) {
		keep, a, x, b, y := k.Float("keep"), k.Float("a"), k.Array("x"), k.Float("b"), k.Array("y")
		fill(k, func(at vec.Lanes, dst vec.Array) vec.Value {
			return k.MulAdd(keep, at.Load(dst), k.MulAdd(a, at.Load(x), k.Mul(b, streamed(k, at, y))))
		})
	})
}

func pixelSteps(f *vec.Family) {
	clipped := func(k *vec.Kernel, free func(at vec.Lanes, w, x, step vec.Value) vec.Value) {
		ws, xs := k.Array("w"), k.Array("x")
		keep, take, step, lo, hi := k.Float("keep"), k.Float("take"), k.Float("step"), k.Float("lo"), k.Float("hi")
		fill(k, func(at vec.Lanes, dst vec.Array) vec.Value {
			w, x := streamed(k, at, ws), streamed(k, at, xs)
			v := k.Clip(free(at, w, x, step), k.MulAdd(step, k.Sub(x, hi), w), k.MulAdd(step, k.Sub(x, lo), w))
			return k.MulAdd(keep, at.Load(dst), k.Mul(take, v))
		})
	}
	f.Generic("BoxAscend", func(k *vec.Kernel) {
		zero := k.Zero()
		clipped(k, func(_ vec.Lanes, _, _, _ vec.Value) vec.Value { return zero })
	})
	f.Generic("FitAscend", func(k *vec.Kernel) {
		data, damp, pull := k.Array("b"), k.Float("damp"), k.Float("pull")
		clipped(k, func(at vec.Lanes, w, x, step vec.Value) vec.Value {
			b := streamed(k, at, data)
			return k.Where(k.Equal(b, b), k.Mul(damp, k.MulAdd(step, k.NegMulAdd(pull, b, x), w)))
		})
	})
}

func certificate(f *vec.Family) {
	f.Kernel("Misfit", func(k *vec.Kernel) {
		x, data, total := k.Array("x"), k.Array("b"), k.NewSum(2)
		k.Each(k.Len("x"), 2, func(at vec.Lanes) {
			b := at.Load(data)
			total.AddSquare(at, k.Where(k.Equal(b, b), k.Sub(at.Load(x), b)))
		})
		k.Return(total.Total())
	})
	f.Kernel("LeastCost", func(k *vec.Kernel) {
		slope, data, weight, lo, hi := k.Array("slope"), k.Array("b"), k.Float("weight"), k.Float("lo"), k.Float("hi")
		inverse, half, total := k.Div(k.Const(1), weight), k.Mul(k.Const(0.5), weight), k.NewSum(1)
		k.Each(k.Len("slope"), 1, func(at vec.Lanes) {
			s, b := at.Load(slope), at.Load(data)
			x := k.Clip(k.NegMulAdd(s, inverse, b), lo, hi)
			misfit := k.Sub(x, b)
			seen := k.MulAdd(k.Mul(half, misfit), misfit, k.Mul(s, x))
			total.Add(at, k.Select(k.Equal(b, b), seen, k.Min(k.Mul(s, lo), k.Mul(s, hi))))
		})
		k.Return(total.Total())
	})
	f.Kernel("RescaleWide", func(k *vec.Kernel) {
		x, offset, scale, lo, hi := k.Array("x"), k.Float("offset"), k.Float("scale"), k.Float("lo"), k.Float("hi")
		fill(k, func(at vec.Lanes, _ vec.Array) vec.Value { return k.Clip(k.MulAdd(scale, at.Load(x), offset), lo, hi) })
	})
	f.Kernel("RescaleNarrow", func(k *vec.Kernel) {
		x, offset, scale := k.Array("x"), k.Float("offset"), k.Float("scale")
		fill(k, func(at vec.Lanes, _ vec.Array) vec.Value { return k.Mul(scale, k.Sub(at.Load(x), offset)) })
	})
}
