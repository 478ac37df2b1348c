package cholesky

// A bundler gathers sibling leaves whose patterns are much alike.
type bundler struct {
	*grouping
	nodes graph
	// The open bundle has these members, and has set mark to stamp at each row that they reach directly.
	members       []int32
	mark          []int32
	stamp         int32
	width, needed int
	rows          int // an upper bound
}

func (g *grouping) bundleLeaves(nodes graph) {
	for j := int32(len(g.head)) - 1; j >= 0; j-- {
		if leaf := &g.groups[j]; !g.isTwig(j) && g.head[j] == j && !leaf.inner && g.parent[j] != none && leaf.width <= widestMember {
			parent := &g.groups[g.head[g.parent[j]]]
			leaf.nextLeaf, parent.firstLeaf = parent.firstLeaf, j
		}
	}
	b := bundler{grouping: g, nodes: nodes, stamp: 1}
	for j := range int32(len(g.head)) {
		if parent := &g.groups[j]; !g.isTwig(j) && parent.firstLeaf != none && g.groups[parent.firstLeaf].nextLeaf != none {
			if b.mark == nil {
				b.mark = make([]int32, len(g.head))
			}
			b.gather(parent, true)
			b.gather(parent, false)
		}
	}
}

// gather bundles the parent's leaves in their order: those of one column, or else the wider ones.
func (b *bundler) gather(parent *group, diagonal bool) {
	height := int(parent.width + parent.below)
	for j := parent.firstLeaf; j != none; j = b.groups[j].nextLeaf {
		leaf := &b.groups[j]
		if leaf.bundled || (leaf.width == 1) != diagonal {
			continue
		}
		rows, width := min(height, b.rows+b.newRows(j, height)), b.width+int(leaf.width)
		full := width > maxWidth || !diagonal && 3*width > rows
		if b.width > 0 && (full || width*rows > bundleSlack*(b.needed+leaf.needed)) {
			b.close(diagonal)
			rows, width = min(height, b.newRows(j, height)), int(leaf.width)
		}
		b.members, b.rows, b.width, b.needed = append(b.members, j), rows, width, b.needed+leaf.needed
	}
	b.close(diagonal)
}

// newRows bounds the rows that a leaf adds to the open bundle. Those that come from its twigs all
// count as new.
func (b *bundler) newRows(leaf int32, height int) int {
	rows := int(b.below[leaf])
	if b.rows == height || 8*(height-rows) <= height { // It is not worth a look.
		return height
	}
	// The first column of a run has all its rows.
	first := leaf
	for b.groups[first].under != none {
		first = b.groups[first].under
	}
	for _, v := range b.nodes.of(b.order[first]) {
		if j := b.column[v]; j > leaf {
			if b.mark[j] == b.stamp {
				rows--
			}
			b.mark[j] = b.stamp
		}
	}
	return rows
}

func (b *bundler) close(diagonal bool) {
	// The product grows with the square of the slack, and a narrow one spends most of its time on
	// adding itself to the target.
	slack := float64(b.width*b.rows) / float64(b.needed)
	pays := b.width >= leastBundle && slack*slack*float64(b.width+24) <= float64(bundleSlack*(bundleSlack+1)*b.width)
	if last := len(b.members) - 1; pays && last > 0 {
		head := b.members[last]
		for _, j := range b.members[:last] {
			b.join(j, head)
			b.groups[j].bundled = true
		}
		bundle := &b.groups[head]
		bundle.below, bundle.bundled, bundle.diagonal = int32(b.rows), true, diagonal
	}
	b.members, b.width, b.needed, b.rows = b.members[:0], 0, 0, 0
	b.stamp++
}
