package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// requireRows checks the lengths of a field and of two rows of an image.
func requireRows(k *vec.Kernel) {
	k.Require("n < stride && min(len(y)/2, len(x), len(below)) >= channels*stride")
}

// when emits body, and a jump to done, for the case that a register has the given value.
func when(k *vec.Kernel, r reg.Register, value int, done string, body func()) {
	other := k.NewLabel("other")
	k.Asm.CMPQ(r, operand.U8(value))
	k.Asm.JNE(operand.LabelRef(other))
	body()
	k.Asm.JMP(operand.LabelRef(done))
	k.Asm.Label(other)
}

// lines returns the function that gives a, and then the arrays that follow it stride apart.
func lines(k *vec.Kernel, a vec.Array, stride reg.Register) func() vec.Array {
	started := false
	return func() vec.Array {
		if started {
			a = k.Shift(a, stride)
		}
		started = true
		return a
	}
}

func ascend(k *vec.Kernel) {
	requireRows(k)
	k.Require("len(out) >= 2*channels*stride && (channels == 1 || channels == 3)")
	kind, done := k.Int("separate"), k.NewLabel("done")
	k.Asm.LEAQ(operand.Mem{Base: kind}.Idx(k.Int("channels"), 2), kind)
	for _, channels := range []int{1, 3} {
		when(k, kind, 2*channels, done, func() { ascendLoop(k, channels, ballProjection(k)) })
		when(k, kind, 2*channels+1, done, func() { ascendLoop(k, channels, boxProjection(k)) })
	}
	k.Asm.Label(done)
}

// A projection looks at the parts of a pixel, and returns the function that gives P(part) − y.
type projection func(parts []vec.Value) func(part, y vec.Value) vec.Value

func ascendLoop(k *vec.Kernel, channels int, project projection) {
	out, y, x, below := k.Array("out"), k.Array("y"), k.Array("x"), k.Array("below")
	stride, step, relax := k.Int("stride"), k.Float("step"), k.Float("relax")
	k.Each(vec.Count{N: k.Int("n")}, 1, func(at vec.Lanes) {
		parts, nextX, nextBelow := make([]vec.Value, 2*channels), lines(k, x, stride), lines(k, below, stride)
		for c := range channels {
			line := nextX()
			here := at.Load(line)
			parts[c], parts[channels+c] = k.Sub(streamed(k, at, nextBelow()), here), k.Sub(at.Load(line.Offset(1)), here)
		}
		old, nextY := make([]vec.Value, len(parts)), lines(k, y, stride)
		for i, difference := range parts {
			old[i] = streamed(k, at, nextY())
			parts[i] = k.MulAdd(step, difference, old[i])
		}
		move, nextOut := project(parts), lines(k, out, stride)
		nextY = lines(k, y, stride)
		for i, part := range parts {
			if !k.Wide && channels > 1 { // There are too few registers to have kept it.
				old[i] = at.Load(nextY())
			}
			at.Store(nextOut(), k.MulAdd(relax, move(part, old[i]), old[i]))
		}
	})
}

func boxProjection(k *vec.Kernel) projection {
	lo, hi := k.Const(-1), k.Const(1)
	return func([]vec.Value) func(part, y vec.Value) vec.Value {
		return func(part, y vec.Value) vec.Value { return k.Sub(k.Clip(part, lo, hi), y) }
	}
}

func ballProjection(k *vec.Kernel) projection {
	one, half := k.Const(1), k.Const(0.5)
	// In float32, the processor's estimate and one Newton step are as good as a root and a division.
	inverseRoot := func(a vec.Value) vec.Value {
		if k.Size() == 8 {
			return k.Div(one, k.Sqrt(a))
		}
		r := k.New()
		if k.Wide {
			k.Asm.VRSQRT14PS(a, r)
		} else {
			k.Asm.VRSQRTPS(a, r)
		}
		return k.MulAdd(k.Mul(half, r), k.NegMulAdd(k.Mul(a, r), r, one), r)
	}
	return func(parts []vec.Value) func(part, y vec.Value) vec.Value {
		square := k.Mul(parts[0], parts[0])
		for _, part := range parts[1:] {
			k.MulAddTo(square, part, part)
		}
		shrink := inverseRoot(k.Max(square, one))
		return func(part, y vec.Value) vec.Value { return k.MulSub(shrink, part, y) }
	}
}

func fieldNorms(k *vec.Kernel) {
	requireRows(k)
	sum, largest, separate, done := k.NewSum(1), k.NewAbsMax(1), k.Int("separate"), k.NewLabel("done")
	count := func(at vec.Lanes, norm vec.Value) {
		sum.Add(at, norm)
		largest.Add(at, norm)
	}
	when(k, separate, 1, done, func() {
		normsLoop(k, func(at vec.Lanes, _, part vec.Value) { count(at, k.Abs(part)) }, func(vec.Lanes, vec.Value) {})
	})
	normsLoop(k, func(_ vec.Lanes, square, part vec.Value) { k.MulAddTo(square, part, part) },
		func(at vec.Lanes, square vec.Value) { count(at, k.Sqrt(square)) })
	k.Asm.Label(done)
	k.Return(sum.Total())
	k.Return(largest.Total())
}

// normsLoop calls each with every part of a pixel and then finish, giving both a sum that starts at zero.
func normsLoop(k *vec.Kernel, each func(at vec.Lanes, square, part vec.Value), finish func(at vec.Lanes, square vec.Value)) {
	y, x, below := k.Array("y"), k.Array("x"), k.Array("below")
	stride, channels, step, across := k.Int("stride"), k.Int("channels"), k.Float("step"), k.Int("stride")
	k.Asm.IMULQ(channels, across)
	k.Each(vec.Count{N: k.Int("n")}, 1, func(at vec.Lanes) {
		square, line := k.Zero(), k.Asm.GP64()
		k.Asm.XORQ(line, line)
		k.Repeat(channels, func() {
			xLine := k.Shift(x, line)
			here, right := at.Load(xLine), at.Load(xLine.Offset(1))
			down := at.Load(k.Shift(below, line))
			yLine := k.Shift(y, line)
			each(at, square, k.MulAdd(step, k.Sub(down, here), at.Load(yLine)))
			each(at, square, k.MulAdd(step, k.Sub(right, here), at.Load(k.Shift(yLine, across))))
			k.Asm.ADDQ(stride, line)
		})
		finish(at, square)
	})
}
