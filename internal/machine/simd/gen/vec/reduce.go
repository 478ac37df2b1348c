package vec

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/spida-solver/spida/internal/machine/simd/gen/neon"
)

// parts are the registers of a reduction. The copies of an unrolled loop take turns on them.
type parts []Value

func (k *Kernel) newParts(registers int) parts {
	p := make(parts, registers)
	for i := range p {
		p[i] = k.Zero()
	}
	return p
}

func (p parts) of(at Lanes) Value { return p[at.Copy%len(p)] }

// fold combines all lanes of all parts into the first lane of the result.
func (k *Kernel) fold(p parts, combine func(a, b Value) Value) Value {
	total := p[0]
	for _, part := range p[1:] {
		total = combine(total, part)
	}
	swap := func(instruction func(...operand.Op), operands ...operand.Op) {
		swapped := k.New()
		instruction(append(operands, swapped)...)
		total = combine(total, swapped)
	}
	if k.Wide {
		swap(k.Asm.VSHUFF64X2, operand.U8(0x4e), total, total)
	}
	swap(k.Asm.VPERMPD, operand.U8(0x4e), total)
	swap(k.Asm.VPERMILPS, operand.U8(0x4e), total)
	if k.size == 4 {
		swap(k.Asm.VPERMILPS, operand.U8(0xb1), total)
	}
	return total
}

// SumLanes returns the sum of the lanes of v, in every lane.
func (k *Kernel) SumLanes(v Value) Value { return k.fold(parts{v}, k.Add) }

// A Sum adds up over a loop, leaving out the lanes beyond its end.
type Sum struct {
	k     *Kernel
	parts parts
}

// NewSum returns a sum held in the given number of registers. One is enough in a long loop body.
func (k *Kernel) NewSum(registers int) *Sum { return &Sum{k, k.newParts(registers)} }

// Add adds a.
func (s *Sum) Add(at Lanes, a Value) { s.k.AddTo(s.parts.of(at), at.Keep(a)) }

// AddProduct adds a·b.
func (s *Sum) AddProduct(at Lanes, a, b Value) { s.k.MulAddTo(s.parts.of(at), at.Keep(a), at.Keep(b)) }

// AddSquare adds a².
func (s *Sum) AddSquare(at Lanes, a Value) {
	a = at.Keep(a)
	s.k.MulAddTo(s.parts.of(at), a, a)
}

// Total returns the sum, in every lane.
func (s *Sum) Total() Value { return s.k.fold(s.parts, s.k.Add) }

// An AbsMax finds the largest magnitude over a loop. NaN is on top, for which amd64 compares bits as integers.
type AbsMax struct {
	k     *Kernel
	parts parts
}

// NewAbsMax returns a maximum held in the given number of registers.
func (k *Kernel) NewAbsMax(registers int) *AbsMax { return &AbsMax{k, k.newParts(registers)} }

// Add takes |a| into account.
func (m *AbsMax) Add(at Lanes, a Value) {
	part := m.parts.of(at)
	m.k.CopyTo(part, m.larger(part, m.k.Abs(at.Keep(a))))
}

// Total returns the largest magnitude, in every lane.
func (m *AbsMax) Total() Value { return m.k.fold(m.parts, m.larger) }

func (m *AbsMax) larger(a, b Value) Value {
	k := m.k
	if k.NEON {
		return k.applyNEON(neon.MaxOrNaN, a, b)
	}
	if k.Wide || k.size == 4 {
		return k.apply(k.Asm.VPMAXSQ, k.Asm.VPMAXSD, a, b)
	}
	greater := k.New()
	k.Asm.VPCMPGTQ(b, a, greater)
	return k.Select(Mask{greater}, a, b)
}
