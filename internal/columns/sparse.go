package columns

import (
	"slices"
	"sync/atomic"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// A sparseMatrix is stored by rows. It is never transposed, which would cost more than most solves.
type sparseMatrix struct {
	linop.Operator
	m sparse.CSR
	// imag, if not nil, holds the imaginary parts of the values.
	imag []float64

	shards   int
	partials partials
	// wanted marks the columns being gathered, and slot gives their places in the batch.
	wanted []uint8
	slot   []int32
	hits   [][]int32 // for each shard, the wanted entries, counted from its first
}

func newSparseMatrix(a linop.Operator, m sparse.CSR, imag []float64) *sparseMatrix {
	s := &sparseMatrix{Operator: a, m: m, imag: imag}
	s.shards = min(maxScatterShards, parallel.Shards(m.Nonzeros(), max(4*m.Cols, sweepGrain)))
	s.hits = make([][]int32, s.shards)
	return s
}

// wellFormed is a quick test, on all threads, that the starts and the indices of m are in range.
func wellFormed(m *sparse.CSR) bool {
	if m.Cols > sparse.MaxDimension || m.Rows > sparse.MaxDimension || len(m.Start) != m.Rows+1 || m.Start[0] != 0 ||
		m.Start[m.Rows] != len(m.Index) || len(m.Values) != len(m.Index) || !slices.IsSorted(m.Start) {
		return false
	}
	var outside atomic.Bool
	shards := parallel.Shards(len(m.Index), sweepGrain)
	parallel.For(shards, func(shard int) {
		lo, hi := parallel.Span(len(m.Index), shards, shard, 1)
		cols := uint32(m.Cols)
		for _, j := range m.Index[lo:hi] {
			if uint32(j) >= cols {
				outside.Store(true)
			}
		}
	})
	return !outside.Load()
}

// parts returns how many real numbers an entry of the matrix has.
func (a *sparseMatrix) parts() int {
	if a.imag != nil {
		return 2
	}
	return 1
}

type adjointPass struct {
	a *sparseMatrix
	y []float64
}

// ApplyAdjoint scatters the rows of each shard into a vector of its own, and adds those up.
func (a *sparseMatrix) ApplyAdjoint(dst, y []float64) {
	a.partials.begin(dst, a.shards)
	adjointTask.Run(a.shards, adjointPass{a, y})
	a.partials.end()
}

var adjointTask = parallel.NewTask(func(pass *adjointPass, shard int) {
	a, y, dst := pass.a, pass.y, pass.a.partials.cleared(shard)
	lo, hi := a.m.Span(a.shards, shard)
	for i := lo; i < hi; i++ {
		index, values := a.m.Row(i)
		if a.imag == nil {
			sparse.Axpy(dst, y[i], index, values)
			continue
		}
		imag, re, im := a.imag[a.m.Start[i]:], y[2*i], y[2*i+1]
		for k, j := range index {
			dst[2*int(j)] += values[k]*re + imag[k]*im
			dst[2*int(j)+1] += values[k]*im - imag[k]*re
		}
	}
})

func (a *sparseMatrix) gather(dst []column, entries []int32, width int) {
	if a.imag == nil {
		a.gatherStored(dst, realColumns(entries, width))
		return
	}
	stored := make([]column, len(entries))
	a.gatherStored(stored, entries)
	for k, c := range stored {
		dst[2*k], dst[2*k+1].values = c, make([]float64, len(c.values))
		dst[2*k+1].turn(&c)
	}
}

// gatherStored copies the listed columns of m, in one scan of its indices.
func (a *sparseMatrix) gatherStored(dst []column, list []int32) {
	a.wanted, a.slot = vector.Resized(a.wanted, a.m.Cols), vector.Resized(a.slot, a.m.Cols)
	for k, j := range list {
		a.wanted[j], a.slot[j] = 1, int32(k)
	}
	// next holds, for each shard and column, first a count and then where its next entry goes.
	next := make([]int, a.shards*len(list))
	parallel.For(a.shards, func(shard int) { a.scan(shard, next[shard*len(list):]) })
	ends, total := make([]int, len(list)), 0
	for k := range list {
		for at := k; at < len(next); at += len(list) {
			next[at], total = total, total+next[at]*a.parts()
		}
		ends[k] = total
	}
	requireFloats("a larger working set", total*3/2)
	index, values := make([]int32, total), make([]float64, total)
	parallel.For(a.shards, func(shard int) { a.scatter(shard, next[shard*len(list):], index, values) })
	start := 0
	for k, j := range list {
		dst[k] = column{index[start:ends[k]], values[start:ends[k]]}
		dst[k].mergeRepeats(a.parts())
		start, a.wanted[j] = ends[k], 0
	}
}

// scan finds the wanted entries of one shard, and counts them by column.
func (a *sparseMatrix) scan(shard int, counts []int) {
	const block = 4096
	lo, hi := a.m.Span(a.shards, shard)
	index, hits := a.m.Index[a.m.Start[lo]:a.m.Start[hi]], a.hits[shard][:0]
	for first := 0; first < len(index); first += block {
		found := len(hits)
		hits = slices.Grow(hits, block)
		hits = hits[:found+findWanted(hits[found:found+block], index[first:min(len(index), first+block)], a.wanted, int32(first))]
		for _, at := range hits[found:] {
			counts[a.slot[index[at]]]++
		}
	}
	a.hits[shard] = hits
}

// findWanted lists the places in index, counted from first, of the wanted columns. It has no branch
// to mispredict.
func findWanted(hits, index []int32, wanted []uint8, first int32) (count int) {
	for k, j := range index {
		hits[count] = first + int32(k)
		count += int(wanted[j])
	}
	return count
}

// scatter copies the entries that scan found.
func (a *sparseMatrix) scatter(shard int, next []int, index []int32, values []float64) {
	row, _ := a.m.Span(a.shards, shard)
	first := a.m.Start[row]
	for _, hit := range a.hits[shard] {
		from := first + int(hit)
		for a.m.Start[row+1] <= from {
			row++
		}
		to := &next[a.slot[a.m.Index[from]]]
		if a.imag == nil {
			index[*to], values[*to] = int32(row), a.m.Values[from]
			*to++
			continue
		}
		index[*to], values[*to] = int32(2*row), a.m.Values[from]
		index[*to+1], values[*to+1] = int32(2*row+1), a.imag[from]
		*to += 2
	}
}

// mergeRepeats adds up the entries, each of the given number of parts, that are in the same row.
func (c *column) mergeRepeats(parts int) {
	kept := min(parts, len(c.index))
	for k := kept; k < len(c.index); k++ {
		if last := kept - parts + k%parts - kept%parts; c.index[k] == c.index[last] {
			c.values[last] += c.values[k]
			continue
		}
		c.index[kept], c.values[kept] = c.index[k], c.values[k]
		kept++
	}
	c.index, c.values = c.index[:kept], c.values[:kept]
}

func (a *sparseMatrix) rowSquares(dst []float64) {
	for i := range a.m.Rows {
		lo, hi := a.m.Start[i], a.m.Start[i+1]
		squares := simd.SumSquares(a.m.Values[lo:hi])
		if a.imag != nil {
			squares += simd.SumSquares(a.imag[lo:hi])
			dst[2*i+1] = squares
		}
		dst[i*a.parts()] = squares
	}
}

func (a *sparseMatrix) columnSquares(dst, rowScale []float64) {
	for i := range a.m.Rows {
		weight := squareAt(rowScale, i*a.parts())
		for k := a.m.Start[i]; k < a.m.Start[i+1]; k++ {
			at := int(a.m.Index[k]) * a.parts()
			dst[at] += weight * a.m.Values[k] * a.m.Values[k]
			if a.imag != nil {
				dst[at] += weight * a.imag[k] * a.imag[k]
				dst[at+1] = dst[at]
			}
		}
	}
}

func (a *sparseMatrix) passWork() float64 {
	return sparseEntryWork*float64(a.m.Nonzeros()*a.parts()) + 10*float64(a.m.Rows+a.m.Cols)
}

func (a *sparseMatrix) data() []any { return []any{a.m.Start, a.m.Index, a.m.Values, a.imag} }
