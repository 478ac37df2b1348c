package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A latticePoint gives its lines in the user's units. Threads share it.
type latticePoint interface {
	// primalLine writes a line of the unknowns. Those of x are within the model's limits.
	primalLine(dst []float64, row, line int)
	// fieldLine writes a line of y, which need not be in its ball.
	fieldLine(dst []float64, row, line int)
	// fitLine writes a line of u or, without a blur, of w. pixelLine writes one of w.
	fitLine(dst []float64, row, channel int)
	pixelLine(dst []float64, row, channel int)
}

// A latticeCertifier measures a point of the general scheme in float64, from the user's own data. It
// takes each channel's centre off the pixels, so that no baseline enters its sums.
type latticeCertifier struct {
	stencil[float64]
	model         *model
	point         latticePoint
	misfit        misfit
	blur, spectra []float64
	perRow        []float64 // partial results, which are joined in order
	noData        []float64 // a line of NaN
	repairs
}

func newLatticeCertifier(m *model, l *lattice, point latticePoint) *latticeCertifier {
	c := &latticeCertifier{stencil: newStencil[float64](l, l.channels), model: m, point: point, misfit: m.misfit(1)}
	c.perRow, c.noData = make([]float64, len(l.sites)), make([]float64, l.cols)
	fill(c.noData, math.NaN())
	if m.task == deblurring {
		c.blur, c.spectra = c.sweep.transfer(m.psf, m.psfSlices), c.sweep.newSpectra(l.channels)
	}
	c.planRepairs()
	return c
}

// total returns the sum of the partial results, and clears them.
func (c *latticeCertifier) total() float64 {
	defer clear(c.perRow)
	return simd.Sum(c.perRow)
}

// dataLine returns a line of b less the centre and the background, with NaN where there are no data.
func (c *latticeCertifier) dataLine(w *bench64, row, channel int) []float64 {
	b, offset := w.wide[:c.cols], c.model.centre(channel)+c.misfit.background
	shift(b, c.model.dataLine(w.data, channel, row), -offset)
	return b
}

// gather is [stencil.around] for unknowns that are read line by line, into the first rooms.
func (c *latticeCertifier) gather(w *bench64, row int, read func(dst []float64, row, line int)) (rows [3][]float64) {
	for axis := range c.axes {
		from := row
		if axis != alongCols {
			from = c.sites[row].next[axis]
		}
		for line := 0; line < c.lines && from >= 0; line++ {
			rows[axis] = c.room(w, axis)
			read(c.line(rows[axis], line), from, line)
		}
	}
	return rows
}

// objective returns the prior at x, with TGV's slopes as they are, plus the misfit.
func (c *latticeCertifier) objective() float64 {
	prior := func(row int, w *bench64) (centred []float64) {
		x := c.gather(w, row, c.point.primalLine)
		for _, g := range c.groups {
			_, square := c.climb(w, g, c.none, x, 1, 1)
			sum, _ := simd.Lengths(square)
			c.perRow[row] += g.radius * sum
		}
		for channel := range c.channels {
			line := c.line(x[alongCols], channel)
			shift(line, line, -c.model.centre(channel))
		}
		return x[alongCols]
	}
	misfit := func(mean []float64, row int, w *bench64) {
		for channel := range c.channels {
			c.perRow[row] += c.misfit.value(c.line(mean, channel), c.dataLine(w, row, channel))
		}
	}
	if c.blur == nil {
		c.rowPass(func(row int, w *bench64) { misfit(prior(row, w), row, w) })()
		return c.total()
	}
	c.analysis(c.spectra, func(dst []float64, row int, w *bench64) { simd.Scale(dst, c.sweep.normal(), prior(row, w)) })()
	c.sweep.filter(c.spectra, c.blur, 1)
	c.synthesis(c.spectra, misfit)()
	return c.total()
}

// divergence returns a row with Dᵀy for some lines of the unknowns, in the fourth room.
func (c *latticeCertifier) divergence(w *bench64, row, first, end int) []float64 {
	y, out := [3][]float64{c.room(w, 4), c.room(w, 5), c.room(w, 5)}, c.room(w, 3)
	for line := first; line < end; line++ {
		for axis := range c.axes {
			d := line*c.axes + axis
			c.fieldLine(c.line(y[alongCols], d), row, d)
			if axis != alongCols {
				c.fieldLine(c.line(y[axis], d), c.sites[row].previous[axis], d)
			}
		}
		c.diverge(c.line(out, line), y, line)
	}
	return out
}

// eachSlope hands use each line of Dᵀy + Kᵀu, or of Dᵀy without a blur.
func (c *latticeCertifier) eachSlope(use func(slope []float64, row, channel int, w *bench64)) {
	finish := func(back []float64, row int, w *bench64) {
		slopes := c.divergence(w, row, 0, c.channels)
		for channel := range c.channels {
			slope := c.line(slopes, channel)
			if back != nil {
				simd.Axpy(slope, c.sweep.normal(), c.line(back, channel))
			}
			use(slope, row, channel, w)
		}
	}
	if c.blur == nil {
		c.rowPass(func(row int, w *bench64) { finish(nil, row, w) })()
		return
	}
	c.analysis(c.spectra, func(dst []float64, row int, w *bench64) {
		for channel := range c.channels {
			c.fitLine(c.line(dst, channel), row, channel, w)
		}
	})()
	c.sweep.filter(c.spectra, c.blur, -1)
	c.synthesis(c.spectra, finish)()
}

// bound returns a number that the optimum is not below. For y in its balls, with TGV's two parts in
// balance, and any u, that is the least of ⟨Dᵀy + Kᵀu, x⟩ over the limits, less the misfit's conjugate
// at u. Without a blur the best u is taken pixel by pixel. Repairs make the duals meet those conditions.
func (c *latticeCertifier) bound() float64 {
	factor := c.repair()
	if !(factor > 0) {
		return 0
	}
	m := c.model
	pixelCost := func(slope []float64, row, channel int, w *bench64) {
		b, limits, centre := c.noData, m.limits[channel], m.centre(channel)
		if c.blur == nil {
			b = c.dataLine(w, row, channel)
		}
		simd.Scale(slope, factor, slope)
		c.perRow[row] += c.misfit.leastCost(slope, b, interval{limits.lo - centre, limits.hi - centre})
	}
	if !c.balances {
		c.eachSlope(pixelCost)
	}
	if !c.balances && c.blur == nil {
		return c.total()
	}
	means := unbounded
	if c.misfit.noise == PoissonNoise {
		means.lo = -c.misfit.background
	}
	c.rowPass(func(row int, w *bench64) {
		slope := c.line(c.room(w, 0), 0)
		for channel := range c.channels {
			if c.balances {
				c.pixelLine(slope, row, channel, w)
				simd.Scale(slope, -1, slope)
				pixelCost(slope, row, channel, w)
			}
			if c.blur != nil {
				c.fitLine(slope, row, channel, w)
				simd.Scale(slope, -factor, slope)
				c.perRow[row] += c.misfit.leastCost(slope, c.dataLine(w, row, channel), means)
			}
		}
	})()
	return c.total()
}
