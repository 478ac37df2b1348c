package vec

import (
	"log"

	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/neon"
)

// Load reads the vector from a. A float64 kernel widens the elements of a []float32.
func (at Lanes) Load(a Array) Value {
	if at.narrow(a) {
		v := at.k.New()
		at.loadNarrow(at.Mem(a), v)
		return v
	}
	return at.LoadFrom(at.Mem(a))
}

// LoadFrom reads the vector from exactly the given address.
func (at Lanes) LoadFrom(address operand.Mem) Value {
	k, v := at.k, at.k.New()
	switch {
	case at.mask == nil:
		k.Asm.VMOVUPD(address, v)
	case k.NEON:
		at.loadFirst(address, k.size, v)
	case k.Wide:
		pick(k, k.Asm.VMOVUPD_Z, k.Asm.VMOVUPS_Z)(address, at.mask, v)
	default:
		pick(k, k.Asm.VMASKMOVPD, k.Asm.VMASKMOVPS)(address, at.mask, v)
	}
	return v
}

// Store writes v to a. A float64 kernel rounds it for a []float32.
func (at Lanes) Store(a Array, v Value) {
	if at.narrow(a) {
		at.storeNarrow(at.Mem(a), v)
	} else {
		at.StoreTo(at.Mem(a), v)
	}
}

// StoreTo writes v to exactly the given address.
func (at Lanes) StoreTo(address operand.Mem, v Value) {
	k := at.k
	switch {
	case at.mask == nil:
		k.Asm.VMOVUPD(v, address)
	case k.NEON:
		at.storeFirst(address, k.size, v)
	case k.Wide:
		pick(k, k.Asm.VMOVUPD, k.Asm.VMOVUPS)(v, at.mask, address)
	default:
		pick(k, k.Asm.VMASKMOVPD, k.Asm.VMASKMOVPS)(v, at.mask, address)
	}
}

// Keep returns v with zeros in the lanes beyond the end of the loop.
func (at Lanes) Keep(v Value) Value {
	if at.mask == nil {
		return v
	}
	k, kept := at.k, at.k.New()
	if k.Wide {
		pick(k, k.Asm.VMOVAPD_Z, k.Asm.VMOVAPS_Z)(v, at.mask, kept)
	} else {
		k.Asm.VANDPD(v, at.mask, kept)
	}
	return kept
}

func (at Lanes) narrow(a Array) bool {
	if a.size > at.k.size {
		log.Fatal("a float32 kernel cannot load or store float64 vectors")
	}
	return a.size < at.k.size
}

func (at Lanes) loadNarrow(address operand.Mem, v Value) {
	asm := at.k.Asm
	switch {
	case at.mask == nil:
		asm.VCVTPS2PD(address, v)
	case at.k.NEON:
		at.loadFirst(address, 4, v.AsX())
		asm.VCVTPS2PD(v.AsX(), v)
	case at.k.Wide:
		asm.VCVTPS2PD_Z(address, at.mask, v)
	default:
		asm.VMASKMOVPS(address, at.narrowMask(), v.AsX())
		asm.VCVTPS2PD(v.AsX(), v)
	}
}

func (at Lanes) storeNarrow(address operand.Mem, v Value) {
	asm := at.k.Asm
	var half Value
	if at.k.Wide {
		half = asm.YMM()
		asm.VCVTPD2PS(v, half)
	} else {
		half = asm.XMM()
		asm.VCVTPD2PSY(v, half)
	}
	switch {
	case at.mask == nil:
		asm.VMOVUPS(half, address)
	case at.k.NEON:
		at.storeFirst(address, 4, half)
	case at.k.Wide:
		asm.VMOVUPS(half, at.mask, address)
	default:
		asm.VMASKMOVPS(half, at.narrowMask(), address)
	}
}

// narrowMask packs an AVX2 mask of 64-bit lanes into 32-bit ones.
func (at Lanes) narrowMask() Value {
	asm, wide, mask := at.k.Asm, at.mask.(Value), at.k.Asm.XMM()
	asm.VEXTRACTF128(operand.U8(1), wide, mask)
	asm.VPACKSSDW(mask, wide.AsX(), mask)
	return mask
}

func (at Lanes) loadFirst(address operand.Mem, size int, v operand.Op) {
	at.k.emitNEON(neon.LoadFirst, []operand.Op{address, at.bytes, operand.U8(size)}, v)
}

func (at Lanes) storeFirst(address operand.Mem, size int, v operand.Op) {
	at.k.emitNEON(neon.StoreFirst, []operand.Op{address, at.bytes, operand.U8(size), v})
}
