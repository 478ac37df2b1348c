package cholesky

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A Plan is the part of a normal matrix's factorisation that depends on the pattern alone.
//
// A dense column u of A would fill the whole matrix. Such columns U are kept as a border instead:
// [M, U; Uᵀ, −I] has the Schur complement M + UUᵀ, and factors without pivoting.
type Plan struct {
	layout
	// Assembly counts the multiply-adds that form the matrix.
	Assembly float64

	columns *sparse.CSR
	border  []int32 // the dense columns; the k-th is node rows+k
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
	for j := range columns.Rows {
		length := float64(len(p.sparseColumn(j)))
		p.Assembly += length * (length + 1) / 2
	}
	if p.Assembly > budget.Flops {
		return nil
	}
	if nodes, ok := p.graph(budget); !ok || !p.plan(nodes, columns.Cols, budget) {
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

// graph joins the rows that share a sparse column, and each dense column to its rows.
func (p *Plan) graph(budget Cost) (graph, bool) {
	a := p.columns
	inBorder := make([]bool, a.Rows)
	for _, j := range p.border {
		inBorder[j] = true
	}
	byRows, seen := a.Transpose(), filled(a.Cols, none)
	start, index := make([]int, 1, a.Cols+len(p.border)+1), make([]int32, 0, a.Nonzeros()+a.Cols)
	for i := range int32(a.Cols) {
		columns, _ := byRows.Row(int(i))
		for _, j := range columns {
			for k := a.Start[j]; !inBorder[j] && a.Index[k] < i; k++ {
				if other := a.Index[k]; seen[other] != i {
					seen[other], index = i, append(index, other)
				}
			}
		}
		if index = append(index, i); float64(len(index)) > budget.Entries {
			return graph{}, false
		}
		start = append(start, len(index))
	}
	for k, j := range p.border {
		rows, _ := a.Row(int(j))
		index = append(append(index, rows...), int32(a.Cols+k))
		start = append(start, len(index))
	}
	return graphOf(start, index), true
}
