package nd

import (
	"cmp"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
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
	tileColumns = 64      // so that transposing a tile writes whole cache lines
	minSkip     = 512     // a shorter gap is cheaper to read than to skip
)

// Fill reads the share's entries into Data, with no more scratch than a tile for each thread.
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
	longest := tileEntries
	if _, isStream := n.Source.(*Stream); layout.Fortran && !isStream {
		longest /= min(w.Rows(), tileColumns)
	}
	if length-w.Cols() >= minSkip || length > longest {
		t.stride = min(w.Cols(), longest)
	}
	height := min(tileEntries/t.stride, w.Rows())
	var buffers parallel.Pool[[]float64]
	errs := make([]error, parallel.Shards(len(a.Data), 1<<20))
	if _, ok := n.Source.(*Stream); ok {
		errs = errs[:1]
	}
	parallel.For(len(errs), func(shard int) {
		lo, hi := parallel.Span(w.Rows(), len(errs), shard, height)
		own, t := *n, t
		buffer := buffers.Get()
		defer buffers.Put(buffer)
		*buffer = slices.Grow((*buffer)[:0], height*t.stride*layout.Width)
		own.raw, t.values = nil, (*buffer)[:cap(*buffer)]
		for top := w.Top + lo; top < w.Top+hi; top += height {
			for left := w.Left; left < w.Right && errs[shard] == nil; left += t.stride {
				t.Window = w.Intersect(Window{top, top + height, left, left + t.stride})
				errs[shard] = t.read(&own, length, layout.Width)
				a.place(&t, layout)
			}
		}
	})
	return cmp.Or(errs...)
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
	if to == 1 && len(a.WholeShape) == 2 {
		dst := dense.View(w.Rows(), w.Cols(), a.Data).Slice(t.Left-w.Top, t.Right-w.Top, t.Top-w.Left, t.Bottom-w.Left)
		dense.Transpose(dst, dense.Matrix{Rows: t.Rows(), Cols: t.Cols(), Stride: t.stride, Data: t.values})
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
