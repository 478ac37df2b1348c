package dense

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// CopyColumns copies column list[k] of a into dst[k], for each k.
func CopyColumns(dst [][]float64, a Matrix, list []int32) {
	shards := parallel.Shards(a.Rows*len(list), gemvGrain/4)
	copyColumns.Run(shards, copyJob{dst, a, list, shards})
}

type copyJob struct {
	dst    [][]float64
	a      Matrix
	list   []int32
	shards int
}

// copyColumns reads enough rows side by side to fill a cache line of each column at once.
var copyColumns = parallel.NewTask(func(j *copyJob, shard int) {
	lo, hi := parallel.Span(j.a.Rows, j.shards, shard, lineFloats)
	for top := lo; top < hi; top += lineFloats {
		block, stride := j.a.Data[top*j.a.Stride:], j.a.Stride
		for k, col := range j.list {
			piece, at := j.dst[k][top:min(hi, top+lineFloats)], int(col)
			for i := range piece {
				piece[i] = block[at]
				at += stride
			}
		}
	}
})

// Combine sets y to the sum of the vectors, each times its weight.
func Combine(y []float64, vectors [][]float64, weights []float64) {
	job := combineJob{y: y, vectors: vectors, weights: weights}
	shards, byColumns := splitRowSum(len(vectors), len(y))
	if job.shards = shards; byColumns || shards == 1 {
		combineColumns.Run(shards, job)
		return
	}
	scratch := partials.Get()
	job.partial = scratch.matrix(shards, len(y))
	combinePartials.Run(shards, job)
	addPartials(y, 0, job.partial)
	partials.Put(scratch)
}

type combineJob struct {
	y, weights []float64
	vectors    [][]float64
	partial    Matrix
	shards     int
}

// sum sets y to the combination of vectors [lo, hi), read from element first on.
func (j *combineJob) sum(y []float64, lo, hi, first int) {
	clear(y)
	var four simd.Four
	for ; lo+len(four.Vectors) <= hi; lo += len(four.Vectors) {
		for k := range four.Vectors {
			four.Vectors[k], four.Weights[k] = j.vectors[lo+k][first:], j.weights[lo+k]
		}
		simd.AddFour(y, &four)
	}
	for ; lo < hi; lo++ {
		simd.Axpy(y, j.weights[lo], j.vectors[lo][first:])
	}
}

var combineColumns = parallel.NewTask(func(j *combineJob, shard int) {
	lo, hi := parallel.Span(len(j.y), j.shards, shard, lineFloats)
	j.sum(j.y[lo:hi], 0, len(j.vectors), lo)
})

var combinePartials = parallel.NewTask(func(j *combineJob, shard int) {
	lo, hi := parallel.Span(len(j.vectors), j.shards, shard, len(simd.Four{}.Vectors))
	j.sum(j.partial.Row(shard), lo, hi, 0)
})
