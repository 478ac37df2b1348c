package rpca

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// A gramSum adds up AᵀA for a tall matrix A that exists only a batch of tiles at a time.
type gramSum struct {
	*tiling
	group       group.Group
	batch, gram []float64

	fill     func(dst []float64, tile int)
	first    int // the batch's first tile
	fillTile func(index int)
}

func newGramSum(t *tiling, ranks group.Group) *gramSum {
	g := &gramSum{tiling: t, group: ranks}
	g.fillTile = func(index int) {
		lo, hi := t.entries(g.first + index)
		g.fill(g.batch[index*t.tileRows*t.stride:][:hi-lo], g.first+index)
	}
	return g
}

// of returns AᵀA, summed over the group. fill writes a tile of A, and is called for several tiles at once.
func (g *gramSum) of(fill func(dst []float64, tile int)) dense.Matrix {
	g.fill, g.gram = fill, grow(g.gram, g.cols*g.stride)
	gram := g.view(g.gram).Slice(0, g.cols, 0, g.cols)
	if g.tiles == 0 {
		gram.Zero()
	}
	tiles := max(batchSize/g.stride, g.cols) / g.tileRows                        // Fewer rows would be slower than reading AᵀA.
	g.batch = grow(g.batch, max(min(tiles*g.tileRows, g.rows), g.cols)*g.stride) // With room for [gramSum.spare].
	var keep float64
	for g.first = 0; g.first < g.tiles; g.first += tiles {
		rows := min(tiles*g.tileRows, g.rows-g.first*g.tileRows)
		parallel.For(min(tiles, g.tiles-g.first), g.fillTile)
		dense.Syrk(dense.T, 1, g.view(g.batch).Slice(0, rows, 0, g.cols), keep, gram)
		keep = 1
	}
	g.group.Sum(g.gram)
	return gram
}

// spare lends a matrix of the shape of AᵀA, until the next sum.
func (g *gramSum) spare() dense.Matrix {
	return g.view(g.batch).Slice(0, g.cols, 0, g.cols)
}
