package cholesky

// none ends a linked list, and is the parent of a root.
const none = -1

// A graph lists each node's neighbours. An edge is in the lists of both its ends.
type graph struct {
	start      []int
	neighbours []int32
}

func (g graph) size() int { return len(g.start) - 1 }

func (g graph) of(v int32) []int32 { return g.neighbours[g.start[v]:g.start[v+1]] }

// graphOf returns the graph of a lower triangle by rows, each of which ends with its diagonal.
func graphOf(rowStart []int, index []int32) graph {
	n := len(rowStart) - 1
	start := make([]int, n+2)
	for _, j := range index[:rowStart[n]] {
		start[j+2]++
	}
	for i := range n {
		start[i+2] += start[i+1] + rowStart[i+1] - rowStart[i] - 2
	}
	next, neighbours := start[1:], make([]int32, start[n+1])
	for i := range n {
		earlier := index[rowStart[i] : rowStart[i+1]-1]
		at := next[i]
		for k, j := range earlier {
			neighbours[at+k], neighbours[next[j]] = j, int32(i)
			next[j]++
		}
		next[i] += len(earlier)
	}
	return graph{start[:n+1], neighbours}
}

// A stock is one allocation that is dealt out as several arrays, which matters on tiny matrices.
type stock []int32

func (s *stock) take(n int) []int32 {
	taken := (*s)[:n:n]
	*s = (*s)[n:]
	return taken
}

func fill(s []int32, value int32) []int32 {
	for i := range s {
		s[i] = value
	}
	return s
}

func filled(n int, value int32) []int32 { return fill(make([]int32, n), value) }

// sortBy writes the items to dst in the order of key[item], which is below keys. Ties keep their order.
func sortBy(dst, items, key []int32, keys int) {
	next := make([]int32, keys+1)
	for _, item := range items {
		next[key[item]+1]++
	}
	for k := range keys {
		next[k+1] += next[k]
	}
	for _, item := range items {
		dst[next[key[item]]] = item
		next[key[item]]++
	}
}
