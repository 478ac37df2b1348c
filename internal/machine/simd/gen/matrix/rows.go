package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

const rowGroup = 8

// eachColumn loops over count columns of a group of rows. The body reaches a row through rows.at(i, 0).
func eachColumn(k *vec.Kernel, count vec.Count, rows rowSet, body func(at vec.Lanes)) {
	k.Each(count, 1, func(at vec.Lanes) {
		body(at)
		rows.advance(operand.U8(8 * k.Width))
	})
}

func nextGroup(k *vec.Kernel, first, stride reg.Register, rows int) {
	k.Asm.LEAQ(at(first, 0).Idx(stride, uint8(rows)), first)
}

func dotRows(k *vec.Kernel) {
	y, x, cols := k.Array("y").Base, k.Array("x"), k.Len("x")
	a, stride, alpha := k.Array("a").Base, byteStep(k, "stride"), k.Float("alpha")
	k.Repeat(k.Int("groups"), func() {
		var sums [rowGroup]vec.Value
		for i := range sums {
			sums[i] = k.Zero()
		}
		rows := newRowSet(k, a, stride, rowGroup)
		eachColumn(k, cols, rows, func(at vec.Lanes) {
			factor := at.Load(x)
			for i, sum := range sums {
				k.MulAddTo(sum, factor, at.LoadFrom(rows.at(i, 0)))
			}
		})
		for i, sum := range sums {
			k.StoreFirst(at(y, i), k.MulAdd(alpha, k.SumLanes(sum), k.Broadcast(at(y, i))))
		}
		skip(k, y, rowGroup)
		nextGroup(k, a, stride, rowGroup)
	})
}

func addRows(k *vec.Kernel) {
	y, x, cols := k.Array("y"), k.Array("x").Base, k.Len("y")
	a, stride, alpha := k.Array("a").Base, byteStep(k, "stride"), k.Float("alpha")
	k.Repeat(k.Int("groups"), func() {
		var factors [rowGroup]vec.Value
		for i := range factors {
			factors[i] = k.Mul(alpha, k.Broadcast(at(x, i)))
		}
		rows := newRowSet(k, a, stride, rowGroup)
		eachColumn(k, cols, rows, func(at vec.Lanes) {
			sum := at.Load(y)
			for i, factor := range factors {
				k.MulAddTo(sum, factor, at.LoadFrom(rows.at(i, 0)))
			}
			at.Store(y, sum)
		})
		skip(k, x, rowGroup)
		nextGroup(k, a, stride, rowGroup)
	})
}

// reflectSymmetric takes a group of rows up to the end of its diagonal block. What that adds to the
// group's own elements of y is wrong, and is then replaced by the rows' dot products.
func reflectSymmetric(k *vec.Kernel) {
	asm, group := k.Asm, k.Width/2
	y, v, w, u := k.Array("y"), k.Array("v"), k.Array("w"), k.Array("u")
	a, stride := k.Array("a").Base, byteStep(k, "stride")
	groups, cols := k.Int("n"), asm.GP64()
	asm.SHRQ(operand.U8(group/2), groups)
	asm.XORQ(cols, cols)
	k.Repeat(groups, func() {
		asm.ADDQ(operand.U8(group), cols)
		own := func(x vec.Array, i int) operand.Mem { return at(x.Base, i-group).Idx(cols, 8) }
		type rowState struct{ v, w, u, sum vec.Value }
		states := make([]rowState, group)
		for i := range states {
			states[i] = rowState{k.Broadcast(own(v, i)), k.Broadcast(own(w, i)), k.Broadcast(own(u, i)), k.Zero()}
		}
		rows := newRowSet(k, a, stride, group)
		eachColumn(k, vec.Count{N: cols}, rows, func(at vec.Lanes) {
			vj, wj, uj, yj := at.Load(v), at.Load(w), at.Load(u), at.Load(y)
			for i, row := range states {
				element := at.LoadFrom(rows.at(i, 0))
				k.NegMulAddTo(element, row.v, wj)
				k.NegMulAddTo(element, row.w, vj)
				at.StoreTo(rows.at(i, 0), element)
				k.MulAddTo(row.sum, element, uj)
				k.MulAddTo(yj, element, row.u)
			}
			at.Store(y, yj)
		})
		for i, row := range states {
			k.StoreFirst(own(y, i), k.SumLanes(row.sum))
		}
		nextGroup(k, a, stride, group)
	})
}
