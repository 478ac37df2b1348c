package expand

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

// A Vector is an affine function of the unknowns, scale·(M·u + offset). Its methods return new vectors.
type Vector struct {
	n int
	// m is as wide as its entries need. If it is nil, M picks the n unknowns from start on.
	m      *sparse.CSR
	start  int
	scale  float64
	offset []float64 // nil for zeros
}

func window(start, n int) Vector { return Vector{n: n, start: start, scale: 1} }

func mapped(m *sparse.CSR, offset []float64) Vector {
	return Vector{n: m.Rows, m: m, scale: 1, offset: offset}
}

// Given returns the vector that is c whatever the unknowns.
func Given(c ...float64) Vector {
	return mapped(&sparse.CSR{Rows: len(c), Start: make([]int, len(c)+1)}, c)
}

// Filled returns n copies of a number.
func Filled(n int, value float64) Vector { return Given(filled(n, value)...) }

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// Len returns the number of entries.
func (x Vector) Len() int { return x.n }

func (x Vector) nonzeros() int {
	if x.m == nil {
		return x.n
	}
	return x.m.Nonzeros()
}

func (x Vector) width() int {
	if x.m == nil {
		return x.start + x.n
	}
	return x.m.Cols
}

// constant returns entry i where the unknowns are zero.
func (x *Vector) constant(i int) float64 {
	if x.offset == nil {
		return 0
	}
	return x.scale * x.offset[i]
}

// appendRow adds the coefficients of entry i to the open row of m.
func (x *Vector) appendRow(m *sparse.CSR, i int) {
	if x.m == nil {
		m.Append(x.start+i, x.scale)
	} else {
		m.AppendRow(x.m, i, 0, x.scale)
	}
}

// gather returns the n entries that source names, each by a vector of from and an index in it.
func gather(n int, from []Vector, source func(k int) (which, i int)) Vector {
	var offset []float64
	var width, nonzeros, entries int
	for _, x := range from {
		width, nonzeros, entries = max(width, x.width()), nonzeros+x.nonzeros(), entries+x.n
		if x.offset != nil && offset == nil {
			offset = make([]float64, n)
		}
	}
	m := sparse.NewRows(n, width, int(float64(nonzeros)*float64(n)/float64(max(entries, 1)))+1)
	for k := range n {
		which, i := source(k)
		from[which].appendRow(m, i)
		if m.EndRow(); offset != nil {
			offset[k] = from[which].constant(i)
		}
	}
	return mapped(m, offset)
}

// flat returns the same vector with a matrix, and a scale of one.
func (x Vector) flat() Vector {
	if x.m != nil && x.scale == 1 {
		return x
	}
	return x.Pick(x.n, func(k int) int { return k })
}

// Pick returns the n entries x[index(0)], x[index(1)], ….
func (x Vector) Pick(n int, index func(k int) int) Vector {
	return gather(n, []Vector{x}, func(k int) (int, int) { return 0, index(k) })
}

// Select returns the entries at the given increasing places.
func (x Vector) Select(places []int) Vector {
	if len(places) == x.n {
		return x
	}
	return x.Pick(len(places), func(k int) int { return places[k] })
}

// Repeat returns n copies of the first entry.
func (x Vector) Repeat(n int) Vector { return x.Pick(n, func(int) int { return 0 }) }

// Slice returns the entries [lo, hi).
func (x Vector) Slice(lo, hi int) Vector {
	if x.m != nil {
		return x.Pick(hi-lo, func(k int) int { return lo + k })
	}
	if x.offset != nil {
		x.offset = x.offset[lo:hi:hi]
	}
	x.start, x.n = x.start+lo, hi-lo
	return x
}

