package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// The prior does not change when x gains a constant or, with TGV and reflecting edges, any affine
// function. So no y can cancel a force that does work along those, and the misfit's dual must.

// flats returns the number of such functions: the constant, and then the index along each axis.
func (c *latticeCertifier) flats() int {
	if c.lines > c.channels && !c.periodic {
		return 1 + c.axes
	}
	return 1
}

// indices returns the value of each of those functions at the start of a row, moved by an offset.
func (c *latticeCertifier) indices(row int, offset [3]float64) [4]float64 {
	return [4]float64{1, -offset[alongCols], float64(c.place(row, alongRows)) - offset[alongRows], float64(c.place(row, alongSlices)) - offset[alongSlices]}
}

// moments returns the inner products of a line with the functions.
func (c *latticeCertifier) moments(line []float64, row int, offset [3]float64) [4]float64 {
	moments, sum := c.indices(row, offset), simd.Sum(line)
	for k := range moments {
		moments[k] *= sum
	}
	moments[1+alongCols] += simd.Dot(line, c.ramp)
	return moments
}

// addTilt adds the blur of an affine function to a line, where there are data. The blur moves it by the kernel's centroid.
func (c *latticeCertifier) addTilt(dst []float64, tilt [4]float64, row int, w *bench64) {
	indices := c.indices(row, c.model.centroid)
	start := simd.Dot(tilt[:], indices[:])
	for j, b := range c.model.dataLine(w.data, 0, row) {
		if !math.IsNaN(b) {
			dst[j] += start + tilt[1+alongCols]*c.ramp[j]
		}
	}
}

// fitLine writes a line of the misfit's dual, with its tilt.
func (c *latticeCertifier) fitLine(dst []float64, row, channel int, w *bench64) {
	if c.point.fitLine(dst, row, channel); c.tilts[channel] != [4]float64{} {
		c.addTilt(dst, c.tilts[channel], row, w)
	}
}

// pixelLine writes a line of w, which without a blur is the misfit's dual.
func (c *latticeCertifier) pixelLine(dst []float64, row, channel int, w *bench64) {
	if c.blur == nil {
		c.fitLine(dst, row, channel, w)
	} else {
		c.point.pixelLine(dst, row, channel)
	}
}

// sumMoments adds up, in order, what body returns for each row.
func (c *latticeCertifier) sumMoments(body func(line []float64, row int, w *bench64) [4]float64) (total [4]float64) {
	perRow := make([][4]float64, len(c.sites))
	c.rowPass(func(row int, w *bench64) { perRow[row] = body(w.wide[:c.cols], row, w) })()
	for _, moments := range perRow {
		for k, v := range moments {
			total[k] += v
		}
	}
	return total
}

// level finds the tilts with which Kᵀu + w does no work along those functions, and reports whether there are any.
func (c *latticeCertifier) level() bool {
	centroid := c.model.centroid
	for k := len(c.gram); k < c.flats(); k++ {
		var unit [4]float64
		unit[k] = 1
		c.gram = append(c.gram, c.sumMoments(func(line []float64, row int, w *bench64) [4]float64 {
			clear(line)
			c.addTilt(line, unit, row, w)
			return c.moments(line, row, centroid)
		}))
	}
	for channel := range c.channels {
		work := c.sumMoments(func(line []float64, row int, _ *bench64) [4]float64 {
			c.point.fitLine(line, row, channel)
			work := c.moments(line, row, centroid)
			if c.blur != nil {
				c.point.pixelLine(line, row, channel)
				for k, v := range c.moments(line, row, [3]float64{}) {
					work[k] += v
				}
			}
			return work
		})
		var ok bool
		if c.tilts[channel], ok = cancel(c.gram, work); !ok {
			return false
		}
	}
	return true
}

// cancel solves gram·tilt = −work by elimination. gram is singular if the data lie in a plane, and
// there may then be no solution.
func cancel(gram [][4]float64, work [4]float64) (tilt [4]float64, ok bool) {
	const rounding = 1e-13
	var a [4][4]float64
	n, size := copy(a[:], gram), simd.AbsSum(work[:])
	for k := range n {
		if a[k][k] <= rounding*gram[k][k] || gram[k][k] <= rounding*gram[0][0] {
			if math.Abs(work[k]) > 1e3*rounding*size {
				return tilt, false
			}
			a[k][k] = math.Inf(1)
			continue
		}
		for i := k + 1; i < n; i++ {
			ratio := a[i][k] / a[k][k]
			simd.Axpy(a[i][:], -ratio, a[k][:])
			work[i] -= ratio * work[k]
		}
	}
	for k := n - 1; k >= 0; k-- {
		tilt[k] = -(work[k] + simd.Dot(a[k][k+1:], tilt[k+1:])) / a[k][k]
	}
	return tilt, true
}
