// Sparse generates the product of sliced sparse rows, and the steps of a linear program.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

const (
	lanes = 8
	// The kernels run in short bursts over many arrays, which the processor's own prefetching does
	// not keep up with. They ask for these many bytes ahead.
	matrixAhead = 4096
	vectorAhead = 4096
)

func main() {
	f := vec.NewFamily("sparse")
	f.Kernel("SlicedProduct", func(k *vec.Kernel) { slicedProduct(k, "s.Values", 8) })
	f.Kernel("SlicedProductNarrow", func(k *vec.Kernel) { slicedProduct(k, "s.Narrow", 4) })
	f.Kernel("PrefetchAt", prefetchAt)
	f.Kernel("BoxPrimalStep", primalStep)
	f.Kernel("BoxDualStep", dualStep)
	f.Write()
}

func base(k *vec.Kernel, name string) operand.Mem {
	return operand.Mem{Base: k.Asm.Load(k.Arg(name).Base(), k.Asm.GP64())}
}

// slicedProduct is the same at both widths: its loads of x, not its arithmetic, set its speed.
func slicedProduct(k *vec.Kernel, field string, size int) {
	asm := k.Asm
	dst, x, values := base(k, "dst"), base(k, "x"), base(k, field)
	widths, targets, index := base(k, "s.Widths"), base(k, "s.Targets"), base(k, "s.Index")
	k.Repeat(k.Len("s.Widths").N, func() {
		sums, count := [2]vec.Value{asm.YMM(), asm.YMM()}, asm.GP64()
		for _, sum := range sums {
			asm.VXORPD(sum, sum, sum)
		}
		magnitude := asm.GP64()
		asm.MOVLQSX(widths, count)
		asm.MOVQ(count, magnitude)
		asm.NEGQ(magnitude)
		asm.CMOVQLT(count, magnitude)
		k.Repeat(magnitude, func() {
			for half, sum := range sums {
				var factor operand.Op = values.Offset(4 * size * half)
				if size == 4 {
					widened := asm.YMM()
					asm.VCVTPS2PD(factor, widened)
					factor = widened
				}
				asm.VFMADD231PD(factor, loadFour(k, x, index.Offset(16*half)), sum)
			}
			asm.PREFETCHT1(index.Offset(matrixAhead))
			asm.PREFETCHT1(values.Offset(matrixAhead * size / 4))
			asm.ADDQ(operand.U8(4*lanes), index.Base)
			asm.ADDQ(operand.U8(size*lanes), values.Base)
		})
		storeSlice(k, dst, targets, sums, count)
		asm.ADDQ(operand.U8(4), widths.Base)
		asm.ADDQ(operand.U8(2*lanes), targets.Base)
	})
}

// loadFour gathers with plain loads, which are faster than the gather instructions on AMD
// processors and on Intel's since their microcode fix.
func loadFour(k *vec.Kernel, x, index operand.Mem) vec.Value {
	asm := k.Asm
	halves := [2]vec.Value{asm.YMM(), asm.YMM()}
	for i, half := range halves {
		first, second := asm.GP64(), asm.GP64()
		asm.MOVQ(index.Offset(8*i), second)
		asm.MOVL(second.As32(), first.As32())
		asm.SHRQ(operand.U8(32), second)
		asm.VMOVSD(x.Idx(first, 8), half.AsX())
		asm.VMOVHPD(x.Idx(second, 8), half.AsX(), half.AsX())
	}
	four := asm.YMM()
	asm.VINSERTF128(operand.U8(1), halves[1].AsX(), halves[0], four)
	return four
}