// Stack returns the vectors end to end.
func Stack(parts ...Vector) Vector {
	n, adjoin, offsets := 0, true, false
	for _, x := range parts {
		adjoin = adjoin && x.m == nil && x.scale == 1 && x.start == parts[0].start+n
		n, offsets = n+x.n, offsets || x.offset != nil
	}
	switch {
	case len(parts) == 1:
		return parts[0]
	case adjoin && len(parts) > 0:
		whole := window(parts[0].start, n)
		if offsets {
			whole.offset = make([]float64, n)
			for _, x := range parts {
				copy(whole.offset[x.start-whole.start:], x.offset)
			}
		}
		return whole
	}
	which, first := 0, 0
	return gather(n, parts, func(k int) (int, int) {
		for k-first >= parts[which].n {
			which, first = which+1, first+parts[which].n
		}
		return which, k - first
	})
}

// interleave returns the first entry of each vector, then the second of each, and so on.
func interleave(parts ...Vector) Vector {
	return gather(len(parts)*parts[0].n, parts, func(k int) (int, int) { return k % len(parts), k / len(parts) })
}

// Times returns factor·x.
func (x Vector) Times(factor float64) Vector {
	if x.scale *= factor; x.scale == 0 {
		return Filled(x.n, 0)
	}
	return x
}

// Neg returns −x.
func (x Vector) Neg() Vector { return x.Times(-1) }

// Less returns x − c.
func (x Vector) Less(c []float64) Vector {
	offset := make([]float64, x.n)
	copy(offset, x.offset)
	for i, value := range c {
		offset[i] -= value / x.scale
	}
	x.offset = offset
	return x
}

// Raised returns x with c added to each entry.
func (x Vector) Raised(c float64) Vector { return x.Less(filled(x.n, -c)) }

// Plus returns x + y.
func (x Vector) Plus(y Vector) Vector {
	m := sparse.NewRows(x.n, max(x.width(), y.width()), x.nonzeros()+y.nonzeros())
	if x.m == nil && y.m != nil || x.m == nil && y.start < x.start {
		x, y = y, x // new unknowns come last, so the rows are mostly in order
	}
	for i := range x.n {
		x.appendRow(m, i)
		y.appendRow(m, i)
		m.EndRow()
	}
	if !m.IsCanonical() {
		m = widened(sparse.Sum(x.flat().m, y.flat().m), m.Cols)
	}
	sum := mapped(m, nil)
	if x.offset != nil || y.offset != nil {
		sum.offset = make([]float64, x.n)
		for i := range sum.offset {
			sum.offset[i] = x.constant(i) + y.constant(i)
		}
	}
	return sum
}

// Minus returns x − y.
func (x Vector) Minus(y Vector) Vector { return x.Plus(y.Neg()) }

// Through returns Ax, for a canonical A.
func (x Vector) Through(a *sparse.CSR) Vector {
	y := Vector{n: a.Rows, m: a, scale: x.scale}
	if x.m != nil {
		y.m, _ = sparse.Product(a, x.m, math.MaxInt)
	} else if x.start > 0 {
		y.m = &sparse.CSR{Rows: a.Rows, Cols: x.width(), Start: a.Start, Index: slices.Clone(a.Index), Values: a.Values}
		for k := range y.m.Index {
			y.m.Index[k] += int32(x.start)
		}
	}
	if x.offset != nil {
		y.offset = make([]float64, a.Rows)
		a.MulVec(y.offset, x.offset)
	}
	return y
}

// Dot returns the single entry ⟨c, x⟩.
func (x Vector) Dot(c []float64) Vector {
	row := sparse.NewRows(1, x.n, x.n)
	for i, value := range c {
		row.Append(i, value)
	}
	row.EndRow()
	return x.Through(row)
}

// Sum returns the single entry Σxᵢ.
func (x Vector) Sum() Vector { return x.Dot(filled(x.n, 1)) }

// total adds up vectors of a single entry.
func total(terms []Vector) Vector {
	row, constant := sparse.NewRows(1, 0, 0), 0.0
	for _, x := range terms {
		x.appendRow(row, 0)
		row.Cols, constant = max(row.Cols, x.width()), constant+x.constant(0)
	}
	row.EndRow()
	row.Canonicalize()
	return mapped(row, []float64{constant})
}

func isZero(v []float64) bool { return vector.AbsMax(v) == 0 }
