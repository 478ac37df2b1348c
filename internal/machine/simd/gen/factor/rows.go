package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

// inGroups uses up count in groups of most, and then of smaller powers of two.
func inGroups(k *vec.Kernel, count reg.Register, most int, body func(size int)) {
	for size := most; size >= 1; size /= 2 {
		loop, done := k.NewLabel("group"), k.NewLabel("fewer")
		k.Asm.Label(loop)
		k.Asm.CMPQ(count, operand.U8(size))
		k.Asm.JL(operand.LabelRef(done))
		body(size)
		k.Asm.SUBQ(operand.U8(size), count)
		k.Asm.JMP(operand.LabelRef(loop))
		k.Asm.Label(done)
	}
}

// upTo loops while j is under end, and adds step to it each time.
func upTo(k *vec.Kernel, j, end reg.Register, step int, body func()) {
	loop, done := k.NewLabel("loop"), k.NewLabel("done")
	k.Asm.CMPQ(j, end)
	k.Asm.JGE(operand.LabelRef(done))
	k.Asm.Label(loop)
	body()
	k.Asm.ADDQ(operand.U8(step), j)
	k.Asm.CMPQ(j, end)
	k.Asm.JL(operand.LabelRef(loop))
	k.Asm.Label(done)
}

// An access moves step elements between memory and a vector.
type access struct {
	step  int
	load  func(operand.Mem) vec.Value
	store func(operand.Mem, vec.Value)
}

// eachElement loops over whole vectors and then over single elements, since masked stores are slow on AVX2.
func eachElement(k *vec.Kernel, count reg.Register, body func(j reg.Register, by access)) {
	j, whole := k.Asm.GP64(), clone(k, count)
	k.Asm.XORQ(j, j)
	k.Asm.ANDQ(operand.I8(-k.Width), whole)
	upTo(k, j, whole, k.Width, func() { body(j, access{k.Width, k.Whole().LoadFrom, k.Whole().StoreTo}) })
	upTo(k, j, count, 1, func() {
		body(j, access{1, func(at operand.Mem) vec.Value { return k.Broadcast(at) }, k.StoreFirst})
	})
}

func scaleRows(k *vec.Kernel) {
	dst, src, sums := k.Array("dst"), k.Array("src"), k.Array("sums")
	dstStride, srcStride, cols := k.Int("dstStride"), k.Int("srcStride"), k.Len("sums").N
	eachScale(k, func(scale vec.Value) {
		magnitude := k.Abs(scale)
		eachElement(k, cols, func(j reg.Register, by access) {
			v := by.load(src.Mem().Idx(j, 8))
			by.store(dst.Mem().Idx(j, 8), k.Mul(scale, v))
			by.store(sums.Mem().Idx(j, 8), k.MulAdd(k.Mul(magnitude, v), v, by.load(sums.Mem().Idx(j, 8))))
		})
		k.Advance(dst, dstStride)
		k.Advance(src, srcStride)
	})
}

// A rowSet addresses up to eight rows of the argument a with few registers.
type rowSet struct {
	k              *vec.Kernel
	first          reg.Register
	stride, triple reg.Register // in bytes
	upper, lower   reg.Register // where the loop is in rows 0 and 4
}

func newRowSet(k *vec.Kernel) rowSet {
	s := rowSet{k, k.Array("a").Base, k.Int("stride"), k.Asm.GP64(), k.Asm.GP64(), k.Asm.GP64()}
	k.Asm.SHLQ(operand.U8(3), s.stride)
	k.Asm.LEAQ(operand.Mem{Base: s.stride}.Idx(s.stride, 2), s.triple)
	return s
}

// open starts on the next size rows.
func (s rowSet) open(size int) {
	s.k.Asm.MOVQ(s.first, s.upper)
	s.k.Asm.LEAQ(operand.Mem{Base: s.first}.Idx(s.stride, 4), s.lower)
	s.k.Asm.LEAQ(operand.Mem{Base: s.first}.Idx(s.stride, uint8(size)), s.first)
}

func (s rowSet) at(row int) operand.Mem {
	base := operand.Mem{Base: []reg.Register{s.upper, s.lower}[row/4]}
	return []operand.Mem{base, base.Idx(s.stride, 1), base.Idx(s.stride, 2), base.Idx(s.triple, 1)}[row%4]
}

func (s rowSet) advance(elements int) {
	s.k.Asm.ADDQ(operand.U8(8*elements), s.upper)
	s.k.Asm.ADDQ(operand.U8(8*elements), s.lower)
}

func subtractRows(k *vec.Kernel) {
	y, x, cols, rows := k.Array("y").Mem(), k.Array("x").Mem(), k.Len("y").N, newRowSet(k)
	inGroups(k, k.Len("x").N, 8, func(size int) {
		factors := make([]vec.Value, size)
		for i := range factors {
			factors[i] = k.Broadcast(x.Offset(8 * i))
		}
		rows.open(size)
		eachElement(k, cols, func(j reg.Register, by access) {
			sum := by.load(y.Idx(j, 8))
			for i, factor := range factors {
				k.NegMulAddTo(sum, factor, by.load(rows.at(i)))
			}
			by.store(y.Idx(j, 8), sum)
			rows.advance(by.step)
		})
		k.Asm.ADDQ(operand.U8(8*size), x.Base)
	})
}

func subtractDots(k *vec.Kernel) {
	y, x, cols, rows := k.Array("y").Mem(), k.Array("x"), k.Len("x"), newRowSet(k)
	inGroups(k, k.Len("y").N, 8, func(size int) {
		sums := make([]vec.Value, size)
		for i := range sums {
			sums[i] = k.Zero()
		}
		rows.open(size)
		k.Each(cols, 1, func(at vec.Lanes) {
			factor := at.Load(x)
			for i, sum := range sums {
				k.MulAddTo(sum, factor, at.LoadFrom(rows.at(i)))
			}
			rows.advance(k.Width)
		})
		for i, sum := range sums {
			k.StoreFirst(y.Offset(8*i), k.Sub(k.Broadcast(y.Offset(8*i)), k.SumLanes(sum)))
		}
		k.Asm.ADDQ(operand.U8(8*size), y.Base)
	})
}
