package rpca

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	rowUnit = simd.PanelRows
	colUnit = simd.PanelCols
	// tileSize is about how many entries a tile holds, and shardSize the fewest in a shard.
	tileSize  = 1 << 14
	shardSize = 1 << 16
	// batchSize is about how many entries go to one call that adds to a Gram matrix.
	batchSize = 1 << 19
)

// A tiling cuts the tall matrix into tiles of whole rows. A pass does all its work on one tile while
// that is in cache. Rows and columns are padded to the kernels' units.
type tiling struct {
	rows, cols int // padded rows, and true columns
	// padded is the number of columns with their padding, and stride the distance between rows.
	padded, stride  int
	tileRows, tiles int
}

func newTiling(rows, cols int) tiling {
	t := tiling{rows: roundUp(rows, rowUnit), cols: cols, padded: roundUp(cols, colUnit), stride: strideFor(cols)}
	t.tileRows = max(64, tileSize/t.stride/rowUnit*rowUnit)
	t.tiles = (t.rows + t.tileRows - 1) / t.tileRows
	return t
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// strideFor avoids the strides that would put a column into a few sets of the cache.
func strideFor(cols int) int {
	stride := roundUp(cols, colUnit)
	if stride%256 == 0 {
		stride += colUnit
	}
	return stride
}

// span returns the first row of a tile and its number of rows.
func (t *tiling) span(tile int) (first, count int) {
	return tile * t.tileRows, min(t.tileRows, t.rows-tile*t.tileRows)
}

// entries returns the range that a tile covers in a full-size array.
func (t *tiling) entries(tile int) (lo, hi int) {
	first, count := t.span(tile)
	return first * t.stride, (first + count) * t.stride
}

// shards returns how many shards to cut the tiles into, so that each has at least the given rows.
func (t *tiling) shards(fewestRows int) int {
	return parallel.Shards(t.rows, max(fewestRows, t.tileRows, shardSize/t.stride))
}

// view returns whole rows, padding included, as a matrix.
func (t *tiling) view(data []float64) dense.Matrix {
	return dense.View(len(data)/t.stride, t.stride, data)
}

// grow returns a slice of length n, which is s if that has room. A new one is aligned and zero.
func grow[T float](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return reinterpret[T](dense.Alloc((n*sizeOf[T]() + 7) / 8))[:n]
}

// growFactor is grow for a long factor that widens step by step. Once it is wide it reserves the
// most that it can need: untouched pages cost nothing, unlike a trail of outgrown copies.
func growFactor[T float](s []T, rows, width, widest int) []T {
	if rows*width > cap(s) && width > 2*colUnit {
		s = grow(s, rows*widest)
	}
	return grow(s, rows*width)
}
