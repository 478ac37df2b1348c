package l1

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// rayTol bounds |aᵀd|/(‖a‖‖d‖) for every column a, with the rows evened out: a ray d is an exact
	// proof for a matrix whose columns are that close to A's.
	rayTol = 1e-14
	// searchDelay is the passes over a wide A that the solver has before the search begins. A tall
	// A is seldom consistent, so its search begins at once.
	searchDelay = 60
	// searchShare is the search's work as a share of the solver's.
	searchShare = 0.3
	// emptyRowsAfter is the step at which the search settles for a ray that understates the least residual.
	emptyRowsAfter = 100
)

// leastSquares shortens a residual r by conjugate gradients on the normal equations (CGLS), with the
// columns scaled to length 1. x is the change that does it.
type leastSquares struct {
	*problem
	scaled     bool // r is of the scaled rows, not the user's
	x, r       []float64
	directions iterate.Conjugator

	gradient, image []float64
}

// step takes a step, unless r is orthogonal to the columns, or rounding has left no direction.
func (l *leastSquares) step(search *raySearch) (orthogonal, stuck bool) {
	l.x, l.gradient, l.image = vector.Resized(l.x, l.Cols), vector.Resized(l.gradient, l.Cols), vector.Resized(l.image, l.Rows)
	scale, inverses := l.rowScale, l.workingInverses
	if !l.scaled {
		scale, inverses = nil, func() []float64 { return l.InverseNorms(nil) }
	}
	scaleRows(l.image, l.r, scale)
	if l.ApplyAdjoint(l.gradient, l.image); search.examine(l.image, l.gradient) {
		return true, false
	}
	simd.Mul(l.gradient, l.gradient, inverses())
	l.directions.Turn(l.gradient, l.Sum(simd.SumSquares(l.gradient)))
	simd.Mul(l.gradient, l.directions.Direction, inverses())
	l.Apply(l.image, l.gradient)
	l.Group.Sum(l.image)
	scaleRows(l.image, l.image, scale)
	length := simd.Dot(l.r, l.image) / simd.SumSquares(l.image)
	if !finite(length) {
		return false, true
	}
	simd.Axpy(l.x, -length, l.gradient)
	simd.Axpy(l.r, -length, l.image)
	return false, false
}

// A raySearch looks for proof that no x has ‖Ax − b‖ ≤ σ. The least-squares residual is such a
// proof if any exists, so it fits b, between the solver's steps, until the residual is either small
// enough or orthogonal to every column.
type raySearch struct {
	*problem
	over, found bool
	ray         []float64
	fit         leastSquares
	work        float64
	steps       int

	prices []float64
}

func newRaySearch(p *problem) raySearch {
	return raySearch{problem: p, fit: leastSquares{problem: p}, over: p.lambda > 0 || p.zeroIsOptimal()}
}

func (c *raySearch) isDue() bool {
	delay := searchDelay * c.PassWork
	if float64(c.Rows) > c.AllCols {
		delay = 0
	}
	return c.work <= searchShare*(c.Spent-delay)
}

func (c *raySearch) step() (found bool) {
	c.work += 2 * c.PassWork
	if len(c.fit.r) == 0 {
		c.fit.r = make([]float64, c.Rows)
		simd.Scale(c.fit.r, -1, c.b)
	}
	if c.over = norm(c.fit.r)-c.sigma <= c.tol*c.normB; c.over {
		return false
	}
	if c.steps++; c.steps == emptyRowsAfter {
		c.checkEmptyRows()
	}
	if !c.found {
		orthogonal, stuck := c.fit.step(c)
		c.over = orthogonal || stuck
	}
	return c.found
}

// checkEmptyRows tests the part of −b in the rows where A is zero, which sparse data often have.
func (c *raySearch) checkEmptyRows() {
	d := c.RowSquares()
	for i, squares := range d {
		d[i] = -c.b[i] * oneIf(squares == 0)
	}
	c.check(d)
}

// check is examine, with a pass of its own.
func (c *raySearch) check(d []float64) (orthogonal bool) {
	c.prices = vector.Resized(c.prices, c.Cols)
	c.ApplyAdjoint(c.prices, d)
	return c.examine(d, c.prices)
}

// examine reports whether d, of the user's rows and with prices Aᵀd, is orthogonal to the columns.
// If it also proves more than is forgiven, it becomes the ray.
func (c *raySearch) examine(d, prices []float64) (orthogonal bool) {
	c.prices = vector.Resized(c.prices, c.Cols)
	simd.Mul(c.prices, prices, c.evenInverses())
	length := normOver(d, c.evenScale)
	if !(c.Largest(c.prices) <= rayTol*length) {
		return false
	}
	if -simd.Dot(c.b, d)-c.sigma*norm(d) > c.forgiven()*normTimes(c.b, c.evenScale)*length {
		c.ray, c.over, c.found = make([]float64, c.Rows), true, true
		simd.Scale(c.ray, 1/norm(d), d)
	}
	return true
}

// forgiven returns the share of b by which the constraint may be out of reach: rounding, or for
// Ax = b the tolerance, of what b holds beyond a baseline. That is its mean or, since the rows may
// have different units, its part along any one column.
func (c *raySearch) forgiven() float64 {
	const least = 10 * rayTol
	if !c.isEquality() || (c.Opaque && c.rowScale != nil) { // An operator's columns are known too roughly.
		return least
	}
	centred := slices.Clone(c.b)
	for part := range c.Width {
		var mean float64
		for i := part; i < c.Rows; i += c.Width {
			mean += c.b[i] * float64(c.Width) / float64(c.Rows)
		}
		for i := part; i < c.Rows; i += c.Width {
			centred[i] -= mean
		}
	}
	share := norm(centred) / c.normB
	if !c.Opaque {
		c.toUser(centred, c.target)
		c.ApplyAdjoint(c.prices, centred)
		simd.Mul(c.prices, c.prices, c.evenInverses())
		cosine := c.Largest(c.prices) / norm(c.target)
		share = min(share, math.Sqrt(max(0, 1-cosine*cosine)))
	}
	return max(c.tol*share, least)
}
