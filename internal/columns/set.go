package columns

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// sweepGrain is the least work that is worth a shard of its own.
const sweepGrain = 1 << 15

// A Set holds copies of the columns of A that x may use. The rest of x is zero, so a step reads
// only these. Vectors "on the set" have one number for each column, in the order of admission.
// The set only grows, but for [Set.Keep], so a solver cannot cycle.
// Each rank keeps the columns that it owns.
type Set struct {
	a *Matrix
	// RowScale, if not nil, is a diagonal matrix that the columns are multiplied by.
	RowScale []float64
	// Whole says that the set is all of an operator, which it applies in place of holding copies.
	Whole bool

	Entries []int32 // which entries of x are in the set
	Place   []int32 // for each entry of x, its place in Entries counted from 1, or else 0
	columns []column
	room    []float64    // for more dense columns
	spare   [][]float64  // the room of columns that were dropped
	block   dense.Matrix // its rows are the dense columns that came first, until one is dropped
	// Scale is 1/‖a‖ for each column a, and the same for both of a complex pair.
	Scale []float64
	// overlaps holds the inner products of each dense column with those of its batch, up to itself.
	overlaps [][denseBatch]float64

	// Size and Work are the number of columns and the work of reading them, over all ranks.
	Size, Work float64
	localWork  float64

	all      []int32 // 0, 1, 2, …, one for each column
	nonzero  []int32
	weights  []float64
	partials partials
	everyRow []int32
	panel    []float64
}

// NewSet returns an empty set of the columns of a.
func NewSet(a *Matrix, rowScale []float64) *Set {
	return &Set{a: a, RowScale: rowScale, Place: make([]int32, a.Cols/a.Width)}
}

// Clear empties the set.
func (w *Set) Clear() { *w = *NewSet(w.a, w.RowScale) }

// Charge records the work of reading the given number of columns.
func (w *Set) Charge(columns float64) { w.a.Spent += columns * w.ColumnWork() }

// AddColumn adds a multiple of column i of the set to v.
func (w *Set) AddColumn(v []float64, i int, multiple float64) { w.columns[i].addTo(v, multiple) }

// TakeWhole makes the set stand for the whole operator.
func (w *Set) TakeWhole() {
	w.Whole, w.Size, w.Work = true, w.a.Sum(float64(w.a.Cols)), w.a.PassWork
	w.Scale = make([]float64, w.a.Cols)
	for i := range w.Scale {
		w.Scale[i] = 1
	}
}

// Len returns the length of this rank's vectors on the set.
func (w *Set) Len() int { return len(w.Scale) }

// ColumnWork returns the mean work of reading one column.
func (w *Set) ColumnWork() float64 { return w.Work / max(1, w.Size) }

// Add copies in the columns of the given entries of x. All ranks must call it.
func (w *Set) Add(entries []int32) {
	width, first := w.a.Width, len(w.columns)
	w.Entries = append(w.Entries, entries...)
	w.columns = vector.Resized(w.columns, first+width*len(entries))
	if len(entries) > 0 {
		w.allocate(w.columns[first:])
		w.a.gather(w.columns[first:], entries, width)
	}
	for k, j := range entries {
		w.Place[j] = int32(first/width + k + 1)
		var squares float64
		for i := first + k*width; i < first+(k+1)*width; i++ {
			c := &w.columns[i]
			if w.RowScale != nil {
				c.scaleRows(w.RowScale)
			}
			w.all = append(w.all, int32(i))
			w.localWork += c.work()
			squares += w.measure(i)
		}
		scale := math.Sqrt(float64(width) / squares)
		if squares == 0 { // Only a warm start brings in a zero column, and any step suits it.
			scale = 1
		}
		for range width {
			w.Scale = append(w.Scale, scale)
		}
	}
	w.nonzero, w.weights = vector.Resized(w.nonzero, w.Len()), vector.Resized(w.weights, w.Len())
	w.Size, w.Work = w.a.Sum2(float64(w.Len()), w.localWork)
}

// measure returns the squared length of column i, the newest, and notes its overlaps.
func (w *Set) measure(i int) float64 {
	if w.a.Sparse {
		return simd.SumSquares(w.columns[i].values)
	}
	w.overlaps = vector.Resized(w.overlaps, i+1)
	r := reader{set: w, v: w.columns[i].values}
	r.read(w.overlaps[i][:], w.all[i-i%denseBatch:])
	return w.overlaps[i][i%denseBatch]
}

// allocate gives dense columns their room. For a large matrix it comes in chunks that can have huge
// pages: faulting in small ones would cost more than copying the columns.
func (w *Set) allocate(columns []column) {
	const chunk = 1 << 21
	if w.a.Sparse {
		return
	}
	stride := (w.a.Rows + 7) &^ 7
	for k := range columns {
		if last := len(w.spare) - 1; last >= 0 {
			columns[k].values, w.spare = w.spare[last], w.spare[:last]
			continue
		}
		if len(w.room) < stride {
			size := max((len(columns)-k)*stride, min(chunk, w.a.Cols/4*stride))
			requireFloats("a larger working set", size)
			w.room = dense.Alloc(size)
			if k == 0 && len(columns) == len(w.columns) {
				w.block = dense.Matrix{Rows: len(columns), Cols: w.a.Rows, Stride: stride, Data: w.room}
			}
		}
		columns[k].values, w.room = w.room[:w.a.Rows:w.a.Rows], w.room[stride:]
	}
}

// Expand writes a vector on the set into one with a place for every column.
func (w *Set) Expand(dst, x []float64) {
	if w.Whole {
		copy(dst, x)
		return
	}
	clear(dst)
	width := w.a.Width
	for k, j := range w.Entries[:len(x)/width] {
		re, im := w.a.At(x, k*width)
		w.a.SetAt(dst, int(j)*width, re, im)
	}
}

// Restrict is the inverse of Expand.
func (w *Set) Restrict(dst, full []float64) {
	if w.Whole {
		copy(dst, full)
		return
	}
	width := w.a.Width
	for k, j := range w.Entries {
		re, im := w.a.At(full, int(j)*width)
		w.a.SetAt(dst, k*width, re, im)
	}
}

// Adjoint sets dst, on the set, to Aᵀy.
func (w *Set) Adjoint(dst, y []float64) {
	if w.Whole {
		if w.RowScale != nil {
			simd.Mul(vector.Resize(&w.weights, len(y)), y, w.RowScale)
			y = w.weights[:len(y)]
		}
		w.a.ApplyAdjoint(dst, y)
		return
	}
	w.Dots(dst, w.all, y)
}

// Apply sets dst to this rank's part of Ax, reading only the columns where x is not zero.
func (w *Set) Apply(dst, x []float64) {
	if w.Whole {
		if w.a.Apply(dst, x); w.RowScale != nil {
			simd.Mul(dst, dst, w.RowScale)
		}
		return
	}
	count := 0
	for i, v := range x {
		if v != 0 {
			w.nonzero[count], w.weights[count] = int32(i), v
			count++
		}
	}
	w.Combine(dst, w.nonzero[:count], w.weights[:count])
}

// Support appends the columns of the entries of x that are not zero to list.
func (w *Set) Support(list []int32, x []float64) []int32 {
	for i := 0; i < len(x); i += w.a.Width {
		if w.a.Magnitude(x, i) != 0 {
			list = append(list, w.all[i:i+w.a.Width]...)
		}
	}
	return list
}
