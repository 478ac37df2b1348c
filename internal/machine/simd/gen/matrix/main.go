// Matrix generates the kernels behind package dense.
package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// panelVectors is the width of a panel. Three vectors by Width rows of sums leave just enough
// registers for one row of the panel and one element of A.
const panelVectors = 3

func main() {
	f := vec.NewFamily("matrix")
	f.Kernel("MultiplyTile", multiplyTile)
	f.Kernel("PackPanels", packPanels)
	f.Kernel("TransposeQuads", transposeQuads)
	f.Kernel("Substitute", substitute)
	f.Kernel("DotRows", dotRows)
	f.Kernel("AddRows", addRows)
	f.Kernel("ReflectSymmetric", reflectSymmetric)
	f.Write()
}

// byteStep loads an int argument that counts float64s, and turns it into bytes.
func byteStep(k *vec.Kernel, name string) reg.Register {
	step := k.Int(name)
	k.Asm.SHLQ(operand.U8(3), step)
	return step
}

func clone(k *vec.Kernel, r reg.Register) reg.Register {
	c := k.Asm.GP64()
	k.Asm.MOVQ(r, c)
	return c
}

func at(base reg.Register, elements int) operand.Mem {
	return operand.Mem{Base: base, Disp: 8 * elements}
}

func load(k *vec.Kernel, address operand.Mem) vec.Value {
	v := k.New()
	k.Asm.VMOVUPD(address, v)
	return v
}

func skip(k *vec.Kernel, pointer reg.Register, elements int) {
	k.Asm.ADDQ(operand.U32(8*elements), pointer)
}

// A rowSet addresses up to eight rows with few registers.
type rowSet struct {
	k            *vec.Kernel
	bases        []reg.Register // of rows 0 and 4
	step, triple reg.Register   // in bytes
}

func newRowSet(k *vec.Kernel, first, step reg.Register, rows int) rowSet {
	s := rowSet{k, []reg.Register{clone(k, first)}, step, k.Asm.GP64()}
	if rows > 3 {
		k.Asm.LEAQ(operand.Mem{Base: step}.Idx(step, 2), s.triple)
	}
	if rows > 4 {
		s.bases = append(s.bases, k.Asm.GP64())
		k.Asm.LEAQ(operand.Mem{Base: first}.Idx(step, 4), s.bases[1])
	}
	return s
}

func (s rowSet) at(row, col int) operand.Mem {
	address := at(s.bases[row/4], col)
	switch row % 4 {
	case 0:
		return address
	case 3:
		return address.Idx(s.triple, 1)
	default:
		return address.Idx(s.step, uint8(row%4))
	}
}

func (s rowSet) advance(bytes operand.Op) {
	for _, base := range s.bases {
		s.k.Asm.ADDQ(bytes, base)
	}
}
