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
	bytes  reg.Register // without AVX-512, the mask as a word with a byte for each lane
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
	last := k.First(left)
	last.index, last.count = index, count.name
	body(last)
	asm.Label(done)
}

// Whole returns the place of the whole vector at the start of an array, for use outside Each.
func (k *Kernel) Whole() Lanes { return Lanes{k: k} }

// First is like Whole, but covers only the first n lanes, for n from 0 to Width.
func (k *Kernel) First(n reg.Register) Lanes {
	asm := k.Asm
	bits := asm.GP64()
	asm.MOVQ(operand.I32(-1), bits)
	if k.Wide {
		mask := asm.K()
		asm.BZHIQ(n, bits, bits)
		asm.KMOVW(bits.As32(), mask)
		return Lanes{k: k, mask: mask}
	}
	mask, length := asm.YMM(), asm.GP64()
	asm.IMUL3Q(operand.U8(8), n, length)
	asm.BZHIQ(length, bits, bits)
	asm.VMOVQ(bits, mask.AsX())
	pick(k, asm.VPMOVSXBQ, asm.VPMOVSXBD)(mask.AsX(), mask)
	return Lanes{k: k, mask: mask, bytes: bits}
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
