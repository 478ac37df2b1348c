package sparse

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// WindowRows is the most rows in a window: their part of a product stays in the nearest cache.
	WindowRows = 512
	// windowEntries ends a window early, so that a few long rows can still be shared among threads.
	windowEntries = 1 << 13
	// longRow is the length from which a row has a slice to itself.
	longRow = 96
	lanes   = simd.SliceLanes
)

// Sliced is a matrix laid out for repeated products. Its rows are cut into windows, and within a
// window rows of like length are multiplied eight at a time, so that short rows cost no mispredicted
// branches. If every value is a float32, they are stored as such, which changes no result.
type Sliced struct {
	cols    int
	narrow  bool
	windows []simd.Slices
	cold    [][]int32 // for each window, an index in each line of x that it would wait for
	first   []int     // the first row of each window, and then the number of rows
	shards  []int     // the first window of each shard, and then the number of windows
}

// NewSliced returns a copy of a, which must have passed Check.
func NewSliced(a *CSR) *Sliced {
	s := &Sliced{cols: a.Cols, narrow: fitsFloat32(a.Values), first: []int{0}}
	var layout simd.Slices
	var ends []int
	for lo := 0; lo < a.Rows; {
		hi := lo + 1
		for hi < a.Rows && hi-lo < WindowRows && a.Start[hi]-a.Start[lo] < windowEntries {
			hi++
		}
		planWindow(&layout, a.Start[lo:hi+1])
		s.first, ends, lo = append(s.first, hi), append(ends, len(layout.Widths)), hi
	}
	s.fill(a, layout, ends)
	s.findCold(a)

	shards, window := a.Shards(), 0
	for shard := range shards + 1 {
		for row := a.boundary(shards, shard); s.first[window] < row; {
			window++
		}
		s.shards = append(s.shards, window)
	}
	return s
}

func fitsFloat32(values []float64) bool {
	for _, v := range values {
		if float64(float32(v)) != v {
			return false
		}
	}
	return true
}

// planWindow appends the widths and targets of the slices for the rows that begin at start.
func planWindow(layout *simd.Slices, start []int) {
	length := func(row uint16) int { return start[row+1] - start[row] }
	var ahead [longRow + 2]int
	var sorted [WindowRows]uint16 // longest first
	count := uint16(len(start) - 1)
	for row := range count {
		ahead[longRow-min(length(row), longRow)+1]++
	}
	for k := 1; k < len(ahead); k++ {
		ahead[k] += ahead[k-1]
	}
	for row := range count {
		class := longRow - min(length(row), longRow)
		sorted[ahead[class]] = row
		ahead[class]++
	}
	for rows := sorted[:count]; len(rows) > 0; {
		width, taken := length(rows[0]), min(lanes, len(rows))
		if width >= longRow || width > lanes && (taken < lanes/2 || width > 2*length(rows[lanes/2-1])) {
			width, taken = -(width+lanes-1)/lanes, 1
		}
		layout.Widths = append(layout.Widths, int32(width))
		for lane := range lanes { // Spare lanes repeat the last row.
			layout.Targets = append(layout.Targets, rows[min(lane, taken-1)])
		}
		rows = rows[taken:]
	}
}

// fill copies the entries into the planned slices. The padding is zeros.
func (s *Sliced) fill(a *CSR, all simd.Slices, ends []int) {
	size := 0
	for _, width := range all.Widths {
		size += lanes * int(max(width, -width))
	}
	if all.Index = make([]int32, size); s.narrow {
		all.Narrow = make([]float32, size)
	} else {
		all.Values = dense.Alloc(size)
	}
	s.windows = make([]simd.Slices, len(ends))
	slice, at := 0, 0
	for w, end := range ends {
		window := &s.windows[w]
		window.Widths, window.Targets, window.Index = all.Widths[slice:end], all.Targets[lanes*slice:lanes*end], all.Index[at:]
		window.Values, window.Narrow = all.Values[min(at, len(all.Values)):], all.Narrow[min(at, len(all.Narrow)):]
		for ; slice < end; slice++ {
			width, stride := int(all.Widths[slice]), lanes
			if width < 0 {
				width, stride = -width, 1
			}
			for lane, target := range all.Targets[lanes*slice:][:stride] {
				index, values := a.Row(s.first[w] + int(target))
				for k, j := range index {
					to := at + lane + k*stride
					if all.Index[to] = j; s.narrow {
						all.Narrow[to] = float32(values[k])
					} else {
						all.Values[to] = values[k]
					}
				}
			}
			at += lanes * width
		}
	}
}

// findCold lists the cache lines of x that each window is the first in a while to read. Fetched
// together, a window ahead, they cost far less than one at a time. A window that reads few lines
// twice would gain nothing, and lists none.
func (s *Sliced) findCold(a *CSR) {
	const lineFloats, cachedFloats, warmWindows = 8, 1 << 16, 16
	if a.Cols <= cachedFloats {
		return
	}
	warmUntil := make([]int32, a.Cols/lineFloats+1)
	s.cold = make([][]int32, len(s.windows))
	var cold []int32
	for w := range int32(len(s.windows)) {
		index := a.Index[a.Start[s.first[w]]:a.Start[s.first[w+1]]]
		cold = cold[:0]
		for _, j := range index {
			if warmUntil[j/lineFloats] <= w {
				cold = append(cold, j)
			}
			warmUntil[j/lineFloats] = w + warmWindows
		}
		if 4*len(cold) <= len(index) {
			s.cold[w] = slices.Clone(cold)
		}
	}
}

// Shards returns how many shards a product is cut into. They hold about equal numbers of nonzeros.
func (s *Sliced) Shards() int { return len(s.shards) - 1 }

// Windows returns the windows [from, to) of a shard.
func (s *Sliced) Windows(shard int) (from, to int) { return s.shards[shard], s.shards[shard+1] }

// Rows returns the rows [lo, hi) of a window.
func (s *Sliced) Rows(window int) (lo, hi int) { return s.first[window], s.first[window+1] }

// MulWindow sets the start of dst to a window's rows of Ax, on the calling thread.
func (s *Sliced) MulWindow(dst, x []float64, window int) {
	lo, hi := s.Rows(window)
	if window+1 < len(s.cold) {
		simd.PrefetchAt(x, s.cold[window+1])
	}
	if dst, x = dst[:hi-lo], x[:s.cols]; s.narrow {
		simd.SlicedProductNarrow(dst, x, &s.windows[window])
	} else {
		simd.SlicedProduct(dst, x, &s.windows[window])
	}
}

// MulVec sets dst = Ax, on all threads.
func (s *Sliced) MulVec(dst, x []float64) { slicedProduct.Run(s.Shards(), slicedArgs{s, dst, x}) }

type slicedArgs struct {
	s      *Sliced
	dst, x []float64
}

var slicedProduct = parallel.NewTask(func(p *slicedArgs, shard int) {
	for window, end := p.s.Windows(shard); window < end; window++ {
		p.s.MulWindow(p.dst[p.s.first[window]:], p.x, window)
	}
})
