package vec

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/neon"
)

// The operations leave their operands alone and return a new Value, unless their names end in To.

func (k *Kernel) apply(double, single func(...operand.Op), operands ...operand.Op) Value {
	v := k.New()
	pick(k, double, single)(append(operands, v)...)
	return v
}

// Copy returns a new register that holds a.
func (k *Kernel) Copy(a Value) Value { return k.apply(k.Asm.VMOVAPD, k.Asm.VMOVAPS, a) }

// CopyTo sets dst to a. It carries a value from one turn of a loop to the next.
func (k *Kernel) CopyTo(dst, a Value) { k.Asm.VMOVAPD(a, dst) }

// Add returns a + b.
func (k *Kernel) Add(a, b Value) Value { return k.apply(k.Asm.VADDPD, k.Asm.VADDPS, b, a) }

// AddTo sets dst += a.
func (k *Kernel) AddTo(dst, a Value) { pick(k, k.Asm.VADDPD, k.Asm.VADDPS)(a, dst, dst) }

// Sub returns a − b.
func (k *Kernel) Sub(a, b Value) Value { return k.apply(k.Asm.VSUBPD, k.Asm.VSUBPS, b, a) }

// Mul returns a·b.
func (k *Kernel) Mul(a, b Value) Value { return k.apply(k.Asm.VMULPD, k.Asm.VMULPS, b, a) }

// Div returns a/b.
func (k *Kernel) Div(a, b Value) Value { return k.apply(k.Asm.VDIVPD, k.Asm.VDIVPS, b, a) }

// Sqrt returns √a.
func (k *Kernel) Sqrt(a Value) Value { return k.apply(k.Asm.VSQRTPD, k.Asm.VSQRTPS, a) }

// Max returns the larger of a and b, and a if either is NaN. A b that is broadcast must not be NaN.
func (k *Kernel) Max(a, b Value) Value { return k.apply(k.Asm.VMAXPD, k.Asm.VMAXPS, a, b) }

// Min returns the smaller of a and b, and treats NaN as Max does.
func (k *Kernel) Min(a, b Value) Value { return k.apply(k.Asm.VMINPD, k.Asm.VMINPS, a, b) }

// Clip returns a, clipped to [lo, hi]. A NaN in a stays one.
func (k *Kernel) Clip(a, lo, hi Value) Value { return k.Min(k.Max(a, lo), hi) }

// MulAdd returns a·b + c, rounded once.
func (k *Kernel) MulAdd(a, b, c Value) Value {
	v := k.Copy(c)
	k.MulAddTo(v, a, b)
	return v
}

// MulAddTo sets dst += a·b.
func (k *Kernel) MulAddTo(dst, a, b Value) { pick(k, k.Asm.VFMADD231PD, k.Asm.VFMADD231PS)(b, a, dst) }

// NegMulAdd returns c − a·b, rounded once.
func (k *Kernel) NegMulAdd(a, b, c Value) Value {
	v := k.Copy(c)
	k.NegMulAddTo(v, a, b)
	return v
}

// NegMulAddTo sets dst −= a·b.
func (k *Kernel) NegMulAddTo(dst, a, b Value) {
	pick(k, k.Asm.VFNMADD231PD, k.Asm.VFNMADD231PS)(b, a, dst)
}

// MulSub returns a·b − c, rounded once.
func (k *Kernel) MulSub(a, b, c Value) Value {
	v := k.Copy(c)
	pick(k, k.Asm.VFMSUB231PD, k.Asm.VFMSUB231PS)(b, a, v)
	return v
}

// Neg returns −a. Inside a loop, subtracting from a zero made outside it is cheaper.
func (k *Kernel) Neg(a Value) Value {
	return k.apply(k.Asm.VXORPD, k.Asm.VXORPS, k.Const(math.Copysign(0, -1)), a)
}

// Abs returns |a|. On amd64 it shifts the sign out, which ties up no register with a mask.
func (k *Kernel) Abs(a Value) Value {
	if k.NEON {
		return k.applyNEON(neon.Abs, a)
	}
	doubled := k.apply(k.Asm.VPADDQ, k.Asm.VPADDD, a, a)
	return k.apply(k.Asm.VPSRLQ, k.Asm.VPSRLD, operand.U8(1), doubled)
}

// A Mask marks the lanes where a comparison holds.
type Mask struct{ bits reg.Register }

func (k *Kernel) compare(predicate operand.U8, a, b Value) Mask {
	var bits reg.Register = k.Asm.YMM()
	if k.Wide {
		bits = k.Asm.K()
	}
	pick(k, k.Asm.VCMPPD, k.Asm.VCMPPS)(predicate, b, a, bits)
	return Mask{bits}
}

// Less marks where a < b.
func (k *Kernel) Less(a, b Value) Mask { return k.compare(0x11, a, b) }

// LessEqual marks where a ≤ b.
func (k *Kernel) LessEqual(a, b Value) Mask { return k.compare(0x12, a, b) }

// Equal marks where a = b. Equal(a, a) marks what is not NaN.
func (k *Kernel) Equal(a, b Value) Mask { return k.compare(0x00, a, b) }

// NotEqual marks where a ≠ b, or either is NaN.
func (k *Kernel) NotEqual(a, b Value) Mask { return k.compare(0x04, a, b) }

// Select returns yes in the marked lanes and no in the others.
func (k *Kernel) Select(where Mask, yes, no Value) Value {
	if k.Wide {
		v := k.Copy(no)
		pick(k, k.Asm.VMOVAPD, k.Asm.VMOVAPS)(yes, where.bits, v)
		return v
	}
	v := k.New()
	pick(k, k.Asm.VBLENDVPD, k.Asm.VBLENDVPS)(where.bits, yes, no, v)
	return v
}

// Where returns a in the marked lanes and zero in the others.
func (k *Kernel) Where(where Mask, a Value) Value {
	return Lanes{k: k, mask: where.bits}.Keep(a)
}
