package simd

import "math"

//go:generate go -C gen run ./rpca

// These kernels are the element-wise work of robust PCA, which splits h into x and h − x.
// A NaN in h marks a missing entry, where the residual r = h − x counts as zero.

// moveIterateGo moves the iterate m. With d = ratio·(m − x), and y = damping·(d + r) clipped to ±bound
// or zero where h is missing, it sets m = x + d + relax·(y − d). It returns ‖r‖₁, ⟨clip(d), r⟩,
// ‖y‖², ‖y − d‖², and the part of the last that comes from the known entries that were not clipped.
func moveIterateGo(m, x, h []float64, ratio, damping, bound, relax float64) (absolute, aligned, dual, moved, free float64) {
	return moveIterate(m, x, h, ratio, damping, bound, relax)
}

// moveIterate32Go is [MoveIterate] in float32.
func moveIterate32Go(m, x, h []float32, ratio, damping, bound, relax float32) (absolute, aligned, dual, moved, free float32) {
	return moveIterate(m, x, h, ratio, damping, bound, relax)
}

func moveIterate[T float32 | float64](m, x, h []T, ratio, damping, bound, relax T) (absolute, aligned, dual, moved, free T) {
	var sums [5]float64
	x, h = x[:len(m)], h[:len(m)]
	for i := range m {
		d := ratio * (m[i] - x[i])
		var r, unclipped T
		if !math.IsNaN(float64(h[i])) {
			r = h[i] - x[i]
			unclipped = damping * (d + r)
		}
		y := min(max(unclipped, -bound), bound)
		move := y - d
		m[i] = x[i] + (d + relax*move)
		sums[0] += math.Abs(float64(r))
		sums[1] += float64(min(max(d, -bound), bound) * r)
		sums[2] += float64(y * y)
		sums[3] += float64(move * move)
		if y == unclipped && !math.IsNaN(float64(h[i])) {
			sums[4] += float64(move * move)
		}
	}
	return T(sums[0]), T(sums[1]), T(sums[2]), T(sums[3]), T(sums[4])
}

// clipDualGo clips w to ±bound, and sets it to zero where h is missing. It returns ⟨w, h⟩ and ‖w‖².
func clipDualGo(w, h []float64, bound float64) (value, squares float64) {
	for i := range w {
		if math.IsNaN(h[i]) {
			w[i] = 0
			continue
		}
		w[i] = min(max(w[i], -bound), bound)
		value += w[i] * h[i]
		squares += w[i] * w[i]
	}
	return value, squares
}

// clipAlongGo returns ⟨c − w, v⟩ and its derivative in shift, where c is what [ClipDual] would make
// of w + shift·v.
func clipAlongGo(w, v, h []float64, shift, bound float64) (change, slope float64) {
	for i := range w {
		var c float64
		if moved := w[i] + shift*v[i]; !math.IsNaN(h[i]) {
			if c = min(max(moved, -bound), bound); c == moved {
				slope += v[i] * v[i]
			}
		}
		change += (c - w[i]) * v[i]
	}
	return change, slope
}

// cutResidualGo cuts r at ±level. It returns the sum of |r| − level over the entries that were
// cut, their number, and the sum of r² over the others.
func cutResidualGo(x, h []float64, level float64) (excess, count, squares float64) {
	for i := range x {
		if r := math.Abs(h[i] - x[i]); r > level {
			excess += r - level
			count++
		} else if !math.IsNaN(h[i]) {
			squares += r * r
		}
	}
	return excess, count, squares
}

// sparsePartGo sets z to r, moved towards zero by level and no further than zero. It returns the
// number of entries of z that are larger than visible in magnitude.
func sparsePartGo(z, x, h []float64, level, visible float64) (count float64) {
	for i := range z {
		r := h[i] - x[i]
		if math.IsNaN(h[i]) {
			r = 0
		}
		if z[i] = r - min(max(r, -level), level); math.Abs(z[i]) > visible {
			count++
		}
	}
	return count
}

// countKnownGo returns the number of entries of h that are not missing, and their largest magnitude.
func countKnownGo(h []float64) (count, largest float64) {
	for _, v := range h {
		if !math.IsNaN(v) {
			count++
			largest = max(largest, math.Abs(v))
		}
	}
	return count, largest
}

// narrowGo rounds x into dst.
func narrowGo(dst []float32, x []float64) {
	for i := range dst {
		dst[i] = float32(x[i])
	}
}

// widenGo copies x into dst.
func widenGo(dst []float64, x []float32) {
	for i := range dst {
		dst[i] = float64(x[i])
	}
}

// addWideGo sets dst += x.
func addWideGo(dst []float64, x []float32) {
	for i := range dst {
		dst[i] += float64(x[i])
	}
}
