package simd

import "math"

// butterfliesGo makes one in-place pass of a decimation-in-frequency FFT, or undoes it up to a
// factor of radix, which is 2, 3, 4, 5 or 8. The cells form groups of radix·span. In each group,
// cells j, j+span, … are transformed, and output k is then multiplied by complex number
// j·(radix−1) + k−1 of twiddles. A span of 1 needs no twiddles.
func butterfliesGo[T Float](cells, twiddles []T, radix, span int, inverse bool) {
	lanes := Lanes[T]()
	b := butterfly[T]{cells: cells, stride: 2 * lanes * span, imaginary: lanes}
	start := 0
	if inverse { // Exchanging the real and imaginary parts conjugates a transform and its twiddles.
		start, b.imaginary = lanes, -lanes
	}
	for group := start; group < len(cells); group += radix * b.stride {
		for j := range span {
			var w []T
			if j > 0 {
				w = twiddles[2*j*(radix-1):][:2*(radix-1)]
			}
			for l := 0; l < lanes; l += 8 {
				b.first = group + 2*lanes*j + l
				if inverse {
					b.twiddle(w)
				}
				b.transform(radix)
				if !inverse {
					b.twiddle(w)
				}
			}
		}
	}
}

// A butterfly is eight lanes of the cells that one small transform reads and writes.
type butterfly[T Float] struct {
	cells                    []T
	first, stride, imaginary int
}

func (b *butterfly[T]) leg(k int) (re, im *[8]T) {
	at := b.first + k*b.stride
	return (*[8]T)(b.cells[at:]), (*[8]T)(b.cells[at+b.imaginary:])
}

func (b *butterfly[T]) twiddle(w []T) {
	for k := range len(w) / 2 {
		re, im := b.leg(k + 1)
		wRe, wIm := w[2*k], w[2*k+1]
		for l := range re {
			re[l], im[l] = times(re[l], im[l], wRe, wIm)
		}
	}
}

func (b *butterfly[T]) transform(radix int) {
	switch radix {
	case 2:
		b.radix2()
	case 3:
		b.radix3()
	case 4:
		b.radix4(1, 0)
	case 5:
		b.radix5()
	default:
		b.radix8()
	}
}

func (b *butterfly[T]) radix2() {
	r0, i0 := b.leg(0)
	r1, i1 := b.leg(1)
	for l := range r0 {
		r0[l], i0[l], r1[l], i1[l] = r0[l]+r1[l], i0[l]+i1[l], r0[l]-r1[l], i0[l]-i1[l]
	}
}

func (b *butterfly[T]) radix3() {
	const sin60 = 0.8660254037844386
	r0, i0 := b.leg(0)
	r1, i1 := b.leg(1)
	r2, i2 := b.leg(2)
	for l := range r0 {
		sumRe, sumIm := r1[l]+r2[l], i1[l]+i2[l]
		oddRe, oddIm := sin60*(r1[l]-r2[l]), sin60*(i1[l]-i2[l])
		evenRe, evenIm := r0[l]-sumRe/2, i0[l]-sumIm/2
		r0[l], i0[l] = r0[l]+sumRe, i0[l]+sumIm
		r1[l], i1[l], r2[l], i2[l] = evenRe+oddIm, evenIm-oddRe, evenRe-oddIm, evenIm+oddRe
	}
}

// radix4 transforms legs first, first+step, first+2·step and first+3·step.
func (b *butterfly[T]) radix4(step, first int) {
	r0, i0 := b.leg(first)
	r1, i1 := b.leg(first + step)
	r2, i2 := b.leg(first + 2*step)
	r3, i3 := b.leg(first + 3*step)
	for l := range r0 {
		pRe, pIm, qRe, qIm := r0[l]+r2[l], i0[l]+i2[l], r0[l]-r2[l], i0[l]-i2[l]
		sRe, sIm, tRe, tIm := r1[l]+r3[l], i1[l]+i3[l], r1[l]-r3[l], i1[l]-i3[l]
		r0[l], i0[l], r2[l], i2[l] = pRe+sRe, pIm+sIm, pRe-sRe, pIm-sIm
		r1[l], i1[l], r3[l], i3[l] = qRe+tIm, qIm-tRe, qRe-tIm, qIm+tRe
	}
}

func (b *butterfly[T]) radix5() {
	const cos72, cos144, sin72, sin144 = 0.30901699437494745, -0.8090169943749475, 0.9510565162951535, 0.5877852522924731
	r0, i0 := b.leg(0)
	r1, i1 := b.leg(1)
	r2, i2 := b.leg(2)
	r3, i3 := b.leg(3)
	r4, i4 := b.leg(4)
	for l := range r0 {
		pRe, pIm, qRe, qIm := r1[l]+r4[l], i1[l]+i4[l], r1[l]-r4[l], i1[l]-i4[l]
		sRe, sIm, tRe, tIm := r2[l]+r3[l], i2[l]+i3[l], r2[l]-r3[l], i2[l]-i3[l]
		re, im := r0[l], i0[l]
		r0[l], i0[l] = re+pRe+sRe, im+pIm+sIm
		evenRe, evenIm := re+cos72*pRe+cos144*sRe, im+cos72*pIm+cos144*sIm
		oddRe, oddIm := sin72*qRe+sin144*tRe, sin72*qIm+sin144*tIm
		r1[l], i1[l], r4[l], i4[l] = evenRe+oddIm, evenIm-oddRe, evenRe-oddIm, evenIm+oddRe
		evenRe, evenIm = re+cos144*pRe+cos72*sRe, im+cos144*pIm+cos72*sIm
		oddRe, oddIm = sin144*qRe-sin72*tRe, sin144*qIm-sin72*tIm
		r2[l], i2[l], r3[l], i3[l] = evenRe+oddIm, evenIm-oddRe, evenRe-oddIm, evenIm+oddRe
	}
}

// radix8 leaves the sums of legs k and k+4 in the even legs and their rotated differences in the
// odd ones, and then transforms each set of four.
func (b *butterfly[T]) radix8() {
	const h = math.Sqrt2 / 2
	var sums, differences [4][2][8]T
	for k, w := range [4][2]T{{1, 0}, {h, -h}, {0, -1}, {-h, -h}} {
		r0, i0 := b.leg(k)
		r4, i4 := b.leg(k + 4)
		sum, difference := &sums[k], &differences[k]
		for l := range r0 {
			sum[0][l], sum[1][l] = r0[l]+r4[l], i0[l]+i4[l]
			difference[0][l], difference[1][l] = times(r0[l]-r4[l], i0[l]-i4[l], w[0], w[1])
		}
	}
	for k := range 4 {
		re, im := b.leg(2 * k)
		*re, *im = sums[k][0], sums[k][1]
		re, im = b.leg(2*k + 1)
		*re, *im = differences[k][0], differences[k][1]
	}
	b.radix4(2, 0)
	b.radix4(2, 1)
}
