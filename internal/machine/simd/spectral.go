package simd

// solveBlurGo solves a diagonal system on cells, with k the transform of a blur:
//
//	d = −(g + conj(k)·u) / (blur·|k|² + rough·rows[cell] + columns[lane])
//
// It then sets g = scale·d and u = keep·u + take·k·d.
func solveBlurGo[T Float](g, u, k, rows, columns []T, blur, rough, scale, keep, take T) {
	for i, row := range rows {
		gRe, gIm := cell(g, i)
		uRe, uIm := cell(u, i)
		kRe, kIm := cell(k, i)
		for l := range gRe {
			factor := -1 / (blur*(kRe[l]*kRe[l]+kIm[l]*kIm[l]) + rough*row + columns[l])
			re, im := times(kRe[l], -kIm[l], uRe[l], uIm[l])
			re, im = factor*(gRe[l]+re), factor*(gIm[l]+im)
			gRe[l], gIm[l] = scale*re, scale*im
			re, im = times(kRe[l], kIm[l], re, im)
			uRe[l], uIm[l] = keep*uRe[l]+take*re, keep*uIm[l]+take*im
		}
	}
}

// solveChainsGo solves a tridiagonal system down each lane of at least one cell. The sweep down is
// zᵢ += ratio·zᵢ₋₁. The sweep up multiplies the last cell by last, and then sets
// zᵢ = gain·zᵢ + ratio·zᵢ₊₁. The three factors have a value for each lane.
func solveChainsGo[T Float](cells, ratio, gain, last []T) {
	lanes := Lanes[T]()
	size := 2 * lanes
	for at := size; at < len(cells); at += lanes {
		z, before := cells[at:][:lanes], cells[at-size:][:lanes]
		for l, r := range ratio[:lanes] {
			z[l] += r * before[l]
		}
	}
	for l := range size {
		cells[len(cells)-size+l] *= last[l%lanes]
	}
	for at := len(cells) - size - lanes; at >= 0; at -= lanes {
		z, after := cells[at:][:lanes], cells[at+size:][:lanes]
		for l, r := range ratio[:lanes] {
			z[l] = gain[l]*z[l] + r*after[l]
		}
	}
}
