package array

import (
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/group"
)

// shares lets rank 0 fetch any window of an array that the ranks share. It broadcasts the window,
// and each rank that holds part of it broadcasts that part. An empty window ends the exchange, so
// the other ranks never wait for a writer that has failed.
type shares struct {
	group   group.Group
	local   *Array
	whole   Array // the shape and the names
	windows []nd.Window
	piece   []float64
}

// gather agrees on the whole shape and the names. All ranks must call it.
func gather(a *Array, g group.Group) *shares {
	if a.Split == Whole {
		g = group.Of(nil)
	}
	s := &shares{group: g, local: a, whole: Array{Shape: a.Shape, Complex: a.Complex, RowNames: a.RowNames, ColumnNames: a.ColumnNames}}
	rows, cols := nd.Flat(a.Shape)
	if a.Split == ByColumns {
		counts := group.Counts(g, cols)
		cols = 0
		for _, count := range counts {
			s.windows, cols = append(s.windows, nd.Window{Bottom: rows, Left: cols, Right: cols + count}), cols+count
		}
		s.whole.ColumnNames = gatherNames(g, a.ColumnNames, cols)
	} else {
		counts := group.Counts(g, rows)
		rows = 0
		for _, count := range counts {
			s.windows, rows = append(s.windows, nd.Window{Top: rows, Bottom: rows + count, Right: cols}), rows+count
		}
		s.whole.RowNames = gatherNames(g, a.RowNames, rows)
	}
	switch wholeRows, wholeCols := nd.Flat(a.WholeShape); {
	case a.Split != Whole && a.WholeShape != nil && wholeRows == rows && wholeCols == cols:
		s.whole.Shape = a.WholeShape
	case g.Size() > 1 && a.Split == ByColumns:
		s.whole.Shape = []int{rows, cols}
	case g.Size() > 1 && len(a.Shape) > 0:
		s.whole.Shape = append([]int{rows}, a.Shape[1:]...)
	}
	return s
}

// gatherNames returns the names of all ranks, or nil unless they come to the given total.
func gatherNames(g group.Group, names []string, total int) []string {
	if g.Size() == 1 {
		return names
	}
	var own []byte
	for _, name := range names {
		own = append(append(own, strings.ReplaceAll(name, "\x00", "")...), 0)
	}
	var all []string
	for rank := range g.Size() {
		theirs := strings.Split(string(group.Bytes(g, own, rank)), "\x00")
		all = append(all, theirs[:len(theirs)-1]...)
	}
	if len(all) != total {
		return nil
	}
	return all
}

// fetch is called on rank 0.
func (s *shares) fetch(dst []float64, w nd.Window) {
	if len(dst) > 0 {
		s.exchange(dst, s.announce(w))
	}
}

// dismiss is called on rank 0, after the last fetch.
func (s *shares) dismiss() { s.announce(nd.Window{}) }

// serve is called on the other ranks.
func (s *shares) serve() {
	for w := s.announce(nd.Window{}); w != (nd.Window{}); w = s.announce(nd.Window{}) {
		s.exchange(nil, w)
	}
}

// announce returns the window of rank 0.
func (s *shares) announce(w nd.Window) nd.Window {
	sides := []float64{float64(w.Top), float64(w.Bottom), float64(w.Left), float64(w.Right)}
	s.group.Broadcast(nd.Bytes(sides), 0)
	return nd.Window{Top: int(sides[0]), Bottom: int(sides[1]), Left: int(sides[2]), Right: int(sides[3])}
}

func (s *shares) exchange(dst []float64, w nd.Window) {
	me, width := s.group.Rank(), s.local.Width()
	if me == 0 {
		nd.CopyWindow(dst, w, s.local.Data, s.windows[0], width)
	}
	for rank := 1; rank < len(s.windows); rank++ {
		part := w.Intersect(s.windows[rank])
		size := part.Rows() * part.Cols() * width
		if size == 0 {
			continue
		}
		if s.piece = slices.Grow(s.piece[:0], size)[:size]; rank == me {
			nd.CopyWindow(s.piece, part, s.local.Data, s.windows[rank], width)
		}
		if s.group.Broadcast(nd.Bytes(s.piece), rank); me == 0 {
			nd.CopyWindow(dst, w, s.piece, part, width)
		}
	}
}
