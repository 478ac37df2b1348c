package rpca

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// fetchedBytes is the largest tile that is fetched ahead: a larger one would push out the one in use.
const fetchedBytes = 160 << 10

// A sweep is the sweeper of one precision.
type sweep[T float] struct {
	factors[T]
	data, iterate []T // H and M
	// image holds L. Each tile has an equal slot, in which its rows lie packed.
	image []T
	// basis holds the subspace's vectors as columns, padded to width.
	basis []T
	width int
	fused fusedGram[T]

	work     work
	shares   []share[T]
	total    sums
	scratch  parallel.Pool[sweepScratch[T]]
	runShard func(shard int)
	addRow   func(row int)
}

// A share is one shard's part of the sums. LᵀL is in float64 in either precision, because an error
// in it moves all of X the same way.
type share[T float] struct {
	scalars   [scalarSums]float64
	imageGram []float64
	products  []T
}

type sweepScratch[T float] struct {
	left, lowRank, rest []T
	image               []float64
	ahead               lookahead[T]
}

// newSweep returns a sweep that is not in use: its arrays are empty, with room in the given buffers.
func newSweep[T float](k *arithmetic[T], t *tiling, data, iterate []T) *sweep[T] {
	s := &sweep[T]{arithmetic: k, tiling: t, data: data[:0], iterate: iterate[:0]}
	s.runShard, s.addRow = s.shard, s.addProducts
	return s
}

func (s *sweep[T]) precision() float64 { return s.rounding }

func (s *sweep[T]) load(in *input) (absolute, squares float64) {
	s.data, s.iterate = s.data[:s.rows*s.stride], s.iterate[:s.rows*s.stride]
	shards := s.shards(0)
	sums := make([][2]float64, shards)
	zeros := make([]float64, s.tileRows*s.stride)
	var buffers parallel.Pool[[]float64]
	parallel.For(shards, func(shard int) {
		buffer := buffers.Get()
		defer buffers.Put(buffer)
		for tile, end := parallel.Span(s.tiles, shards, shard, 1); tile < end; tile++ {
			lo, hi := s.entries(tile)
			*buffer = grow(*buffer, hi-lo)
			in.read(s.view(*buffer), tile*s.tileRows)
			s.narrow(s.data[lo:hi], *buffer)
			simd.SparsePart(*buffer, zeros, *buffer, 0, 0) // Missing entries become zeros.
			sums[shard][0] += simd.AbsSum(*buffer)
			sums[shard][1] += simd.SumSquares(*buffer)
		}
	})
	for _, sum := range sums {
		absolute, squares = absolute+sum[0], squares+sum[1]
	}
	return absolute, squares
}

func (s *sweep[T]) widenIterate(dst []float64, tile int) {
	lo, _ := s.entries(tile)
	s.widen(dst, s.iterate[lo:])
}

func (s *sweep[T]) widenImage(dst []float64, tile int) { s.widen(dst, s.slot(tile)) }

func (s *sweep[T]) slot(tile int) []T {
	size := len(s.image) / s.tiles
	return s.image[tile*size:][:size]
}

// makeRoom widens the slots of the image, and keeps what they hold.
func (s *sweep[T]) makeRoom(width int) {
	size := s.tileRows * width
	if len(s.image) >= s.tiles*size {
		return
	}
	wider := growFactor(s.image, s.tiles*s.tileRows, width, s.padded)
	for tile := s.tiles - 1; tile >= 0; tile-- { // Backwards, as it may be in place.
		copy(wider[tile*size:], s.slot(tile))
	}
	s.image = wider
}

func (s *sweep[T]) pass(w work, subspace *svt.Subspace) sums {
	basis := subspace.Basis()
	s.work, s.width = w, roundUp(basis.Rows, colUnit)
	if w.move {
		s.set(subspace)
	}
	if w.project {
		s.basis = layOutColumns(s.basis, basis, s.cols, s.width)
		s.makeRoom(s.width)
	}
	// Each shard has its own sums, of about 3·width rows, so beyond a few they must be long.
	const few = 8
	shards := max(min(s.shards(2*s.width), few), s.shards(32*s.width))
	if w.square {
		s.setLeading()
		shards = max(min(s.shards(2*s.cols), few), s.shards(16*s.cols))
	}
	if shards > cap(s.shares) {
		s.shares = slices.Grow(s.shares[:cap(s.shares)], shards-cap(s.shares))
	}
	s.shares = s.shares[:shards]
	parallel.For(shards, s.runShard)

	var width, side int
	if w.multiply {
		width = basis.Rows
	}
	if w.square {
		side = s.cols
	}
	all := grow(s.total.all, scalarSums+width*(width+s.cols)+side*side)
	clear(all[:scalarSums])
	for i := range s.shares {
		add(all[:scalarSums], s.shares[i].scalars[:])
	}
	matrices := all[scalarSums:]
	s.total.all = all
	if w.square {
		s.total.gram = dense.View(side, side, matrices)
		s.joinGram(s.total.gram)
		return s.total
	}
	s.total.imageGram, s.total.products = dense.View(width, width, matrices[:width*width]), dense.View(width, s.cols, matrices[width*width:])
	parallel.For((width+rowUnit-1)/rowUnit, s.addRow)
	return s.total
}

