package main

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

func step(k *vec.Kernel, single bool) {
	m, x, h := k.Array("m"), k.Array("x"), k.Array("h")
	// AVX2 has no registers to spare for the parameters that are used once.
	parameter := func(name string) func() vec.Value {
		if !k.Wide {
			return func() vec.Value { return k.Float(name) }
		}
		value := k.Float(name)
		return func() vec.Value { return value }
	}
	ratio, damping, relax := parameter("ratio"), parameter("damping"), parameter("relax")
	clip, abs := clipper(k, single), magnitude(k)
	absolute, aligned, dual, moved, free := k.Zero(), k.Zero(), k.Zero(), k.Zero(), k.Zero()
	k.Each(k.Len("m"), 1, func(at vec.Lanes) {
		low, data := at.Load(x), at.Load(h)
		seen := k.Equal(data, data)
		residual := k.Sub(data, low)
		r := k.Where(seen, residual)
		d := k.Mul(ratio(), k.Sub(at.Load(m), low))
		k.AddTo(absolute, abs(r))
		k.MulAddTo(aligned, clip(d), r)
		unclipped := k.Mul(damping(), k.Add(d, residual)) // NaN where missing
		y := k.Where(seen, clip(unclipped))
		move := k.Sub(y, d)
		k.MulAddTo(d, relax(), move)
		at.Store(m, k.Add(low, d))
		k.MulAddTo(dual, y, y)
		k.MulAddTo(moved, move, move)
		k.MulAddTo(free, k.Where(k.Equal(y, unclipped), move), move)
	})
	finish(k, absolute, aligned, dual, moved, free)
}

// clipper returns the function that clips to ±bound, which is one instruction in AVX-512.
func clipper(k *vec.Kernel, single bool) func(a vec.Value) vec.Value {
	upper := k.Float("bound")
	if !k.Wide {
		lower := k.Neg(upper)
		return func(a vec.Value) vec.Value { return k.Clip(a, lower, upper) }
	}
	const smallerMagnitudeWithFirstSign = operand.U8(0b0010)
	pickRange := k.Asm.VRANGEPD
	if single {
		pickRange = k.Asm.VRANGEPS
	}
	return func(a vec.Value) vec.Value {
		clipped := k.New()
		pickRange(smallerMagnitudeWithFirstSign, upper, a, clipped)
		return clipped
	}
}

// magnitude returns the function |a|, which is one instruction for the price of a register.
func magnitude(k *vec.Kernel) func(a vec.Value) vec.Value {
	sign := k.Neg(k.Zero())
	return func(a vec.Value) vec.Value {
		v := k.New()
		k.Asm.VANDNPD(a, sign, v)
		return v
	}
}
