package simd

//go:generate go -C gen run ./fourier

// The Fourier kernels transform many signals side by side, one to a lane. Their unit is the cell:
// Lanes real parts followed by Lanes imaginary parts. Indices of cells are not checked.

// transposeTilesGo transposes count square tiles of side Lanes. The strides lead from a row of a
// tile to the next, and the steps from a tile to the next. The vector paths prefetch
// what lies ahead elements past each row of src.
func transposeTilesGo[T Float](dst, src []T, dstStride, srcStride, dstStep, srcStep, count, ahead int) {
	_ = ahead
	lanes := Lanes[T]()
	for tile := range count {
		for i := range lanes {
			at := tile*dstStep + i
			for _, v := range src[tile*srcStep+i*srcStride:][:lanes] {
				dst[at] = v
				at += dstStride
			}
		}
	}
}

// streamTilesGo is [TransposeTiles] with stores that bypass the cache. The rows of dst must start on
// cache lines. Another thread sees them after an atomic operation by this one.
func streamTilesGo[T Float](dst, src []T, dstStride, srcStride, dstStep, srcStep, count int) {
	transposeTilesGo(dst, src, dstStride, srcStride, dstStep, srcStep, count, 0)
}

// mulCellsGo sets dst = a·b for sign 1, and dst = a·conj(b) for sign −1, lane by lane.
func mulCellsGo[T Float](dst, a, b []T, sign T) {
	for k := range len(dst) / (2 * Lanes[T]()) {
		re, im := cell(dst, k)
		aRe, aIm := cell(a, k)
		bRe, bIm := cell(b, k)
		for l := range re {
			re[l], im[l] = times(aRe[l], aIm[l], bRe[l], sign*bIm[l])
		}
	}
}

// mixCellsGo sets cell k of dst to α·src[p] + β·src[q]. The indices p and q are pair k of pairs, and
// the complex numbers α and β are four k of weights.
func mixCellsGo[T Float](dst, src []T, pairs []int32, weights []T) {
	for k := range len(pairs) / 2 {
		re, im := cell(dst, k)
		pRe, pIm := cell(src, int(pairs[2*k]))
		qRe, qIm := cell(src, int(pairs[2*k+1]))
		w := weights[4*k:][:4]
		for l := range re {
			aRe, aIm := times(pRe[l], pIm[l], w[0], w[1])
			bRe, bIm := times(qRe[l], qIm[l], w[2], w[3])
			re[l], im[l] = aRe+bRe, aIm+bIm
		}
	}
}

// unzipCellsGo separates the transform of a + ib, for real a and b, into those of a and b. Pair k
// of pairs names the cells of joint at a frequency and at its negative. Cells 2k and 2k+1 of apart
// get the transforms of a and of b at that frequency.
func unzipCellsGo[T Float](apart, joint []T, pairs []int32) {
	for k := range len(pairs) / 2 {
		aRe, aIm := cell(apart, 2*k)
		bRe, bIm := cell(apart, 2*k+1)
		pRe, pIm := cell(joint, int(pairs[2*k]))
		qRe, qIm := cell(joint, int(pairs[2*k+1]))
		for l := range aRe {
			aRe[l], aIm[l] = (pRe[l]+qRe[l])/2, (pIm[l]-qIm[l])/2
			bRe[l], bIm[l] = (pIm[l]+qIm[l])/2, (qRe[l]-pRe[l])/2
		}
	}
}

// zipCellsGo undoes [UnzipCells].
func zipCellsGo[T Float](apart, joint []T, pairs []int32) {
	for k := range len(pairs) / 2 {
		aRe, aIm := cell(apart, 2*k)
		bRe, bIm := cell(apart, 2*k+1)
		pRe, pIm := cell(joint, int(pairs[2*k]))
		qRe, qIm := cell(joint, int(pairs[2*k+1]))
		for l := range aRe {
			pRe[l], pIm[l] = aRe[l]-bIm[l], aIm[l]+bRe[l]
			qRe[l], qIm[l] = aRe[l]+bIm[l], bRe[l]-aIm[l]
		}
	}
}

func cell[T Float](cells []T, k int) (re, im []T) {
	lanes := Lanes[T]()
	both := cells[2*lanes*k:][:2*lanes]
	return both[:lanes], both[lanes:]
}

func times[T Float](aRe, aIm, bRe, bIm T) (re, im T) { return aRe*bRe - aIm*bIm, aRe*bIm + aIm*bRe }
