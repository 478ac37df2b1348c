package cholesky

const (
	maxShards = 8
	// columnWork is what a column costs beside its entries, and leastShared the least work, in
	// entries, that is shared among threads.
	columnWork, leastShared = 8, 200_000
)

// arrange returns the columns in their final order, and the ends of the shards in it. The top of
// the tree follows the shards. Each of these parts has its twigs first, by level, so that neighbours
// in the order seldom wait for each other; then come its other groups, in postorder.
func (g *grouping) arrange() (columns []int32, cuts []int) {
	n := len(g.head)
	room := make(stock, 4*n)
	columns, byLevel := room.take(n), room.take(n)
	shared := g.Entries+columnWork*float64(n) >= leastShared
	if shared || g.groups != nil {
		g.postorder(columns)
	} else {
		for j := range columns {
			columns[j] = int32(j)
		}
	}
	lengths, byLength := room.take(n), room.take(n)
	for j, below := range g.below {
		if g.isTwig(int32(j)) {
			lengths[j] = min(below, twigLength)
		}
	}
	sortBy(byLength, columns, lengths, twigLength+1)
	sortBy(byLevel, byLength, g.level, int(g.levels)+1)
	if !shared {
		return byLevel, nil
	}
	part, cuts := g.findShards(columns)
	sortBy(columns, byLevel, part, maxShards+1)
	return columns, cuts
}

// above returns the head of the group that is the parent of the given one, or none.
func (g *grouping) above(head int32) int32 {
	if g.parent[head] == none {
		return none
	}
	return g.head[g.parent[head]]
}

// postorder lists the columns so that each group is a run, which ends the run of its subtree.
func (g *grouping) postorder(columns []int32) {
	n := len(columns)
	room := make(stock, 3*n)
	width, beneath, end := room.take(n), room.take(n), room.take(n)
	for j, head := range g.head {
		if width[head]++; head == int32(j) && g.parent[j] != none {
			beneath[g.above(head)] += beneath[j] + width[j]
		}
	}
	// Going down from the roots, each subtree takes the last places that its parent has left.
	left, rootsLeft := beneath, int32(n)
	for j := int32(n) - 1; j >= 0; j-- {
		head := g.head[j]
		if head == j {
			free := &rootsLeft
			if up := g.above(j); up != none {
				free = &left[up]
			}
			end[j] = *free
			*free -= width[j] + beneath[j]
			left[j] = end[j] - width[j]
		}
		end[head]--
		columns[end[head]] = j
	}
}

// findShards deals small subtrees out to shards of about equal work. It returns the part of each
// column, which is maxShards for the top, and how many columns the shards have up to each one's end.
func (g *grouping) findShards(postorder []int32) (part []int32, cuts []int) {
	work, total, shared := make([]int, len(postorder)), 0, 0 // of each subtree
	for j, head := range g.head {
		own := int(g.below[j]) + columnWork
		if work[head], total = work[head]+own, total+own; head == int32(j) && g.parent[j] != none {
			work[g.above(head)] += work[j]
		}
	}
	inTop := func(j int32) bool { return j == none || work[g.head[j]] > total/(2*maxShards) }
	for j, below := range g.below {
		if !inTop(int32(j)) {
			shared += int(below) + columnWork
		}
	}
	part = filled(len(postorder), maxShards)
	if shared < leastShared/2 {
		return part, nil
	}
	count, done := 0, 0
	for _, j := range postorder {
		if inTop(j) {
			continue
		}
		part[j], count, done = int32(len(cuts)), count+1, done+int(g.below[j])+columnWork
		if isRoot := g.head[j] == j && inTop(g.parent[j]); isRoot && done*maxShards >= shared*(len(cuts)+1) {
			if cuts = append(cuts, count); done == shared {
				break
			}
		}
	}
	return part, cuts
}
