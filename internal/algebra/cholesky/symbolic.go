package cholesky

// maxWidth bounds a supernode, so that most of a wide block's work is in matrix products.
const maxWidth = 96

// A supernode is a run of columns of L with one pattern. Its panel holds them one after another,
// each with a value for every one of rows, which begin with the columns' own.
type supernode struct {
	first, width int
	rows         []int32
	offset       int // of the panel
}

// findSupernodes fixes the order and the pattern of L. A node's list must hold at least its
// neighbours that come before it.
func (p *layout) findSupernodes(graph [][]int32, order []int32, budget Cost) bool {
	p.place = inverse(order)
	parent := p.eliminationTree(graph, order)
	order, parent = renumber(order, parent, postorder(parent, p.free))
	p.place = inverse(order)

	// Row i of L reaches the nodes on the paths from its earlier neighbours up to i.
	below, seen, entries := make([]int32, len(order)), filled(len(order), none), 0
	for i := range int32(len(order)) {
		for _, v := range graph[order[i]] {
			for j := p.place[v]; j < i && seen[j] != i; j = parent[j] {
				seen[j] = i
				below[j]++
				entries++
			}
		}
		if float64(entries) > budget.Entries {
			return false
		}
	}
	moved := p.findShards(parent, below)
	order, parent = renumber(order, parent, moved)
	below, p.place = move(below, moved), inverse(order)
	p.group(parent, below)
	p.listRows(graph, order, parent)
	return !p.exceeds(budget)
}

func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for i, v := range order {
		place[v] = int32(i)
	}
	return place
}

// eliminationTree returns, for each column of L, the row of its first entry under the diagonal.
func (p *layout) eliminationTree(graph [][]int32, order []int32) []int32 {
	parent, ancestor := filled(len(order), none), filled(len(order), none)
	for i := range int32(len(order)) {
		for _, v := range graph[order[i]] {
			for j := p.place[v]; j != none && j < i; {
				next := ancestor[j]
				if ancestor[j] = i; next == none {
					parent[j] = i
				}
				j = next
			}
		}
	}
	return parent
}

// postorder returns new places for the first n nodes in which each subtree is a run. That leaves the
// fill as it is, and puts a parent right after a child. The other nodes keep their places.
func postorder(parent []int32, n int) []int32 {
	size, moved := filled(n, 1), make([]int32, len(parent))
	for j, up := range parent[:n] {
		if up != none && int(up) < n {
			size[up] += size[j]
		}
	}
	// Going down from the roots, each subtree takes the last places that its parent has left.
	left, rootsLeft := make([]int32, n), int32(n)
	for j := len(parent) - 1; j >= 0; j-- {
		if j >= n {
			moved[j] = int32(j)
			continue
		}
		end := &rootsLeft
		if up := parent[j]; up != none && int(up) < n {
			end = &left[up]
		}
		moved[j], left[j] = *end-1, *end-1
		*end -= size[j]
	}
	return moved
}

// move returns the values, each in its new place.
func move(values, moved []int32) []int32 {
	result := make([]int32, len(values))
	for j, to := range moved {
		result[to] = values[j]
	}
	return result
}

func renumber(order, parent, moved []int32) (newOrder, newParent []int32) {
	newParent = move(parent, moved)
	for j, up := range newParent {
		if up != none {
			newParent[j] = moved[up]
		}
	}
	return move(order, moved), newParent
}

// findShards sets the cuts, and returns new places in which the top of the tree comes last.
func (p *layout) findShards(parent, below []int32) []int32 {
	const shards, columnWork, leastWork = 8, 8, 200_000
	work, total := make([]int, len(parent)), 0 // of each subtree
	for j, up := range parent {
		work[j], total = work[j]+int(below[j])+columnWork, total+int(below[j])+columnWork
		if up != none {
			work[up] += work[j]
		}
	}
	inTop := func(j int) bool { return total < leastWork || work[j] > total/(2*shards) || j >= p.free }
	moved, next, shared := make([]int32, len(parent)), 0, 0
	for j := range parent {
		if !inTop(j) {
			shared += int(below[j]) + columnWork
		}
	}
	p.cuts = []int{0}
	for j, done := 0, 0; j < len(parent); j++ {
		if inTop(j) {
			continue
		}
		moved[j], next, done = int32(next), next+1, done+int(below[j])+columnWork
		if isRoot := parent[j] == none || inTop(int(parent[j])); isRoot && (done*shards >= shared*len(p.cuts) || done == shared) {
			p.cuts = append(p.cuts, next)
		}
	}
	for j := range parent {
		if inTop(j) {
			moved[j], next = int32(next), next+1
		}
	}
	return moved
}

// top returns the first place that is in no shard.
func (p *layout) top() int { return p.cuts[len(p.cuts)-1] }

// group cuts the columns into supernodes. A column joins its child if that stores few zeros.
func (p *layout) group(parent, below []int32) {
	p.nodeOf = make([]int32, len(parent))
	total := 0
	for first := 0; first < len(parent); {
		last, needed := first, int(below[first])+1
		for ; int(parent[last]) == last+1 && last+1-first < maxWidth && last+1 != p.top(); last++ {
			width, under := last+2-first, int(below[last+1])
			needed += under + 1
			if stored := width*under + width*(width+1)/2; 8*(stored-needed) > stored {
				break
			}
		}
		for j := first; j <= last; j++ {
			p.nodeOf[j] = int32(len(p.nodes))
		}
		width := last + 1 - first
		p.nodes = append(p.nodes, supernode{first: first, width: width})
		p.add(width, int(below[last]))
		total += width + int(below[last])
		first = last + 1
	}
	rows, offset := make([]int32, total), 0
	for s := range p.nodes {
		node := &p.nodes[s]
		height := node.width + int(below[node.first+node.width-1])
		node.rows, rows = rows[:0:height], rows[height:]
		node.offset, offset = offset, offset+node.width*height
	}
}

// listRows fills in each supernode's rows, in increasing order.
func (p *layout) listRows(graph [][]int32, order, parent []int32) {
	seen := filled(len(p.nodes), none)
	for i := range int32(len(order)) {
		own := &p.nodes[p.nodeOf[i]]
		own.rows, seen[p.nodeOf[i]] = append(own.rows, i), i
		for _, v := range graph[order[i]] {
			for j := p.place[v]; j < i && seen[p.nodeOf[j]] != i; {
				node := &p.nodes[p.nodeOf[j]]
				node.rows, seen[p.nodeOf[j]] = append(node.rows, i), i
				j = parent[node.first+node.width-1]
			}
		}
	}
}
