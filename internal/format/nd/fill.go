package nd

import (
	"cmp"

	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Layout says how a run of numbers covers a dense array.
type Layout struct {
	// Fortran means that the first axis runs fastest, in place of the last.
	Fortran bool
	// Width is how many numbers an entry has in the run, and Part is the float of the array's entry
	// that the first of them goes to: 1 for a run of imaginary parts.
	Width, Part int
}

const (
	tileEntries = 1 << 16 // a tile stays in the second-level cache
	minSkip     = 512     // a shorter gap is cheaper to read than to skip
)

// Fill reads the share's entries into Data, with no more scratch than a tile.
func (a *Array) Fill(n *Numbers, layout Layout) error {
	rows, cols := Flat(a.WholeShape)
	w := a.Window()
	if n.Count/layout.Width != rows*cols {
		return ErrCutShort
	}
	if len(a.Data) == 0 {
		return nil
	}
	// In the file, the array is lines of the given length. w becomes the lines and the part of each.
	length := cols
	switch {
	case layout.Fortran && len(a.WholeShape) > 2:
		length, w = rows, Window{0, cols, w.Top, w.Bottom}
	case layout.Fortran:
		length, w = rows, Window{w.Left, w.Right, w.Top, w.Bottom}
	case w.Cols() == cols && layout.Width == a.Width():
		return n.readAll(a.Data, w.Top*cols*layout.Width)
	}
	t := tile{stride: length}
	if length-w.Cols() >= minSkip || length > tileEntries {
		t.stride = min(w.Cols(), tileEntries)
	}
	height := min(tileEntries/t.stride, w.Rows())
	t.values = make([]float64, height*t.stride*layout.Width)
	for top := w.Top; top < w.Bottom; top += height {
		for left := w.Left; left < w.Right; left += t.stride {
			t.Window = w.Intersect(Window{top, top + height, left, left + t.stride})
			if err := t.read(n, length, layout.Width); err != nil {
				return err
			}
			a.place(&t, layout)
		}
	}
	return nil
}

// readAll is Read, on several threads if the source allows it.
func (n *Numbers) readAll(dst []float64, first int) error {
	if _, ok := n.Source.(*Stream); ok {
		return n.Read(dst, first)
	}
	errs := make([]error, parallel.Shards(len(dst), 1<<20))
	parallel.For(len(errs), func(shard int) {
		lo, hi := parallel.Span(len(dst), len(errs), shard, 1<<18)
		own := *n
		own.raw = nil
		errs[shard] = own.Read(dst[lo:hi], first+lo)
	})
	return cmp.Or(errs...)
}

// A tile holds part of some consecutive lines of the file, stride entries apart.
type tile struct {
	Window
	stride  int
	values  []float64
	columns []int
}

func (t *tile) read(n *Numbers, length, width int) error {
	if t.stride == length {
		return n.Read(t.values[:((t.Rows()-1)*length+t.Cols())*width], (t.Top*length+t.Left)*width)
	}
	for k := range t.Rows() {
		if err := n.Read(t.values[k*t.stride*width:][:t.Cols()*width], ((t.Top+k)*length+t.Left)*width); err != nil {
			return err
		}
	}
	return nil
}

func (a *Array) place(t *tile, layout Layout) {
	w, from, to := a.Window(), layout.Width, a.Width()
	if !layout.Fortran {
		for k := range t.Rows() {
			dst := a.Data[((t.Top+k-w.Top)*w.Cols()+t.Left-w.Left)*to:]
			copy(dst, t.values[k*t.stride*from:][:t.Cols()*from])
		}
		return
	}
	t.columns = t.columns[:0]
	for line := t.Top; line < t.Bottom; line++ {
		t.columns = append(t.columns, (fortranColumn(a.WholeShape, line)-w.Left)*to)
	}
	for part := range from {
		for i := range t.Cols() {
			row := a.Data[(t.Left+i-w.Top)*w.Cols()*to:][:w.Cols()*to][layout.Part+part:]
			at, step := i*from+part, t.stride*from
			for _, j := range t.columns {
				if uint(j) < uint(len(row)) {
					row[j] = t.values[at]
				}
				at += step
			}
		}
	}
}
