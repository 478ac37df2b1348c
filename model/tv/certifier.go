package tv

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// A point gives its rows in the layout of the grid and in the user's units. Threads share it.
type point interface {
	// primalRow writes a row of x, within the model's limits.
	primalRow(dst []float64, i int)
	// fieldRow writes a row of y, which need not be in the ball.
	fieldRow(dst []float64, i int)
	// fitRow writes a row of u, the dual of deblurring's data. It is zero on the margin.
	fitRow(dst []float64, i int)
}

type bench64 = workbench[float64]

// A certifier measures points in float64, from the user's own data. For y in the dual ball of TV and
// any u, the optimum is at least
//
//	min over the limits of ⟨Dᵀy + Kᵀu, x⟩ − ⟨u, b⟩ − ‖u‖²/2λ.
//
// Without a blur, the best u for a given y is known, and the bound takes it pixel by pixel.
type certifier struct {
	*sweeper[float64]
	model         *model
	blur, spectra []float64
	perRow        []float64 // partial sums, which are added in order
	noData        []float64 // a line of NaN
	// Deblurring without the box solves a Poisson equation.
	poisson   func(Image)
	potential Image
}

func newCertifier(m *model) *certifier {
	c := &certifier{sweeper: newSweeper[float64](&m.grid), model: m, perRow: make([]float64, m.rows), noData: make([]float64, m.cols)}
	fill(c.noData, math.NaN())
	if m.task == deblurring {
		c.blur, c.spectra = c.transfer(m.psf, 1), c.newSpectra(m.channels)
		if !m.constrained {
			c.poisson, c.potential = newPoisson(c.sweeper), newImage(m.rows, m.cols, m.channels)
		}
	}
	return c
}

// total returns the sum of the partial sums, and clears them.
func (c *certifier) total() float64 {
	defer clear(c.perRow)
	return simd.Sum(c.perRow)
}

// objective returns TV(x) + λ/2·‖Kx − b‖².
func (c *certifier) objective(p point) float64 {
	variation := func(i int, w *bench64) (x []float64) {
		load := func(dst []float64, i int) {
			p.primalRow(dst, i)
			setGhosts(c.grid, dst)
		}
		x, below := w.rows[i%2], w.rows[(i+1)%2]
		if c.opensBand(i) {
			load(x, i)
		}
		load(below, c.below(i))
		c.perRow[i], _ = fieldNorms(c.grid, c.zero, x, below, 1)
		return x
	}
	misfit := func(row []float64, i int, w *bench64) {
		for channel := range c.channels {
			c.perRow[i] += c.model.lambda / 2 * simd.Misfit(lineOf(c.grid, row, channel), c.model.dataLine(w.data, channel, i))
		}
	}
	if c.blur == nil {
		c.eachRow(func(i int, w *bench64) { misfit(variation(i, w), i, w) })
		return c.total()
	}
	c.analysis(c.spectra, func(row []float64, i int, w *bench64) { simd.Scale(row, c.normal(), variation(i, w)) })()
	c.filter(c.spectra, c.blur, 1)
	c.synthesis(c.spectra, misfit)()
	return c.total()
}

// divergence returns row i of Dᵀy, for the projection of y on the ball.
func (c *certifier) divergence(p point, i int, w *bench64) []float64 {
	above, here := w.fields[(i+1)%2], w.fields[i%2]
	if c.opensBand(i) {
		c.projectedRow(above, p, c.above(i))
	}
	c.projectedRow(here, p, i)
	diverge(c.grid, w.rows[0], above, here)
	return w.rows[0]
}

func (c *certifier) projectedRow(dst []float64, p point, i int) {
	p.fieldRow(dst, i)
	ascend(c.grid, dst, dst, c.zero, c.zero, 0, 1)
}

// bound returns a number that the optimum is not below.
func (c *certifier) bound(p point) float64 {
	if c.poisson != nil {
		return c.unboxedBound(p)
	}
	m := c.model
	if c.blur == nil {
		c.eachRow(func(i int, w *bench64) {
			slope := c.divergence(p, i, w)
			for channel, limits := range m.limits {
				c.perRow[i] += simd.LeastCost(lineOf(c.grid, slope, channel), m.dataLine(w.data, channel, i), m.lambda, limits.lo, limits.hi)
			}
		})
		return c.total()
	}
	linear, quadratic := c.balance(p, make([]float64, c.channels), func(slope []float64, i, channel int) {
		c.perRow[i] += simd.LeastCost(slope, c.noData, 1, m.limits[channel].lo, m.limits[channel].hi)
	})
	return c.total() - linear - quadratic
}

// observed returns the part of a line of row i that has data, and those data.
func (c *certifier) observed(row []float64, i, channel int) (part, b []float64) {
	image, m := c.model.problem.Image, c.model
	if i < m.top || i >= m.top+image.Rows {
		return nil, nil
	}
	return lineOf(c.grid, row, channel)[m.left:][:image.Cols], image.row(channel, i-m.top)
}

// balance takes a number for each channel off u, and hands each line of Dᵀy + Kᵀu to use.
// It returns ⟨u, b⟩ and ‖u‖²/2λ.
func (c *certifier) balance(p point, means []float64, use func(slope []float64, i, channel int)) (linear, quadratic float64) {
	squares := make([]float64, c.rows)
	c.analysis(c.spectra, func(row []float64, i int, _ *bench64) {
		p.fitRow(row, i)
		for channel, mean := range means {
			u, b := c.observed(row, i, channel)
			for j := 0; j < len(u) && mean != 0; j++ {
				u[j] -= mean
			}
			c.perRow[i] += simd.Dot(u, b)
			squares[i] += simd.SumSquares(u)
		}
	})()
	linear = c.total()
	c.filter(c.spectra, c.blur, -1)
	c.synthesis(c.spectra, func(row []float64, i int, w *bench64) {
		slopes := c.divergence(p, i, w)
		for channel := range c.channels {
			slope := lineOf(c.grid, slopes, channel)
			simd.Axpy(slope, c.normal(), lineOf(c.grid, row, channel))
			use(slope, i, channel)
		}
	})()
	return linear, simd.Sum(squares) / (2 * c.model.lambda)
}
