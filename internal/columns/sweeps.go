package columns

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A loop is the arguments of a loop over some of the columns.
type loop struct {
	set      *Set
	list     []int32
	dst, src []float64
	shards   int
}

// Dots sets dst[k] to the inner product of column list[k] with v.
func (w *Set) Dots(dst []float64, list []int32, v []float64) {
	shards := parallel.Shards(int(float64(len(list))*w.ColumnWork()), sweepGrain)
	dotsTask.Run(shards, loop{w, list, dst, v, shards})
}

var dotsTask = parallel.NewTask(func(s *loop, shard int) {
	lo, hi := parallel.Span(len(s.list), s.shards, shard, 1)
	r, batch := reader{set: s.set, v: s.src}, s.set.batch()
	for ; lo < hi; lo += batch {
		r.read(s.dst[lo:], s.list[lo:min(lo+batch, hi)])
	}
})

// scatterShards returns the shards for a loop over count columns that needs partials, which must
// cost little beside it.
func (w *Set) scatterShards(count int) int {
	work := int(float64(count) * w.ColumnWork())
	return min(maxScatterShards, parallel.Shards(work, max(sweepGrain, 32*w.a.Rows)))
}

// Combine sets dst to the sum of the columns list[k], each multiplied by weights[k].
func (w *Set) Combine(dst []float64, list []int32, weights []float64) {
	shards := w.scatterShards(len(list))
	w.partials.begin(dst, shards)
	combineTask.Run(shards, loop{w, list, dst, weights, shards})
	w.partials.end()
}

var combineTask = parallel.NewTask(func(s *loop, shard int) {
	r := reader{set: s.set, sum: s.set.partials.cleared(shard)}
	lo, hi := parallel.Span(len(s.list), s.shards, shard, 1)
	for k := lo; k < hi; k++ {
		r.add(s.list[k], s.src[k])
	}
	r.flush()
})

// Sweep is coordinate descent on λ‖x‖₁ + ½‖r‖², where r = Ax − b: it minimises over each entry of x
// in turn. It returns the largest violation of the optimality conditions that it met, relative to λ.
func (w *Set) Sweep(x, residual []float64, lambda float64) float64 {
	var violation float64
	var slopes [denseBatch]float64
	r := reader{set: w, v: residual, sum: residual}
	for lo, batch := 0, w.batch(); lo < len(x); lo += batch {
		end := min(lo+batch, len(x))
		r.read(slopes[:], w.all[lo:end])
		for i := lo; i < end; i += w.a.Width {
			// The two real columns of a complex one are orthogonal and equally long.
			step := w.Scale[i] * w.Scale[i]
			oldRe, oldIm := w.a.At(x, i)
			slopeRe, slopeIm := w.a.At(slopes[:], i-lo)
			re, im := w.a.Soft(oldRe-step*slopeRe, oldIm-step*slopeIm, step*lambda)
			if re == oldRe && im == oldIm {
				continue
			}
			w.a.SetAt(x, i, re, im)
			violation = max(violation, w.a.Modulus(re-oldRe, im-oldIm)/step)
			changes := [2]float64{re - oldRe, im - oldIm}
			for k, change := range changes[:w.a.Width] {
				r.add(int32(i+k), change)
				for later := i + w.a.Width; later < end; later++ { // Their slopes were read before this change.
					slopes[later-lo] += change * w.overlaps[later][i+k-lo]
				}
			}
		}
	}
	r.flush()
	w.Charge(w.Size)
	return violation / lambda
}

// A ShrinkStep is the proximal gradient step on ‖x‖₁ + ⟨Ax, y⟩ with the lengths τⱼ = Length/‖aⱼ‖².
type ShrinkStep struct {
	From, Y []float64
	Length  float64
	// The results are Xⱼ = soft(Fromⱼ − τⱼaⱼᵀY, τⱼ), Slopes = AᵀY, and this rank's part of Product = AX.
	X, Slopes, Product []float64

	set *Set
}

// Shrink takes the step. It does all three results for one batch of columns after another, so that
// each column is read once.
func (w *Set) Shrink(s ShrinkStep) {
	if s.set = w; !w.Whole {
		w.partials.begin(s.Product, w.scatterShards(w.Len()))
		shrinkTask.Run(w.partials.shards, s)
		w.partials.end()
		return
	}
	w.Adjoint(s.Slopes, s.Y)
	if w.a.Width == 1 {
		simd.AxpySoftThreshold(s.X, -s.Length, s.Slopes, s.From, s.Length)
	} else {
		s.shrink(0, len(s.X))
	}
	w.Apply(s.Product, s.X)
}

var shrinkTask = parallel.NewTask(func(s *ShrinkStep, shard int) {
	set := s.set
	r := reader{set: set, v: s.Y, sum: set.partials.cleared(shard)}
	lo, hi := parallel.Span(set.Len(), set.partials.shards, shard, set.a.Width)
	for batch := set.batch(); lo < hi; lo += batch {
		end := min(lo+batch, hi)
		r.read(s.Slopes[lo:], set.all[lo:end])
		s.shrink(lo, end)
		for i := lo; i < end; i++ {
			if s.X[i] != 0 {
				r.add(int32(i), s.X[i])
			}
		}
	}
	r.flush()
})

func (s *ShrinkStep) shrink(lo, hi int) {
	e := s.set.a.Entries
	for i := lo; i < hi; i += e.Width {
		tau := s.Length * s.set.Scale[i] * s.set.Scale[i]
		re, im := e.At(s.From, i)
		slopeRe, slopeIm := e.At(s.Slopes, i)
		re, im = e.Soft(re-tau*slopeRe, im-tau*slopeIm, tau)
		e.SetAt(s.X, i, re, im)
	}
}
