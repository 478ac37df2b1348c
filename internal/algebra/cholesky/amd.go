package cholesky

import "math"

// none ends a linked list, and is the parent of a root.
const none = -1

// A quotient graph stands for a partly eliminated matrix without storing its fill. A node is a
// variable until it is eliminated, and then an element: the clique of its neighbours. The method
// is approximate minimum degree, by Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996).
type quotient struct {
	// adjacent lists a variable's elements and then its variables, or an element's variables.
	adjacent [][]int32
	elements []int32 // how many of a variable's list are elements
	// weight is how many alike variables a variable stands for. It is negated while the variable is
	// in the pivot's clique, and zero once it is gone.
	weight []int32
	degree []int32 // a bound on a variable's external degree, or the weight of an element's clique
	// outside[e] − stamp is the weight of element e outside the pivot's clique. Zero marks e absorbed.
	outside []int
	stamp   int

	byDegree           degreeLists
	hashHead, hashNext []int32
	hash               []int32
	follower, last     []int32 // the variables merged into a variable, as a list

	clique    []int32
	arena     []int32
	remaining int32
	order     []int32
}

// minimumDegree returns an elimination order for the graph, whose lists it overwrites. It returns
// false as soon as the factor is sure to exceed the budget.
func minimumDegree(graph [][]int32, budget Cost) ([]int32, bool) {
	q, crowded := newQuotient(graph)
	var cost Cost
	for q.remaining > 0 {
		pivots, below := q.eliminate(q.byDegree.popLowest())
		cost.add(pivots, below)
		certain := cost
		certain.add(below, 0) // The new clique will be a full triangle.
		if certain.exceeds(budget) {
			return nil, false
		}
	}
	return append(q.order, crowded...), true
}

// newQuotient also returns the crowded nodes, which it leaves out: they would come last anyway,
// and each would be scanned at nearly every pivot.
func newQuotient(graph [][]int32) (q *quotient, crowded []int32) {
	n := len(graph)
	q = &quotient{
		adjacent: graph, elements: make([]int32, n), weight: make([]int32, n), degree: make([]int32, n),
		outside: make([]int, n), stamp: 2, byDegree: newDegreeLists(n),
		hashHead: filled(n, none), hashNext: make([]int32, n), hash: make([]int32, n),
		follower: filled(n, none), last: make([]int32, n), order: make([]int32, 0, n),
	}
	edges, root := 0, int(math.Sqrt(float64(n)))
	for _, neighbours := range graph {
		edges += len(neighbours)
	}
	limit := max(16, 2*root, min(4*edges/max(n, 1), 10*root))
	for v, neighbours := range graph {
		if len(neighbours) > limit {
			crowded = append(crowded, int32(v))
			continue
		}
		q.weight[v], q.degree[v], q.outside[v], q.last[v] = 1, int32(len(neighbours)), 1, int32(v)
		q.byDegree.insert(int32(v), q.degree[v])
		q.remaining++
	}
	return q, crowded
}

// eliminate turns the pivot into an element. It returns how many variables went with it, and how
// many are left in its clique.
func (q *quotient) eliminate(pivot int32) (pivots, below int) {
	before := len(q.order)
	q.emit(pivot)
	q.gatherClique(pivot)
	q.measureElements()
	for _, v := range q.clique {
		q.updateVariable(v, pivot)
	}
	q.stamp += len(q.weight) + 1
	for _, v := range q.clique {
		q.mergeAlike(v)
	}
	q.finishElement(pivot)
	return len(q.order) - before, int(q.degree[pivot])
}

// emit puts v and its followers next in the order.
func (q *quotient) emit(v int32) {
	q.weight[v] = 0
	for ; v != none; v = q.follower[v] {
		q.order = append(q.order, v)
		q.remaining--
	}
}

// gatherClique collects the pivot's neighbours, and absorbs its elements.
func (q *quotient) gatherClique(pivot int32) {
	q.clique = q.clique[:0]
	list := q.adjacent[pivot]
	for _, e := range list[:q.elements[pivot]] {
		q.join(q.adjacent[e])
		q.outside[e], q.adjacent[e] = 0, nil
	}
	q.join(list[q.elements[pivot]:])
}

func (q *quotient) join(variables []int32) {
	for _, v := range variables {
		if q.weight[v] > 0 {
			q.weight[v] = -q.weight[v]
			q.byDegree.remove(v, q.degree[v])
			q.clique = append(q.clique, v)
		}
	}
}

