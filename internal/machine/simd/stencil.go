package simd

import "math"

//go:generate go -C gen run ./stencil

// The stencil kernels work on one row of an image at a time. A row holds its channels stride apart,
// each n values and then a ghost: the right-hand neighbour of the last. A row of a field, such as
// the gradient Dx, holds the vertical parts of all channels and then the horizontal ones.

// ascendGo sets out = y + relax·(P(y + step·Dx) − y), where below is the row under x. P projects
// each pixel's parts of all channels on the unit ball, or, if separate, each part on [−1, 1].
// The vector paths take one or three channels; see [AscendAny].
func ascendGo[T Float](out, y, x, below []T, n, stride, channels int, separate bool, step, relax T) {
	across := channels * stride
	for j := range n {
		var square T
		for at := j; at < across; at += stride {
			v, h := y[at]+step*(below[at]-x[at]), y[across+at]+step*(x[at+1]-x[at])
			square += v*v + h*h
		}
		shrink := T(1 / math.Sqrt(float64(max(square, 1))))
		for at := j; at < across; at += stride {
			v, h := y[at]+step*(below[at]-x[at]), y[across+at]+step*(x[at+1]-x[at])
			if separate {
				v, h = min(max(v, -1), 1), min(max(h, -1), 1)
			} else {
				v, h = shrink*v, shrink*h
			}
			out[at], out[across+at] = y[at]+relax*(v-y[at]), y[across+at]+relax*(h-y[across+at])
		}
	}
}

// AscendAny is [Ascend] for any number of channels.
func AscendAny[T Float](out, y, x, below []T, n, stride, channels int, separate bool, step, relax T) {
	if channels == 1 || channels == 3 {
		Ascend(out, y, x, below, n, stride, channels, separate, step, relax)
	} else {
		ascendGo(out, y, x, below, n, stride, channels, separate, step, relax)
	}
}

// fieldNormsGo measures y + step·Dx, with the arguments of [Ascend] and any number of channels.
// It returns the sum and the largest of the pixels' norms or, if separate, of the parts' magnitudes.
func fieldNormsGo[T Float](y, x, below []T, n, stride, channels int, separate bool, step T) (sum, largest T) {
	across := channels * stride
	for j := range n {
		var square T
		for at := j; at < across; at += stride {
			v, h := y[at]+step*(below[at]-x[at]), y[across+at]+step*(x[at+1]-x[at])
			if square += v*v + h*h; separate {
				v, h = max(v, -v), max(h, -h)
				sum, largest = sum+v+h, max(largest, v, h)
			}
		}
		if !separate {
			norm := T(math.Sqrt(float64(square)))
			sum, largest = sum+norm, max(largest, norm)
		}
	}
	return sum, largest
}

// divergeGo writes one channel's row of Dᵀy: dst = above − vertical + shifted − horizontal, where
// shifted is the horizontal part from one place earlier.
func divergeGo[T Float](dst, above, vertical, shifted, horizontal []T) {
	for j := range dst {
		dst[j] = (above[j] - vertical[j]) + (shifted[j] - horizontal[j])
	}
}

// advanceGo turns the change of x into x + change, and moves x by relax times the change.
func advanceGo[T Float](change, x []T, relax T) {
	for j, d := range change {
		change[j], x[j] = x[j]+d, x[j]+relax*d
	}
}

// extrapolateGo moves y on by momentum times its distance from previous, which gets the old y.
func extrapolateGo[T Float](y, previous []T, momentum T) {
	for j, v := range y {
		y[j], previous[j] = v+momentum*(v-previous[j]), v
	}
}

// blendGo sets dst = keep·dst + a·x + b·y.
func blendGo[T Float](dst []T, keep, a T, x []T, b T, y []T) {
	for j := range dst {
		dst[j] = keep*dst[j] + (a*x[j] + b*y[j])
	}
}

// boxAscendGo sets dst = keep·dst + take·v, where v is the dual step from w for the constraint
// lo ≤ x ≤ hi: zero, clipped to lie between w + step·(x − hi) and w + step·(x − lo).
func boxAscendGo[T Float](dst, w, x []T, keep, take, step, lo, hi T) {
	for j := range dst {
		dst[j] = keep*dst[j] + take*min(max(0, w[j]+step*(x[j]-hi)), w[j]+step*(x[j]-lo))
	}
}

// fitAscendGo is [BoxAscend] with a quadratic pull towards b as well. In place of zero it clips
// damp·(w + step·(x − pull·b)), except where b is NaN, which marks a pixel without data.
func fitAscendGo[T Float](dst, w, x, b []T, keep, take, step, lo, hi, damp, pull T) {
	for j := range dst {
		var v T
		if !math.IsNaN(float64(b[j])) {
			v = damp * (w[j] + step*(x[j]-pull*b[j]))
		}
		dst[j] = keep*dst[j] + take*min(max(v, w[j]+step*(x[j]-hi)), w[j]+step*(x[j]-lo))
	}
}

// misfitGo returns the sum of (x − b)² where b is not NaN.
func misfitGo(x, b []float64) float64 {
	var sum float64
	for j, v := range x {
		if !math.IsNaN(b[j]) {
			sum += (v - b[j]) * (v - b[j])
		}
	}
	return sum
}

// leastCostGo returns the sum of the minima of slope·x + weight·(x − b)²/2 over finite lo ≤ x ≤ hi,
// without the second term where b is NaN.
func leastCostGo(slope, b []float64, weight, lo, hi float64) float64 {
	var sum float64
	for j, s := range slope {
		if math.IsNaN(b[j]) {
			sum += min(s*lo, s*hi)
			continue
		}
		x := min(max(b[j]-s/weight, lo), hi)
		sum += s*x + weight/2*(x-b[j])*(x-b[j])
	}
	return sum
}

// rescaleWideGo sets dst = offset + scale·x, clipped to [lo, hi].
func rescaleWideGo(dst []float64, x []float32, offset, scale, lo, hi float64) {
	for j := range dst {
		dst[j] = min(max(offset+scale*float64(x[j]), lo), hi)
	}
}

// rescaleNarrowGo sets dst = scale·(x − offset).
func rescaleNarrowGo(dst []float32, x []float64, offset, scale float64) {
	for j := range dst {
		dst[j] = float32(scale * (x[j] - offset))
	}
}
