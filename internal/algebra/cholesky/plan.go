// Package cholesky factors the sparse normal matrix A·diag(w)·Aᵀ, for many w over one
// pattern. It orders by approximate minimum degree and factors by supernodes, as LDLᵀ.
//
// A dense column u of A would fill the whole matrix. Such columns U are kept as a border instead:
// [M, U; Uᵀ, −I] has the Schur complement M + UUᵀ, and factors without pivoting.
package cholesky

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A Cost is the size of a factor, and the multiply-adds that it takes to compute.
type Cost struct{ Entries, Flops float64 }

// add counts a full trapezoid: width columns, with below more rows under their triangle.
func (c *Cost) add(width, below int) {
	w, b := float64(width), float64(below)
	c.Entries += w * (b + (w+1)/2)
	c.Flops += w * (b*b + b*w + w*w/3) / 2
}

func (c Cost) exceeds(budget Cost) bool { return c.Entries > budget.Entries || c.Flops > budget.Flops }

// A Plan is the part of a factorisation that depends on the pattern alone.
type Plan struct {
	layout
	// Assembly counts the multiply-adds that form the matrix.
	Assembly float64

	columns *sparse.CSR
	border  []int32 // the dense columns; the k-th is node rows+k
}

// A layout is the order and the pattern of a factor.
type layout struct {
	Cost
	free   int     // the nodes from here on come last, in their own order
	place  []int32 // where each node is in the elimination order
	nodes  []supernode
	nodeOf []int32 // the supernode of each place
	// The shards are runs of whole subtrees, which do not touch each other. Shard k has the places
	// from cuts[k] to cuts[k+1]. Those from the last cut on are the top of the tree.
	cuts []int
}

// Analyze plans the factorisation for the canonical matrix A, given by its columns. It gives up,
// and returns nil, as soon as the factor is sure to exceed the budget.
func Analyze(columns *sparse.CSR, budget Cost) *Plan {
	usual := denseColumns(columns)
	best := analyze(columns, usual, budget)
	// Where there are far more rows than columns, a wide border can cost much less than its fill.
	for _, length := range [...]int{16, 1} {
		if best != nil {
			budget = Cost{best.Entries / 2, (best.Flops + best.Assembly) / 2}
		}
		var corner Cost
		border := longerThan(columns, length)
		if corner.add(len(border), 0); len(border) <= len(usual) || 2*len(border) > columns.Cols || corner.exceeds(budget) {
			continue
		}
		best = cmp.Or(analyze(columns, border, budget), best)
	}
	return best
}

func analyze(columns *sparse.CSR, border []int32, budget Cost) *Plan {
	p := &Plan{columns: columns, border: border}
	p.free = columns.Cols
	for j := range columns.Rows {
		length := float64(len(p.sparseColumn(j)))
		p.Assembly += length * (length + 1) / 2
	}
	if p.Assembly > budget.Flops {
		return nil
	}
	graph, ok := p.graph(budget)
	if !ok {
		return nil
	}
	order, ok := minimumDegree(cloneLists(graph), budget)
	if !ok {
		return nil
	}
	for _, j := range p.border {
		rows, _ := columns.Row(int(j))
		order, graph = append(order, int32(len(graph))), append(graph, rows)
	}
	if !p.findSupernodes(graph, order, budget) {
		return nil
	}
	return p
}

// denseColumns picks the border: the columns far longer than is usual, unless they are so many
// that their border would cost as much as a full matrix.
func denseColumns(columns *sparse.CSR) []int32 {
	rows := columns.Cols
	for limit := max(40, int(2*math.Sqrt(float64(rows)))); ; limit *= 2 {
		if border := longerThan(columns, limit); len(border) <= min(rows/8, limit) {
			return border
		}
	}
}

func longerThan(columns *sparse.CSR, length int) (long []int32) {
	for j := range columns.Rows {
		if columns.Start[j+1]-columns.Start[j] > length {
			long = append(long, int32(j))
		}
	}
	return long
}

// sparseColumn returns the rows of column j, or none if it is in the border.
func (p *Plan) sparseColumn(j int) []int32 {
	rows, _ := p.columns.Row(j)
	if len(p.border) > 0 {
		if _, dense := slices.BinarySearch(p.border, int32(j)); dense {
			return nil
		}
	}
	return rows
}

// graph lists, for each row, the other rows that share a sparse column with it.
func (p *Plan) graph(budget Cost) ([][]int32, bool) {
	a := p.columns
	inBorder := make([]bool, a.Rows)
	for _, j := range p.border {
		inBorder[j] = true
	}
	byRows, seen := a.Transpose(), filled(a.Cols, none)
	ends, neighbours := make([]int, a.Cols), make([]int32, 0, 2*a.Nonzeros())
	for i := range int32(a.Cols) {
		seen[i] = i
		columns, _ := byRows.Row(int(i))
		for _, j := range columns {
			if inBorder[j] {
				continue
			}
			for _, other := range a.Index[a.Start[j]:a.Start[j+1]] {
				if seen[other] != i {
					seen[other] = i
					neighbours = append(neighbours, other)
				}
			}
		}
		if ends[i] = len(neighbours); float64(len(neighbours)) > 2*budget.Entries {
			return nil, false
		}
	}
	graph, start := make([][]int32, a.Cols), 0
	for i, end := range ends {
		graph[i], start = neighbours[start:end:end], end
	}
	return graph, true
}

func cloneLists(lists [][]int32) [][]int32 {
	all, clones := slices.Concat(lists...), make([][]int32, len(lists))
	for i, list := range lists {
		clones[i], all = all[:len(list):len(list)], all[len(list):]
	}
	return clones
}
