package dense

import (
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Side says where the triangular matrix stands in a system.
type Side bool

// Left is op(L)·X = B, and Right is X·op(L) = B.
const Left, Right Side = false, true

// directSolve is the largest triangle that is solved without cutting it in two.
const directSolve = 192

// Trsm overwrites B with the solution X of a triangular system. It reads the lower triangle of L.
func Trsm(side Side, op Op, l, b Matrix) {
	s := system{operand{l, op}, operand{b, N}}
	if side == Right {
		s = system{s.t.transposed(), s.x.transposed()}
	}
	n, _ := s.x.shape()
	require(l.Rows == n && l.Cols == n && l.valid() && b.valid())
	if !b.empty() {
		s.solve()
	}
}

// A system is t·X = x, to be solved in place. The matrix under t is lower triangular.
type system struct{ t, x operand }

func (s system) solve() {
	n, cols := s.x.shape()
	if n <= directSolve {
		shards := min(parallel.Shards(n*(n+64)*cols, 2*gemmGrain), parallel.Shards(cols, maxTileCols))
		solvePanels.Run(shards, solveJob{s, shards})
		return
	}
	half := roundUp(n/2, maxTileCols)
	first, second := [2]int{0, half}, [2]int{half, n}
	if s.t.op == T {
		first, second = second, first
	}
	part := func(r [2]int) system {
		return system{s.t.slice(r[0], r[1], r[0], r[1]), s.x.slice(r[0], r[1], 0, cols)}
	}
	part(first).solve()
	coupling, known, rest := s.t.slice(second[0], second[1], first[0], first[1]), part(first).x, part(second).x
	if rest.op == T {
		coupling, known = known.transposed(), coupling.transposed()
	}
	newProduct(-1, coupling, known, 1, rest.m).threaded()
	part(second).solve()
}

type solveJob struct {
	system
	shards int
}

var solvePanels = parallel.NewTask(func(j *solveJob, shard int) {
	_, width := simd.TileShape()
	n, cols := j.x.shape()
	lo, hi := parallel.Span(cols, j.shards, shard, width)
	scratch := packed.Get()
	panel := Matrix{Rows: n, Cols: width, Stride: width, Data: scratch[1].vector(directSolve * maxTileCols)}
	for left := lo; left < hi; left += width {
		x := j.x.slice(0, n, left, min(left+width, hi))
		if hi-left < width {
			clear(panel.Data[:n*width])
			panel.Cols = hi - left
		}
		if x.op == T {
			transpose(panel.Data, width, x.m)
			sweep(j.t, panel)
			transpose(x.m.Data, x.m.Stride, panel)
		} else {
			simd.PackPanels(panel.Data, 0, x.m.Data, x.m.Stride, n, panel.Cols)
			sweep(j.t, panel)
			Copy(x.m, panel)
		}
	}
	packed.Put(scratch)
})

// sweep solves one panel of right-hand sides, a strip of rows at a time: downwards if t is lower
// triangular, and upwards if it is transposed.
func sweep(t operand, panel Matrix) {
	n, width := panel.Rows, panel.Stride
	down, across := t.steps()
	tile := simd.Tile{RowStep: down, DepthStep: across, Stride: width, Cols: panel.Cols, Alpha: -1, Beta: 1}
	for solved := 0; solved < n; solved += tile.Rows {
		tile.Rows, tile.Depth = stripRows(n-solved), solved
		top, known, first, sign := solved, 0, solved, 1
		if t.op == T {
			top, known, first, sign = n-solved-tile.Rows, n-solved, n-solved-1, -1
		}
		if solved > 0 {
			tile.A, tile.B, tile.C = t.m.Data[top*down+known*across:], panel.Data[known*width:], panel.Data[top*width:]
			simd.MultiplyTile(&tile)
		}
		simd.Substitute(panel.Data, first*width, sign*width, t.m.Data, first*(down+across), sign*down, sign*across, tile.Rows)
	}
}

// Trsv overwrites x with the solution of op(L)·solution = x. It reads the lower triangle of L.
func Trsv(op Op, l Matrix, x []float64) {
	n := len(x)
	require(l.Rows == n && l.Cols == n)
	const height = 2 * simd.RowGroup
	if op == N {
		for top := 0; top < n; top += height {
			bottom := min(top+height, n)
			GemvSerial(N, -1, l.Slice(top, bottom, 0, top), x[:top], 1, x[top:bottom])
			for i := top; i < bottom; i++ {
				row, sum := l.Row(i), x[i]
				for j := top; j < i; j++ {
					sum -= row[j] * x[j]
				}
				x[i] = sum / row[i]
			}
		}
		return
	}
	for bottom := n; bottom > 0; bottom -= height {
		top := max(bottom-height, 0)
		for i := bottom - 1; i >= top; i-- {
			row := l.Row(i)
			x[i] /= row[i]
			for j := top; j < i; j++ {
				x[j] -= row[j] * x[i]
			}
		}
		GemvSerial(T, -1, l.Slice(top, bottom, 0, top), x[top:bottom], 1, x[:top])
	}
}
