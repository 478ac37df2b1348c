package cholesky

// A tree is an elimination order with the shape of its factor. Its columns are numbered by the order.
type tree struct {
	Cost
	order, column []int32 // the node of each column, and the column of each node
	// A column has below entries under the diagonal, the first of them in the row of its parent.
	parent, below []int32
}

// newTree returns nil as soon as the factor is sure to exceed the budget.
func newTree(g graph, order []int32, budget Cost) *tree {
	n := len(order)
	room := make(stock, 4*n)
	column, parent, below, seen := room.take(n), room.take(n), room.take(n), room.take(n)
	for j, v := range order {
		column[v] = int32(j)
	}
	// Row i of L reaches the columns on the paths from its earlier neighbours up to i.
	entries := 0
	for i := range int32(n) {
		parent[i], seen[i] = none, i
		for _, v := range g.of(order[i]) {
			for j := column[v]; j < i && seen[j] != i; j = parent[j] {
				if below[j] == 0 {
					parent[j] = i
				}
				seen[j] = i
				below[j]++
				entries++
			}
		}
		if float64(entries) > budget.Entries {
			return nil
		}
	}
	t := &tree{order: order, column: column, parent: parent, below: below}
	for _, count := range below {
		t.Flops += float64(count) * float64(count+1) / 2
	}
	if t.Entries = float64(n + entries); t.exceeds(budget) {
		return nil
	}
	return t
}
