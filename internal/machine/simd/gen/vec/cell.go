package vec

import (
	"math/bits"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// CellBytes is the size of a cell: a cache line of real parts, then one of imaginary parts.
const CellBytes = 128

// A Complex holds a complex number in each lane.
type Complex struct{ Re, Im Value }

// Parts returns the offsets, in bytes, of the vectors that make up a cache line.
func (k *Kernel) Parts() (offsets []int) {
	for offset := 0; offset < CellBytes/2; offset += k.Width * k.size {
		offsets = append(offsets, offset)
	}
	return offsets
}

// LoadAt reads a whole vector.
func (k *Kernel) LoadAt(address operand.Mem) Value {
	v := k.New()
	k.Asm.VMOVUPS(address, v)
	return v
}

// LoadCell reads the part of a cell whose real half is at address.
func (k *Kernel) LoadCell(address operand.Mem) Complex {
	return Complex{k.LoadAt(address), k.LoadAt(address.Offset(CellBytes / 2))}
}

// StoreCell writes the part of a cell whose real half is at address.
func (k *Kernel) StoreCell(address operand.Mem, z Complex) {
	k.Asm.VMOVUPS(z.Re, address)
	k.Asm.VMOVUPS(z.Im, address.Offset(CellBytes/2))
}

// Times returns a·b.
func (k *Kernel) Times(a, b Complex) Complex {
	z := Complex{k.Mul(a.Re, b.Re), k.Mul(a.Re, b.Im)}
	k.NegMulAddTo(z.Re, a.Im, b.Im)
	k.MulAddTo(z.Im, a.Im, b.Re)
	return z
}

// EachCell emits a loop over the cells of the named slice. It calls body for each part of a cell,
// with the function that finds that part in any slice, and next after each cell.
func (k *Kernel) EachCell(name string, body func(at func(base reg.Register) operand.Mem), next func()) {
	count, offset := k.Len(name).N, k.Asm.GP64()
	k.Asm.SHRQ(operand.U8(bits.TrailingZeros(uint(CellBytes/k.size))), count)
	k.Asm.XORQ(offset, offset)
	k.Repeat(count, func() {
		for _, part := range k.Parts() {
			body(func(base reg.Register) operand.Mem { return operand.Mem{Base: base, Disp: part}.Idx(offset, 1) })
		}
		k.Asm.ADDQ(operand.U32(CellBytes), offset)
		next()
	})
}
