package linop

import (
	"fmt"
	"math"
	"slices"
)

// Mask returns the operator that picks entries of a vector of length n: (Ax)ᵢ = x[keep[i]].
// Its adjoint puts them back among zeros. An index may repeat.
func Mask(n int, keep []int) Operator {
	repeats, err := countRepeats(n, keep)
	if err != nil {
		return invalid{err}
	}
	return &mask{built{shape{len(keep), n}, math.Sqrt(float64(repeats))}, keep}
}

// countRepeats returns how often the most frequent index occurs, once all are known to be in [0, n).
func countRepeats(n int, indices []int) (int, error) {
	if err := checkShape(len(indices), n); err != nil {
		return 0, err
	}
	sorted := slices.Clone(indices)
	slices.Sort(sorted)
	most, first := 0, 0
	for k, i := range sorted {
		if i < 0 || i >= n {
			return 0, fmt.Errorf("the index %d is outside 0 to %d", i, n-1)
		}
		if i != sorted[first] {
			first = k
		}
		most = max(most, k-first+1)
	}
	return most, nil
}

type mask struct {
	built
	keep []int
}

func (a *mask) Apply(dst, x []float64) {
	for k, i := range a.keep {
		dst[k] = x[i]
	}
}

func (a *mask) ApplyAdjoint(dst, y []float64) {
	clear(dst)
	for k, i := range a.keep {
		dst[i] += y[k]
	}
}

func (a *mask) Grams() (r, c float64) {
	if a.bound == 1 {
		return 1, 0
	}
	return 0, 0
}
