package vec

import (
	"fmt"
	"go/types"
	"log"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An Array is the start of a slice in memory.
type Array struct {
	Base   reg.Register
	size   int    // bytes in an element
	offset int    // elements from Base
	name   string // empty if its length is not checked
}

// Array loads a slice argument. If a loop over another's [Kernel.Len] touches it, the generated
// Go function checks that it is long enough.
func (k *Kernel) Array(name string) Array {
	component, kind := k.lookUp(name)
	slice, ok := kind.Underlying().(*types.Slice)
	if !ok {
		log.Fatalf("argument %s is not a slice", name)
	}
	return Array{Base: k.Asm.Load(component.Base(), k.Asm.GP64()), size: sizeOf(slice.Elem()), name: name}
}

// Offset returns the array that starts a fixed number of elements further on.
func (a Array) Offset(elements int) Array {
	a.offset += elements
	return a
}

// Unchecked returns the array without the check of its length.
func (a Array) Unchecked() Array {
	a.name = ""
	return a
}

// Mem returns the address of the array's first element.
func (a Array) Mem() operand.Mem { return operand.Mem{Base: a.Base, Disp: a.offset * a.size} }

// Shift returns a new, unchecked array that starts the given number of elements further on.
func (k *Kernel) Shift(a Array, elements reg.Register) Array {
	base := k.Asm.GP64()
	k.Asm.LEAQ(operand.Mem{Base: a.Base}.Idx(elements, uint8(a.size)), base)
	return Array{Base: base, size: a.size, offset: a.offset}
}

// Advance moves the array itself on by the given number of elements.
func (k *Kernel) Advance(a Array, elements reg.Register) {
	k.Asm.LEAQ(operand.Mem{Base: a.Base}.Idx(elements, uint8(a.size)), a.Base)
}

// A Count is the length of a loop. One made from a register, as Count{N: r}, checks no slice.
type Count struct {
	N    reg.Register
	name string
}

// Len loads the length of a slice argument.
func (k *Kernel) Len(name string) Count {
	return Count{N: k.Asm.Load(k.Arg(name).Len(), k.Asm.GP64()), name: name}
}

// Require makes the generated Go function panic unless the Go expression holds.
func (k *Kernel) Require(condition string) { k.short = append(k.short, "!("+condition+")") }

// Lanes is the place of one vector in a loop.
type Lanes struct {
	// Copy tells the copies of an unrolled body apart, from zero up.
	Copy int

	k      *Kernel
	index  reg.Register // nil outside a loop
	offset int
	mask   reg.Register // nil unless the vector is cut short
	count  string
}

// Each emits a loop over count elements that handles unroll vectors at a time. It calls body for
// each of those, for the whole vectors left over, and for the last part of a vector, where loads
// give zero beyond the end and stores leave it alone.
func (k *Kernel) Each(count Count, unroll int, body func(at Lanes)) {
	asm := k.Asm
	index, left := asm.GP64(), asm.GP64()
	asm.XORQ(index, index)
	stage := func(copies int) {
		loop, done := k.NewLabel("loop"), k.NewLabel("rest")
		asm.MOVQ(count.N, left)
		asm.SUBQ(operand.U32(copies*k.Width), left)
		asm.CMPQ(index, left)
		asm.JG(operand.LabelRef(done))
		asm.Label(loop)
		for i := range copies {
			body(Lanes{Copy: i, k: k, index: index, offset: i * k.Width, count: count.name})
		}
		asm.ADDQ(operand.U32(copies*k.Width), index)
		asm.CMPQ(index, left)
		asm.JLE(operand.LabelRef(loop))
		asm.Label(done)
	}
	if unroll > 1 {
		stage(unroll)
	}
	stage(1)
	done := k.NewLabel("done")
	asm.MOVQ(count.N, left)
	asm.SUBQ(index, left)
	asm.JLE(operand.LabelRef(done))
	body(Lanes{k: k, index: index, mask: k.firstLanes(left), count: count.name})
	asm.Label(done)
}

// Whole returns the place of the whole vector at the start of an array, for use outside Each.
func (k *Kernel) Whole() Lanes { return Lanes{k: k} }

// First is like Whole, but covers only the first n lanes, for n from 0 to Width.
func (k *Kernel) First(n reg.Register) Lanes { return Lanes{k: k, mask: k.firstLanes(n)} }

func (k *Kernel) firstLanes(n reg.Register) reg.Register {
	asm := k.Asm
	bits := asm.GP64()
	asm.MOVQ(operand.I32(-1), bits)
	if k.Wide {
		mask := asm.K()
		asm.BZHIQ(n, bits, bits)
		asm.KMOVW(bits.As32(), mask)
		return mask
	}
	mask, length := asm.YMM(), asm.GP64()
	asm.IMUL3Q(operand.U8(8), n, length)
	asm.BZHIQ(length, bits, bits)
	asm.VMOVQ(bits, mask.AsX())
	pick(k, asm.VPMOVSXBQ, asm.VPMOVSXBD)(mask.AsX(), mask)
	return mask
}

// Partial reports whether the vector may be cut short.
func (at Lanes) Partial() bool { return at.mask != nil }

// Mem returns the address of the vector in a.
func (at Lanes) Mem(a Array) operand.Mem {
	if a.name != "" && at.count != "" && (a.name != at.count || a.offset > 0) {
		condition := fmt.Sprintf("len(%s) < len(%s)", a.name, at.count)
		if a.offset > 0 {
			condition += fmt.Sprintf("+%d", a.offset)
		}
		at.k.short = append(at.k.short, condition)
	}
	address := a.Offset(at.offset).Mem()
	if at.index != nil {
		address = address.Idx(at.index, uint8(a.size))
	}
	return address
}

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
