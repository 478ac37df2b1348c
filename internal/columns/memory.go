package columns

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// How large a working set and its Gram matrix get depends on the solution. So a model checks a typical
// size at its start, each growth is checked here, and the model defers limits.Rescue.

// typicalShare is that of the columns that get into a working set.
const typicalShare = 1.0 / 6

// TypicalBytes estimates the memory of a working set and its kernel, for a matrix with that many stored entries.
func TypicalBytes(rows, cols, entries float64) float64 {
	size := min(typicalShare*cols, rows)
	order := min(size, freeOrder)
	return 8*entries*size/max(cols, 1) + 12*min(order*order, entries)
}

// Stored returns about the number of entries that the matrix holds on this rank.
func (a *Matrix) Stored() float64 {
	switch {
	case a.Opaque:
		return 0
	case a.Sparse:
		return a.passWork() / sparseEntryWork
	}
	return a.passWork()
}

func requireFloats(what string, n int) { limits.Require(what, 8*float64(n)) }

func (k *Kernel) resizeProduct(n int) {
	if n > cap(k.product) {
		requireFloats("a larger Gram matrix", n*5/4)
	}
	k.product = vector.Resized(k.product, n)
}
