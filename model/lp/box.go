package lp

import (
	"math"
	"slices"
)

// A box is a pair of bounds for each column, or for each row.
type box struct{ lower, upper []float64 }

func (b box) clone() box { return box{slices.Clone(b.lower), slices.Clone(b.upper)} }

// clip returns the point of the i-th interval that is nearest to v.
func (b box) clip(i int, v float64) float64 {
	if v < b.lower[i] {
		return b.lower[i]
	}
	if v > b.upper[i] {
		return b.upper[i]
	}
	return v
}

// toward returns the i-th upper bound if direction is positive, and otherwise the lower one.
func (b box) toward(i int, direction float64) float64 {
	if direction > 0 {
		return b.upper[i]
	}
	return b.lower[i]
}

// size returns the larger magnitude of the i-th finite bounds.
func (b box) size(i int) float64 {
	size := 0.0
	for _, bound := range [2]float64{b.lower[i], b.upper[i]} {
		if finite(bound) && math.Abs(bound) > size {
			size = math.Abs(bound)
		}
	}
	return size
}

// meantSize is size, without a bound so far out that it stands for "none".
func (b box) meantSize(i int) float64 {
	const none = 1e9
	if size := b.size(i); size < none {
		return size
	}
	return b.demand(i)
}

// demand returns how far the i-th bounds keep from zero. A loose bound adds nothing to it.
func (b box) demand(i int) float64 { return math.Abs(b.clip(i, 0)) }

// mostDemand returns the largest demand.
func (b box) mostDemand() (most float64) {
	for i := range b.lower {
		most = max(most, b.demand(i))
	}
	return most
}

// best returns the value, perhaps infinite, for a column that nothing keeps from falling, or from rising.
func (b box) best(j int, mayFall, mayRise bool) float64 {
	switch {
	case mayFall && mayRise:
		return b.clip(j, 0)
	case mayFall:
		return b.lower[j]
	}
	return b.upper[j]
}

// pick returns the given intervals.
func (b box) pick(indices []int32) box { return box{pick(b.lower, indices), pick(b.upper, indices)} }

// crossed returns the first index whose bounds leave no room, or -1.
func (b box) crossed() int {
	for i, lower := range b.lower {
		if lower > b.upper[i] {
			return i
		}
	}
	return -1
}

// allowSigns zeroes each multiplier whose sign belongs to a bound that its row lacks.
func (b box) allowSigns(y []float64) {
	for i, multiplier := range y {
		if !finite(b.toward(i, multiplier)) {
			y[i] = 0
		}
	}
}

// allowMoves zeroes each part of d that its own bound would stop.
func (b box) allowMoves(d []float64) {
	for j, move := range d {
		if finite(b.toward(j, move)) {
			d[j] = 0
		}
	}
}

// heldAt returns the box of only the bounds at which x stands.
func (b box) heldAt(x []float64) box {
	held := b.clone()
	for j := range held.lower {
		if x[j] != b.lower[j] {
			held.lower[j] = math.Inf(-1)
		}
		if x[j] != b.upper[j] {
			held.upper[j] = math.Inf(1)
		}
	}
	return held
}

func (b box) copyTo(dst box) {
	copy(dst.lower, b.lower)
	copy(dst.upper, b.upper)
}
