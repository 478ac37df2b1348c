package cholesky

import "math"

const (
	// twigLength is the most entries under the diagonal of a twig that is not a long one.
	twigLength = 8
	// A supernode of its own costs about as much as nodeWork zeros, and rowWork for each of its rows.
	// Apart from that, zeros may be one in zeroShare of a joined supernode's entries.
	nodeWork, rowWork, zeroShare = 64, 3, 5
	// A bundle has at least leastBundle columns, and may store bundleSlack numbers for each that it
	// needs: vector kernels are that much faster than indexed loops.
	leastBundle, bundleSlack = 8, 4
	// Small supernodes are bundled too, with a triangle, if none is wider than this.
	widestMember = 16
)

// A grouping puts the columns of a tree into groups that share a pattern. A group goes by its
// last column, its head. A twig is a group by itself.
type grouping struct {
	*tree
	// level is a twig's height in the tree. For all other columns it is levels, which is larger.
	level  []int32
	levels int32
	head   []int32
	groups []group // by head; nil if all columns are twigs
}

type group struct {
	width, below int32 // for a bundle, below is an upper bound
	needed       int   // entries of L
	// under is the column before this one in a run with exactly one pattern.
	under int32
	// Leaves, the groups with only twigs beneath them, are listed under their parent.
	firstLeaf, nextLeaf      int32
	inner, bundled, diagonal bool
}

func (g *grouping) isTwig(j int32) bool { return g.level[j] < g.levels }

func groupColumns(nodes graph, t *tree) grouping {
	n := len(t.order)
	room := make(stock, 2*n)
	g := grouping{tree: t, level: room.take(n), head: room.take(n)}
	if twigs := g.findTwigs(); twigs < n {
		g.groups = make([]group, n)
		g.joinRuns()
		g.bundleLeaves(nodes)
		g.joinChildren()
		g.findLongTwigs()
	}
	return g
}

func (g *grouping) findTwigs() (twigs int) {
	const tall = math.MaxInt32 - 1
	for j, up := range g.parent {
		if g.head[j] = int32(j); g.below[j] > twigLength || g.level[j] >= tall {
			g.level[j] = tall
		} else {
			twigs, g.levels = twigs+1, max(g.levels, g.level[j]+1)
		}
		if up != none {
			g.level[up] = max(g.level[up], g.level[j]+1)
		}
	}
	for j, level := range g.level {
		g.level[j] = min(level, g.levels)
	}
	return twigs
}

// join makes the group with head j part of a later one. Its columns learn of that in findHeads.
func (g *grouping) join(j, into int32) {
	g.head[j] = into
	g.groups[into].width += g.groups[j].width
	g.groups[into].needed += g.groups[j].needed
}

func (g *grouping) findHeads() {
	for j := len(g.head) - 1; j >= 0; j-- {
		g.head[j] = g.head[g.head[j]]
	}
}

// joinRuns joins each column to its parent if their patterns are the same.
func (g *grouping) joinRuns() {
	for j, below := range g.below {
		if !g.isTwig(int32(j)) {
			g.groups[j] = group{width: 1, below: below, needed: int(below) + 1, under: none, firstLeaf: none}
		}
	}
	for j, up := range g.parent {
		if up == none || g.isTwig(int32(j)) {
			continue
		}
		if parent := &g.groups[up]; parent.under == none && g.below[j] == g.below[up]+1 {
			parent.under, parent.inner = int32(j), parent.inner || g.groups[j].inner
			g.join(int32(j), up)
		} else {
			parent.inner = true
		}
	}
	g.findHeads()
}

// joinChildren joins a group to its parent if the zeros that this stores cost less than a
// supernode of its own would: the relaxed supernodes of Ashcraft and Grimes (ACM TOMS 15, 1989).
func (g *grouping) joinChildren() {
	for j, up := range g.parent {
		if up == none || g.isTwig(int32(j)) || g.head[j] != int32(j) || g.groups[j].bundled {
			continue
		}
		child, parent := &g.groups[j], &g.groups[g.head[up]]
		width, added := int(child.width+parent.width), int(child.width)*int(parent.width+parent.below-child.below)
		stored := width*int(parent.below) + width*(width+1)/2
		if zeros := stored - child.needed - parent.needed; added <= rowWork*int(child.below)+nodeWork && zeros <= stored/zeroShare+nodeWork {
			g.join(int32(j), g.head[up])
		}
	}
	g.findHeads()
}

// findLongTwigs makes twigs of the lone columns whose rows are all in the triangle of a root, such as
// the rows of sparse data. That is dense, so the addresses of their updates need no list.
func (g *grouping) findLongTwigs() {
	long := g.levels
	g.levels++
	for j, up := range g.parent {
		if g.level[j] < long {
			continue
		}
		own := &g.groups[j]
		if lone := g.head[j] == int32(j) && own.width == 1 && !own.inner; !lone || up == none || g.parent[g.head[up]] != none {
			g.level[j] = g.levels
		}
	}
}