func storeSlice(k *vec.Kernel, dst, targets operand.Mem, sums [2]vec.Value, width reg.Register) {
	asm := k.Asm
	target := func(lane int) operand.Mem {
		row := asm.GP64()
		asm.MOVWQZX(targets.Offset(2*lane), row)
		return dst.Idx(row, 8)
	}
	spread, done := k.NewLabel("spread"), k.NewLabel("stored")
	asm.TESTQ(width, width)
	asm.JS(operand.LabelRef(spread))
	for half, sum := range sums {
		upper := asm.XMM()
		asm.VEXTRACTF128(operand.U8(1), sum, upper)
		for i, pair := range []operand.Op{sum.AsX(), upper} {
			asm.VMOVSD(pair, target(4*half+2*i))
			asm.VMOVHPD(pair, target(4*half+2*i+1))
		}
	}
	asm.JMP(operand.LabelRef(done))

	asm.Label(spread)
	total, rest := sums[0].AsX(), asm.XMM()
	asm.VADDPD(sums[1], sums[0], sums[0])
	asm.VEXTRACTF128(operand.U8(1), sums[0], rest)
	asm.VADDPD(rest, total, total)
	asm.VHADDPD(total, total, total)
	asm.VMOVSD(total, target(0))
	asm.Label(done)
}

func prefetchAt(k *vec.Kernel) {
	x, indices := base(k, "x"), base(k, "indices")
	k.Repeat(k.Len("indices").N, func() {
		index := k.Asm.GP64()
		k.Asm.MOVLQSX(indices, index)
		k.Asm.PREFETCHT1(x.Idx(index, 8))
		k.Asm.ADDQ(operand.U8(4), indices.Base)
	})
}

func blender(k *vec.Kernel) func(next, current, anchor vec.Value) vec.Value {
	weights := [3]vec.Value{k.Float("b.Next"), k.Float("b.Current"), k.Float("b.Anchor")}
	return func(next, current, anchor vec.Value) vec.Value {
		sum := k.Mul(weights[2], anchor)
		k.MulAddTo(sum, weights[1], current)
		k.MulAddTo(sum, weights[0], next)
		return sum
	}
}

func prefetch(k *vec.Kernel, at vec.Lanes, arrays ...vec.Array) {
	for _, a := range arrays {
		k.Asm.PREFETCHT1(at.Mem(a).Offset(vectorAhead))
	}
}

func primalStep(k *vec.Kernel) {
	blend, product := blender(k), k.Array("product")
	x, anchor, next, step := k.Array("c.X"), k.Array("c.Anchor"), k.Array("c.Next"), k.Array("c.Step")
	cost, lower, upper := k.Array("c.Cost"), k.Array("c.Lower"), k.Array("c.Upper")
	k.Each(k.Len("product"), 1, func(at vec.Lanes) {
		prefetch(k, at, x, anchor, next, step, cost, lower, upper)
		current := at.Load(x)
		moved := k.NegMulAdd(at.Load(step), k.Add(at.Load(cost), at.Load(product)), current)
		clipped := k.Clip(moved, at.Load(lower), at.Load(upper))
		at.Store(next, clipped)
		at.Store(x, blend(clipped, current, at.Load(anchor)))
	})
}

func dualStep(k *vec.Kernel) {
	blend, zero, fresh := blender(k), k.Zero(), k.Array("activity")
	y, anchor, trial := k.Array("r.Y"), k.Array("r.Anchor"), k.Array("r.Trial")
	activity, activityAnchor := k.Array("r.Activity"), k.Array("r.ActivityAnchor")
	steps, lowers, uppers := k.Array("r.Step"), k.Array("r.Lower"), k.Array("r.Upper")
	k.Each(k.Len("activity"), 1, func(at vec.Lanes) {
		prefetch(k, at, y, anchor, trial, activity, activityAnchor, steps, lowers, uppers)
		step, lower, upper := at.Load(steps), at.Load(lowers), at.Load(uppers)
		ascend := func(y, a vec.Value) vec.Value {
			return k.Min(k.MulAdd(step, k.Sub(a, lower), y), k.Max(k.MulAdd(step, k.Sub(a, upper), y), zero))
		}
		current, a := at.Load(y), at.Load(fresh)
		current = blend(ascend(current, a), current, at.Load(anchor))
		a = blend(a, at.Load(activity), at.Load(activityAnchor))
		at.Store(y, current)
		at.Store(activity, a)
		at.Store(trial, ascend(current, a))
	})
}
