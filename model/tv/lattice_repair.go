package tv

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// An unknown without finite limits makes the bound finite only if the force on it is exactly zero. That
// holds for TGV's slopes, and for x without a box. The lines of y that belong to such an unknown lose
// D(DᵀD)⁺(force), which cancels a force of mean zero. All duals are then scaled back into their sets.

// repairs are the changes that the certifier makes to a point's duals as it reads them.
type repairs struct {
	balances   bool // whether the force on x is cancelled, and not paid for at the limits
	solve      func(Image)
	potentials [][]float64  // (DᵀD)⁺(force) for each line of the unknowns, or nil
	drifts     []float64    // the means that are taken off the lines of y that TGV's slopes enter
	tilts      [][4]float64 // the affine function that each channel of u gains: see level
	ramp       []float64    // the index of each column
	gram       [][4]float64 // the inner products of those functions, over the data
}

func (c *latticeCertifier) planRepairs() {
	m := c.model
	limitless := slices.ContainsFunc(m.limits, func(r interval) bool { return math.IsInf(r.hi-r.lo, 0) })
	c.balances = limitless && !m.fitsExactly()
	c.potentials, c.drifts, c.tilts = make([][]float64, c.lines), make([]float64, c.lines-c.channels), make([][4]float64, c.channels)
	for line := range c.potentials {
		if c.balances || line >= c.channels {
			c.potentials[line] = newImage(len(c.sites), c.cols, 1).Pixels
		}
	}
	switch {
	case c.potentials[c.lines-1] == nil:
	case c.periodic:
		c.solve = newPoisson(newStencil[float64](c.lattice, 1).sweep)
	default:
		c.solve = reflectingPoisson(c.size, c.weights)
	}
	for j := range c.cols {
		c.ramp = append(c.ramp, float64(j))
	}
}

// spareImage returns room for a scene, once no more bounds are wanted.
func (c *latticeCertifier) spareImage() Image {
	if c.balances && c.channels == 1 {
		return Image{len(c.sites), c.cols, 1, c.potentials[0]}
	}
	return newImage(len(c.sites), c.cols, c.channels)
}

func (c *latticeCertifier) potential(row, line int) []float64 {
	return c.potentials[line][row*c.cols:][:c.cols]
}

// differences returns the number of pixels in a row that have a difference along an axis.
func (c *latticeCertifier) differences(row, axis int) int {
	switch {
	case axis == alongCols && !c.periodic:
		return c.cols - 1
	case c.sites[row].next[axis] < 0:
		return 0
	}
	return c.cols
}

// fieldLine writes a line of y, less its drift.
func (c *latticeCertifier) fieldLine(dst []float64, row, d int) {
	c.point.fieldLine(dst, row, d)
	if d < len(c.drifts) && c.drifts[d] != 0 {
		part := dst[:c.differences(row, d%c.axes)]
		shift(part, part, -c.drifts[d])
	}
}

// repairedLine writes a line of y with all its repairs but the scaling.
func (c *latticeCertifier) repairedLine(dst []float64, row, d int) {
	c.fieldLine(dst, row, d)
	line, axis := d/c.axes, d%c.axes
	if c.potentials[line] == nil || c.differences(row, axis) == 0 {
		return
	}
	here := c.potential(row, line)
	if axis != alongCols {
		simd.Blend(dst, 1, c.weights[axis], here, -c.weights[axis], c.potential(c.sites[row].next[axis], line))
		return
	}
	if simd.Blend(dst[:c.cols-1], 1, 1, here, -1, here[1:]); c.periodic {
		dst[c.cols-1] += here[c.cols-1] - here[0]
	}
}

// repair finds the repairs, and returns the factor of the scaling, or zero if there is none.
func (c *latticeCertifier) repair() float64 {
	clear(c.drifts)
	if c.balances {
		if !c.level() {
			return 0
		}
		c.eachSlope(func(slope []float64, row, channel int, w *bench64) {
			force := c.potential(row, channel)
			c.pixelLine(force, row, channel, w)
			simd.Axpy(force, 1, slope)
		})
		c.solveFor(0, c.channels)
	}
	if c.lines > c.channels {
		c.repairBends()
	}
	c.rowPass(func(row int, w *bench64) { c.perRow[row] = c.overshoot(row, w) })()
	defer clear(c.perRow)
	return 1 / max(slices.Max(c.perRow), 1)
}

func (c *latticeCertifier) solveFor(first, end int) {
	for _, force := range c.potentials[first:end] {
		c.solve(Image{len(c.sites), c.cols, 1, force})
	}
}

// repairBends cancels the force on TGV's slopes. If x is in balance already, level has left no drift
// but one that a periodic boundary makes harmless.
func (c *latticeCertifier) repairBends() {
	for d := range c.drifts {
		c.rowPass(func(row int, w *bench64) {
			c.repairedLine(w.wide[:c.cols], row, d)
			c.perRow[row] = simd.Sum(w.wide[:c.cols])
		})()
		count := len(c.sites) * c.cols
		if !c.periodic {
			count -= count / c.size[d%c.axes]
		}
		c.drifts[d] = c.total() / float64(max(count, 1))
	}
	c.rowPass(func(row int, w *bench64) {
		bends := c.divergence(w, row, c.channels, c.lines)
		for d := range c.drifts {
			force := c.potential(row, c.channels+d)
			c.repairedLine(force, row, d)
			simd.Axpby(force, -1, force, 1, c.line(bends, c.channels+d))
		}
	})()
	c.solveFor(c.channels, c.lines)
}

// overshoot returns the factor by which a row of the repaired duals reaches out of their sets.
func (c *latticeCertifier) overshoot(row int, w *bench64) (factor float64) {
	part, square := c.line(c.room(w, 0), 0), c.line(c.room(w, 1), 0)
	for _, g := range c.groups {
		clear(square)
		for d := g.first; d < g.end; d++ {
			c.repairedLine(part, row, d)
			simd.BlendProduct(square, part, part, 1, 1)
		}
		factor = max(factor, math.Sqrt(simd.AbsMax(square))/g.radius)
	}
	if c.misfit.noise == GaussianNoise || c.blur == nil && !c.balances {
		return factor
	}
	const inside = 1 + 1e-12
	for channel := range c.channels {
		c.fitLine(part, row, channel, w)
		if c.misfit.noise == PoissonNoise {
			simd.Clip(part, part, 0, math.Inf(1))
		}
		factor = max(factor, inside*simd.AbsMax(part)/c.misfit.weight)
	}
	return factor
}
