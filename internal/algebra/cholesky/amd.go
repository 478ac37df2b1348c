package cholesky

import "math/bits"

// A quotient graph stands for a partly eliminated matrix without storing its fill. A node is a
// variable until it is eliminated, and then an element: the clique of its neighbours. The method
// is approximate minimum degree, by Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996).
type quotient struct {
	nodes []vertex
	lists []int32
	stamp int

	// The variables of the stages so far are in one ring for each degree.
	byDegree      []int32
	lowest, stage int32
	lowDegree     int32
	listed        int
	byHash        []int32

	clique    []int32
	remaining int32
	order     []int32
}

type vertex struct {
	// Its list holds a variable's elements and then its variables, or an element's variables.
	start            int
	length, elements int32
	// weight is how many alike variables a variable stands for. It is negated while the variable is
	// in the pivot's clique, and zero once it is gone.
	weight int32
	degree int32 // a bound on a variable's external degree, or the weight of an element's clique
	hidden int32 // a lower bound on its crowded neighbours, which the lists leave out
	stage  int32
	// outside − stamp is the weight of an element outside the pivot's clique. Zero marks it absorbed.
	outside              int
	next, previous, hash int32 // next links those of one degree or, in the clique, of one hash
	follower, last       int32 // the variables merged into a variable, as a list
}

func newQuotient(o *ordering, stages, order []int32) quotient {
	n, edges, buckets := o.size(), 0, 1<<bits.Len(uint(o.core))
	for _, degree := range o.degree {
		edges += int(max(degree, 0))
	}
	room := make(stock, n+1+buckets+o.core+edges+edges/4)
	q := quotient{
		nodes: make([]vertex, n), stamp: 2, remaining: int32(o.core), order: order, stage: -1,
		byDegree: fill(room.take(n+1), none), byHash: fill(room.take(buckets), none), clique: room.take(o.core),
	}
	if edges <= 4*o.core { // On denser graphs, such as grids, taking turns adds fill.
		q.lowDegree = 3
	}
	lists := room[:0]
	for v := range int32(n) {
		if o.degree[v] < 0 {
			continue
		}
		x := &q.nodes[v]
		x.start, x.weight, x.outside, x.follower, x.last = len(lists), 1, 1, none, v
		for _, u := range o.of(v) {
			if o.degree[u] >= 0 {
				lists = append(lists, u)
			}
		}
		x.length = int32(len(lists) - x.start)
		x.degree, x.hidden = x.length, o.degree[v]-x.length
		if stages != nil {
			x.stage = stages[v]
		}
	}
	q.lists = lists
	return q
}

func (q *quotient) list(x *vertex) []int32 { return q.lists[x.start : x.start+int(x.length)] }

// eliminateAll completes the order, or returns false as soon as the factor is sure to exceed the budget.
func (q *quotient) eliminateAll(budget Cost) bool {
	var cost Cost
	for q.remaining > 0 {
		for q.listed == 0 {
			q.openStage()
		}
		for q.byDegree[q.lowest] == none {
			q.lowest++
		}
		pivot, before := q.byDegree[q.lowest], len(q.order)
		q.eliminate(pivot)
		if below := int(q.nodes[pivot].degree + q.nodes[pivot].hidden); below > 16 {
			cost.add(len(q.order)-before, below)
			certain := cost
			if certain.add(below, 0); certain.exceeds(budget) { // The new clique will be a full triangle.
				return false
			}
		}
	}
	return true
}

// eliminate turns the pivot into an element, and absorbs the pivot's elements in it.
func (q *quotient) eliminate(pivot int32) {
	p := &q.nodes[pivot]
	q.remove(pivot, p)
	q.emit(pivot)
	q.clique = q.clique[:0]
	list := q.list(p)
	for _, e := range list[:p.elements] {
		q.join(q.list(&q.nodes[e]))
		q.nodes[e].outside, q.nodes[e].length = 0, 0
	}
	q.join(list[p.elements:])
	q.measureElements()
	for _, v := range q.clique {
		q.updateVariable(v, pivot)
	}
	q.stamp += len(q.nodes) + 1
	for _, v := range q.clique {
		if x := &q.nodes[v]; x.weight != 0 {
			first := q.byHash[x.hash]
			if q.byHash[x.hash] = none; first != none && q.nodes[first].next != none {
				q.mergeAlike(first)
			}
		}
	}
	q.finishElement(p)
}

// emit puts v and its followers next in the order.
func (q *quotient) emit(v int32) {
	q.nodes[v].weight = 0
	for ; v != none; v = q.nodes[v].follower {
		q.order = append(q.order, v)
		q.remaining--
	}
}

