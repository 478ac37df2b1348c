package dense

import "unsafe"

// A lookahead deals out the prefetching of a matrix among tiles, so that it arrives from memory
// while they compute. A tile walks one run of evenly spaced addresses, and so at most one row.
type lookahead struct {
	row, stride, length uintptr // in bytes
	rows                int
	taken, step         uintptr
}

// aim spreads m over the given number of steps, or as much of it as a line a step can fetch.
func (l *lookahead) aim(m Matrix, steps int) {
	rows, length := m.Rows, m.Cols
	if m.empty() {
		rows = 0
	} else if m.Stride <= 2*m.Cols {
		rows, length = 1, m.Rows*m.Stride
	}
	*l = lookahead{
		row: uintptr(unsafe.Pointer(unsafe.SliceData(m.Data))), stride: uintptr(8 * m.Stride), length: uintptr(8 * length),
		rows: rows, step: uintptr(min(ceilDiv(8*rows*length, steps), 8*lineFloats)),
	}
}

// take returns the run for a tile of so many steps.
func (l *lookahead) take(steps int) (first, step uintptr) {
	if l.rows == 0 {
		return 0, 0
	}
	first = l.row + l.taken
	if l.taken += uintptr(steps) * l.step; l.taken >= l.length {
		l.row, l.rows, l.taken = l.row+l.stride, l.rows-1, 0
	}
	return first, l.step
}
