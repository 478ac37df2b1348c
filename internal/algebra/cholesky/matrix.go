package cholesky

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A symmetricMatrix is a lower triangle whose entries off the diagonal have been cut into dense
// blocks and sparse segments.
type symmetricMatrix struct {
	lower    *sparse.CSR
	values   []float64
	blocks   []denseBlock
	segments []simd.Segment
	partials []float64 // the shards' sums along a block's columns
}

// A denseBlock is a rectangle under the diagonal whose rows are stride apart in the values.
type denseBlock struct{ top, left, rows, cols, at, stride int }

// leastRun is the fewest neighbouring entries of a row that are worth a vector kernel.
const leastRun = 16

func newSymmetricMatrix(a *sparse.CSR) symmetricMatrix {
	m := symmetricMatrix{lower: a, segments: make([]simd.Segment, 0, a.Rows)}
	for i := range a.Rows {
		lo, last := a.Start[i], a.Start[i+1]-1
		for k := lo; k+leastRun <= last; k++ {
			if a.Index[k+leastRun-1]-a.Index[k] != leastRun-1 {
				continue
			}
			end := k + leastRun
			for step := last - end; step > 0; step /= 2 {
				for end+step <= last && int(a.Index[end+step-1]-a.Index[k]) == end+step-1-k {
					end += step
				}
			}
			m.addSegment(i, lo, k)
			m.addRun(denseBlock{top: i, left: int(a.Index[k]), rows: 1, cols: end - k, at: k})
			lo, k = end, end-1
		}
		m.addSegment(i, lo, last)
	}
	m.sortSegments()
	for _, b := range m.blocks {
		if shards := b.shards(); shards > 1 && shards*b.cols > len(m.partials) {
			m.partials = make([]float64, shards*b.cols)
		}
	}
	return m
}

func (m *symmetricMatrix) addSegment(row, lo, hi int) {
	if lo < hi {
		m.segments = append(m.segments, simd.Segment{Row: int32(row), Lo: int32(lo), Hi: int32(hi)})
	}
}

// addRun makes a run the next row of a recent block, if it fits one.
func (m *symmetricMatrix) addRun(run denseBlock) {
	const recent = 4
	for k := max(len(m.blocks)-recent, 0); k < len(m.blocks); k++ {
		b := &m.blocks[k]
		if b.top+b.rows == run.top && b.left == run.left && b.cols == run.cols && (b.rows == 1 || b.at+b.rows*b.stride == run.at) {
			b.stride, b.rows = (run.at-b.at)/b.rows, b.rows+1
			return
		}
	}
	m.blocks = append(m.blocks, run)
}

// sortSegments puts nearby segments of one length together, so that the processor foresees their ends.
func (m *symmetricMatrix) sortSegments() {
	const window, lengths = 512, 16
	var old [window]simd.Segment
	for rest := m.segments; len(rest) > lengths; rest = rest[min(window, len(rest)):] {
		var next [lengths + 1]int
		near := old[:copy(old[:], rest)]
		for _, s := range near {
			next[min(s.Hi-s.Lo, lengths)]++
		}
		for k := range lengths {
			next[k+1] += next[k]
		}
		for _, s := range near {
			k := min(s.Hi-s.Lo, lengths) - 1
			rest[next[k]] = s
			next[k]++
		}
	}
}

// residual sets r = rhs − M·x.
func (m *symmetricMatrix) residual(r, rhs, x []float64) {
	end := m.lower.Start[1 : m.lower.Rows+1]
	r, rhs, x = r[:len(end)], rhs[:len(end)], x[:len(end)]
	for i, k := range end {
		r[i] = rhs[i] - m.values[k-1]*x[i]
	}
	simd.SubtractSegments(r, x, m.values, m.lower.Index, m.segments)
	for k := range m.blocks {
		b := &m.blocks[k]
		across, shards := r[b.left:][:b.cols], b.shards()
		if shards == 1 {
			m.subtractBlock(b, 0, b.rows, r, across, x)
			continue
		}
		blockShard.Run(shards, blockJob{m, b, r, x})
		for shard := range shards {
			simd.Axpy(across, 1, m.partials[shard*b.cols:])
		}
	}
}

func (b *denseBlock) shards() int {
	const grain, leastRows = 1 << 15, 2 * simd.RowGroup
	if b.rows < 2*leastRows {
		return 1
	}
	return min(parallel.Shards(b.rows*b.cols, grain), parallel.Shards(b.rows, leastRows), maxShards)
}

type blockJob struct {
	*symmetricMatrix
	block *denseBlock
	r, x  []float64
}

var blockShard = parallel.NewTask(func(j *blockJob, shard int) {
	b := j.block
	lo, hi := parallel.Span(b.rows, b.shards(), shard, simd.RowGroup)
	across := j.partials[shard*b.cols:][:b.cols]
	clear(across)
	j.subtractBlock(b, lo, hi, j.r, across, j.x)
})

// subtractBlock takes the product of x with the block's rows [lo, hi) from r, and that with their
// transpose from across. It goes a few rows at a time, so that the second pass finds them in the cache.
func (m *symmetricMatrix) subtractBlock(b *denseBlock, lo, hi int, r, across, x []float64) {
	for ; lo < hi; lo += simd.RowGroup {
		a, top, bottom := m.values[b.at+lo*b.stride:], b.top+lo, b.top+min(lo+simd.RowGroup, hi)
		simd.SubtractDots(r[top:bottom], a, b.stride, x[b.left:][:b.cols])
		simd.SubtractRows(across, a, b.stride, x[top:bottom])
	}
}
