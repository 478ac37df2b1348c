package cholesky

// openStage lets the variables of the next stage into the rings of their degrees.
func (q *quotient) openStage() {
	q.stage++
	for v := range q.nodes {
		if x := &q.nodes[v]; x.weight > 0 && x.stage == q.stage {
			q.insert(int32(v), x)
		}
	}
}

// insert puts v first among its ties, which keeps the elimination local. Up to lowDegree it goes last
// instead, so that a band is eaten from both ends, and the processor can overlap the two chains.
func (q *quotient) insert(v int32, x *vertex) {
	key := x.degree + x.hidden
	first := q.byDegree[key]
	if first == none {
		x.next, x.previous = v, v
	} else {
		x.next, x.previous = first, q.nodes[first].previous
		q.nodes[x.previous].next, q.nodes[first].previous = v, v
	}
	if first == none || key > q.lowDegree {
		q.byDegree[key] = v
	}
	q.lowest = min(q.lowest, key)
	q.listed++
}

func (q *quotient) remove(v int32, x *vertex) {
	q.nodes[x.next].previous, q.nodes[x.previous].next = x.previous, x.next
	if first := &q.byDegree[x.degree+x.hidden]; x.next == v {
		*first = none
	} else if *first == v {
		*first = x.next
	}
	q.listed--
}