func (q *quotient) join(variables []int32) {
	for _, v := range variables {
		if x := &q.nodes[v]; x.weight > 0 {
			if x.weight = -x.weight; x.stage <= q.stage {
				q.remove(v, x)
			}
			q.clique = append(q.clique, v)
		}
	}
}

// measureElements sets outside for each element that meets the clique.
func (q *quotient) measureElements() {
	nodes, stamp := q.nodes, q.stamp
	for _, v := range q.clique {
		x := &nodes[v]
		inside := int(-x.weight)
		for _, e := range q.lists[x.start : x.start+int(x.elements)] {
			if element := &nodes[e]; element.outside >= stamp {
				element.outside -= inside
			} else if element.outside != 0 {
				element.outside = stamp + int(element.degree) - inside
			}
		}
	}
}

// updateVariable drops from v's list what the new element covers, and bounds v's degree outside it.
func (q *quotient) updateVariable(v, pivot int32) {
	nodes, stamp := q.nodes, q.stamp
	x, hidden := &nodes[v], nodes[pivot].hidden
	list := q.list(x)
	kept, degree, hash := 0, 0, int32(0)
	for _, e := range list[:x.elements] {
		if outside := nodes[e].outside - stamp; outside > 0 {
			list[kept] = e
			kept, degree, hash = kept+1, degree+outside, hash+e
		} else {
			nodes[e].outside, nodes[e].length = 0, 0
		}
	}
	elements := kept
	for _, u := range list[x.elements:] {
		if weight := nodes[u].weight; weight > 0 {
			list[kept] = u
			kept, degree, hash = kept+1, degree+int(weight), hash+u
		}
	}
	if kept == 0 && x.hidden <= hidden && x.stage <= q.stage { // v causes no fill.
		q.emit(v)
		return
	}
	// The pivot or one of its elements has left the list, so there is room for the new element.
	list[kept], list[elements] = list[elements], pivot
	x.length, x.elements = int32(kept+1), int32(elements+1)
	x.degree, x.hidden = int32(min(int(x.degree), degree)), max(x.hidden, hidden)
	x.hash = (hash + x.hidden) & int32(len(q.byHash)-1)
	x.next, q.byHash[x.hash] = q.byHash[x.hash], v
}

// mergeAlike merges the variables of one hash bucket that have the same neighbours.
func (q *quotient) mergeAlike(first int32) {
	nodes := q.nodes
	for a := first; a != none && nodes[a].next != none; a = nodes[a].next {
		x := &nodes[a]
		for _, node := range q.list(x) {
			nodes[node].outside = q.stamp
		}
		for previous, b := x, x.next; b != none; b = nodes[b].next {
			y := &nodes[b]
			if y.length != x.length || y.hidden != x.hidden || y.stage != x.stage || !q.allStamped(q.list(y)) {
				previous = y
				continue
			}
			x.weight, y.weight = x.weight+y.weight, 0
			nodes[x.last].follower, x.last, previous.next = b, y.last, y.next
		}
		q.stamp++
	}
}

func (q *quotient) allStamped(list []int32) bool {
	for _, node := range list {
		if q.nodes[node].outside != q.stamp {
			return false
		}
	}
	return true
}

// compactFrom is the length from which the lists drop their dead parts, which grow as the factor does.
const compactFrom = 1 << 18

// compact moves the lists to the front of a new array, which has as much room again.
func (q *quotient) compact() {
	live := 0
	for v := range q.nodes {
		live += int(q.nodes[v].length)
	}
	lists := make([]int32, 0, 2*live+2*len(q.nodes))
	for v := range q.nodes {
		x := &q.nodes[v]
		list := q.list(x)
		x.start, lists = len(lists), append(lists, list...)
	}
	q.lists = lists
}

// finishElement stores the clique, and puts its variables back in the degree lists.
func (q *quotient) finishElement(p *vertex) {
	clique, total := q.clique[:0], int32(0)
	for _, v := range q.clique {
		if x := &q.nodes[v]; x.weight != 0 {
			x.weight = -x.weight
			clique, total = append(clique, v), total+x.weight
		}
	}
	if len(clique) > int(p.length) {
		if len(q.lists) > compactFrom && len(q.lists)+len(clique) > cap(q.lists) {
			q.compact()
		}
		p.start, q.lists = len(q.lists), append(q.lists, clique...)
	}
	p.length, p.degree = int32(len(clique)), total
	list := q.list(p)
	for k, v := range clique {
		x := &q.nodes[v]
		list[k], x.degree = v, min(x.degree+total, q.remaining)-x.weight
		if x.stage <= q.stage {
			q.insert(v, x)
		}
	}
}
