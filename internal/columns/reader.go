package columns

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// denseBatch is how many dense columns are read at once.
const denseBatch = len(simd.Four{}.Vectors)

// A reader walks over columns of the working set a batch at a time. It takes their inner products
// with v, and adds multiples of them to sum, which may be v. The additions of dense columns wait
// for the next batch and share its pass, so the walk must end with flush.
type reader struct {
	set    *Set
	v, sum []float64

	waiting simd.Four
	count   int
}

// batch returns how many columns a reader takes at once, which is a whole number of entries of x.
func (w *Set) batch() int {
	if w.a.Sparse {
		return w.a.Width
	}
	return denseBatch
}

// read sets the start of dst to the inner products of a batch of columns with v, as it is after all additions so far.
func (r *reader) read(dst []float64, batch []int32) {
	if r.set.a.Sparse {
		for k, i := range batch {
			c := &r.set.columns[i]
			dst[k] = sparse.Dot(c.index, c.values, r.v)
		}
		return
	}
	var four simd.Four
	for k := range four.Vectors {
		four.Vectors[k] = r.set.columns[batch[min(k, len(batch)-1)]].values
	}
	var dots [denseBatch]float64
	if r.count == 0 {
		dots[0], dots[1], dots[2], dots[3] = simd.DotFour(r.v, &four)
	} else {
		dots[0], dots[1], dots[2], dots[3] = simd.AddThenDotFour(r.sum, r.take(), r.v, &four)
	}
	copy(dst, dots[:len(batch)])
}

// add adds a multiple of column i to sum.
func (r *reader) add(i int32, multiple float64) {
	c := &r.set.columns[i]
	if r.set.a.Sparse {
		sparse.Axpy(r.sum, multiple, c.index, c.values)
		return
	}
	if r.count == denseBatch {
		r.flush()
	}
	r.waiting.Vectors[r.count], r.waiting.Weights[r.count] = c.values, multiple
	r.count++
}

func (r *reader) flush() {
	if r.count > 0 {
		simd.AddFour(r.sum, r.take())
	}
}

// take empties the queue of additions, and returns it with its spare places filled.
func (r *reader) take() *simd.Four {
	for k := r.count; k < denseBatch; k++ {
		r.waiting.Vectors[k], r.waiting.Weights[k] = r.waiting.Vectors[0], 0
	}
	r.count = 0
	return &r.waiting
}
