package sparse

import "slices"

// The functions of this file take canonical matrices and return canonical ones. A result may share
// arrays with its arguments.

// NewRows returns a matrix that has no rows yet, and room for that many rows and nonzeros.
// It is filled by [CSR.Append] and [CSR.EndRow].
func NewRows(rows, cols, nonzeros int) *CSR {
	return &CSR{Cols: cols, Start: make([]int, 1, rows+1), Index: make([]int32, 0, nonzeros), Values: make([]float64, 0, nonzeros)}
}

// Append adds an entry to the open row, unless it is zero.
func (a *CSR) Append(col int, value float64) {
	if value != 0 {
		// In statements of their own, appends store only the lengths.
		a.Index = append(a.Index, int32(col))
		a.Values = append(a.Values, value)
	}
}

// AppendRow adds factor times row i of b to the open row, shift columns to the right.
func (a *CSR) AppendRow(b *CSR, i, shift int, factor float64) {
	index, values := b.Row(i)
	at, end := len(a.Values), len(a.Values)+len(index)
	if end > min(cap(a.Index), cap(a.Values)) {
		a.Index, a.Values = slices.Grow(a.Index, len(index)), slices.Grow(a.Values, len(index))
	}
	a.Index = a.Index[:end]
	a.Values = a.Values[:end]
	toIndex, toValues := a.Index[at:], a.Values[at:]
	if shift == 0 && factor == 1 && len(index) > 8 {
		copy(toIndex, index)
		copy(toValues, values)
		return
	}
	for k, j := range index {
		toIndex[k], toValues[k] = j+int32(shift), factor*values[k]
	}
}

// EndRow closes the open row.
func (a *CSR) EndRow() {
	a.Start = append(a.Start, len(a.Values))
	a.Rows++
}

// Identity returns the n by n identity.
func Identity(n int) *CSR { return Diagonal(slices.Repeat([]float64{1}, n)) }

// Diagonal returns the square matrix with d on its diagonal.
func Diagonal(d []float64) *CSR {
	a := &CSR{Rows: len(d), Cols: len(d), Start: make([]int, len(d)+1), Index: make([]int32, len(d)), Values: d}
	for i := range d {
		a.Start[i+1], a.Index[i] = i+1, int32(i)
	}
	return a
}

// Scaled returns factor·A.
func (a *CSR) Scaled(factor float64) *CSR {
	if factor == 1 {
		return a
	}
	s := *a
	s.Values = make([]float64, len(a.Values))
	for k, value := range a.Values {
		s.Values[k] = factor * value
	}
	return &s
}

// Lower returns the lower triangle of a canonical square matrix, with its diagonal.
func (a *CSR) Lower() *CSR {
	lower := NewRows(a.Rows, a.Cols, (a.Nonzeros()+a.Rows)/2)
	for i := range a.Rows {
		index, values := a.Row(i)
		end, _ := slices.BinarySearch(index, int32(i+1))
		lower.Index, lower.Values = append(lower.Index, index[:end]...), append(lower.Values, values[:end]...)
		lower.EndRow()
	}
	return lower
}

// VStack returns the blocks one above the other, as wide as the widest.
func VStack(blocks ...*CSR) *CSR { return stack(blocks, false) }

// BlockDiagonal returns the blocks along a diagonal.
func BlockDiagonal(blocks ...*CSR) *CSR { return stack(blocks, true) }

func stack(blocks []*CSR, diagonal bool) *CSR {
	var rows, nonzeros, shift int
	for _, b := range blocks {
		rows, nonzeros = rows+b.Rows, nonzeros+b.Nonzeros()
	}
	a := NewRows(rows, 0, nonzeros)
	for _, b := range blocks {
		for i := range b.Rows {
			a.AppendRow(b, i, shift, 1)
			a.EndRow()
		}
		if a.Cols = max(a.Cols, shift+b.Cols); diagonal {
			shift = a.Cols
		}
	}
	return a
}

// HStack returns one or more blocks of equal height side by side.
func HStack(blocks ...*CSR) *CSR {
	var cols, nonzeros int
	for _, b := range blocks {
		cols, nonzeros = cols+b.Cols, nonzeros+b.Nonzeros()
	}
	a := NewRows(blocks[0].Rows, cols, nonzeros)
	for i := range blocks[0].Rows {
		shift := 0
		for _, b := range blocks {
			a.AppendRow(b, i, shift, 1)
			shift += b.Cols
		}
		a.EndRow()
	}
	return a
}

// Sum returns A + B, without the entries that cancel.
func Sum(a, b *CSR) *CSR {
	s := NewRows(a.Rows, a.Cols, a.Nonzeros()+b.Nonzeros())
	for i := range a.Rows {
		p, q := a.Start[i], b.Start[i]
		for p < a.Start[i+1] || q < b.Start[i+1] {
			switch {
			case q == b.Start[i+1] || p < a.Start[i+1] && a.Index[p] < b.Index[q]:
				s.Append(int(a.Index[p]), a.Values[p])
				p++
			case p == a.Start[i+1] || b.Index[q] < a.Index[p]:
				s.Append(int(b.Index[q]), b.Values[q])
				q++
			default:
				s.Append(int(a.Index[p]), a.Values[p]+b.Values[q])
				p, q = p+1, q+1
			}
		}
		s.EndRow()
	}
	return s
}

// ProductWork returns the number of multiplications that [Product] makes.
func ProductWork(a, b *CSR) int {
	work := 0
	for _, j := range a.Index {
		work += b.Start[j+1] - b.Start[j]
	}
	return work
}

// Product returns AB, or false as soon as that has more than budget nonzeros. It gathers each row in
// a dense vector (Gustavson, ACM TOMS 4, 1978).
func Product(a, b *CSR, budget int) (*CSR, bool) {
	c := NewRows(a.Rows, b.Cols, max(0, min(ProductWork(a, b), a.Rows*b.Cols, budget, 4*(a.Nonzeros()+b.Nonzeros()))))
	var row accumulator
	for i := range a.Rows {
		if index, values := a.Row(i); len(index) == 1 {
			c.AppendRow(b, int(index[0]), 0, values[0])
		} else {
			for k, j := range index {
				row.add(values[k], b, int(j))
			}
			row.moveTo(c)
		}
		if c.EndRow(); c.Nonzeros() > budget {
			return nil, false
		}
	}
	return c, true
}

// An accumulator is a sum of rows.
type accumulator struct {
	sums   []float64
	used   []bool
	places []int32
}

func (r *accumulator) add(factor float64, b *CSR, i int) {
	if r.sums == nil {
		r.sums, r.used = make([]float64, b.Cols), make([]bool, b.Cols)
	}
	index, values := b.Row(i)
	for k, j := range index {
		if r.sums[j] += factor * values[k]; !r.used[j] {
			r.used[j], r.places = true, append(r.places, j)
		}
	}
}

func (r *accumulator) moveTo(c *CSR) {
	slices.Sort(r.places)
	for _, j := range r.places {
		c.Append(int(j), r.sums[j])
		r.sums[j], r.used[j] = 0, false
	}
	r.places = r.places[:0]
}
