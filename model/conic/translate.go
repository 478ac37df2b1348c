package conic

import (
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/barrier"
)

func (p *Problem) sense() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// translate returns the problem as a minimisation with nothing left out. It shares no memory with p.
func (p *Problem) translate(s shape) (*barrier.Problem, error) {
	inf := math.Inf(1)
	b := &barrier.Problem{
		Cost: make([]float64, s.columns), Constant: p.sense() * p.Constant,
		A:        byRows(s.columns, []Matrix{p.A, p.G}, []int{s.rows, s.coneRows}),
		RowLower: bounds(p.RowLower, s.rows, -inf), RowUpper: bounds(p.RowUpper, s.rows, inf),
		Lower: bounds(p.Lower, s.columns, -inf), Upper: bounds(p.Upper, s.columns, inf),
		Offset: make([]float64, s.coneRows), Cones: make([]barrier.Cone, len(p.Cones)),
	}
	for j, cost := range p.Cost {
		b.Cost[j] = p.sense() * cost
	}
	copy(b.Offset, p.H)
	for k, c := range p.Cones {
		b.Cones[k] = c.plain()
	}
	var err error
	if len(p.P.Values) > 0 {
		b.P, err = p.triangle()
	}
	return b, err
}

func bounds(given []float64, n int, absent float64) []float64 {
	all := make([]float64, n)
	for i := range all {
		if all[i] = absent; len(given) > 0 && math.Abs(given[i]) < infinity {
			all[i] = given[i]
		}
	}
	return all
}

// byRows stacks the matrices, which have the given numbers of rows.
func byRows(columns int, parts []Matrix, heights []int) *sparse.CSR {
	a := &sparse.CSR{Cols: columns}
	for _, height := range heights {
		a.Rows += height
	}
	next, first := make([]int, a.Rows+2), 0
	for k, part := range parts {
		for _, i := range part.Index {
			next[first+int(i)+2]++
		}
		first += heights[k]
	}
	for i := range a.Rows {
		next[i+2] += next[i+1]
	}
	a.Index, a.Values, first = make([]int32, next[a.Rows+1]), make([]float64, next[a.Rows+1]), 0
	for k, part := range parts {
		for j := 0; j < columns && len(part.Index) > 0; j++ {
			for e := part.Start[j]; e < part.Start[j+1]; e++ {
				at := &next[first+int(part.Index[e])+1]
				a.Index[*at], a.Values[*at] = int32(j), part.Values[e]
				*at++
			}
		}
		first += heights[k]
	}
	if a.Start = next[:a.Rows+1]; !a.IsCanonical() {
		a.Canonicalize()
	}
	return a
}

// triangle returns the lower triangle of the minimisation's P, with every diagonal entry.
func (p *Problem) triangle() (*sparse.CSR, error) {
	n := p.P.Cols
	rows := byRows(n, []Matrix{p.P}, []int{n})
	columns := rows.Transpose()
	below, above := lowerPart(rows, p.sense()), lowerPart(columns, p.sense())
	switch {
	case above.Nonzeros() == n:
		return below, nil
	case below.Nonzeros() == n:
		return above, nil
	}
	difference := make([]float64, n)
	for i := range n {
		below.AddRow(difference, 1, i)
		above.AddRow(difference, -1, i)
		left, _ := below.Row(i)
		up, _ := above.Row(i)
		for _, j := range slices.Concat(left, up) {
			const asymmetry = 1e-6
			size := math.Sqrt(math.Abs(below.Values[below.Start[i+1]-1] * below.Values[below.Start[j+1]-1]))
			if math.Abs(difference[j]) > asymmetry*size {
				return nil, fmt.Errorf("the matrix P is not symmetric: its entries for %s and %s differ by %g; give all of it, or one triangle",
					p.columnName(i), p.columnName(int(j)), math.Abs(difference[j]))
			}
			difference[j] = 0
		}
	}
	return below, nil
}

func lowerPart(a *sparse.CSR, sign float64) *sparse.CSR {
	lower := &sparse.CSR{Rows: a.Rows, Cols: a.Cols, Start: make([]int, 1, a.Rows+1)}
	lower.Index, lower.Values = make([]int32, 0, a.Nonzeros()+a.Rows), make([]float64, 0, a.Nonzeros()+a.Rows)
	for i := range int32(a.Rows) {
		columns, values := a.Row(int(i))
		diagonal := 0.0
		for e, j := range columns {
			if j < i {
				lower.Index, lower.Values = append(lower.Index, j), append(lower.Values, sign*values[e])
			} else if j == i {
				diagonal = sign * values[e]
			}
		}
		lower.Index, lower.Values = append(lower.Index, i), append(lower.Values, diagonal)
		lower.Start = append(lower.Start, len(lower.Index))
	}
	return lower
}
