package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// sweepGrain is the least work that is worth a shard of its own.
const sweepGrain = 1 << 15

// A workset holds copies of the columns of A that x may use. The rest of x is zero, so a step reads
// only these. Vectors "on the set" have one number for each column, in the order of admission.
// The set only grows, so the solver cannot cycle. Each rank keeps the columns that it owns.
type workset struct {
	p *problem
	// rowScale, if not nil, is a diagonal matrix that the copies have been multiplied by.
	rowScale []float64
	// whole says that the set is all of an operator, which it applies in place of holding copies.
	whole bool

	entries []int32 // which entries of x are in the set
	place   []int32 // for each entry of x, its place in entries counted from 1, or else 0
	columns []column
	room    []float64 // for more dense columns
	// scale is 1/‖a‖ for each column a, and the same for both of a complex pair.
	scale []float64
	// overlaps holds the inner products of each dense column with those of its batch, up to itself.
	overlaps [][denseBatch]float64

	// size and work are the number of columns and the work of reading them, over all ranks.
	size, work float64
	localWork  float64

	all      []int32 // 0, 1, 2, …, one for each column
	nonzero  []int32
	weights  []float64
	partials partials
}

func newWorkset(p *problem, rowScale []float64) *workset {
	return &workset{p: p, rowScale: rowScale, place: make([]int32, p.cols/p.width)}
}

// takeWhole makes the set stand for the whole operator.
func (w *workset) takeWhole(work float64) {
	w.whole, w.size, w.work = true, w.p.sum(float64(w.p.cols)), work
	w.scale = make([]float64, w.p.cols)
	for i := range w.scale {
		w.scale[i] = 1
	}
}

// len returns the length of this rank's vectors on the set.
func (w *workset) len() int { return len(w.scale) }

// columnWork returns the mean work of reading one column.
func (w *workset) columnWork() float64 { return w.work / max(1, w.size) }

// add copies in the columns of the given entries of x. All ranks must call it.
func (w *workset) add(entries []int32) {
	width, first := w.p.width, len(w.columns)
	w.entries = append(w.entries, entries...)
	w.columns = resized(w.columns, first+width*len(entries))
	if len(entries) > 0 {
		w.allocate(w.columns[first:])
		w.p.a.gather(w.columns[first:], entries, width)
	}
	for k, j := range entries {
		w.place[j] = int32(first/width + k + 1)
		var squares float64
		for i := first + k*width; i < first+(k+1)*width; i++ {
			c := &w.columns[i]
			if w.rowScale != nil {
				c.scaleRows(w.rowScale)
			}
			w.all = append(w.all, int32(i))
			w.localWork += c.work()
			squares += w.measure(i)
		}
		scale := math.Sqrt(float64(width) / squares)
		if squares == 0 { // Only a warm start brings in a zero column, and any step suits it.
			scale = 1
		}
		for range width {
			w.scale = append(w.scale, scale)
		}
	}
	w.nonzero, w.weights = resized(w.nonzero, w.len()), resized(w.weights, w.len())
	w.size, w.work = w.p.sum2(float64(w.len()), w.localWork)
}

// measure returns the squared length of column i, the newest, and notes its overlaps.
func (w *workset) measure(i int) float64 {
	if w.p.sparse {
		return simd.SumSquares(w.columns[i].values)
	}
	w.overlaps = resized(w.overlaps, i+1)
	r := reader{set: w, v: w.columns[i].values}
	r.read(w.overlaps[i][:], w.all[i-i%denseBatch:])
	return w.overlaps[i][i%denseBatch]
}

// allocate gives dense columns their room. For a large matrix it comes in chunks that can have huge
// pages: faulting in small ones would cost more than copying the columns.
func (w *workset) allocate(columns []column) {
	const chunk = 1 << 21
	if w.p.sparse {
		return
	}
	stride := (w.p.rows + 7) &^ 7
	for k := range columns {
		if len(w.room) < stride {
			w.room = dense.Alloc(max((len(columns)-k)*stride, min(chunk, w.p.cols/4*stride)))
		}
		columns[k].values, w.room = w.room[:w.p.rows:w.p.rows], w.room[stride:]
	}
}

// expand writes a vector on the set into one with a place for every column.
func (w *workset) expand(dst, x []float64) {
	if w.whole {
		copy(dst, x)
		return
	}
	clear(dst)
	width := w.p.width
	for k, j := range w.entries[:len(x)/width] {
		re, im := w.p.entry(x, k*width)
		w.p.setEntry(dst, int(j)*width, re, im)
	}
}

// restrict is the inverse of expand.
func (w *workset) restrict(dst, full []float64) {
	if w.whole {
		copy(dst, full)
		return
	}
	width := w.p.width
	for k, j := range w.entries {
		re, im := w.p.entry(full, int(j)*width)
		w.p.setEntry(dst, k*width, re, im)
	}
}

// adjoint sets dst, on the set, to Aᵀy.
func (w *workset) adjoint(dst, y []float64) {
	if w.whole {
		w.p.a.ApplyAdjoint(dst, y)
		return
	}
	w.dots(dst, w.all, y)
}

// apply sets dst to this rank's part of Ax, reading only the columns where x is not zero.
func (w *workset) apply(dst, x []float64) {
	if w.whole {
		w.p.a.Apply(dst, x)
		return
	}
	count := 0
	for i, v := range x {
		if v != 0 {
			w.nonzero[count], w.weights[count] = int32(i), v
			count++
		}
	}
	w.combine(dst, w.nonzero[:count], w.weights[:count])
}

// support appends the columns of the entries of x that are not zero to list.
func (w *workset) support(list []int32, x []float64) []int32 {
	for i := 0; i < len(x); i += w.p.width {
		if w.p.magnitude(x, i) != 0 {
			list = append(list, w.all[i:i+w.p.width]...)
		}
	}
	return list
}

// A sweep is the arguments of a loop over some of the columns.
type sweep struct {
	set      *workset
	list     []int32
	dst, src []float64
	shards   int
}

// dots sets dst[k] to the inner product of column list[k] with v.
func (w *workset) dots(dst []float64, list []int32, v []float64) {
	shards := parallel.Shards(int(float64(len(list))*w.columnWork()), sweepGrain)
	dotsTask.Run(shards, sweep{w, list, dst, v, shards})
}

var dotsTask = parallel.NewTask(func(s *sweep, shard int) {
	lo, hi := parallel.Span(len(s.list), s.shards, shard, 1)
	r, batch := reader{set: s.set, v: s.src}, s.set.batch()
	for ; lo < hi; lo += batch {
		r.read(s.dst[lo:], s.list[lo:min(lo+batch, hi)])
	}
})

// scatterShards returns the shards for a loop over count columns that needs partials, which must
// cost little beside it.
func (w *workset) scatterShards(count int) int {
	work := int(float64(count) * w.columnWork())
	return min(maxScatterShards, parallel.Shards(work, max(sweepGrain, 32*w.p.rows)))
}

// combine sets dst to the sum of the columns list[k], each multiplied by weights[k].
func (w *workset) combine(dst []float64, list []int32, weights []float64) {
	shards := w.scatterShards(len(list))
	w.partials.begin(dst, shards)
	combineTask.Run(shards, sweep{w, list, dst, weights, shards})
	w.partials.end()
}

var combineTask = parallel.NewTask(func(s *sweep, shard int) {
	r := reader{set: s.set, sum: s.set.partials.cleared(shard)}
	lo, hi := parallel.Span(len(s.list), s.shards, shard, 1)
	for k := lo; k < hi; k++ {
		r.add(s.list[k], s.src[k])
	}
	r.flush()
})
