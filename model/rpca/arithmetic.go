package rpca

import (
	"unsafe"

	"github.com/spida-solver/spida/internal/machine/simd"
)

type float interface{ float32 | float64 }

// An arithmetic is the kernels of one precision.
type arithmetic[T float] struct {
	rounding float64
	panel    func(c []T, cRow int, a []T, aRow, aStep int, b []T, bRow, depth, cols, keep int, soon, later []T)
	step     func(m, x, h []T, ratio, damping, bound, relax T) (absolute, aligned, dual, moved, free T)
	narrow   func(dst []T, x []float64)
	widen    func(dst []float64, x []T)
	addWide  func(dst []float64, x []T)
}

var (
	single = &arithmetic[float32]{0x1p-23, simd.PanelProduct32, simd.MoveIterate32, simd.Narrow, simd.Widen, simd.AddWide}
	double = &arithmetic[float64]{0x1p-52, simd.PanelProduct, simd.MoveIterate, assign, assign, add}
)

func assign(dst, x []float64) { copy(dst, x) }
func add(dst, x []float64)    { simd.Axpy(dst, 1, x[:len(dst)]) }

func sizeOf[T float]() int { return int(unsafe.Sizeof(T(0))) }

// reinterpret returns the memory of a buffer as numbers of another precision.
func reinterpret[T float](buffer []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(buffer))), len(buffer)*8/sizeOf[T]())
}

// An operand is a matrix whose entry (i, j) is data[i·row + j·step].
type operand[T float] struct {
	data      []T
	row, step int
}

func byRows[T float](data []T, stride int) operand[T] {
	return operand[T]{data, stride, 1}
}
func transposed[T float](data []T, stride int) operand[T] {
	return operand[T]{data, 1, stride}
}

// A lookahead is what is left to fetch of the next tile's H and M. Products take a little of it at a
// time, so that memory is busy while they compute.
type lookahead[T float] struct{ data, iterate []T }

// take returns where to fetch the next n numbers from, or idle if there are none.
func (l *lookahead[T]) take(n int, idle []T) (data, iterate []T) {
	if l == nil || len(l.data) == 0 {
		return idle, idle
	}
	data, iterate, n = l.data, l.iterate, min(n, len(l.data))
	l.data, l.iterate = data[n:], iterate[n:]
	return data, iterate
}

// The blocks of the right factor are small enough to stay in the second-level cache.
const (
	blockDepth = 256
	blockCols  = 192
)

// multiply sets c = a·b, or adds to c if keep is set. c is rows × cols, in the kernels' units.
// c and b lie by rows. ahead may be nil.
func (k *arithmetic[T]) multiply(c, a, b operand[T], rows, depth, cols int, keep bool, ahead *lookahead[T]) {
	if depth == 0 && !keep {
		for i := range rows {
			clear(c.data[i*c.row:][:cols])
		}
	}
	width := cols
	if min(depth, blockDepth)*cols > blockDepth*blockCols {
		width = blockCols
	}
	for j := 0; j < cols; j += width {
		for from := 0; from < depth; from += blockDepth {
			var kept int
			if keep || from > 0 {
				kept = 1
			}
			deep, wide := min(blockDepth, depth-from), min(width, cols-j)
			for i := 0; i < rows; i += rowUnit {
				soon, later := ahead.take(deep*wide/simd.PanelFetch, b.data)
				k.panel(c.data[i*c.row+j:], c.row, a.data[i*a.row+from*a.step:], a.row, a.step,
					b.data[from*b.row+j:], b.row, deep, wide, kept, soon, later)
			}
		}
	}
}
