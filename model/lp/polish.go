package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A cone is the rays of one kind: the v whose products Gv have the signs that the bounds demand.
// G is Aᵀ for dual rays, and A for primal ones.
type cone struct {
	*form
	dual bool
}

// forbids reports whether the k-th product may not have the sign of slope.
func (c cone) forbids(k int, slope float64) bool {
	if c.dual {
		return !finite(c.column.toward(k, -slope))
	}
	return finite(c.rows.toward(k, slope))
}

// multiply sets dst to Aᵀv if toColumns is set, and otherwise to Av.
func (c cone) multiply(dst, v []float64, toColumns bool) {
	if toColumns {
		c.columns.MulVec(dst, v)
		return
	}
	c.columns.MulTransVec(dst, v)
	c.group.Sum(dst)
}

// magnitudes sets dst to |G||v|.
func (c cone) magnitudes(dst, v []float64) {
	clear(dst)
	for j := range c.cost {
		rows, entries := c.columns.Row(j)
		for k, i := range rows {
			if c.dual {
				dst[j] += math.Abs(entries[k] * v[i])
			} else {
				dst[i] += math.Abs(entries[k] * v[j])
			}
		}
	}
	if !c.dual {
		c.group.Sum(dst)
	}
}

// squares returns ‖v‖², for a vector over the columns or over the rows.
func (c cone) squares(v []float64, overColumns bool) float64 {
	if overColumns {
		return c.total(simd.SumSquares(v))
	}
	return simd.SumSquares(v)
}

const (
	polishRounds = 12
	// polishSteps is the budget of a polish at the start. It grows with the run.
	polishSteps = 500
	// polished is the relative miss at which a product counts as zero.
	polished = 1e-15
	// vanished is the share of itself under which a polished entry is taken to have been noise.
	vanished = 1e-6
)

// polish moves v into the cone, in at most budget conjugate gradient steps. Each round makes the
// products that have missed so far zero, by the least relative change to v. Small entries so come
// out as accurately as large ones.
func (c cone) polish(v []float64, budget int) {
	m, n := c.shape()
	if c.dual {
		m = n
	}
	slopes, weights, tight := make([]float64, m), make([]float64, m), make([]bool, m)
	for round := 0; round < polishRounds && budget > 0; round++ {
		c.multiply(slopes, v, c.dual)
		c.magnitudes(weights, v)
		fault := []float64{0}
		for k, size := range weights {
			missed := slopes[k] != 0 && c.forbids(k, slopes[k])
			if missed {
				fault[0] = max(fault[0], math.Abs(slopes[k])/size)
			}
			if weights[k], tight[k] = 0, tight[k] || missed; tight[k] && size > 0 {
				weights[k] = 1 / size
			}
			slopes[k] *= -weights[k]
		}
		if c.group.Max(fault); !(fault[0] > 4*polished) {
			return
		}
		change, steps := c.leastChange(v, weights, slopes, budget)
		budget -= steps
		for k, share := range change {
			if v[k] *= 1 + share; !(1+share > vanished) {
				v[k] = 0
			}
		}
	}
}

// leastChange returns the least t with diag(weights)·G·diag(v)·t = residual, by conjugate gradients
// on the normal equations. It overwrites residual.
func (c cone) leastChange(v, weights, residual []float64, budget int) (t []float64, steps int) {
	t = make([]float64, len(v))
	gradient, image := make([]float64, len(v)), make([]float64, len(residual))
	search := iterate.Conjugator{Direction: make([]float64, len(v))}
	for ; steps < budget && c.squares(residual, c.dual) > square(polished); steps++ {
		simd.Mul(image, weights, residual)
		c.multiply(gradient, image, !c.dual)
		simd.Mul(gradient, gradient, v)
		squares := c.squares(gradient, !c.dual)
		search.Turn(gradient, squares)
		simd.Mul(gradient, search.Direction, v)
		c.multiply(image, gradient, c.dual)
		simd.Mul(image, image, weights)
		length := squares / c.squares(image, c.dual)
		if !finite(length) || squares < square(polished)*1e-4 {
			break
		}
		simd.Axpy(t, length, search.Direction)
		simd.Axpy(residual, -length, image)
	}
	return t, steps
}
