package columns

import (
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Work is counted, never timed, so that it can steer the solver without changing its bits.
// The unit is one entry of a dense column read in a dot product.
const (
	sparseEntryWork = 5.0
	columnWork      = 40.0 // the overhead of visiting a column, however short
	gemmWork        = 1.0 / 8
	choleskyWork    = 1.0 / 5
)

// A column is a copy of one real column of A.
type column struct {
	// index holds the rows of a sparse column, in increasing order. It is nil in a dense one.
	index  []int32
	values []float64
}

func (c *column) work() float64 {
	if c.index == nil {
		return columnWork + float64(len(c.values))
	}
	return columnWork + sparseEntryWork*float64(len(c.values))
}

// addTo adds the given multiple of the column to v.
func (c *column) addTo(v []float64, multiple float64) {
	if c.index == nil {
		simd.Axpy(v, multiple, c.values)
		return
	}
	sparse.Axpy(v, multiple, c.index, c.values)
}

// scaleRows multiplies the column by the diagonal matrix scale.
func (c *column) scaleRows(scale []float64) {
	if c.index == nil {
		simd.Mul(c.values, c.values, scale)
		return
	}
	for k, i := range c.index {
		c.values[k] *= scale[i]
	}
}

// turn makes c the complex column from, multiplied by the imaginary unit. Its values must have
// the right length already.
func (c *column) turn(from *column) {
	c.index = from.index
	for k := 0; k < len(from.values); k += 2 {
		c.values[k], c.values[k+1] = -from.values[k+1], from.values[k]
	}
}
