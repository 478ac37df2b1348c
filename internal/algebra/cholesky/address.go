package cholesky

import "slices"

// address returns where the factor keeps its entry in the given row and earlier column, by place.
func (p *layout) address(row, column int32) int32 {
	if t := p.tails[column]; row >= t.first {
		return t.origin + row
	}
	return p.search(row, column)
}

// A tail is the end of a column, from the row on after which it skips none. There the address of
// a row is origin + row, which spares dense data a search for each entry.
type tail struct{ first, origin int32 }

func (p *layout) findTails() {
	n := int32(len(p.nodeOf))
	p.tails = make([]tail, n)
	for j, end := range p.twigStart[1:] {
		if end > p.twigStart[j] {
			p.tails[j] = tail{p.twigRows[end-1], n + end - 1 - p.twigRows[end-1]}
		}
	}
	for s := range p.nodes {
		node := &p.nodes[s]
		k, first := len(node.rows), int32(node.first+node.width)
		for ; k > 0 && (k == len(node.rows) || node.rows[k-1] == first-1); k-- {
			first = node.rows[k-1]
		}
		if k += node.lead; k == node.lead && int(first) == node.first+node.lead {
			k, first = 0, int32(node.first)
		}
		for c := range node.width {
			p.tails[node.first+c] = tail{first, int32(node.offset+c*node.height()+k) - first}
		}
	}
}

func (p *layout) search(row, column int32) int32 {
	s := p.nodeOf[column]
	if s == none {
		at := p.twigStart[column]
		if rows := p.twigRows[at:p.twigStart[column+1]]; len(rows) > twigLength {
			k, _ := slices.BinarySearch(rows, row)
			at += int32(k)
		}
		for p.twigRows[at] != row {
			at++
		}
		return int32(len(p.nodeOf)) + at
	}
	node := &p.nodes[s]
	k := int(row) - node.first
	if k >= node.width {
		k, _ = slices.BinarySearch(node.rows, row)
		k += node.lead
	}
	return int32(node.offset + (int(column)-node.first)*node.height() + k)
}
