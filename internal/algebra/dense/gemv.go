package dense

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// gemvGrain is the fewest elements that are worth a shard.
	gemvGrain = 1 << 14
	// rowsPerPartial keeps the partial sums of Aᵀx a small share of the memory traffic.
	rowsPerPartial = 128
	// colsPerShard keeps the pieces of a row long enough for the processor to prefetch.
	colsPerShard = 1024
)

// Gemv sets y = alpha·op(A)·x + beta·y. If beta is zero, the old y is not read.
func Gemv(op Op, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	shards := parallel.Shards(a.Rows*a.Cols, gemvGrain)
	if shards == 1 {
		GemvSerial(op, alpha, a, x, beta, y)
		return
	}
	checkGemv(op, a, x, y)
	job := gemvJob{alpha: alpha, beta: beta, a: a, x: x, y: y}
	if op == N {
		job.shards = min(shards, parallel.Shards(a.Rows, 4*simd.RowGroup))
		gemvRows.Run(job.shards, job)
		return
	}
	shards, byColumns := splitRowSum(a.Rows, a.Cols)
	if job.shards = shards; byColumns {
		gemvColumns.Run(shards, job)
		return
	}
	scratch := partials.Get()
	job.partial = scratch.matrix(shards, a.Cols)
	gemvPartials.Run(shards, job)
	addPartials(y, beta, job.partial)
	partials.Put(scratch)
}

// splitRowSum cuts a weighted sum of rows into shards: by columns, or else into partial sums.
func splitRowSum(rows, cols int) (shards int, byColumns bool) {
	shards = parallel.Shards(rows*cols, gemvGrain)
	byRows, byCols := partialShards(rows, rowsPerPartial), parallel.Shards(cols, colsPerShard)
	if byCols > 2*byRows {
		return min(shards, byCols), true
	}
	return min(shards, byRows), false
}

// addPartials sets y to beta·y plus the rows of partial, in order.
func addPartials(y []float64, beta float64, partial Matrix) {
	scale(y, beta)
	for shard := range partial.Rows {
		simd.Axpy(y, 1, partial.Row(shard))
	}
}

// GemvSerial is [Gemv] on the caller's thread.
func GemvSerial(op Op, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	checkGemv(op, a, x, y)
	scale(y, beta)
	if a.empty() {
		return
	}
	groups := a.Rows / simd.RowGroup
	if op == N {
		simd.DotRows(y, alpha, a.Data, a.Stride, groups, x)
		for i := groups * simd.RowGroup; i < a.Rows; i++ {
			y[i] += alpha * simd.Dot(x, a.Row(i))
		}
		return
	}
	simd.AddRows(y, alpha, a.Data, a.Stride, groups, x)
	for i := groups * simd.RowGroup; i < a.Rows; i++ {
		simd.Axpy(y, alpha*x[i], a.Row(i))
	}
}

func checkGemv(op Op, a Matrix, x, y []float64) {
	rows, cols := operand{a, op}.shape()
	require(a.valid() && len(y) == rows && len(x) == cols)
}

type gemvJob struct {
	alpha, beta float64
	a, partial  Matrix
	x, y        []float64
	shards      int
}

// partials lends the memory for the partial sums of a product that is split along its depth.
var partials parallel.Pool[buffer]

var gemvRows = parallel.NewTask(func(j *gemvJob, shard int) {
	lo, hi := parallel.Span(j.a.Rows, j.shards, shard, simd.RowGroup)
	GemvSerial(N, j.alpha, j.a.Slice(lo, hi, 0, j.a.Cols), j.x, j.beta, j.y[lo:hi])
})

var gemvColumns = parallel.NewTask(func(j *gemvJob, shard int) {
	lo, hi := parallel.Span(j.a.Cols, j.shards, shard, lineFloats)
	GemvSerial(T, j.alpha, j.a.Slice(0, j.a.Rows, lo, hi), j.x, j.beta, j.y[lo:hi])
})

var gemvPartials = parallel.NewTask(func(j *gemvJob, shard int) {
	lo, hi := parallel.Span(j.a.Rows, j.shards, shard, simd.RowGroup)
	GemvSerial(T, j.alpha, j.a.Slice(lo, hi, 0, j.a.Cols), j.x[lo:hi], 0, j.partial.Row(shard))
})
