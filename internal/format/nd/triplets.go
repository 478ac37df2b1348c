package nd

import (
	"runtime/debug"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Triplets collects the entries of a sparse matrix in any order, and keeps those of one share.
// It holds 16 bytes an entry in chunks that are never copied, and 12 more while it builds the matrix.
type Triplets struct {
	array  *Array
	window Window
	chunks []chunk
	spare  []Triplet // room for the next chunks
	count  int
	err    error
}

// A Triplet is a real entry and its place.
type Triplet struct {
	Row, Col int32
	Value    float64
}

type chunk struct {
	entries []Triplet
	imag    []float64
}

const chunkEntries, chunksAtOnce = 1 << 16, 32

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
	c.entries = append(c.entries, Triplet{int32(i - t.window.Top), int32(j - t.window.Left), re})
	if t.array.Complex {
		c.imag = append(c.imag, im)
	}
	t.count++
	return nil
}

// AddAll is [Triplets.Add] for many entries of a real matrix.
func (t *Triplets) AddAll(entries []Triplet) error {
	for w := t.window; len(entries) > 0 && t.err == nil; {
		if t.count%chunkEntries == 0 { // Add starts a chunk.
			t.err, entries = t.Add(int(entries[0].Row), int(entries[0].Col), entries[0].Value, 0), entries[1:]
			continue
		}
		c := &t.chunks[len(t.chunks)-1]
		kept, fit := c.entries, min(len(entries), chunkEntries-len(c.entries))
		for _, e := range entries[:fit] {
			if w.Has(int(e.Row), int(e.Col)) && e.Value != 0 {
				kept = append(kept, Triplet{e.Row - int32(w.Top), e.Col - int32(w.Left), e.Value})
			}
		}
		t.count, c.entries, entries = t.count+len(kept)-len(c.entries), kept, entries[fit:]
	}
	return t.err
}

func (t *Triplets) grow() error {
	var c chunk
	if t.count > 0 {
		if len(t.spare) == 0 { // Several at once, so that a large matrix gets huge pages.
			t.spare = alloc[Triplet](min(len(t.chunks), chunksAtOnce) * chunkEntries)
		}
		c.entries, t.spare = t.spare[:0:chunkEntries], t.spare[chunkEntries:]
		if t.array.Complex {
			c.imag = make([]float64, 0, chunkEntries)
		}
	}
	t.chunks = append(t.chunks, c)
	return limits.Check("the sparse matrix", 12*t.array.Width(), t.count+chunkEntries)
}

// Build returns the array, with the entries added.
func (t *Triplets) Build() *Array {
	a := t.array
	s, parts := newSorter(t.window.Rows(), t.window.Cols(), t.count, len(t.chunks))
	chunksOf := func(part int) []chunk { return t.chunks[len(t.chunks)*part/parts : len(t.chunks)*(part+1)/parts] }
	parallel.For(parts, func(part int) {
		counts := s.next[part]
		for _, c := range chunksOf(part) {
			for _, e := range c.entries {
				counts[e.Row]++
			}
		}
	})
	if s.plan(); a.Complex {
		a.SparseImag = make([]float64, t.count)
	}
	parallel.For(parts, func(part int) {
		next, index, values := s.next[part], s.Index, s.Values
		for _, c := range chunksOf(part) {
			for k, e := range c.entries {
				at := next[e.Row]
				next[e.Row]++
				if index[at], values[at] = e.Col, e.Value; c.imag != nil {
					a.SparseImag[at] = c.imag[k]
				}
			}
		}
	})
	if t.chunks, t.spare = nil, nil; t.count > 16*chunkEntries {
		debug.FreeOSMemory() // or the solver's arrays would come on top of the chunks
	}
	a.Sparse = s.CSR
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
