package cholesky

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// SolveRefined sets x to the solution of the unshifted system. It takes up to maxSteps steps of
// iterative refinement, until the residual is at most tol or stops falling, and returns that residual,
// ‖rhs − Mx‖∞/‖rhs‖∞. The old x is not read, and must not overlap rhs.
func (f *SymmetricFactor) SolveRefined(x, rhs []float64, tol float64, maxSteps int) (residual float64) {
	copy(x, rhs)
	size := simd.AbsMax(rhs)
	if size == 0 {
		return 0
	}
	f.Solve(x)
	residual = f.measure(x, rhs) / size
	for step := 0; step < maxSteps && residual > tol; step++ {
		f.Solve(f.residual)
		simd.Axpby(f.next, 1, x, 1, f.residual)
		before, after := residual, f.measure(f.next, rhs)/size
		if after < before {
			copy(x, f.next)
			residual = after
		}
		if !(after < before/2) {
			break
		}
	}
	return residual
}

func (f *SymmetricFactor) measure(x, rhs []float64) float64 {
	f.matrix.residual(f.residual, rhs, x)
	return simd.AbsMax(f.residual)
}

// A symmetricMatrix is a lower triangle whose dense blocks have been found.
type symmetricMatrix struct {
	lower  *sparse.CSR
	values []float64
	blocks []denseBlock
	// skips are the ranges of values that the blocks hold, in order, and then one past all others.
	skips [][2]int
}

// A denseBlock is a rectangle under the diagonal whose rows are stride apart in the values.
type denseBlock struct{ top, left, rows, cols, at, stride int }

// leastRun is the fewest neighbouring entries of a row that are worth a vector kernel.
const leastRun = 12

func newSymmetricMatrix(a *sparse.CSR) symmetricMatrix {
	m := symmetricMatrix{lower: a}
	for i := range a.Rows {
		last := a.Start[i+1] - 1
		for k := a.Start[i]; k+leastRun <= last; k++ {
			if a.Index[k+leastRun-1]-a.Index[k] != leastRun-1 {
				continue
			}
			end := k + leastRun
			for step := last - k; step > 0; step /= 2 {
				for end+step <= last && int(a.Index[end+step-1]-a.Index[k]) == end+step-1-k {
					end += step
				}
			}
			m.addRun(denseBlock{top: i, left: int(a.Index[k]), rows: 1, cols: end - k, at: k})
			k = end - 1
		}
	}
	m.skips = append(m.skips, [2]int{a.Start[a.Rows], 0})
	return m
}

// addRun makes a run the next row of a recent block, if it fits one.
func (m *symmetricMatrix) addRun(run denseBlock) {
	const recent = 4
	m.skips = append(m.skips, [2]int{run.at, run.at + run.cols})
	for k := max(len(m.blocks)-recent, 0); k < len(m.blocks); k++ {
		b := &m.blocks[k]
		if b.top+b.rows == run.top && b.left == run.left && b.cols == run.cols && (b.rows == 1 || b.at+b.rows*b.stride == run.at) {
			b.stride, b.rows = (run.at-b.at)/b.rows, b.rows+1
			return
		}
	}
	m.blocks = append(m.blocks, run)
}

// residual sets r = rhs − M·x.
func (m *symmetricMatrix) residual(r, rhs, x []float64) {
	start, index, skips := m.lower.Start[1:][:len(x)], m.lower.Index, m.skips
	values, k, skip := m.values[:len(index)], 0, skips[0][0]
	r, rhs = r[:len(x)], rhs[:len(x)]
	for i, xi := range x {
		last := start[i] - 1
		sum := rhs[i] - values[last]*xi
		for {
			for end := min(last, skip); k < end; k++ {
				j, value := index[k], values[k]
				sum -= value * x[j]
				r[j] -= value * xi
			}
			if k == last {
				break
			}
			k, skip, skips = skips[0][1], skips[1][0], skips[1:]
		}
		r[i], k = sum, last+1
	}
	for _, b := range m.blocks {
		// The second pass over a few rows finds them in the cache.
		for top := 0; top < b.rows; top += simd.RowGroup {
			a, lo, hi := values[b.at+top*b.stride:], b.top+top, b.top+min(top+simd.RowGroup, b.rows)
			simd.SubtractDots(r[lo:hi], a, b.stride, x[b.left:b.left+b.cols])
			simd.SubtractRows(r[b.left:b.left+b.cols], a, b.stride, x[lo:hi])
		}
	}
}
