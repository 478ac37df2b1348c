package simd

import "math"

//go:generate go -C gen run ./lattice

// The lattice kernels are the parts of a restoration step with any number of axes and channels.
// Each works on one line. As in [FitAscend], NaN in b marks a pixel without data.

// climbGo sets part = y + step·(next − x) − pull·v, and adds its square to square.
func climbGo[T Float](part, square, y, next, x, v []T, step, pull T) {
	for j := range part {
		p := y[j] + step*(next[j]-x[j]) - pull*v[j]
		part[j], square[j] = p, square[j]+p*p
	}
}

// shorteningsGo turns squared lengths into the factors that project on a ball of positive radius.
func shorteningsGo[T Float](square []T, radius T) {
	for j, s := range square {
		square[j] = radius / max(T(math.Sqrt(float64(s))), radius)
	}
}

// blendProductGo sets dst = keep·dst + take·x·y.
func blendProductGo[T Float](dst, x, y []T, keep, take T) {
	for j := range dst {
		dst[j] = keep*dst[j] + take*x[j]*y[j]
	}
}

// lengthsGo returns the sum and the largest of the square roots.
func lengthsGo[T Float](square []T) (sum, largest T) {
	for _, s := range square {
		root := T(math.Sqrt(float64(s)))
		sum, largest = sum+root, max(largest, root)
	}
	return sum, largest
}

// clipAscendGo is [FitAscend] for an absolute misfit. In place of zero it clips
// w + step·(x − pull·b), itself clipped to [least, most].
func clipAscendGo[T Float](dst, w, x, b []T, keep, take, step, lo, hi, least, most, pull T) {
	for j := range dst {
		var v T
		if !math.IsNaN(float64(b[j])) {
			v = min(max(w[j]+step*(x[j]-pull*b[j]), least), most)
		}
		dst[j] = keep*dst[j] + take*min(max(v, w[j]+step*(x[j]-hi)), w[j]+step*(x[j]-lo))
	}
}

// countAscendGo is [FitAscend] for weight times the Poisson misfit of the mean x + shift to the count
// b + shift. In place of zero it clips the lesser root v of (v − e − c)·(v − weight) = weight·c, where
// e = w + step·(x − b) and c = step·(b + shift), in a form that does not cancel.
func countAscendGo[T Float](dst, w, x, b []T, keep, take, step, lo, hi, weight, shift T) {
	for j := range dst {
		var v T
		if !math.IsNaN(float64(b[j])) {
			e, c := w[j]+step*(x[j]-b[j]), max(step*(b[j]+shift), 0)
			d := e + c - weight
			v = 2 * weight * e / (d + T(math.Sqrt(float64(d*d+4*weight*c))) + 2*weight)
		}
		dst[j] = keep*dst[j] + take*min(max(v, w[j]+step*(x[j]-hi)), w[j]+step*(x[j]-lo))
	}
}

// keepSignAscendGo adds step·x to w where that keeps its sign, and leaves zero elsewhere.
func keepSignAscendGo[T Float](w, x []T, step T) {
	for j, old := range w {
		w[j] += step * x[j]
		if kept := w[j]*old > 0; !kept {
			w[j] = 0
		}
	}
}

// divideCellsGo multiplies the cells of g by scale/(base + blur·|k|² + rough·L²/(L + knee)), where
// L = rows[cell] + columns[lane].
func divideCellsGo[T Float](g, k, rows, columns []T, scale, base, blur, rough, knee T) {
	for i, row := range rows {
		gRe, gIm := cell(g, i)
		kRe, kIm := cell(k, i)
		for l := range gRe {
			sum := row + columns[l]
			factor := scale * (sum + knee) / ((base+blur*(kRe[l]*kRe[l]+kIm[l]*kIm[l]))*(sum+knee) + rough*sum*sum)
			gRe[l], gIm[l] = factor*gRe[l], factor*gIm[l]
		}
	}
}
