package array

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// checkFinite reports the first entry that is infinite or NaN, where that is not allowed.
func checkFinite(a *Array, options Options) error {
	w := a.Window()
	if k := firstBad(a.Data, options.AllowMissing, options.AllowInfinite); k >= 0 {
		entry := k / a.Width()
		return entryError(a, w.Top+entry/w.Cols(), w.Left+entry%w.Cols(), a.Data[k])
	}
	if a.Sparse == nil {
		return nil
	}
	for _, values := range [][]float64{a.Sparse.Values, a.SparseImag} {
		if k := firstBad(values, options.AllowMissing, false); k >= 0 {
			i := sort.SearchInts(a.Sparse.Start, k+1) - 1
			return entryError(a, w.Top+i, w.Left+int(a.Sparse.Index[k]), values[k])
		}
	}
	return nil
}

func firstBad(values []float64, allowNaN, allowInf bool) int {
	found := make([]int, parallel.Shards(len(values), 1<<18))
	parallel.For(len(found), func(shard int) {
		lo, hi := parallel.Span(len(values), len(found), shard, 1)
		found[shard] = len(values)
		if plainlyFinite(values[lo:hi]) {
			return
		}
		if k := slices.IndexFunc(values[lo:hi], func(v float64) bool { return (math.IsInf(v, 0) && !allowInf) || (math.IsNaN(v) && !allowNaN) }); k >= 0 {
			found[shard] = lo + k
		}
	})
	if first := slices.Min(found); first < len(values) {
		return first
	}
	return -1
}

// plainlyFinite reports whether the values' sum is finite, which it can be only if they all are.
func plainlyFinite(values []float64) bool { return math.Abs(simd.Sum(values)) <= math.MaxFloat64 }

func entryError(a *Array, i, j int, value float64) error {
	place := fmt.Sprintf("the entry in row %d, column %d", i+1, j+1)
	if shape := a.WholeShape; len(shape) > 2 {
		index := make([]int, len(shape))
		for axis := len(shape) - 1; axis > 0; axis-- {
			index[axis], j = j%shape[axis]+1, j/shape[axis]
		}
		index[0] = i + 1
		place = fmt.Sprintf("entry %v of the %s array", index, nd.Describe(shape))
	} else if len(shape) < 2 {
		place = fmt.Sprint("entry ", i+1)
	}
	if k := j - a.Window().Left; a.ColumnNames != nil && k < len(a.ColumnNames) {
		place += fmt.Sprintf(", %q,", a.ColumnNames[k])
	}
	if math.IsNaN(value) {
		return fmt.Errorf("%s (counting from 1) is NaN, and this input cannot have missing values", place)
	}
	return fmt.Errorf("%s (counting from 1) is %v, which is not a finite number", place, value)
}
