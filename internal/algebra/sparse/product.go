package sparse

import (
	"sort"

	"github.com/spida-solver/spida/internal/machine/parallel"
)

// shardGrain is the least work, in entries and rows, that is worth handing to a thread.
const shardGrain = 1 << 14

// Shards returns how many shards a pass over the matrix is cut into.
func (a *CSR) Shards() int { return parallel.Shards(a.Nonzeros()+a.Rows, shardGrain) }

// Span returns the rows [lo, hi) of one shard. Shards hold about equal numbers of nonzeros.
func (a *CSR) Span(shards, shard int) (lo, hi int) {
	return a.boundary(shards, shard), a.boundary(shards, shard+1)
}

func (a *CSR) boundary(shards, shard int) int {
	work := (a.Nonzeros() + a.Rows) * shard / shards
	return sort.Search(a.Rows, func(i int) bool { return a.Start[i]+i >= work })
}

// MulVec sets dst = Ax, on all threads. For Aᵀy, keep the [CSR.Transpose] and call its MulVec.
func (a *CSR) MulVec(dst, x []float64) {
	shards := a.Shards()
	product.Run(shards, productArgs{a, dst, x, shards})
}

type productArgs struct {
	a      *CSR
	dst, x []float64
	shards int
}

var product = parallel.NewTask(func(p *productArgs, shard int) {
	lo, hi := p.a.Span(p.shards, shard)
	p.a.MulRows(p.dst, p.x, lo, hi)
})

// MulRows sets dst[i] = (Ax)ᵢ for i in [lo, hi), on the calling thread.
func (a *CSR) MulRows(dst, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		dst[i] = a.RowDot(i, x)
	}
}

// RowDot returns the inner product of row i with x.
func (a *CSR) RowDot(i int, x []float64) float64 {
	index, values := a.Row(i)
	return Dot(index, values, x)
}

// AddRow adds scale times row i to dst.
func (a *CSR) AddRow(dst []float64, scale float64, i int) {
	index, values := a.Row(i)
	Axpy(dst, scale, index, values)
}

// MulTransVec sets dst = Aᵀy without a transposed copy, on the calling thread. It skips the rows
// where y is zero.
func (a *CSR) MulTransVec(dst, y []float64) {
	clear(dst[:a.Cols])
	for i, scale := range y[:a.Rows] {
		if scale != 0 {
			a.AddRow(dst, scale, i)
		}
	}
}
