package cholesky

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// A Factor holds the numbers of a normal matrix's factorisation. After NewFactor, nothing is allocated.
type Factor struct {
	numbers
	plan *Plan
	// The arguments of Compute.
	weights []float64
	shift   float64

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

// NewFactor allocates a factor. It is of no use before Compute.
func (p *Plan) NewFactor() *Factor {
	f := &Factor{plan: p}
	f.allocate(&p.layout, 0, 0.5)
	for k := range f.parts {
		if f.parts[k].position == nil {
			f.parts[k].position = make([]int32, len(p.place))
		}
	}
	f.orderColumns()
	return f
}

func (f *Factor) orderColumns() {
	p, a := f.plan, f.plan.columns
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

// Compute factors M + shift·diag(M), for M = A·diag(weights)·Aᵀ with a one in each empty row. The
// weights and the shift must be positive. Where rounding has eaten a pivot it adds more to the
// diagonal, so the matrix factored is never much below the one asked for.
func (f *Factor) Compute(weights []float64, shift float64) {
	f.weights, f.shift = weights, shift
	for k, j := range f.plan.border {
		f.roots[k] = math.Sqrt(weights[j])
	}
	assemblePart.Run(len(f.parts), f)
	f.factor()
}

var assemblePart = parallel.NewTask(func(factor **Factor, k int) {
	f := *factor
	own := &f.parts[k]
	for i := own.lo; i < own.stem; i++ {
		rows, column := f.twig(i)
		for k, row := range rows {
			own.position[row], column[k] = int32(k), 0
		}
		f.assemble(i, column, own.position)
	}
	for s := own.from; s < own.to; s++ {
		node := &f.nodes[s]
		own.locate(node)
		clear(f.panel(node))
		for c := range node.width {
			f.assemble(node.first+c, f.panel(node)[c*node.height():], own.position)
		}
	}
})

// assemble sets the pivot at place i, and adds the matrix's entries under it to column.
func (f *Factor) assemble(i int, column []float64, position []int32) {
	border := f.plan.columns.Cols // its first node
	if int(f.order[i]) >= border {
		f.pivots[i], f.sign[i], f.floor[i] = -1, -1, 0.5
		return
	}
	sum := 0.0
	for _, e := range f.entries[f.start[i]:f.start[i+1]] {
		rows := f.ordered.Index[e.at : e.at+int(e.count)]
		values := f.ordered.Values[e.at:][:len(rows)]
		scale := f.weights[e.column] * values[0]
		sum += scale * values[0]
		for k := 1; k < len(rows); k++ {
			column[position[rows[k]]] += scale * values[k]
		}
	}
	diagonal := sum
	dense, values := f.bordering.Row(i)
	for e, k := range dense {
		value := f.roots[k] * values[e]
		column[position[f.place[border+int(k)]]], diagonal = value, diagonal+value*value
	}
	// In exact arithmetic a pivot is no smaller than its shift.
	shift := cmp.Or(f.shift*diagonal, 1)
	f.pivots[i], f.sign[i], f.floor[i] = sum+shift, 1, shift/2
}
