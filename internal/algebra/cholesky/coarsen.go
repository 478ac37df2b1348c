package cholesky

import "math/rand/v2"

// A weighted graph's nodes and edges each stand for so many of a finer graph.
type weighted struct {
	graph
	nodeWeight, edgeWeight []int32
}

// A graph of coarsest nodes is cut directly, from so many seeds. The coarse levels are built and cut
// so many times over: those up to triedShare times smaller than the graph or, if thorough, all.
const coarsest, seeds, tries, triedShare = 80, 5, 3, 16

// bisect finds a small separator by the multilevel method of Karypis and Kumar (SIAM J. Sci.
// Comput. 20, 1998): it cuts a much coarser graph, and improves that cut on each finer one.
func (g *weighted) bisect(thorough bool) bisection {
	s := &cutter{random: rand.New(rand.NewPCG(1, 2)), gain: make([]int32, g.size()), heaviest: int32(2 + 2*g.size()/coarsest)}
	if thorough {
		return s.bisect(g, g.size())
	}
	return s.bisect(g, max(g.size()/triedShare, 2*coarsest))
}

// bisect takes the best of several tries once the graph has at most the given size.
func (s *cutter) bisect(g *weighted, size int) (best bisection) {
	if g.size() <= size {
		for try := range tries {
			if b := s.bisect(g, 0); try == 0 || b.cost() < best.cost() {
				best = b
			}
		}
		return best
	}
	if g.size() > coarsest {
		if coarse, merged := s.coarsen(g); 10*coarse.size() < 9*g.size() {
			b := s.bisect(&coarse, size)
			best = bisection{side: make([]uint8, g.size()), weight: b.weight}
			for v, c := range merged {
				best.side[v] = b.side[c]
			}
			s.improve(g, &best)
			return best
		}
	}
	for seed := range seeds {
		b := s.grow(g)
		if s.improve(g, &b); seed == 0 || b.cost() < best.cost() {
			best = b
		}
	}
	return best
}

// match pairs nodes along heavy edges, or else two that hang on one neighbour. A node with no mate is its own.
func (s *cutter) match(g *weighted) (mate []int32) {
	const window = 1024 // Shuffling no further than this keeps the work in the cache.
	n := g.size()
	mate, order := filled(n, none), make([]int32, n)
	for v := range order {
		k := v - s.random.IntN(v%window+1)
		order[v], order[k] = order[k], int32(v)
	}
	left := order[:0]
	for _, v := range order {
		if mate[v] != none {
			continue
		}
		best, heaviest, room := v, int32(0), s.heaviest-g.nodeWeight[v]
		for k := g.start[v]; k < g.start[v+1]; k++ {
			if u := g.neighbours[k]; mate[u] == none && g.edgeWeight[k] > heaviest && g.nodeWeight[u] <= room {
				best, heaviest = u, g.edgeWeight[k]
			}
		}
		if mate[v], mate[best] = best, v; best == v {
			left = append(left, v)
		}
	}
	if 4*len(left) < n {
		return mate
	}
	waiting := filled(n+1, none)
	for _, v := range left {
		hub := int32(n)
		if neighbours := g.of(v); len(neighbours) > 0 {
			hub = neighbours[0]
		}
		if u := waiting[hub]; u != none && g.nodeWeight[u]+g.nodeWeight[v] <= s.heaviest {
			mate[u], mate[v], waiting[hub] = v, u, none
		} else {
			waiting[hub] = v
		}
	}
	return mate
}

// coarsen merges pairs of nodes, and also returns the coarse node of each fine one.
func (s *cutter) coarsen(g *weighted) (coarse weighted, merged []int32) {
	mate, merged, n := s.match(g), make([]int32, g.size()), int32(0)
	for v, u := range mate {
		if int32(v) <= u {
			merged[v], merged[u], n = n, n, n+1
		}
	}
	start, weights, listed := make([]int, n+1), make([]int32, n), make([]int, n) // listed is one past a node's last listing
	neighbours, edges, count := make([]int32, len(g.neighbours)), make([]int32, len(g.neighbours)), 0
	for v, u := range mate {
		if int32(v) > u {
			continue
		}
		c, first := merged[v], count
		for member := int32(v); ; member = u {
			weights[c] += g.nodeWeight[member]
			edgeWeight := g.edgeWeight[g.start[member]:]
			for k, fine := range g.of(member) {
				if other := merged[fine]; listed[other] > first {
					edges[listed[other]-1] += edgeWeight[k]
				} else if other != c {
					neighbours[count], edges[count] = other, edgeWeight[k]
					count++
					listed[other] = count
				}
			}
			if member == u {
				break
			}
		}
		start[c+1] = count
	}
	return weighted{graph{start, neighbours[:count]}, weights, edges}, merged
}
