package prox

import (
	"cmp"
	"fmt"

	"github.com/spida-solver/spida/internal/expand"
)

// Bounds returns the set lowerᵢ ≤ xᵢ ≤ upperᵢ: a [Box] with bounds of its own for each coordinate.
// Its conjugate is Σ max(lowerᵢ·yᵢ, upperᵢ·yᵢ).
func Bounds(lower, upper []float64) Function {
	b := bounds{lower, upper}
	return elementwisePair(b, boundsSupport(b), algebraic, b.check)
}

type bounds struct{ lower, upper []float64 }

func (b bounds) at(i int) box { return box{b.lower[i], b.upper[i]} }

func (b bounds) check(n int) error {
	if err := cmp.Or(checkLength("the lower bound", len(b.lower), n), checkLength("the upper bound", len(b.upper), n)); err != nil {
		return err
	}
	for i := range n {
		if err := b.at(i).check(); err != nil {
			return fmt.Errorf("at index %d, %w", i, err)
		}
	}
	return nil
}

func (b bounds) value(x []float64, at int) float64 {
	for i, v := range x {
		if !b.at(at + i).widened().holds(v) {
			return inf
		}
	}
	return 0
}

func (b bounds) prox(dst, v []float64, _ float64, at int) {
	for i, x := range v {
		dst[i] = b.at(at + i).clip(x)
	}
}

func (b bounds) reach(x []float64, at int) float64 {
	t := 1.0
	for i, v := range x {
		t = min(t, b.at(at+i).reachOf(v))
	}
	return t
}

// boundsSupport is the conjugate of bounds.
type boundsSupport bounds

func (b boundsSupport) value(y []float64, at int) float64 {
	var sum float64
	for i, v := range y {
		sum += bounds(b).at(at + i).support(v)
	}
	return sum
}

func (b boundsSupport) prox(dst, v []float64, step float64, at int) {
	for i, y := range v {
		dst[i] = y - box{step * b.lower[at+i], step * b.upper[at+i]}.clip(y)
	}
}

func (b bounds) expand(to *expand.Builder, x expand.Vector) { to.Between(x, b.lower, b.upper) }

func (b boundsSupport) expand(to *expand.Builder, y expand.Vector) {
	for i := range b.lower {
		if bounds(b).at(i).hasKink() && !to.Conic() {
			to.Fail()
			return
		}
	}
	to.Support(y, b.lower, b.upper)
}
