package nd

import (
	"encoding/binary"
	"io"

	"golang.org/x/sys/cpu"
)

// A Source is a dense array that a writer takes a piece at a time, wherever the pieces are held.
type Source struct {
	// Array gives the whole shape, the names and whether the entries are complex. It has no entries.
	Array
	// Name is what the array is called in a file that names it.
	Name string
	// Fetch sets dst to the entries of a window, by rows.
	Fetch func(dst []float64, w Window)
}

const pieceEntries = 1 << 18

// EachRows passes all entries to use, by rows, some whole rows at a time.
func (s *Source) EachRows(use func(values []float64) error) error {
	rows, cols := Flat(s.Shape)
	height := max(1, min(rows, pieceEntries/max(1, cols)))
	buffer := make([]float64, height*cols*s.Width())
	for top := 0; top < rows; top += height {
		w := Window{top, min(rows, top+height), 0, cols}
		piece := buffer[:w.Rows()*cols*s.Width()]
		s.Fetch(piece, w)
		if err := use(piece); err != nil {
			return err
		}
	}
	return nil
}

// EachColumn passes all entries to use, with the first axis running fastest, a column at a time.
func (s *Source) EachColumn(use func(values []float64) error) error {
	rows, cols := Flat(s.Shape)
	width, breadth := s.Width(), max(1, min(cols, pieceEntries/max(1, rows)))
	if len(s.Shape) > 2 {
		breadth = 1 // Columns that follow each other in the file are then far apart.
	}
	buffer, column := make([]float64, rows*breadth*width), make([]float64, rows*width)
	for position := 0; position < cols; position += breadth {
		left := fortranColumn(s.Shape, position)
		w := Window{0, rows, left, min(cols, left+breadth)}
		s.Fetch(buffer[:rows*w.Cols()*width], w)
		for j := range w.Cols() {
			for i := range rows {
				copy(column[i*width:(i+1)*width], buffer[(i*w.Cols()+j)*width:])
			}
			if err := use(column); err != nil {
				return err
			}
		}
	}
	return nil
}

// WriteFloats writes values in little-endian order.
func WriteFloats(w io.Writer, values []float64) error {
	if cpu.IsBigEndian {
		return binary.Write(w, binary.LittleEndian, values)
	}
	_, err := w.Write(Bytes(values))
	return err
}

// CopyWindow copies the entries that two windows have in common. Each slice holds its window by
// rows, with width floats an entry.
func CopyWindow(dst []float64, to Window, src []float64, from Window, width int) {
	both := to.Intersect(from)
	for i := both.Top; i < both.Bottom && both.Cols() > 0; i++ {
		row := src[((i-from.Top)*from.Cols()+both.Left-from.Left)*width:][:both.Cols()*width]
		copy(dst[((i-to.Top)*to.Cols()+both.Left-to.Left)*width:], row)
	}
}
