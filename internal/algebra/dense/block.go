package dense

import (
	"math/bits"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A product is computed in blocks. A block of B is packed into panels, and stays in the second-level
// cache while strips of A, one tile high, pass over it. The result is thus written along its rows.
const (
	maxTileCols = 24
	blockDepth  = 256
	blockFloats = 11 * maxTileCols * blockDepth // 540 kB of B; a shallow block is wider
	blockRows   = 4 * maxTileCols               // of a transposed A, which is packed too
)

// panels are the columns of a matrix, in groups of the tile width that are each stored by rows.
type panels struct {
	data []float64
	step int
}

// packed lends room for the panels of one block of B and one of A.
var packed parallel.Pool[[2]buffer]

// pack copies src. It takes room for the most elements that a block may have, so as to grow only once.
func (b *buffer) pack(src operand, most int) panels {
	lanes, width := simd.TileShape()
	rows, cols := src.shape()
	// The gap of one line keeps the panels from sharing cache sets.
	p := panels{b.vector(most + most/lineFloats), roundUp(rows*width, lineFloats) + lineFloats}
	if src.op == N {
		simd.PackPanels(p.data, p.step, src.m.Data, src.m.Stride, rows, cols)
		return p
	}
	for j := 0; j < cols; j += width {
		panel, used := p.data[j/width*p.step:], min(width, cols-j)
		if used%lanes != 0 {
			clear(panel[:rows*width])
		}
		transpose(panel, width, src.m.Slice(j, j+used, 0, rows))
	}
	return p
}

// evenPart returns the size, a multiple of unit, that cuts n into the fewest equal parts of at most limit.
func evenPart(n, limit, unit int) int { return roundUp(ceilDiv(n, ceilDiv(n, limit)), unit) }

// A block is one pass over a range of the result's columns.
type block struct {
	product
	left, right int
	front, back int // its range of the depth
	panels      panels
	tile        simd.Tile
	ahead       lookahead
}

// compute does rows [top, bottom) and columns [left, right) of the result.
func (p product) compute(top, bottom, left, right int) {
	if top == bottom || left == right {
		return
	}
	if p.depth == 0 {
		for i := top; i < bottom; i++ {
			scale(p.c.Row(i)[left:right], p.beta)
		}
		return
	}
	scratch := packed.Get()
	depth := evenPart(p.depth, blockDepth, lineFloats)
	cols := evenPart(right-left, blockFloats/depth/maxTileCols*maxTileCols, maxTileCols)
	b := block{product: p, tile: simd.Tile{Alpha: p.alpha, Beta: p.beta, Stride: p.c.Stride}}
	for b.front = 0; b.front < p.depth; b.front += depth {
		b.back = min(b.front+depth, p.depth)
		b.tile.Depth = b.back - b.front
		for b.left = left; b.left < right; b.left += cols {
			b.right = min(b.left+cols, right)
			b.panels = scratch[0].pack(p.b.slice(b.front, b.back, b.left, b.right), blockFloats)
			b.aim(p.b.slice(b.back, min(b.back+depth, p.depth), b.left, b.right).m, bottom-top)
			b.multiply(top, bottom, &scratch[1])
		}
		b.tile.Beta = 1
	}
	packed.Put(scratch)
}

// multiply passes rows [top, bottom) of A over the block, each from the cheapest place to read it.
func (b *block) multiply(top, bottom int, scratch *buffer) {
	if b.gram {
		top = max(top, b.left)
		if end := min(bottom, b.right); top < end {
			b.multiplyPacked(top, end, b.panels, b.left)
			top = end
		}
	}
	// Strips of a transposed A use one line of each of its rows. They are worth packing if they are
	// used several times, or if the stride would crowd those lines into a few cache sets.
	if b.a.op == N || b.right-b.left <= 3*maxTileCols && b.a.m.Stride%64 != 0 {
		b.multiplyInPlace(top, bottom)
		return
	}
	for i := top; i < bottom; i += blockRows {
		end := min(i+blockRows, bottom)
		a := scratch.pack(b.a.slice(i, end, b.front, b.back).transposed(), blockRows*blockDepth)
		if end < bottom {
			b.aim(b.a.slice(end, min(end+blockRows, bottom), b.front, b.back).m, end-i)
		}
		b.multiplyPacked(i, end, a, i)
	}
}

// multiplyPacked reads A from the panels of its transpose, which start at row first.
func (b *block) multiplyPacked(top, bottom int, a panels, first int) {
	_, width := simd.TileShape()
	t := &b.tile
	t.RowStep, t.DepthStep = 1, width
	for i := top; i < bottom; i += t.Rows {
		t.A, t.Rows = a.data[(i-first)/width*a.step+(i-first)%width:], stripRows(bottom-i)
		b.strip(i)
	}
}

// multiplyInPlace reads A where it is. If A is larger than B, it is what the tiles prefetch.
func (b *block) multiplyInPlace(top, bottom int) {
	height, _ := simd.TileShape()
	t, tall := &b.tile, bottom-top > b.right-b.left
	t.RowStep, t.DepthStep = b.a.steps()
	if tall && b.a.op == T {
		b.aim(b.a.slice(top, bottom, b.back, min(b.back+t.Depth, b.depth)).m, bottom-top)
	}
	for i := top; i < bottom; i += t.Rows {
		t.A, t.Rows = b.a.m.Data[i*t.RowStep+b.front*t.DepthStep:], stripRows(bottom-i)
		if tall && b.a.op == N && i+3*height <= bottom {
			b.aim(b.a.m.Slice(i+2*height, i+3*height, b.front, b.back), height)
		}
		b.strip(i)
	}
}

// aim has the tiles in the next so many rows of the block prefetch m.
func (b *block) aim(m Matrix, rows int) {
	height, width := simd.TileShape()
	tiles := ceilDiv(rows, height) * ceilDiv(b.right-b.left, width)
	if b.gram {
		tiles = ceilDiv(tiles, 2)
	}
	b.ahead.aim(m, tiles*b.tile.Depth)
}

// stripRows returns the height of the next tile when so many rows are left.
func stripRows(left int) int {
	height, _ := simd.TileShape()
	return min(height, 1<<(bits.Len(uint(left))-1))
}

// strip computes the tiles that start in row i.
func (b *block) strip(i int) {
	_, width := simd.TileShape()
	t, right := &b.tile, b.right
	if b.gram {
		right = min(right, i+t.Rows)
	}
	for j, panel := b.left, 0; j < right; j, panel = j+width, panel+b.panels.step {
		t.B, t.C, t.Cols = b.panels.data[panel:], b.c.Data[i*b.c.Stride+j:], min(width, right-j)
		t.Ahead, t.AheadStep = b.ahead.take(t.Depth)
		simd.MultiplyTile(t)
	}
}
