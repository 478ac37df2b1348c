package simd

import "math"

//go:generate go -C gen run ./vector

// dotGo returns ⟨x, y⟩.
func dotGo(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for ; len(x) >= 2 && len(y) >= 2; x, y = x[2:], y[2:] {
		even += x[0] * y[0]
		odd += x[1] * y[1]
	}
	if len(x) > 0 {
		even += x[0] * y[0]
	}
	return even + odd
}

// sumSquaresGo returns ‖x‖².
func sumSquaresGo(x []float64) float64 { return dotGo(x, x) }

// squaredDistanceGo returns ‖x − y‖².
func squaredDistanceGo(x, y []float64) float64 {
	var sum float64
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}

// sumGo returns the sum of x.
func sumGo(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += v
	}
	return sum
}

// absSumGo returns ‖x‖₁.
func absSumGo(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

// absMaxGo returns ‖x‖∞, which is NaN if x holds one.
func absMaxGo(x []float64) float64 {
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(math.Abs(v)))
	}
	return math.Float64frombits(largest)
}

// scaleGo sets dst = a·x.
func scaleGo(dst []float64, a float64, x []float64) {
	for i := range dst {
		dst[i] = a * x[i]
	}
}

// axpyGo sets y += a·x.
func axpyGo(y []float64, a float64, x []float64) {
	for i := range y {
		y[i] += a * x[i]
	}
}

// axpbyGo sets dst = a·x + b·y.
func axpbyGo(dst []float64, a float64, x []float64, b float64, y []float64) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// mulGo sets dst to the element-wise product of x and y.
func mulGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// clipGo sets dst to x, clipped to [lo, hi]. A NaN in x stays one.
func clipGo(dst, x []float64, lo, hi float64) {
	for i := range dst {
		dst[i] = min(max(x[i], lo), hi)
	}
}

// softThresholdGo sets dst to x, moved towards zero by threshold and no further than zero.
func softThresholdGo(dst, x []float64, threshold float64) {
	for i := range dst {
		dst[i] = x[i] - min(max(x[i], -threshold), threshold)
	}
}

// axpySoftThresholdGo sets dst to the soft threshold of a·x + y.
func axpySoftThresholdGo(dst []float64, a float64, x, y []float64, threshold float64) {
	for i := range dst {
		v := a*x[i] + y[i]
		dst[i] = v - min(max(v, -threshold), threshold)
	}
}
