package cholesky

import (
	"cmp"
	"math"
	"slices"
)

// An ordering is the three parts of an elimination order: the nodes that cause no fill, the core,
// whose order is to be chosen, and the crowd. Crowded nodes have so many neighbours that they would
// come last anyway, and minimum degree would scan each of them at nearly every pivot.
type ordering struct {
	graph
	peeled, crowd []int32
	// degree counts a core node's neighbours that are not peeled. It is peeled or crowded for the others.
	degree []int32
	core   int
}

const peeled, crowded = -1, -2

// chooseOrder returns the elimination tree of a good order in which the nodes from free on come
// last, or nil as soon as its factor is sure to exceed the budget.
func chooseOrder(g graph, free int, budget Cost) *tree {
	o := ordering{graph: g}
	o.peel(free)
	o.findCrowd(free)
	edges, reach := float64(len(g.neighbours)), budget
	if budget.Flops > thoroughWork*edges { // Dissection may yet bring the factor within the budget.
		reach = Cost{1.5 * budget.Entries, 3 * budget.Flops}
	}
	best := o.minimumDegree(nil, reach)
	if best != nil && o.core >= leastPiece && best.Flops > dissectionWork*edges {
		if stages := o.dissect(best.Flops, best.Flops > thoroughWork*edges); stages != nil {
			best = cmp.Or(o.minimumDegree(stages, Cost{budget.Entries, best.Flops}), best)
		}
	}
	if best == nil || best.exceeds(budget) {
		return nil
	}
	return best
}

// peel takes away nodes with at most one neighbour left, for as long as there are any.
func (o *ordering) peel(free int) {
	n := o.size()
	room := make(stock, 2*n)
	degree, queue := room.take(n), room.take(n)[:0]
	for v := range degree {
		if degree[v] = int32(o.start[v+1] - o.start[v]); degree[v] <= 1 && v < free {
			degree[v], queue = peeled, append(queue, int32(v))
		}
	}
	for k := 0; k < len(queue); k++ {
		for _, v := range o.of(queue[k]) {
			if degree[v] == peeled {
				continue
			}
			if degree[v]--; degree[v] <= 1 && int(v) < free {
				degree[v], queue = peeled, append(queue, v)
			}
		}
	}
	o.degree, o.peeled = degree, queue
}

// findCrowd lists the crowd by degree, so that the longer side of a dense block goes first.
func (o *ordering) findCrowd(free int) {
	n, edges := free-len(o.peeled), 0
	for _, degree := range o.degree[:free] {
		edges += int(max(degree, 0))
	}
	root := int(math.Sqrt(float64(n)))
	limit := max(16, 2*root, min(4*edges/max(n, 1), 10*root))
	// Where a few nodes stand far above all others, their full triangle is no larger than their edges.
	for low := max(16, 2*root); low < limit; low += low / 4 {
		if o.countAbove(free, low/2) <= low {
			limit = low
		}
	}
	for v, degree := range o.degree[:free] {
		if int(degree) > limit {
			o.crowd = append(o.crowd, int32(v))
		}
	}
	o.core = n - len(o.crowd)
	slices.SortFunc(o.crowd, func(a, b int32) int { return cmp.Or(int(o.degree[a]-o.degree[b]), int(a-b)) })
	for v := free; v < o.size(); v++ {
		o.crowd = append(o.crowd, int32(v))
	}
	for _, v := range o.crowd {
		o.degree[v] = crowded
	}
}

func (o *ordering) countAbove(free, limit int) (count int) {
	for _, degree := range o.degree[:free] {
		if int(degree) > limit {
			count++
		}
	}
	return count
}

// minimumDegree orders the core a stage at a time, if stages are given, and counts the factor.
func (o *ordering) minimumDegree(stages []int32, budget Cost) *tree {
	order := append(make([]int32, 0, o.size()), o.peeled...)
	if o.core > 0 {
		q := newQuotient(o, stages, order)
		if !q.eliminateAll(budget) {
			return nil
		}
		order = q.order
	}
	return newTree(o.graph, append(order, o.crowd...), budget)
}
