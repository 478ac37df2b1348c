package dense

import (
	"sync/atomic"
	"unsafe"

	"github.com/spida-solver/spida/internal/machine/limits"
)

const (
	lineFloats = 8       // in a cache line
	hugeFloats = 1 << 18 // in a huge page of 2 MB
)

// Alloc returns n zeros that start on a cache line. On Linux, a long slice asks for huge pages,
// which make both its first touch and later passes over it faster.
func Alloc(n int) []float64 {
	if n < hugeFloats {
		return aligned(make([]float64, n+lineFloats-1), lineFloats)[:n:n]
	}
	limits.RequireMappable(8 * n)
	// Slices that all began on a huge page would compete for the same sets of the cache.
	start := int(longSlices.Add(1)*5%16) * 1024
	// A last huge page that would be mostly unused is not worth its memory.
	huge := (start + n + hugeFloats/2) / hugeFloats * hugeFloats
	pages := aligned(make([]float64, max(start+n, huge)+hugeFloats-1), hugeFloats)
	adviseHugePages(pages[:huge])
	return pages[start : start+n : start+n]
}

// longSlices counts the slices that asked for huge pages.
var longSlices atomic.Uint32

// aligned drops elements from the front of data until its address is a multiple of unit elements.
func aligned(data []float64, unit int) []float64 {
	return data[-(uintptr(unsafe.Pointer(unsafe.SliceData(data)))/8)%uintptr(unit):]
}

// A buffer is scratch memory that grows on demand. Its contents are left over from earlier uses.
type buffer []float64

func (b *buffer) vector(n int) []float64 {
	if len(*b) < n {
		*b = Alloc(n)
	}
	return (*b)[:n]
}

// matrix pads each row to an odd number of cache lines, so that a column spreads over the whole cache.
func (b *buffer) matrix(rows, cols int) Matrix {
	stride := (ceilDiv(cols, lineFloats) | 1) * lineFloats
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: b.vector(rows * stride)}
}
