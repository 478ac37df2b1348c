package dense

import (
	"runtime"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// gemmGrain is the fewest multiplications that are worth a shard: about 10 µs.
	gemmGrain = 1 << 18
	// smallResult is the most elements of a result that is shared out along the depth instead.
	smallResult = 1 << 16
	// depthPerPartial keeps the cost of adding up a partial result small beside computing it.
	depthPerPartial = 1024
	// partialFloats bounds the memory of all partial results.
	partialFloats = 1 << 19
)

// Gemm sets C = alpha·opA(A)·opB(B) + beta·C. If beta is zero, the old C is not read.
func Gemm(opA, opB Op, alpha float64, a, b Matrix, beta float64, c Matrix) {
	newProduct(alpha, operand{a, opA}, operand{b, opB}, beta, c).threaded()
}

// Syrk sets the symmetric C = alpha·op(A)·op(A)ᵀ + beta·C, at half the cost of [Gemm].
// The old C counts only by its lower triangle. Both triangles are written.
func Syrk(op Op, alpha float64, a Matrix, beta float64, c Matrix) {
	newGram(alpha, operand{a, op}, beta, c).threaded()
	mirror(c)
}

// An operand is op(m).
type operand struct {
	m  Matrix
	op Op
}

func (o operand) shape() (rows, cols int) {
	if o.op == T {
		return o.m.Cols, o.m.Rows
	}
	return o.m.Rows, o.m.Cols
}

func (o operand) slice(top, bottom, left, right int) operand {
	if o.op == T {
		return operand{o.m.Slice(left, right, top, bottom), T}
	}
	return operand{o.m.Slice(top, bottom, left, right), N}
}

// steps returns the distances in memory from one row to the next, and from one column to the next.
func (o operand) steps() (row, col int) {
	if o.op == T {
		return 1, o.m.Stride
	}
	return o.m.Stride, 1
}

func (o operand) transposed() operand { return operand{o.m, !o.op} }

// A product is c = alpha·a·b + beta·c.
type product struct {
	alpha, beta float64
	a, b        operand
	c           Matrix
	depth       int
	// gram says that b is aᵀ and only the lower triangle of c is wanted. Elements just above the
	// diagonal may be written too.
	gram bool
}

func newProduct(alpha float64, a, b operand, beta float64, c Matrix) product {
	rows, depth := a.shape()
	inner, cols := b.shape()
	require(rows == c.Rows && cols == c.Cols && depth == inner && a.m.valid() && b.m.valid() && c.valid())
	return product{alpha: alpha, beta: beta, a: a, b: b, c: c, depth: depth}
}

func newGram(alpha float64, a operand, beta float64, c Matrix) product {
	p := newProduct(alpha, a, a.transposed(), beta, c)
	p.gram = true
	return p
}

func (p product) serial() { p.compute(0, p.c.Rows, 0, p.c.Cols) }

// threaded shares out the depth or the result. Only the first changes the order of additions, so it
// follows from the shapes alone, while the second may follow the number of threads.
func (p product) threaded() {
	size := p.c.Rows * p.c.Cols
	shards := parallel.Shards(size*p.depth, gemmGrain)
	if shards > 1 && size <= smallResult && partialShards(p.depth, depthPerPartial) > 1 {
		p.splitDepth(min(shards, partialShards(p.depth, depthPerPartial), parallel.Shards(partialFloats, size)))
	} else if threads := runtime.GOMAXPROCS(0); shards > 1 && threads > 1 {
		p.splitResult(min(shards, 4*threads))
	} else {
		p.serial()
	}
}

// partialShards returns how many partial sums to cut n terms into. Each has grain of them, except that
// the first few shards, which give the most speed for their cost, may have a quarter of that.
func partialShards(n, grain int) int {
	return max(parallel.Shards(n, grain), min(parallel.Shards(n, grain/4), 4))
}

type gemmJob struct {
	product
	down, across int // shards
	partial      Matrix
}

func (p product) splitDepth(shards int) {
	scratch := partials.Get()
	partial := scratch.matrix(shards*p.c.Rows, p.c.Cols)
	gemmPartials.Run(shards, gemmJob{product: p, down: shards, partial: partial})
	for i := range p.c.Rows {
		row := p.c.Row(i)
		if p.gram {
			row = row[:i+1]
		}
		scale(row, p.beta)
		for shard := range shards {
			simd.Axpy(row, 1, partial.Row(shard*p.c.Rows+i))
		}
	}
	partials.Put(scratch)
}

var gemmPartials = parallel.NewTask(func(j *gemmJob, shard int) {
	lo, hi := parallel.Span(j.depth, j.down, shard, lineFloats)
	p, rows, cols := j.product, j.c.Rows, j.c.Cols
	p.a, p.b, p.depth = p.a.slice(0, rows, lo, hi), p.b.slice(lo, hi, 0, cols), hi-lo
	p.c, p.beta = j.partial.Slice(shard*rows, (shard+1)*rows, 0, cols), 0
	p.serial()
})

// splitResult cuts the result into blocks that are near square, since each packs its own operands.
func (p product) splitResult(shards int) {
	job := gemmJob{product: p, down: 1, across: 1}
	for job.down*job.across < shards {
		if p.c.Rows/job.down > 2*p.c.Cols/job.across || p.c.Cols/job.across < 4*maxTileCols {
			job.down *= 2
		} else {
			job.across *= 2
		}
	}
	gemmBlocks.Run(job.down*job.across, job)
}

var gemmBlocks = parallel.NewTask(func(j *gemmJob, shard int) {
	tileRows, tileCols := simd.TileShape()
	left, right := parallel.Span(j.c.Cols, j.across, shard%j.across, tileCols)
	above := 0
	if j.gram {
		above = left
	}
	top, bottom := parallel.Span(j.c.Rows-above, j.down, shard/j.across, tileRows)
	j.compute(above+top, above+bottom, left, right)
})
