package nd

import (
	"runtime/debug"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Triplets collects the entries of a sparse matrix in any order, and keeps those of one share.
// It holds 16 bytes an entry in chunks that are never copied, and 12 more while it builds the matrix.
type Triplets struct {
	array  *Array
	window Window
	chunks []chunk
	count  int
	err    error
}

type triplet struct {
	row, col int32
	value    float64
}

type chunk struct {
	entries []triplet
	imag    []float64
}

const chunkEntries = 1 << 16

// NewTriplets starts the entries of a, which comes from [Share.New].
func NewTriplets(a *Array) (*Triplets, error) {
	// Whatever uses the matrix needs several vectors as long as each side.
	const bytesPerSide = 64
	w := a.Window()
	err := limits.Check("a sparse "+Describe(a.Shape)+" matrix", bytesPerSide, w.Rows()+w.Cols())
	return &Triplets{array: a, window: w}, err
}

// Add adds to the entry in row i and column j of the whole matrix. It fails when memory runs out.
func (t *Triplets) Add(i, j int, re, im float64) error {
	if !t.window.Has(i, j) || (re == 0 && im == 0) || t.err != nil {
		return t.err
	}
	if t.count%chunkEntries == 0 {
		if t.err = t.grow(); t.err != nil {
			return t.err
		}
	}
	c := &t.chunks[len(t.chunks)-1]
	c.entries = append(c.entries, triplet{int32(i - t.window.Top), int32(j - t.window.Left), re})
	if t.array.Complex {
		c.imag = append(c.imag, im)
	}
	t.count++
	return nil
}

func (t *Triplets) grow() error {
	var c chunk
	if t.count > 0 {
		c.entries = make([]triplet, 0, chunkEntries)
		if t.array.Complex {
			c.imag = make([]float64, 0, chunkEntries)
		}
	}
	t.chunks = append(t.chunks, c)
	return limits.Check("the sparse matrix", 12*t.array.Width(), t.count+chunkEntries)
}

// Build returns the array, with the entries added.
func (t *Triplets) Build() *Array {
	a, rows := t.array, t.window.Rows()
	start := make([]int, rows+2)
	for _, c := range t.chunks {
		for _, e := range c.entries {
			start[int(e.row)+2]++
		}
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	s := &sparse.CSR{
		Rows: rows, Cols: t.window.Cols(), Start: start[:rows+1],
		Index: make([]int32, t.count), Values: dense.Alloc(t.count),
	}
	if a.Complex {
		a.SparseImag = make([]float64, t.count)
	}
	next := start[1:] // Advancing it past each row's entries completes Start.
	for _, c := range t.chunks {
		for k, e := range c.entries {
			at := next[e.row]
			next[e.row]++
			if s.Index[at], s.Values[at] = e.col, e.value; a.Complex {
				a.SparseImag[at] = c.imag[k]
			}
		}
	}
	if t.chunks = nil; t.count > 16*chunkEntries {
		debug.FreeOSMemory() // or the solver's arrays would come on top of the chunks
	}
	a.Sparse = s
	a.canonicalize()
	return a
}

func (a *Array) canonicalize() {
	s := a.Sparse
	if s.IsCanonical() {
		return
	}
	if a.Complex {
		imag := sparse.CSR{Rows: s.Rows, Cols: s.Cols, Start: slices.Clone(s.Start), Index: slices.Clone(s.Index), Values: a.SparseImag}
		imag.Canonicalize()
		a.SparseImag = imag.Values
	}
	s.Canonicalize()
}
