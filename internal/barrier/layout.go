package barrier

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// layOut writes the lower triangle's pattern, and the entries that never change.
func (b *builder) layOut() {
	frames, cliques := b.incidence()
	size := int(b.nodes) + b.a.Start[b.linearRows]
	if b.p != nil {
		size += b.p.Nonzeros()
	}
	largest := 0
	for i := range b.members {
		switch m := &b.members[i]; block := m.block.(type) {
		case *framed:
			size += len(block.vectors)
		case *wide:
			size += b.a.Start[b.rowOf(m.to)] - b.a.Start[b.rowOf(m.from)] + 2*(m.to-m.from)
		case *schur:
			largest = max(largest, len(block.nodes))
		}
	}
	size += largest * largest / 2
	b.lower = &sparse.CSR{
		Rows: int(b.nodes), Cols: int(b.nodes),
		Start: make([]int, 1, b.nodes+1), Index: make([]int32, 0, size), Values: make([]float64, 0, size),
	}
	b.positive = make([]bool, 0, b.nodes)
	clear(b.local)

	for _, j := range b.columns {
		from := len(b.lower.Index)
		if b.p != nil {
			b.addEntries(b.p, int(j), j)
		}
		b.addCliques(from, cliques)
		b.endRow(true)
	}
	for len(b.positive) < len(b.local)-len(b.rows) {
		b.addCliques(len(b.lower.Index), cliques)
		b.endRow(true)
	}
	for _, i := range b.rows {
		b.addEntries(b.a.CSR, int(i), none)
		if frames != nil {
			for _, block := range frames[b.node[i]] {
				block.places = append(block.places, len(b.lower.Index))
				b.addRun(block.first, len(block.weights))
			}
		}
		b.addCliques(len(b.lower.Index), cliques)
		b.endRow(false)
	}
	b.addCones()
	for _, s := range b.schurs {
		s.findEnds(b.lower)
	}
}

// incidence lists, for each node, the own frames and the Schur complements that it is coupled to.
// Either is nil if there are none.
func (b *builder) incidence() (frames [][]*framed, cliques [][]*schur) {
	var own []*framed
	for i := range b.members {
		if block, small := b.members[i].block.(*framed); small && b.members[i].columns != nil {
			block.places, own = b.places.take(len(block.nodes))[:0], append(own, block)
		}
	}
	return byNode(own, len(b.local), func(f *framed) []int32 { return f.nodes }),
		byNode(b.schurs, len(b.local), func(s *schur) []int32 { return s.nodes })
}

func byNode[T any](blocks []T, nodes int, nodesOf func(T) []int32) [][]T {
	if len(blocks) == 0 {
		return nil
	}
	counts, lists := make([]int, nodes), make([][]T, nodes)
	total := 0
	for _, block := range blocks {
		for _, node := range nodesOf(block) {
			counts[node]++
			total++
		}
	}
	room := arena[T]{make([]T, total)}
	for node, count := range counts {
		lists[node] = room.take(count)[:0]
	}
	for _, block := range blocks {
		for _, node := range nodesOf(block) {
			lists[node] = append(lists[node], block)
		}
	}
	return lists
}

// addEntries adds those of a matrix's row whose columns have a node, but for the one to skip.
func (b *builder) addEntries(a *sparse.CSR, row int, skip int32) {
	columns, values := a.Row(row)
	index, entries, nodes := b.lower.Index, b.lower.Values, b.node[b.m:]
	for e, j := range columns {
		if node := nodes[j]; node != none && j != skip {
			index, entries = append(index, node), append(entries, values[e])
		}
	}
	b.lower.Index, b.lower.Values = index, entries
}

func (b *builder) add(node int32) {
	b.lower.Index, b.lower.Values = append(b.lower.Index, node), append(b.lower.Values, 0)
}

func (b *builder) addRun(first int32, count int) {
	for i := range int32(count) {
		b.add(first + i)
	}
}

func (b *builder) endRow(positive bool) {
	b.add(int32(len(b.positive)))
	b.lower.Start, b.positive = append(b.lower.Start, len(b.lower.Index)), append(b.positive, positive)
}

// addCliques merges the row's entries from the given one on with those of its Schur complements.
func (b *builder) addCliques(from int, cliques [][]*schur) {
	if cliques == nil {
		return
	}
	row := int32(len(b.positive))
	b.shared = append(b.shared, from)
	for _, node := range b.lower.Index[from:] {
		b.local[node] = row + 1
	}
	for _, s := range cliques[row] {
		for _, node := range s.nodes {
			if node >= row {
				break
			}
			if b.local[node] != row+1 {
				b.local[node] = row + 1
				b.add(node)
			}
		}
	}
	slices.Sort(b.lower.Index[from:])
}

// addCones adds the rows of the cones whose variables are not their own.
func (b *builder) addCones() {
	for i := range b.members {
		m := &b.members[i]
		switch block := m.block.(type) {
		case *framed:
			for row := 0; m.columns == nil && row < len(block.weights); row++ {
				for _, node := range block.nodes {
					b.add(node)
				}
				b.endRow(false)
			}
		case *wide:
			for slot := m.from; slot < m.to; slot++ {
				b.addEntries(b.a.CSR, b.rowOf(slot), none)
				b.endRow(false)
			}
			for _, positive := range []bool{true, false} {
				b.addRun(block.first, m.to-m.from)
				b.endRow(positive)
			}
		}
	}
	for i := range b.members {
		if block, ok := b.members[i].block.(*wide); ok {
			d := b.members[i].to - b.members[i].from
			starts := b.lower.Start[int(block.first)+d:]
			block.u, block.v = b.lower.Values[starts[0]:][:d], b.lower.Values[starts[1]:][:d]
		}
	}
}

// findOwnCones finds the cones whose rows are variables that otherwise meet only linear rows and the
// cost. Those variables get no nodes.
func (b *builder) findOwnCones(p *Problem) {
	if len(b.members) == 0 {
		return
	}
	uses := entanglements(p)
	seen := make([]int32, b.linearRows)
	for i := range b.members {
		m := &b.members[i]
		first, d := b.rowOf(m.from), m.to-m.from
		_, isMatrix := m.cone.(*semidefinite)
		own := isMatrix || d <= maxFrame
		for row := first; own && row < first+d; row++ {
			own = bare(b.a.CSR, row, uses) != none
		}
		if !own {
			continue
		}
		columns, coupled := b.a.Index[b.a.Start[first]:][:d], 0
		for _, j := range columns {
			rows, _ := b.transposed.Row(int(j))
			for _, row := range rows {
				if isMatrix && int(row) < b.linearRows && seen[row] != int32(i+1) {
					seen[row] = int32(i + 1)
					coupled++
				}
			}
		}
		if coupled > max(2*d, smallSchur) { // The complement is then smaller over the variables.
			continue
		}
		m.columns = columns
		for _, j := range columns {
			b.node[b.m+int(j)] = none
		}
	}
}
