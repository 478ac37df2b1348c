package simd

import "math"

//go:generate go -C gen run ./catalogue

// addSquaresGo adds xᵢ² to each dstᵢ.
func addSquaresGo(dst, x []float64) {
	for i := range dst {
		dst[i] += x[i] * x[i]
	}
}

// rootsGo replaces each element of x by its square root.
func rootsGo(x []float64) {
	for i, v := range x {
		x[i] = math.Sqrt(v)
	}
}

// ballFactorsGo replaces each squared norm by offset + slope·min(1, radius/norm), for radius > 0.
func ballFactorsGo(squares []float64, radius, offset, slope float64) {
	for i, v := range squares {
		squares[i] = offset + slope*(radius/max(math.Sqrt(v), radius))
	}
}

// offsetClipGo sets dst to x + offset, clipped to [lo, hi].
func offsetClipGo(dst, x []float64, offset, lo, hi float64) {
	for i := range dst {
		dst[i] = min(max(x[i]+offset, lo), hi)
	}
}

// poissonDualGo sets each dstᵢ to the root y ≤ 1 of (1 − y)(xᵢ − y) = step·countsᵢ.
func poissonDualGo(dst, x, counts []float64, step float64) {
	for i := range dst {
		v, pull := x[i], step*counts[i]
		root := math.Sqrt((1-v)*(1-v) + 4*pull)
		if 1+v > 0 {
			dst[i] = min(2*(v-pull)/(1+v+root), 1)
		} else {
			dst[i] = (1 + v - root) / 2
		}
	}
}

// addCorrelationGo adds Σₖ tapsₖ·xᵢ₊ₖ to each dstᵢ. dst must not overlap x.
func addCorrelationGo(dst, x, taps []float64) {
	for k, tap := range taps {
		axpyGo(dst, tap, x[k:k+len(dst)])
	}
}
