package cholesky

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// An assembly is A, arranged to form the matrix a column at a time.
type assembly struct {
	source *Plan
	// The arguments of Compute.
	weights       []float64
	relativeShift float64
	// ordered holds the sparse columns with their rows in elimination order. The entries of the row
	// at place i are entries[start[i]:start[i+1]].
	ordered *sparse.CSR
	start   []int
	entries []entry
	// bordering holds the dense columns by place, and roots the square roots of their weights.
	bordering *sparse.CSR
	roots     []float64
}

// An entry is the part of a column from one row down: count values of ordered, from at.
type entry struct {
	at            int
	column, count int32
}

// placed returns the given number of columns, with each row moved to its place.
func (p *Plan) placed(count int, column func(k int) ([]int32, []float64)) *sparse.CSR {
	a := &sparse.CSR{Rows: count, Cols: len(p.place), Start: make([]int, count+1)}
	for k := range count {
		rows, _ := column(k)
		a.Start[k+1] = a.Start[k] + len(rows)
	}
	a.Index, a.Values = make([]int32, 0, a.Start[count]), make([]float64, 0, a.Start[count])
	for k := range count {
		rows, values := column(k)
		for e, i := range rows {
			a.Index, a.Values = append(a.Index, p.place[i]), append(a.Values, values[e])
		}
	}
	return a
}

func (f *assembly) orderColumns(p *Plan) {
	a := p.columns
	f.source = p
	f.bordering = p.placed(len(p.border), func(k int) ([]int32, []float64) { return a.Row(int(p.border[k])) }).Transpose()
	f.roots = make([]float64, len(p.border))

	moved := p.placed(a.Rows, func(j int) ([]int32, []float64) { return p.sparseColumn(j), a.Values[a.Start[j]:] })
	byRows := moved.Transpose()
	f.ordered, f.start, f.entries = moved, byRows.Start, make([]entry, moved.Nonzeros())
	done := make([]int, a.Rows)
	for i := range byRows.Rows {
		for k := byRows.Start[i]; k < byRows.Start[i+1]; k++ {
			j := byRows.Index[k]
			at := moved.Start[j] + done[j]
			done[j]++
			moved.Index[at], moved.Values[at] = int32(i), byRows.Values[k]
			f.entries[k] = entry{at, j, int32(moved.Start[j+1] - at)}
		}
	}
}

func (f *assembly) weighBorder() {
	for k, j := range f.source.border {
		f.roots[k] = math.Sqrt(f.weights[j])
	}
}

// assemble sets a panel to its columns of the matrix.
func (f *assembly) assemble(into *part, node *supernode) {
	panel, height, position := into.panel(node), len(node.rows), into.position
	border := f.source.free // its first place
	clear(panel)
	for c := range node.width {
		i, column := node.first+c, panel[c*height:(c+1)*height]
		for _, e := range f.entries[f.start[i]:f.start[i+1]] {
			rows := f.ordered.Index[e.at : e.at+int(e.count)]
			values := f.ordered.Values[e.at:][:len(rows)]
			scale := f.weights[e.column] * values[0]
			for k, row := range rows {
				column[position[row]] += scale * values[k]
			}
		}
		diagonal := column[c]
		dense, values := f.bordering.Row(i)
		for e, k := range dense {
			value := f.roots[k] * values[e]
			column[position[border+int(k)]], diagonal = value, diagonal+value*value
		}
		if into.shift[i] = cmp.Or(f.relativeShift*diagonal, 1); i >= border {
			into.shift[i] = -1
		}
		column[c] += into.shift[i]
		into.pivots[i] = column[c]
	}
}
