// Rpca generates the element-wise passes of robust PCA.
package main

import "github.com/spida-solver/spida/internal/machine/simd/gen/vec"

func main() {
	f := vec.NewFamily("rpca")
	f.Kernel("MoveIterate", func(k *vec.Kernel) { step(k, false) })
	f.Kernel32("MoveIterate32", func(k *vec.Kernel) { step(k, true) })
	f.Kernel("ClipDual", dual)
	f.Kernel("ClipAlong", along)
	f.Kernel("CutResidual", residual)
	f.Kernel("SparsePart", sparse)
	f.Kernel("CountKnown", countKnown)
	for _, name := range []string{"Narrow", "Widen"} {
		f.Kernel(name, func(k *vec.Kernel) {
			dst, x := k.Array("dst"), k.Array("x")
			k.Each(k.Len("dst"), 2, func(at vec.Lanes) { at.Store(dst, at.Load(x)) })
		})
	}
	f.Kernel("AddWide", func(k *vec.Kernel) {
		dst, x := k.Array("dst"), k.Array("x")
		k.Each(k.Len("dst"), 2, func(at vec.Lanes) { at.Store(dst, k.Add(at.Load(dst), at.Load(x))) })
	})
	f.Write()
}

// In every loop the lanes beyond the end load zeros, which add nothing to any sum but a count.

func dual(k *vec.Kernel) {
	w, h, upper := k.Array("w"), k.Array("h"), k.Float("bound")
	lower, value, squares := k.Neg(upper), k.NewSum(2), k.NewSum(2)
	k.Each(k.Len("w"), 2, func(at vec.Lanes) {
		data := at.Load(h)
		seen := k.Equal(data, data)
		clipped := k.Where(seen, k.Clip(at.Load(w), lower, upper))
		at.Store(w, clipped)
		value.AddProduct(at, clipped, k.Where(seen, data))
		squares.AddSquare(at, clipped)
	})
	k.Return(value.Total())
	k.Return(squares.Total())
}

func along(k *vec.Kernel) {
	w, v, h, shift, upper := k.Array("w"), k.Array("v"), k.Array("h"), k.Float("shift"), k.Float("bound")
	lower, change, slope := k.Neg(upper), k.Zero(), k.Zero()
	k.Each(k.Len("w"), 1, func(at vec.Lanes) {
		old, direction, data := at.Load(w), at.Load(v), at.Load(h)
		moved := k.MulAdd(shift, direction, old)
		clipped := k.Where(k.Equal(data, data), k.Clip(moved, lower, upper))
		k.MulAddTo(change, k.Sub(clipped, old), direction)
		k.MulAddTo(slope, k.Where(k.Equal(clipped, moved), direction), direction)
	})
	finish(k, change, slope)
}

func residual(k *vec.Kernel) {
	x, h, level, one := k.Array("x"), k.Array("h"), k.Float("level"), k.Const(1)
	excess, count, squares := k.Zero(), k.Zero(), k.Zero()
	k.Each(k.Len("x"), 1, func(at vec.Lanes) {
		r := k.Abs(difference(k, at, h, x))
		cut := k.Less(level, r)
		k.AddTo(excess, k.Where(cut, k.Sub(r, level)))
		k.AddTo(count, k.Where(cut, one))
		k.MulAddTo(squares, k.Where(k.LessEqual(r, level), r), r)
	})
	finish(k, excess, count, squares)
}

func sparse(k *vec.Kernel) {
	z, x, h, upper, visible := k.Array("z"), k.Array("x"), k.Array("h"), k.Float("level"), k.Float("visible")
	lower, one, count := k.Neg(upper), k.Const(1), k.Zero()
	k.Each(k.Len("z"), 1, func(at vec.Lanes) {
		r := difference(k, at, h, x)
		shrunk := k.Sub(r, k.Clip(r, lower, upper))
		at.Store(z, shrunk)
		k.AddTo(count, at.Keep(k.Where(k.Less(visible, k.Abs(shrunk)), one)))
	})
	finish(k, count)
}

func countKnown(k *vec.Kernel) {
	h, one, count, largest := k.Array("h"), k.Const(1), k.NewSum(2), k.NewAbsMax(2)
	k.Each(k.Len("h"), 2, func(at vec.Lanes) {
		data := at.Load(h)
		seen := k.Equal(data, data)
		count.Add(at, k.Where(seen, one))
		largest.Add(at, k.Where(seen, data))
	})
	k.Return(count.Total())
	k.Return(largest.Total())
}

// difference returns h − x, or zero where h is missing.
func difference(k *vec.Kernel, at vec.Lanes, h, x vec.Array) vec.Value {
	data := at.Load(h)
	return k.Where(k.Equal(data, data), k.Sub(data, at.Load(x)))
}

func finish(k *vec.Kernel, sums ...vec.Value) {
	for _, sum := range sums {
		k.Return(k.SumLanes(sum))
	}
}
