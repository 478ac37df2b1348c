// Vector generates the kernels that make one pass over a few vectors.
package main

import "github.com/spida-solver/spida/internal/machine/simd/gen/vec"

// unroll is enough independent sums to hide the latency of an addition.
const unroll = 4

func main() {
	f := vec.NewFamily("vector")
	reductions(f)
	maps(f)
	f.Write()
}

func reductions(f *vec.Family) {
	sum := func(name string, add func(k *vec.Kernel, at vec.Lanes, total *vec.Sum, x, y vec.Array), second string) {
		f.Kernel(name, func(k *vec.Kernel) {
			x, y, total := k.Array("x"), k.Array(second), k.NewSum(unroll)
			k.Each(k.Len("x"), unroll, func(at vec.Lanes) { add(k, at, total, x, y) })
			k.Return(total.Total())
		})
	}
	sum("Dot", func(_ *vec.Kernel, at vec.Lanes, total *vec.Sum, x, y vec.Array) {
		total.AddProduct(at, at.Load(x), at.Load(y))
	}, "y")
	sum("SumSquares", func(_ *vec.Kernel, at vec.Lanes, total *vec.Sum, x, _ vec.Array) {
		total.AddSquare(at, at.Load(x))
	}, "x")
	sum("SquaredDistance", func(k *vec.Kernel, at vec.Lanes, total *vec.Sum, x, y vec.Array) {
		total.AddSquare(at, k.Sub(at.Load(x), at.Load(y)))
	}, "y")
	sum("Sum", func(_ *vec.Kernel, at vec.Lanes, total *vec.Sum, x, _ vec.Array) {
		total.Add(at, at.Load(x))
	}, "x")
	sum("AbsSum", func(k *vec.Kernel, at vec.Lanes, total *vec.Sum, x, _ vec.Array) {
		total.Add(at, k.Abs(at.Load(x)))
	}, "x")
	f.Kernel("AbsMax", func(k *vec.Kernel) {
		x, largest := k.Array("x"), k.NewAbsMax(unroll)
		k.Each(k.Len("x"), unroll, func(at vec.Lanes) { largest.Add(at, at.Load(x)) })
		k.Return(largest.Total())
	})
}

func maps(f *vec.Family) {
	f.Kernel("Scale", func(k *vec.Kernel) {
		a, x := k.Float("a"), k.Array("x")
		fill(k, "dst", func(at vec.Lanes) vec.Value { return k.Mul(a, at.Load(x)) })
	})
	f.Kernel("Axpy", func(k *vec.Kernel) {
		a, x, y := k.Float("a"), k.Array("x"), k.Array("y")
		fill(k, "y", func(at vec.Lanes) vec.Value { return k.MulAdd(a, at.Load(x), at.Load(y)) })
	})
	f.Kernel("Axpby", func(k *vec.Kernel) {
		a, x, b, y := k.Float("a"), k.Array("x"), k.Float("b"), k.Array("y")
		fill(k, "dst", func(at vec.Lanes) vec.Value { return k.MulAdd(a, at.Load(x), k.Mul(b, at.Load(y))) })
	})
	f.Kernel("Mul", func(k *vec.Kernel) {
		x, y := k.Array("x"), k.Array("y")
		fill(k, "dst", func(at vec.Lanes) vec.Value { return k.Mul(at.Load(x), at.Load(y)) })
	})
	f.Kernel("Clip", func(k *vec.Kernel) {
		x, lo, hi := k.Array("x"), k.Float("lo"), k.Float("hi")
		fill(k, "dst", func(at vec.Lanes) vec.Value { return k.Clip(at.Load(x), lo, hi) })
	})
	f.Kernel("SoftThreshold", func(k *vec.Kernel) {
		x, shrink := k.Array("x"), shrinker(k)
		fill(k, "dst", func(at vec.Lanes) vec.Value { return shrink(at.Load(x)) })
	})
	f.Kernel("AxpySoftThreshold", func(k *vec.Kernel) {
		a, x, y, shrink := k.Float("a"), k.Array("x"), k.Array("y"), shrinker(k)
		fill(k, "dst", func(at vec.Lanes) vec.Value { return shrink(k.MulAdd(a, at.Load(x), at.Load(y))) })
	})
}

// fill stores value to each element of the named slice.
func fill(k *vec.Kernel, name string, value func(at vec.Lanes) vec.Value) {
	dst := k.Array(name)
	k.Each(k.Len(name), unroll, func(at vec.Lanes) { at.Store(dst, value(at)) })
}

func shrinker(k *vec.Kernel) func(vec.Value) vec.Value {
	hi := k.Float("threshold")
	lo := k.Neg(hi)
	return func(v vec.Value) vec.Value { return k.Sub(v, k.Clip(v, lo, hi)) }
}
