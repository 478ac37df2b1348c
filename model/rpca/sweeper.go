package rpca

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
)

// A sweeper holds the full-size arrays of the iteration, in either precision, and passes over them.
type sweeper interface {
	// load copies the data in, and returns their ‖·‖₁ and ‖·‖² on this rank.
	load(in *input) (absolute, squares float64)
	// pass does the given work on every tile, and returns this rank's sums.
	pass(w work, s *svt.Subspace) sums
	// widenIterate and widenImage copy the start of a tile of M or of L into dst.
	widenIterate(dst []float64, tile int)
	widenImage(dst []float64, tile int)
	precision() float64
}

// work says what a pass does, in this order.
type work struct {
	// move moves M, with the parameters of [simd.MoveIterate].
	move                         bool
	ratio, damping, bound, relax float64
	// project forms the image L = M·Basisᵀ, and multiply sums LᵀL and LᵀM.
	project, multiply bool
	// square sums MᵀM after a move, in place of those two.
	square bool
}

// The first sums of a pass are the results of [simd.MoveIterate].
const (
	sumAbsolute = iota
	sumAligned
	sumDual
	sumMoved
	sumFree
	scalarSums
)

// sums are what a pass adds up. They lie in one slice, so that one message adds them over a group.
type sums struct {
	all                 []float64
	imageGram, products dense.Matrix
	gram                dense.Matrix // the lower triangle of MᵀM
}
