package simd

import "slices"

import "math"

//go:generate go -C gen run ./factor

// The kernels of this file serve package cholesky. They check neither strides nor indices.

// packScaledGo is [PackPanels] for a matrix with a row for each of scales, which multiply them.
func packScaledGo(dst []float64, panelStep int, src []float64, stride, cols int, scales []float64) {
	lanes, width := TileShape()
	for i, scale := range scales {
		for j := 0; j < cols; j += width {
			row, n := dst[j/width*panelStep+i*width:], min(width, cols-j)
			scaleGo(row[:n], scale, src[i*stride+j:])
			clear(row[n : (n+lanes-1)/lanes*lanes])
		}
	}
}

// scaleRowsGo sets row i of dst to scales[i] times that of src, and adds the magnitude of the two
// rows' element-wise product to sums. A row is as long as sums. dst may be src.
func scaleRowsGo(dst []float64, dstStride int, src []float64, srcStride int, scales, sums []float64) {
	for i, scale := range scales {
		to := dst[i*dstStride:][:len(sums)]
		for j, v := range src[i*srcStride:][:len(sums)] {
			to[j] = scale * v
			sums[j] += math.Abs(to[j] * v)
		}
	}
}

// sweepForwardGo sets x[to[k]] −= values[k]·x[from[k]] for each k in turn.
func sweepForwardGo(x, values []float64, to, from []int32) {
	to, from = to[:len(values)], from[:len(values)]
	for k, v := range values {
		x[to[k]] -= v * x[from[k]]
	}
}

// sweepBackwardGo is [SweepForward] from the last k to the first.
func sweepBackwardGo(x, values []float64, to, from []int32) {
	to, from = to[:len(values)], from[:len(values)]
	for k, value := range slices.Backward(values) {
		x[to[k]] -= value * x[from[k]]
	}
}

// subtractRowsGo sets y −= Aᵀ·x. An element's bits do not depend on its place in y.
func subtractRowsGo(y, a []float64, stride int, x []float64) {
	for i, value := range x {
		axpyGo(y, -value, a[i*stride:])
	}
}

// subtractDotsGo sets y −= A·x. An element's bits do not depend on its place in y.
func subtractDotsGo(y, a []float64, stride int, x []float64) {
	for i := range y {
		y[i] -= dotGo(x, a[i*stride:])
	}
}

// scatterTileGo adds element (i, j) of a tile to dst[rows[i]·stride + cols[j]].
func scatterTileGo(dst []float64, stride int, rows, cols []int32, tile []float64, tileStride int) {
	for i, row := range rows {
		to := dst[int(row)*stride:]
		for j, value := range tile[i*tileStride:][:len(cols)] {
			to[cols[j]] += value
		}
	}
}

// A Segment is the entries [Lo, Hi) of a sparse matrix, which are all in one row and off the diagonal.
type Segment struct{ Row, Lo, Hi int32 }

// subtractSegmentsGo sets y −= (A + Aᵀ)·x, for the part A of a matrix that the segments cover. None is empty.
func subtractSegmentsGo(y, x, values []float64, index []int32, segments []Segment) {
	for _, s := range segments {
		own, sum, entries := x[s.Row], y[s.Row], values[s.Lo:s.Hi]
		for k, j := range index[s.Lo:s.Hi] {
			sum -= entries[k] * x[j]
			y[j] -= entries[k] * own
		}
		y[s.Row] = sum
	}
}

// Twigs are short columns of an LDLᵀ factor. Values begins with the pivots. Column j has the
// entries from Start[j] to Start[j+1] of Entries and Rows. Targets has an index into Values for
// each pair of entries in a column, and is used up from Next on.
type Twigs struct {
	Values, Entries, Inverse, Magnitude, Sign, Floor []float64
	Start, Rows, Targets                             []int32
	Noise                                            float64
	Column, Next                                     int
}

// eliminateTwigsGo divides each column, from Column up to end, by its pivot and subtracts its outer
// product from the rest. A pivot first gains Sign·Noise·Magnitude, and the magnitude of each term that
// is subtracted from a pivot is added to Magnitude. It stops early at a column unless Sign·pivot > Floor.
func eliminateTwigsGo(t *Twigs, end int) {
	values, j, next := t.Values, t.Column, t.Next
	for ; j < end && t.Sign[j]*values[j] > t.Floor[j]; j++ {
		values[j] += t.Sign[j] * t.Noise * t.Magnitude[j]
		inverse, column := 1/values[j], t.Entries[t.Start[j]:t.Start[j+1]]
		t.Inverse[j] = inverse
		for k, i := range t.Rows[t.Start[j]:t.Start[j+1]] {
			value := column[k]
			for _, l := range column[:k] {
				values[t.Targets[next]] -= l * value
				next++
			}
			column[k] = value * inverse
			values[i] -= column[k] * value
			t.Magnitude[i] += math.Abs(column[k] * value)
		}
	}
	t.Column, t.Next = j, next
}