// addProducts adds up a panel of rows of the shares' matrices.
func (s *sweep[T]) addProducts(panel int) {
	for row := panel * rowUnit; row < min((panel+1)*rowUnit, s.total.products.Rows); row++ {
		gram, products := s.total.imageGram.Row(row), s.total.products.Row(row)
		clear(gram)
		clear(products)
		for i := range s.shares {
			add(gram, s.shares[i].imageGram[row*s.width:])
			s.addWide(products, s.shares[i].products[row*s.stride:])
		}
	}
}

func (s *sweep[T]) shard(shard int) {
	scratch, share := s.scratch.Get(), &s.shares[shard]
	defer s.scratch.Put(scratch)
	clear(share.scalars[:])
	if s.work.multiply {
		share.imageGram, share.products = grow(share.imageGram, s.width*s.width), grow(share.products, s.width*s.stride)
	}
	if s.work.square {
		_, _, size := s.gramParts()
		share.products = grow(share.products, size)
		clear(share.products)
	}
	first, end := parallel.Span(s.tiles, len(s.shares), shard, 1)
	if first == end {
		clear(share.imageGram)
		clear(share.products)
	}
	for tile := first; tile < end; tile++ {
		s.tile(tile, tile == first, share, scratch)
	}
}

// tile does the whole of a step's work on one tile. The opening one overwrites the share's matrices.
func (s *sweep[T]) tile(tile int, opening bool, share *share[T], scratch *sweepScratch[T]) {
	w, image := &s.work, s.slot(tile)
	lo, hi := s.entries(tile)
	data, iterate, rows := s.data[lo:hi], s.iterate[lo:hi], (hi-lo)/s.stride
	strip, ahead := s.stripRows(), &scratch.ahead
	if next := min(hi-lo, len(s.data)-hi); next*sizeOf[T]() <= fetchedBytes {
		*ahead = lookahead[T]{s.data[hi:][:next], s.iterate[hi:][:next]}
		if !w.move { // H is not read.
			ahead.data = ahead.iterate
		}
	}
	if w.move {
		scratch.left, scratch.lowRank = grow(scratch.left, s.tileRows*s.leftWidth), grow(scratch.lowRank, strip*s.stride)
		s.left(scratch.left, image, rows)
	}
	for first := 0; first < rows; first += strip {
		count := min(strip, rows-first)
		m := iterate[first*s.stride:][:count*s.stride]
		if w.move {
			s.lowRank(scratch.lowRank, scratch.left[first*s.leftWidth:], count, ahead)
			absolute, aligned, dual, moved, free := s.step(m, scratch.lowRank, data[first*s.stride:], T(w.ratio), T(w.damping), T(w.bound), T(w.relax))
			for i, sum := range [scalarSums]T{absolute, aligned, dual, moved, free} {
				share.scalars[i] += float64(sum)
			}
		}
		if w.project {
			s.multiply(byRows(image[first*s.width:], s.width), byRows(m, s.stride), byRows(s.basis, s.width), count, s.cols, s.width, false, ahead)
		}
	}
	if w.square {
		scratch.rest = grow(scratch.rest, s.tileRows*s.stride)
		s.squareTile(share.products, iterate, scratch.left, scratch.rest, ahead)
	}
	if w.multiply {
		s.multiply(byRows(share.products, s.stride), transposed(image, s.width), byRows(iterate, s.stride), s.width, rows, s.padded, !opening, ahead)
		scratch.image = grow(scratch.image, s.tileRows*s.width)
		wide := scratch.image[:rows*s.width]
		s.widen(wide, image)
		double.multiply(byRows(share.imageGram, s.width), transposed(wide, s.width), byRows(wide, s.width), s.width, rows, s.width, !opening, nil)
	}
}

// stripRows returns how many rows go through a move and a projection together. Few rows stay in the
// first-level cache, but factors too large for the second level must be read once for a whole tile.
func (s *sweep[T]) stripRows() int {
	const cachedBytes, stripSize = 600 << 10, 2048
	if (s.rank+s.width)*s.stride*sizeOf[T]() > cachedBytes {
		return s.tileRows
	}
	return max(rowUnit, stripSize/s.stride/rowUnit*rowUnit)
}
