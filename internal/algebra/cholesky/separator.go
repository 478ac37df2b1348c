package cholesky

import "math/rand/v2"

// A bisection puts each node on side 0 or 1, or in the separator, which no edge passes.
type bisection struct {
	side   []uint8
	weight [3]int
}

const separator = 2

// cost is low for a small separator between even sides.
func (b *bisection) cost() float64 {
	return (float64(b.weight[separator]) + 0.5) / (float64(b.weight[0])*float64(b.weight[1]) + 0.01)
}

func (b *bisection) put(g *weighted, v int32, side uint8) {
	b.weight[b.side[v]] -= int(g.nodeWeight[v])
	b.weight[side] += int(g.nodeWeight[v])
	b.side[v] = side
}

// A cutter is the state of one search for a separator.
type cutter struct {
	random   *rand.Rand
	heaviest int32 // that a coarse node may be

	// gain is how much lighter the separator gets if a node leaves it.
	gain    []int32
	queue   gainQueue
	members []int32
	// moves lists the nodes that entered the separator, and as ^v those that left it.
	moves []int32
}

// grow makes side 0 of the half of the graph that is nearest to a random node.
func (s *cutter) grow(g *weighted) bisection {
	n := g.size()
	b := bisection{side: make([]uint8, n)}
	for v, weight := range g.nodeWeight {
		b.side[v], b.weight[1] = 1, b.weight[1]+int(weight)
	}
	front, seed := s.members[:0], s.random.IntN(n)
	for k := 0; b.weight[0] < b.weight[1]; k++ {
		if k == len(front) {
			for b.side[seed] != 1 {
				seed = (seed + 1) % n
			}
			front = append(front, int32(seed))
		}
		b.put(g, front[k], 0)
		for _, u := range g.of(front[k]) {
			if b.side[u] == 1 {
				b.put(g, u, separator)
				front = append(front, u)
			}
		}
	}
	s.members = front
	return b
}

// patience is how many moves without gain a push makes for each node of the separator, up to 100 nodes.
const patience = 4

// improve pushes the separator towards each side in turn, until neither helps.
func (s *cutter) improve(g *weighted, b *bisection) {
	const mostPasses = 16
	s.members = s.members[:0]
	for v, side := range b.side {
		if side == separator {
			s.members = append(s.members, int32(v))
		}
	}
	to := uint8(0)
	if b.weight[1] < b.weight[0] {
		to = 1
	}
	for pass, idle := 0, 0; pass < mostPasses && idle < 2; pass, to = pass+1, 1-to {
		if idle++; s.push(g, b, to) {
			idle = 0
		}
	}
}

// push moves nodes from the separator to one side, best first, and their neighbours from the other
// side into the separator. It goes on past losses, and then returns to the best cut that it met, as
// Fiduccia and Mattheyses do (Design Automation Conference, 1982). It reports whether that is new.
func (s *cutter) push(g *weighted, b *bisection, to uint8) bool {
	from := 1 - to
	s.queue, s.moves = s.queue[:0], s.moves[:0]
	for _, v := range s.members {
		s.offer(g, b, v, from)
	}
	best, kept := b.cost(), 0
	for idle, most := 0, min(patience*len(s.members), 100*patience); len(s.queue) > 0 && idle < most && b.weight[to] < 4*b.weight[from]; {
		v := s.queue.pop()
		if b.side[v] != separator { // Gains only rise, so a node's latest offer came first.
			continue
		}
		b.put(g, v, to)
		s.moves = append(s.moves, ^v)
		for _, u := range g.of(v) {
			if b.side[u] == from {
				s.pull(g, b, u, from)
			}
		}
		if idle++; b.cost() < best {
			best, kept, idle = b.cost(), len(s.moves), 0
		}
	}
	for k := len(s.moves) - 1; k >= kept; k-- {
		if v := s.moves[k]; v < 0 {
			b.put(g, ^v, separator)
		} else {
			b.put(g, v, from)
		}
	}
	members := s.members[:0]
	for _, v := range append(s.members, s.moves[:kept]...) {
		if v >= 0 && b.side[v] == separator {
			members = append(members, v)
		}
	}
	s.members = members
	return kept > 0
}

func (s *cutter) offer(g *weighted, b *bisection, v int32, from uint8) {
	gain := g.nodeWeight[v]
	for _, u := range g.of(v) {
		if b.side[u] == from {
			gain -= g.nodeWeight[u]
		}
	}
	s.gain[v] = gain
	s.queue.add(v, gain)
}

func (s *cutter) pull(g *weighted, b *bisection, v int32, from uint8) {
	b.put(g, v, separator)
	s.moves = append(s.moves, v)
	s.offer(g, b, v, from)
	for _, u := range g.of(v) {
		if b.side[u] == separator {
			s.gain[u] += g.nodeWeight[v]
			s.queue.add(u, s.gain[u])
		}
	}
}

// A gainQueue is a binary heap of nodes, each under its gain in one word. container/heap would
// allocate for each of them.
type gainQueue []int64

func (q *gainQueue) add(v, gain int32) {
	item, k := int64(gain)<<32|int64(v), len(*q)
	heap := append(*q, item)
	for ; k > 0 && heap[(k-1)/2] < item; k = (k - 1) / 2 {
		heap[k] = heap[(k-1)/2]
	}
	heap[k], *q = item, heap
}

func (q *gainQueue) pop() int32 {
	heap, last := *q, len(*q)-1
	top, item, k := heap[0], heap[last], 0
	for child := 1; child < last; child = 2*k + 1 {
		if child+1 < last && heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= item {
			break
		}
		heap[k], k = heap[child], child
	}
	heap[k], *q = item, heap[:last]
	return int32(top)
}
