package linop

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/trait"
)

// The methods of this file write out the matrices of the simple operators, for [trait.Entries].

// byRows builds a matrix of at most the given number of entries, which row appends in any order.
func byRows(s shape, entries, budget int, row func(m *sparse.CSR, i int)) (*sparse.CSR, bool) {
	if entries > budget {
		return nil, false
	}
	m := sparse.NewRows(s.rows, s.cols, entries)
	for i := range s.rows {
		row(m, i)
		m.EndRow()
	}
	if !m.IsCanonical() {
		m.Canonicalize()
	}
	return m, true
}

func (a identity) Entries(budget int) (*sparse.CSR, bool) {
	if a.rows > budget {
		return nil, false
	}
	return sparse.Identity(a.rows), true
}

func (a *diagonal) Entries(int) (*sparse.CSR, bool) { return sparse.Diagonal(a.d), true }

func (a *mask) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, a.rows, budget, func(m *sparse.CSR, i int) { m.Append(a.keep[i], 1) })
}

func (a *axisSum) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, a.cols, budget, func(m *sparse.CSR, i int) {
		first := i/a.stride*a.stride*a.count + i%a.stride
		for k := range a.count {
			m.Append(first+k*a.stride, 1)
		}
	})
}

func (a *gradient) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, 2*a.rows, budget, func(m *sparse.CSR, row int) {
		axis, at := a.first+row/a.cols, row%a.cols
		stride := a.grid.stride(axis)
		i := at / stride % a.grid[axis]
		next := a.boundary.source(i+1, a.grid[axis])
		if next != i {
			m.Append(at, -1)
		}
		if next != i && next >= 0 {
			m.Append(at+(next-i)*stride, 1)
		}
	})
}

func (a *resample) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, a.rows, budget, func(m *sparse.CSR, row int) {
		line := row / a.to[2]
		if i, j, k := a.sources[0][line/a.to[1]], a.sources[1][line%a.to[1]], a.sources[2][row%a.to[2]]; min(i, j, k) >= 0 {
			m.Append((i*a.from[1]+j)*a.from[2]+k, 1)
		}
	})
}

func (a *convolution) Entries(budget int) (*sparse.CSR, bool) {
	var taps []int
	for k, weight := range slices.Backward(a.kernel) {
		if weight != 0 {
			taps = append(taps, k)
		}
	}
	g, k := a.grid, a.taps
	return byRows(shapeOf(a), g.size()*len(taps), budget, func(m *sparse.CSR, row int) {
		at := grid{row / g[2] / g[1], row / g[2] % g[1], row % g[2]}
		for _, tap := range taps {
			from := grid{tap / k[2] / k[1], tap / k[2] % k[1], tap % k[2]}
			for axis := range from {
				from[axis] = a.boundary.source(at[axis]-from[axis]+k[axis]/2, g[axis])
			}
			if min(from[0], from[1], from[2]) >= 0 {
				m.Append((from[0]*g[1]+from[1])*g[2]+from[2], a.kernel[tap])
			}
		}
	})
}

// Entries multiplies the filters of each level along each axis.
func (a *wavelet) Entries(budget int) (*sparse.CSR, bool) {
	whole, ok := identity{a.orthogonal}.Entries(budget)
	for level := range a.levels {
		for axis, n := range a.grid {
			if !ok || n == 1 {
				continue
			}
			var filter *sparse.CSR
			if filter, ok = a.filterEntries(level, axis, budget); ok {
				whole, ok = sparse.Product(filter, whole, budget)
			}
		}
	}
	return whole, ok
}

func (a *wavelet) filterEntries(level, axis, budget int) (*sparse.CSR, bool) {
	g, n, stride := a.grid, a.grid[axis]>>level, a.grid.stride(axis)
	return byRows(a.shape, a.rows*len(a.bank.filters[0]), budget, func(m *sparse.CSR, row int) {
		at := grid{row / g[2] / g[1], row / g[2] % g[1], row % g[2]}
		for k := range at {
			if at[k] >= max(1, g[k]>>level) {
				m.Append(row, 1)
				return
			}
		}
		i := at[axis]
		for k, tap := range a.bank.filters[i/(n/2)] {
			m.Append(row+((2*(i%(n/2))+k)%n-i)*stride, tap)
		}
	})
}

// appendComplex appends the real (part 0) or imaginary (part 1) row of the entry re + i·im in column j.
func appendComplex(m *sparse.CSR, part, j int, re, im float64) {
	if part == 1 {
		re, im = im, -re
	}
	m.Append(2*j, re)
	m.Append(2*j+1, -im)
}

func (a *complexDense) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, 2*len(a.pairs), budget, func(m *sparse.CSR, i int) {
		row := a.pairs[i/2*a.cols:]
		for j := range a.cols / 2 {
			appendComplex(m, i%2, j, row[2*j], row[2*j+1])
		}
	})
}

func (a *complexSparse) Entries(budget int) (*sparse.CSR, bool) {
	return byRows(a.shape, 4*len(a.index), budget, func(m *sparse.CSR, i int) {
		for k := a.start[i/2]; k < a.start[i/2+1]; k++ {
			appendComplex(m, i%2, int(a.index[k]), a.re[k], a.im[k])
		}
	})
}

func (a *scaled) Entries(budget int) (*sparse.CSR, bool) {
	m, ok := trait.Entries(a.of, budget)
	if !ok {
		return nil, false
	}
	return m.Scaled(a.factor), true
}

func (a *adjoint) Entries(budget int) (*sparse.CSR, bool) {
	if s, ok := a.of.(*stack); ok { // an HStack, whose blocks need no transposing
		blocks := make([]Operator, len(s.blocks))
		for i, block := range s.blocks {
			blocks[i] = Adjoint(block)
		}
		return joinEntries(blocks, budget, sparse.HStack)
	}
	m, ok := trait.Entries(a.of, budget)
	if !ok {
		return nil, false
	}
	return m.Transpose(), true
}

// productWork is the most multiplications that a product may take for each entry of the budget.
const productWork = 64

// Entries falls back on probing, as a few rows of a large transform are a small matrix.
func (a *product) Entries(budget int) (*sparse.CSR, bool) {
	if inner, ok := trait.Entries(a.inner, budget); ok {
		if outer, ok := trait.Entries(a.outer, budget); ok && sparse.ProductWork(outer, inner)/productWork <= budget {
			return sparse.Product(outer, inner, budget)
		}
	}
	return trait.Probe(a, budget)
}

func (a *sum) Entries(budget int) (total *sparse.CSR, ok bool) {
	for _, term := range a.terms {
		m, ok := trait.Entries(term, budget)
		if !ok {
			return nil, false
		}
		if total != nil {
			m = sparse.Sum(total, m)
		}
		if total = m; total.Nonzeros() > budget {
			return nil, false
		}
	}
	return total, true
}

func (a *stack) Entries(budget int) (*sparse.CSR, bool) {
	return joinEntries(a.blocks, budget, sparse.VStack)
}

func (a *blockDiagonal) Entries(budget int) (*sparse.CSR, bool) {
	return joinEntries(a.blocks, budget, sparse.BlockDiagonal)
}

func joinEntries(blocks []Operator, budget int, join func(...*sparse.CSR) *sparse.CSR) (*sparse.CSR, bool) {
	matrices := make([]*sparse.CSR, len(blocks))
	for i, block := range blocks {
		m, ok := trait.Entries(block, budget)
		if !ok {
			return nil, false
		}
		matrices[i], budget = m, budget-m.Nonzeros()
	}
	return join(matrices...), true
}
