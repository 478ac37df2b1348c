package tv

import (
	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// The axes of a lattice. A single image has the first two.
const (
	alongCols = iota
	alongRows
	alongSlices
)

// A lattice is a scene of two or three axes, with the differences that a prior takes on it.
//
// Its rows run through all slices. A row of the unknowns has a line for each channel of x and then,
// with TGV, one for each slope v. A row of the field has, for each of those lines, one for each axis.
// So line d of the field is the dual of the difference of line d/axes along axis d%axes, less
// line channels + d if there is one. Differences across a reflecting edge, and their duals, are zero.
type lattice struct {
	grid        // of the transforms, whose rows include the padding of each slice
	axes, lines int
	size        [3]int // of the scene
	sites       []site // for each row of the scene
	sceneRow    []int  // for each row of the grid, or −1
	groups      []group
}

// A site has the neighbours of a row. next is −1 at a reflecting edge, and previous always wraps round.
type site struct{ next, previous [3]int }

// A group is the lines of the field that share a ball.
type group struct {
	first, end int
	radius     float64
	bends      bool // whether they belong to TGV's second term
}

func newLattice(m *model) *lattice {
	l := &lattice{grid: m.grid, axes: 2, lines: m.channels, size: [3]int{m.cols, m.rows / m.slices, m.slices}}
	height := l.size[alongRows]
	l.fftSlices, l.weights = m.slices, m.problem.Stack.weights()
	if !l.periodic {
		l.fftSlices, height = fft.NextFast(m.slices), fft.NextFast(height)
	}
	l.rows, l.fftRows = l.fftSlices*height, l.fftSlices*height
	if m.slices > 1 {
		l.axes = 3
	}
	for i := range l.rows {
		l.sceneRow = append(l.sceneRow, -1)
		if i/height < m.slices && i%height < l.size[alongRows] {
			l.sceneRow[i], l.sites = len(l.sites), append(l.sites, l.siteOf(len(l.sites)))
		}
	}
	l.groups = []group{{0, l.lines * l.axes, 1, false}}
	if m.problem.Prior == TGV {
		l.lines += l.lines * l.axes
		l.groups = append(l.groups, group{l.groups[0].end, l.lines * l.axes, bendWeight, true})
	}
	if l.separate {
		var singles []group
		for _, g := range l.groups {
			for d := g.first; d < g.end; d++ {
				singles = append(singles, group{d, d + 1, g.radius, g.bends})
			}
		}
		l.groups = singles
	}
	return l
}

// place returns the index of a row along the rows or the slices.
func (l *lattice) place(row, axis int) int {
	if axis == alongRows {
		return row % l.size[alongRows]
	}
	return row / l.size[alongRows]
}

func (l *lattice) siteOf(row int) (s site) {
	for axis, hop := alongRows, 1; axis <= alongSlices; axis, hop = axis+1, hop*l.size[axis] {
		at, n := l.place(row, axis), l.size[axis]
		s.next[axis], s.previous[axis] = row+((at+1)%n-at)*hop, row+((at+n-1)%n-at)*hop
		if at == n-1 && !l.periodic {
			s.next[axis] = -1
		}
	}
	return s
}

// A stencil applies a lattice's differences in one precision, in threaded passes.
type stencil[T simd.Float] struct {
	*lattice
	sweep *sweeper[T]
	none  []T // a row of the field, of zeros
}

// newStencil returns a stencil whose passes transform up to the given number of lines at once.
func newStencil[T simd.Float](l *lattice, transformed int) stencil[T] {
	g := l.grid
	g.channels = transformed
	sweep := newSweeper[T](&g)
	sweep.roomLen = roomRows * l.lines * l.axes * l.stride
	return stencil[T]{l, sweep, fft.Alloc[T](l.lines * l.axes * l.stride)}
}

// roomRows is the number of rows of the field that a thread has as scratch. climb uses the last two.
const roomRows = 9

func (s stencil[T]) room(w *workbench[T], k int) []T { return w.room[k*len(s.none):][:len(s.none)] }

// row returns a row of an array that has the given number of lines in each.
func (s stencil[T]) row(whole []T, row, lines int) []T {
	return whole[row*lines*s.stride:][:lines*s.stride]
}

func (s stencil[T]) line(row []T, line int) []T { return row[line*s.stride:][:s.cols] }

// newArray returns room for the given number of lines in each row.
func (s stencil[T]) newArray(lines int) []T { return s.sweep.alloc(len(s.sites) * lines * s.stride) }

// rowPass returns the pass that runs body on every row of the scene.
func (s stencil[T]) rowPass(body func(row int, w *workbench[T])) func() {
	return s.sweep.loop(len(s.sites), body)
}

// analysis is [sweeper.analysis] on the rows of the scene.
func (s stencil[T]) analysis(spectra []T, produce func(dst []T, row int, w *workbench[T])) func() {
	return s.sweep.analysis(spectra, func(dst []T, i int, w *workbench[T]) {
		if row := s.sceneRow[i]; row >= 0 {
			produce(dst, row, w)
		} else {
			clear(dst)
		}
	})
}

// synthesis is [sweeper.synthesis] on the rows of the scene.
func (s stencil[T]) synthesis(spectra []T, consume func(src []T, row int, w *workbench[T])) func() {
	return s.sweep.synthesis(spectra, func(src []T, i int, w *workbench[T]) {
		if row := s.sceneRow[i]; row >= 0 {
			consume(src, row, w)
		}
	})
}

// around returns a row of the unknowns, and at each other axis the next row, or nil if there is none.
func (s stencil[T]) around(whole []T, row int) (rows [3][]T) {
	rows[alongCols] = s.row(whole, row, s.lines)
	for axis := alongRows; axis < s.axes; axis++ {
		if next := s.sites[row].next[axis]; next >= 0 {
			rows[axis] = s.row(whole, next, s.lines)
		}
	}
	return rows
}

// climb returns a row that holds a group's lines of y + step·Dx − pull·v, and their squared lengths.
// x is as around returns it.
func (s stencil[T]) climb(w *workbench[T], g group, y []T, x [3][]T, step, pull T) (parts, square []T) {
	parts, square = s.room(w, roomRows-1), s.line(s.room(w, roomRows-2), 0)
	clear(square)
	for d, last := g.first, s.cols-1; d < g.end; d++ {
		line, axis := d/s.axes, d%s.axes
		part, old, here := s.line(parts, d), s.line(y, d), s.line(x[alongCols], line)
		slope, pull := here, pull
		if s.channels+d < s.lines {
			slope = s.line(x[alongCols], s.channels+d)
		} else {
			pull = 0
		}
		switch {
		case axis == alongCols:
			before := square[last]
			simd.Climb(part, square, old, here[1:s.cols+1], here, slope, step, pull)
			if part[last] = 0; s.periodic {
				part[last] = old[last] + step*(here[0]-here[last]) - pull*slope[last]
			}
			square[last] = before + part[last]*part[last]
		case x[axis] == nil:
			clear(part)
		default:
			simd.Climb(part, square, old, s.line(x[axis], line), here, slope, step*T(s.weights[axis]), pull)
		}
	}
	return parts, square
}

// diverge writes Dᵀy for one line of the unknowns. y is a row of the field, and at each other axis the previous row.
func (s stencil[T]) diverge(dst []T, y [3][]T, line int) {
	across := s.line(y[alongCols], line*s.axes)
	simd.Blend(dst[1:], 0, 1, across, -1, across[1:])
	dst[0] = across[s.cols-1] - across[0]
	for axis := alongRows; axis < s.axes; axis++ {
		weight, d := T(s.weights[axis]), line*s.axes+axis
		simd.Blend(dst, 1, weight, s.line(y[axis], d), -weight, s.line(y[alongCols], d))
	}
}
