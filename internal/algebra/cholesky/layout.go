package cholesky

import "math"

// maxWidth bounds a supernode, so that its packed operands stay in the second-level cache.
const maxWidth = 128

// maxValues bounds a factor, so that 32 bits can address it.
const maxValues = math.MaxInt32

// A layout is the order and the pattern of a factor. A place is a position in that order. The
// factor's values are one array: the diagonal by place, then the twigs' entries, then the panels.
type layout struct {
	Cost
	order, place []int32 // the node at each place, and the place of each node
	values       int
	// The twig at place j has the entries from twigStart[j] to twigStart[j+1].
	twigStart, twigRows, twigColumns []int32
	nodes                            []supernode
	nodeOf                           []int32 // by place; none for a twig
	tails                            []tail  // by place
	// The parts are the shards, runs of whole subtrees that do not touch each other, and then the top.
	spans []span
}

// A span is the places [lo, hi) of a part: short twigs, long ones from long on, and from stem on the
// supernodes [from, to).
type span struct{ lo, long, stem, hi, from, to int }

// A supernode's panel holds its columns one after another. Each has lead values in the supernode's
// own rows, which is width or, in a bundle, zero; and then one for each of rows.
type supernode struct {
	first, width, lead int
	rows               []int32
	offset             int // of the panel
}

func (node *supernode) height() int { return node.lead + len(node.rows) }

// plan orders the graph, with the nodes from free on last, and lays out its factor. It returns
// false as soon as that is sure to exceed the budget.
func (p *layout) plan(nodes graph, free int, budget Cost) bool {
	budget.Entries = min(budget.Entries, maxValues)
	t := chooseOrder(nodes, free, budget)
	if t == nil {
		return false
	}
	g := groupColumns(nodes, t)
	columns, cuts := g.arrange()
	n := len(columns)
	room := make(stock, 4*n+1)
	p.order, p.place, p.nodeOf, p.twigStart = room.take(n), room.take(n), room.take(n), room.take(n+1)
	for i, j := range columns {
		p.order[i], p.place[t.order[j]], p.twigStart[i+1] = t.order[j], int32(i), p.twigStart[i]
		if g.isTwig(j) {
			p.twigStart[i+1] += t.below[j]
		}
	}
	lists, index := p.listRows(nodes, &g, columns)
	p.makeNodes(&g, columns, lists, index)
	p.makeSpans(append(cuts, n))
	p.findTails()
	return p.values <= maxValues && !p.exceeds(budget)
}

// A rowList is the rows of a group, index[start:end], while they are found.
type rowList struct {
	start, end int
	seen, up   int32
}

// listRows finds the rows of each group, by its head, in increasing order. Unless the group is
// a twig or a bundle, they begin with its own.
func (p *layout) listRows(nodes graph, g *grouping, columns []int32) (lists []rowList, index []int32) {
	entries := int(p.twigStart[len(columns)])
	lists = make([]rowList, len(columns))
	total := 2 * entries
	for i, j := range columns {
		if g.isTwig(j) {
			lists[j] = rowList{int(p.twigStart[i]), int(p.twigStart[i]), none, g.above(j)}
		} else if g.head[j] == j {
			lists[j] = rowList{total, total, none, g.above(j)}
			total += int(g.groups[j].width + g.groups[j].below)
		}
	}
	index = make([]int32, total)
	p.twigRows, p.twigColumns = index[:entries], index[entries:2*entries]
	column, heads := g.column, g.head
	for place, j := range columns {
		i, own := int32(place), &lists[heads[j]]
		if own.seen = i; g.isTwig(j) {
			fill(p.twigColumns[p.twigStart[i]:p.twigStart[i+1]], i)
		} else if !g.groups[heads[j]].diagonal {
			index[own.end] = i
			own.end++
		}
		for _, v := range nodes.of(p.order[i]) {
			if earlier := column[v]; earlier < j {
				for list := &lists[heads[earlier]]; list.seen != i; list = &lists[list.up] {
					index[list.end], list.seen = i, i
					list.end++
				}
			}
		}
	}
	return lists, index
}

// makeNodes cuts the groups into supernodes, and counts the cost.
func (p *layout) makeNodes(g *grouping, columns []int32, lists []rowList, index []int32) {
	p.values = len(columns) + len(p.twigRows)
	p.Entries, p.Flops = float64(p.values), g.Flops
	for i := 0; i < len(columns); {
		if g.isTwig(columns[i]) {
			p.nodeOf[i] = none
			i++
			continue
		}
		head := g.head[columns[i]]
		rows, left := index[lists[head].start:lists[head].end], int(g.groups[head].width)
		for left > 0 {
			pieces := (left + maxWidth - 1) / maxWidth
			node := supernode{first: i, width: min(left, (left/pieces+7)&^7), offset: p.values}
			if !g.groups[head].diagonal {
				node.lead, rows = node.width, rows[node.width:]
			}
			node.rows = rows
			fill(p.nodeOf[i:i+node.width], int32(len(p.nodes)))
			p.nodes, p.values = append(p.nodes, node), p.values+node.width*node.height()
			p.Entries += float64(node.width*len(rows) + node.lead*(node.lead-1)/2)
			i, left = i+node.width, left-node.width
		}
	}
}

func (p *layout) makeSpans(ends []int) {
	var s span
	for _, end := range ends {
		s = span{lo: s.hi, stem: end, hi: end, from: s.to, to: s.to}
		if end > s.lo && p.nodeOf[end-1] != none {
			s.stem, s.to = p.nodes[s.from].first, int(p.nodeOf[end-1])+1
		}
		for s.long = s.stem; s.long > s.lo && p.twigStart[s.long]-p.twigStart[s.long-1] > twigLength; {
			s.long--
		}
		p.spans = append(p.spans, s)
	}
}
