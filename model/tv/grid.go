package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A grid is the shape of the scene x, and the layout that the stencil kernels want for it.
//
// A line is one channel of one row: cols values, a ghost that repeats the right-hand neighbour of
// the last, and padding up to stride. A row of an image is a line for each channel. A row of a
// field such as y has the vertical lines, then the horizontal ones, and zeros for ghosts.
type grid struct {
	rows, cols, channels int
	periodic, separate   bool
	// The transforms may run on a larger, fast grid. They are then given zeros beyond the scene, and
	// what they return there is dropped.
	fftRows, fftCols int
	stride           int
	// The rows of the transforms are those of fftSlices slices. weights scale the differences along each axis.
	fftSlices int
	weights   [3]float64
}

func newGrid(rows, cols, channels int, periodic, blurred bool) grid {
	g := grid{rows: rows, cols: cols, channels: channels, periodic: periodic, fftRows: rows, fftCols: cols, fftSlices: 1, weights: Stack{}.weights()}
	if !periodic {
		g.fftCols = fft.NextFast(cols)
		if blurred {
			g.fftRows = fft.NextFast(rows)
		}
	}
	lanes := simd.Lanes[float32]()
	g.stride = (g.fftCols/lanes + 1 | 1) * lanes // An odd number of cache lines spreads rows over the cache.
	return g
}

// rowLen returns the length of a row of an image. That of a field is twice as long.
func (g *grid) rowLen() int { return g.channels * g.stride }

// below returns the row that row i's vertical differences are taken to.
func (g *grid) below(i int) int {
	if g.periodic {
		return (i + 1) % g.rows
	}
	return min(i+1, g.rows-1)
}

// above returns the row whose vertical differences lead to row i. It wraps round even where they
// reflect, because those of the last row are then zero.
func (g *grid) above(i int) int { return (i + g.rows - 1) % g.rows }

// rowOf returns row i of an image or a field.
func rowOf[T simd.Float](g *grid, whole []T, i int) []T {
	length := len(whole) / g.rows
	return whole[i*length:][:length]
}

// lineOf returns a line of a row, without its ghost.
func lineOf[T simd.Float](g *grid, row []T, line int) []T { return row[line*g.stride:][:g.cols] }

func setGhosts[T simd.Float](g *grid, row []T) {
	neighbour := g.cols - 1
	if g.periodic {
		neighbour = 0
	}
	for at := 0; at < g.rowLen(); at += g.stride {
		row[at+g.cols] = row[at+neighbour]
	}
}

// ascend sets a row of out to y + relax·(P(y + step·Dx) − y), where P projects on the dual ball of TV.
func ascend[T simd.Float](g *grid, out, y, x, below []T, step, relax T) {
	simd.AscendAny(out, y, x, below, g.cols, g.stride, g.channels, g.separate, step, relax)
}

// fieldNorms returns the sum and the largest of the norms in a row of y + step·Dx.
func fieldNorms[T simd.Float](g *grid, y, x, below []T, step T) (sum, largest T) {
	return simd.FieldNorms(y, x, below, g.cols, g.stride, g.channels, g.separate, step)
}

// diverge writes a row of Dᵀy.
func diverge[T simd.Float](g *grid, dst, above, y []T) {
	for c := range g.channels {
		line, horizontal := lineOf(g, dst, c), y[(g.channels+c)*g.stride-1:]
		simd.Diverge(line, above[c*g.stride:], y[c*g.stride:], horizontal, horizontal[1:])
		if g.periodic {
			line[0] += horizontal[g.cols]
		}
	}
}

// roughness returns the eigenvalue of DᵀD along one axis, at frequency k of a period.
func roughness(k, period int) float64 {
	sin := math.Sin(math.Pi * float64(k) / float64(period))
	return 4 * sin * sin
}

// widen sets dst = offset + scale·x, clipped to limits.
func widen[T simd.Float](dst []float64, x []T, offset, scale float64, limits interval) {
	if single, ok := any(x).([]float32); ok {
		simd.RescaleWide(dst, single, offset, scale, limits.lo, limits.hi)
		return
	}
	for j := range dst {
		dst[j] = limits.clip(offset + scale*float64(x[j]))
	}
}

// narrow sets dst = scale·(x − offset).
func narrow[T simd.Float](dst []T, x []float64, offset, scale float64) {
	if single, ok := any(dst).([]float32); ok {
		simd.RescaleNarrow(single, x, offset, scale)
		return
	}
	for j := range dst {
		dst[j] = T(scale * (x[j] - offset))
	}
}

// shift sets dst = x + offset.
func shift(dst, x []float64, offset float64) {
	for j := range dst {
		dst[j] = x[j] + offset
	}
}
