package nd

import (
	"cmp"
	"fmt"
	"math/bits"
	"runtime"
	"slices"
	"sort"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// A sorter puts entries into rows by counting. The entries come in consecutive parts, each of which
// counts its own in next, and after plan places them from there. The result is the same for any number of parts.
type sorter struct {
	*sparse.CSR
	next [][]int
}

func newSorter(rows, cols, count, mostParts int) (s sorter, parts int) {
	const entriesPerCounter = 8
	s.CSR = &sparse.CSR{Rows: rows, Cols: cols, Start: make([]int, rows+1), Index: alloc[int32](count), Values: dense.Alloc(count)}
	s.next = make([][]int, max(1, min(mostParts, runtime.GOMAXPROCS(0), count/(entriesPerCounter*max(rows, 1<<12)))))
	for part := range s.next {
		s.next[part] = make([]int, rows)
	}
	return s, len(s.next)
}

func (s sorter) plan() {
	at := 0
	for i := range s.Rows {
		for _, next := range s.next {
			next[i], at = at, at+next[i]
		}
		s.Start[i+1] = at
	}
}

// alloc is [dense.Alloc] for other entries: a first touch gains much from huge pages.
func alloc[T int32 | uint16 | Triplet](n int) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(dense.Alloc(n*int(unsafe.Sizeof(one))/8+1)))), n)
}

// readWhole reads all of a real matrix in compressed rows or columns, with no triplets in between.
func (s Stored) readWhole(a *Array) error {
	lines, length := a.Shape[0], a.Shape[1]
	if s.Transposed {
		lines, length = length, lines
	}
	if s.Starts.Numbers.Count != lines+1 {
		return errStarts
	}
	starts := make([]int, lines+1)
	for i := range starts {
		starts[i] = int(s.Starts.Next())
	}
	count := starts[lines]
	if starts[0] != 0 || !slices.IsSorted(starts) || count > min(s.Columns.Numbers.Count, s.Real.Numbers.Count) {
		return errStarts
	}
	if err := limits.Check("the sparse matrix", 18, count); err != nil {
		return err
	}
	index, err := s.readIndices(count, length)
	switch {
	case err != nil:
	case s.Transposed:
		a.Sparse, err = s.transpose(starts, index, length)
	default:
		a.Sparse = &sparse.CSR{Rows: lines, Cols: length, Start: starts, Index: index, Values: dense.Alloc(count)}
		err = s.Real.Numbers.readAll(a.Sparse.Values, 0)
	}
	if err == nil {
		dropZeros(a.Sparse)
		a.canonicalize()
	}
	return err
}

func (s Stored) readIndices(count, bound int) (index []int32, err error) {
	index = alloc[int32](count)
	if n := s.Columns.Numbers; n.Type == (Type{'i', 4, cpu.IsBigEndian}) && count > 0 {
		err = ReadFull(n.Source, unsafe.Slice((*byte)(unsafe.Pointer(&index[0])), 4*count), n.Offset)
	} else {
		for k := range index {
			index[k] = -1
			if v := s.Columns.Next(); v >= 0 && v < float64(bound) {
				index[k] = int32(v)
			}
		}
	}
	for k, j := range index {
		if uint32(j) >= uint32(bound) {
			return nil, cmp.Or(err, fmt.Errorf("the sparse matrix is damaged: its entry %d lies outside it", k+1))
		}
	}
	return index, err
}

// transpose reads the values of compressed columns to their places in rows. To scatter them over all rows
// would miss the cache twice an entry, so it scatters them over a few bands of rows, and then sorts each band.
func (s Stored) transpose(starts []int, rowOf []int32, rows int) (*sparse.CSR, error) {
	const bandBits, lowBits = 8, 16
	mostParts, shift := parallel.MaxShards, min(lowBits, max(0, bits.Len(uint(rows))-bandBits))
	if _, ok := s.Real.Numbers.Source.(*Stream); ok {
		mostParts = 1
	}
	t, parts := newSorter((rows-1)>>shift+1, len(starts)-1, len(rowOf), mostParts)
	parallel.For(parts, func(part int) {
		lo, hi := parallel.Span(len(rowOf), parts, part, 1)
		counts := t.next[part]
		for _, i := range rowOf[lo:hi] {
			counts[i>>shift]++
		}
	})
	t.plan()
	errs, rowInBand := make([]error, parts), alloc[uint16](len(rowOf))
	parallel.For(parts, func(part int) {
		lo, hi := parallel.Span(len(rowOf), parts, part, 1)
		own, buffer := *s.Real.Numbers, make([]float64, min(hi-lo, 1<<13))
		own.raw = nil
		next, index, values, j := t.next[part], t.Index, t.Values, sort.SearchInts(starts, lo+1)-1
		for ; lo < hi && errs[part] == nil; lo += len(buffer) {
			buffer = buffer[:min(len(buffer), hi-lo)]
			errs[part] = own.Read(buffer, lo)
			for k, i := range rowOf[lo : lo+len(buffer)] {
				for starts[j+1] <= lo+k {
					j++
				}
				at := next[i>>shift]
				index[at], values[at], rowInBand[at], next[i>>shift] = int32(j), buffer[k], uint16(i&(1<<shift-1)), at+1
			}
		}
	})
	return splitBands(t.CSR, rowInBand, rows, 1<<shift), cmp.Or(errs...)
}

// splitBands sorts in place each row of bands into the rows that it stands for.
func splitBands(bands *sparse.CSR, rowInBand []uint16, rows, height int) *sparse.CSR {
	s := &sparse.CSR{Rows: rows, Cols: bands.Cols, Start: make([]int, rows+1), Index: bands.Index, Values: bands.Values}
	var copies parallel.Pool[sparse.CSR]
	parallel.For(bands.Rows, func(band int) {
		old := copies.Get()
		defer copies.Put(old)
		lo, hi := bands.Start[band], bands.Start[band+1]
		old.Index, old.Values = append(old.Index[:0], s.Index[lo:hi]...), append(old.Values[:0], s.Values[lo:hi]...)
		next, at := s.Start[1+band*height:1+min(rows, (band+1)*height)], lo // Advancing it completes Start.
		for _, i := range rowInBand[lo:hi] {
			next[i]++
		}
		for i, count := range next {
			next[i], at = at, at+count
		}
		index, values := s.Index, s.Values
		for k, i := range rowInBand[lo:hi] {
			at := next[i]
			index[at], values[at], next[i] = old.Index[k], old.Values[k], at+1
		}
	})
	return s
}

func dropZeros(s *sparse.CSR) {
	if !slices.Contains(s.Values, 0) {
		return
	}
	kept, k := 0, 0
	for i := range s.Rows {
		for ; k < s.Start[i+1]; k++ {
			if s.Values[k] != 0 {
				s.Index[kept], s.Values[kept] = s.Index[k], s.Values[k]
				kept++
			}
		}
		s.Start[i+1] = kept
	}
	s.Index, s.Values = s.Index[:kept], s.Values[:kept]
}