// measureElements sets outside for each element that meets the clique.
func (q *quotient) measureElements() {
	outside, stamp := q.outside, q.stamp
	for _, v := range q.clique {
		inside := int(-q.weight[v])
		for _, e := range q.adjacent[v][:q.elements[v]] {
			if outside[e] >= stamp {
				outside[e] -= inside
			} else if outside[e] != 0 {
				outside[e] = stamp + int(q.degree[e]) - inside
			}
		}
	}
}

// updateVariable drops from v's list what the new element covers, and bounds v's degree outside it.
func (q *quotient) updateVariable(v, pivot int32) {
	list := q.adjacent[v]
	kept, degree, hash := 0, 0, uint(0)
	for _, e := range list[:q.elements[v]] {
		if outside := q.outside[e] - q.stamp; outside > 0 {
			list[kept] = e
			kept, degree, hash = kept+1, degree+outside, hash+uint(e)
		} else {
			q.outside[e] = 0
		}
	}
	elements := kept
	for _, u := range list[q.elements[v]:] {
		if weight := q.weight[u]; weight > 0 {
			list[kept] = u
			kept, degree, hash = kept+1, degree+int(weight), hash+uint(u)
		}
	}
	if kept == 0 { // With no neighbour outside the clique, v causes no fill.
		q.emit(v)
		return
	}
	// The pivot or one of its elements has left the list, so there is room for the new element.
	list[kept], list[elements] = list[elements], pivot
	q.adjacent[v], q.elements[v] = list[:kept+1], int32(elements+1)
	q.degree[v] = int32(min(int(q.degree[v]), degree))
	bucket := int32(hash % uint(len(q.hashHead)))
	q.hash[v], q.hashNext[v], q.hashHead[bucket] = bucket, q.hashHead[bucket], v
}

// mergeAlike merges the variables in v's hash bucket that have the same neighbours.
func (q *quotient) mergeAlike(v int32) {
	if q.weight[v] == 0 {
		return
	}
	first := q.hashHead[q.hash[v]]
	q.hashHead[q.hash[v]] = none
	for a := first; a != none && q.hashNext[a] != none; a = q.hashNext[a] {
		for _, node := range q.adjacent[a] {
			q.outside[node] = q.stamp
		}
		for previous, b := a, q.hashNext[a]; b != none; b = q.hashNext[b] {
			if len(q.adjacent[b]) != len(q.adjacent[a]) || !q.allStamped(q.adjacent[b]) {
				previous = b
				continue
			}
			q.weight[a], q.weight[b] = q.weight[a]+q.weight[b], 0
			q.follower[q.last[a]], q.last[a] = b, q.last[b]
			q.hashNext[previous] = q.hashNext[b]
		}
		q.stamp++
	}
}

func (q *quotient) allStamped(nodes []int32) bool {
	for _, node := range nodes {
		if q.outside[node] != q.stamp {
			return false
		}
	}
	return true
}

// finishElement stores the clique, and puts its variables back in the degree lists.
func (q *quotient) finishElement(pivot int32) {
	if cap(q.arena)-len(q.arena) < len(q.clique) {
		q.arena = make([]int32, 0, 2*len(q.weight))
	}
	start, total := len(q.arena), int32(0)
	for _, v := range q.clique {
		if q.weight[v] != 0 {
			q.weight[v] = -q.weight[v]
			total += q.weight[v]
			q.arena = append(q.arena, v)
		}
	}
	q.adjacent[pivot], q.degree[pivot] = q.arena[start:], total
	for _, v := range q.adjacent[pivot] {
		q.degree[v] = min(q.degree[v]+total, q.remaining) - q.weight[v]
		q.byDegree.insert(v, q.degree[v])
	}
}

// degreeLists keeps the variables in one doubly linked list for each degree.
type degreeLists struct {
	head, next, previous []int32
	lowest               int32
}

func newDegreeLists(n int) degreeLists {
	return degreeLists{head: filled(n+1, none), next: make([]int32, n), previous: make([]int32, n)}
}

func (d *degreeLists) insert(v, degree int32) {
	next := d.head[degree]
	if next != none {
		d.previous[next] = v
	}
	d.next[v], d.previous[v], d.head[degree] = next, none, v
	d.lowest = min(d.lowest, degree)
}

func (d *degreeLists) remove(v, degree int32) {
	next, previous := d.next[v], d.previous[v]
	if next != none {
		d.previous[next] = previous
	}
	if previous != none {
		d.next[previous] = next
	} else {
		d.head[degree] = next
	}
}

func (d *degreeLists) popLowest() int32 {
	for d.head[d.lowest] == none {
		d.lowest++
	}
	v := d.head[d.lowest]
	d.remove(v, d.lowest)
	return v
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}
