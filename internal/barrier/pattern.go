package barrier

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A builder lays out a system. Its nodes are the plain columns, the own cones' frames, the linear
// rows, and the other cones' rows, in that order.
type builder struct {
	*system
	transposed *sparse.CSR // the problem's Aᵀ, unscaled
	nodes      int32
	local      []int32 // scratch: a node's place among those coupled to a cone, plus one
	list       []int32
	floats     arena[float64]
	ints       arena[int32]
	places     arena[int]
	frames     arena[framed]
	schurs     []*schur
}

// newSystem returns the system, yet without a factor, and the cost of its Schur complements. The
// system is nil if that alone exceeds the budget.
func newSystem(p *Problem, f *form, transposed *sparse.CSR, budget cholesky.Cost) (*system, cholesky.Cost) {
	b := builder{system: &system{form: f, node: make([]int32, f.m+f.n)}, transposed: transposed}
	b.members = newMembers(p, f.linear, &b.floats)
	b.shards = cutShards(b.members, &b.floats)
	b.findOwnCones(p)
	b.numberNodes()
	var cost cholesky.Cost
	for _, s := range b.schurs {
		order := float64(len(s.nodes))
		cost.Entries, cost.Flops = max(cost.Entries, order*order/2), cost.Flops+s.work
	}
	if cost.Entries > budget.Entries || cost.Flops > budget.Flops {
		return nil, cost
	}
	b.layOut()
	k, nodes, entries := b.system, int(b.nodes), f.m+f.n
	room := arena[float64]{make([]float64, f.linear+f.slots+3*entries+2*nodes)}
	k.ratio, k.weight, k.pull, k.change = room.take(f.linear), room.take(entries), room.take(entries), room.take(entries)
	k.shift, k.rhs, k.target = room.take(nodes), room.take(nodes), room.take(f.slots)
	k.loadQuadratic()
	return k, cost
}

// numberNodes gives out the nodes, and each cone its block.
func (b *builder) numberNodes() {
	take := func(count int) int32 {
		b.nodes += int32(count)
		return b.nodes - int32(count)
	}
	for _, j := range b.fixed {
		b.node[b.m+int(j)] = none
	}
	b.columns = make([]int32, 0, b.n)
	for j := range b.n {
		if b.node[b.m+j] != none {
			b.node[b.m+j], b.columns = take(1), append(b.columns, int32(j))
		}
	}
	for i := range b.members {
		m := &b.members[i]
		if c, small := m.cone.(framedCone); small && m.to-m.from <= maxFrame {
			block := b.frames.one(len(b.members) - i)
			if block.cone, m.block = c, block; m.columns != nil {
				block.first = take(len(m.columns))
			}
		}
	}
	const bounded, equality = 1, 2
	for slot, at := range b.at {
		if slot < b.equalities {
			b.node[at] = equality
		} else if int(at) < b.m {
			b.node[at] = bounded
		}
	}
	b.rows = make([]int32, 0, b.linearRows)
	for i, kind := range b.node[:b.linearRows] {
		columns, _ := b.a.Row(i)
		if b.node[i] = none; kind == bounded && len(columns) == 1 && b.node[b.m+int(columns[0])] != none {
			b.folded = append(b.folded, int32(i))
		} else if kind != 0 {
			b.node[i], b.rows = take(1), append(b.rows, int32(i))
		}
	}
	b.local = make([]int32, b.nodes)
	for i := range b.members {
		m := &b.members[i]
		d := m.to - m.from
		if block, small := m.block.(*framed); small {
			if b.coupleFrame(m, block); m.columns == nil {
				block.first = take(d)
			}
		} else if c, round := m.cone.(*secondOrder); round {
			m.block = &wide{cone: c, first: take(d + 2)}
		} else {
			s := b.coupleSchur(m)
			m.block, b.schurs = s, append(b.schurs, s)
		}
	}
}

// visit calls each on every entry that couples a cone to a node, in the order of the cone's rows.
func (b *builder) visit(m *member, each func(node int32, row int, value float64)) {
	for row := range m.to - m.from {
		columns, values := b.a.Row(b.rowOf(m.from + row))
		if m.columns == nil {
			for e, j := range columns {
				if node := b.node[b.m+int(j)]; node != none {
					each(node, row, values[e])
				}
			}
			continue
		}
		unit := b.scaling.Columns[columns[0]] / values[0]
		rows, entries := b.transposed.Row(int(columns[0]))
		for e, i := range rows {
			if int(i) < b.linearRows && b.node[i] != none {
				each(b.node[i], row, entries[e]*b.scaling.Rows[i]*unit)
			}
		}
	}
}

// coupled returns the nodes that a cone is coupled to, in order, and notes their places in b.local.
func (b *builder) coupled(m *member) []int32 {
	for _, node := range b.list {
		b.local[node] = 0
	}
	b.list = b.list[:0]
	b.visit(m, func(node int32, _ int, _ float64) {
		if b.local[node] == 0 {
			b.local[node], b.list = 1, append(b.list, node)
		}
	})
	slices.Sort(b.list)
	for place, node := range b.list {
		b.local[node] = int32(place) + 1
	}
	return append(b.ints.take(len(b.list))[:0], b.list...)
}

func (b *builder) coupleFrame(m *member, block *framed) {
	d := m.to - m.from
	block.frame = frame{b.floats.take(d * d), b.floats.take(d * d), b.floats.take(d)}
	block.nodes = b.coupled(m)
	block.vectors = b.floats.take(d * len(block.nodes))
	b.visit(m, func(node int32, row int, value float64) { block.vectors[int(b.local[node]-1)*d+row] = value })
}

func (b *builder) coupleSchur(m *member) *schur {
	nodes := b.coupled(m)
	vectors := &sparse.CSR{Rows: len(nodes), Cols: m.to - m.from, Start: b.places.take(len(nodes) + 1)}
	b.visit(m, func(node int32, _ int, _ float64) { vectors.Start[b.local[node]]++ })
	total := 0
	for c, count := range vectors.Start[1:] {
		vectors.Start[c+1], total = total, total+count
	}
	vectors.Index, vectors.Values = b.ints.take(total), b.floats.take(total)
	b.visit(m, func(node int32, row int, value float64) {
		next := &vectors.Start[b.local[node]]
		vectors.Index[*next], vectors.Values[*next] = int32(row), value
		*next++
	})
	return newSchur(m, nodes, vectors, &b.floats)
}
