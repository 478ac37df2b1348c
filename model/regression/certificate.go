package regression

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// roundingSlope is the relative slope that counts as zero, for a free column that is not projected out.
	roundingSlope = 1e-13
	// farMean is the ratio of a column's mean to its deviation above which a product with the uncentred
	// column loses too many digits.
	farMean = 100
	// safeChange is the most that the projection may change a row's eta. Under 1, the dual point stays in
	// the domain of the loss's conjugate.
	safeChange = 0.5
)

// A certifier bounds the optimum at several points at once, so that X is read once for all of them.
// Its dual point is the loss's slope, made orthogonal to the free columns and scaled to be feasible.
type certifier struct {
	*solver
	tol float64
	// held, if it has weights, are rows whose loss is wanted at each point.
	held response

	// Each of these has a row for each point. A score is a group's pull over its weight, so the group belongs
	// in the model if that exceeds l1.
	betas, etas, duals, prices, scores dense.Matrix
	curvature, group                   []float64
	far                                []int32
}

func newCertifier(s *solver, tol float64) *certifier {
	c := &certifier{solver: s, tol: tol, curvature: s.newLinearisation().curvature}
	for j, mean := range s.means {
		if math.Abs(mean)*s.scales[j] > farMean*s.sizes[j] {
			c.far = append(c.far, int32(j))
		}
	}
	return c
}

func reshape(m *dense.Matrix, rows, cols int) {
	*m = dense.View(rows, cols, vector.Resize(&m.Data, rows*cols))
}

// certify gives each point its coefficients in the data's units, and their certificate.
func (c *certifier) certify(points []*point) error {
	reshape(&c.betas, len(points), c.set.Len())
	reshape(&c.etas, len(points), len(c.y))
	reshape(&c.duals, len(points), len(c.y))
	for k, p := range points {
		copy(c.betas.Row(k), p.beta)
	}
	c.set.Images(c.etas, c.betas)
	feasible := make([]bool, len(points))
	for k, p := range points {
		l := linearisation{eta: c.etas.Row(k), slope: c.duals.Row(k), curvature: c.curvature}
		shift(l.eta, p.intercept)
		if c.held.weights != nil {
			c.held.linearise(&l)
			p.heldLoss = l.loss
		}
		c.linearise(&l)
		p.loss, p.curvature = l.loss, simd.Sum(l.curvature)
		change := c.free.project(&l)
		largest := c.largest(change)
		if largest > safeChange && c.recedes(change, 1e-9*largest) {
			return ErrSeparated
		}
		feasible[k] = change != nil && (c.family == Gaussian || largest <= safeChange)
	}
	c.price()
	for k, p := range points {
		c.bound(k, p, feasible[k])
	}
	return nil
}

// largest returns the largest change of eta in a row that has weight.
func (c *certifier) largest(change []float64) (most float64) {
	for i := 0; i < len(change) && c.family != Gaussian; i++ {
		if c.weights[i] > 0 {
			most = max(most, math.Abs(change[i]))
		}
	}
	return most
}

// price sets the prices to the dual points' products with all standardised columns.
func (c *certifier) price() {
	reshape(&c.prices, c.duals.Rows, c.matrix.Cols)
	if c.set.Len() == c.matrix.Cols {
		c.set.Adjoints(c.betas, c.duals)
		for k := range c.duals.Rows {
			c.set.Expand(c.prices.Row(k), c.betas.Row(k))
		}
		return
	}
	c.matrix.Adjoints(c.prices, c.duals)
	for k := range c.duals.Rows {
		prices, dual := c.prices.Row(k), c.duals.Row(k)
		simd.Axpy(prices, -simd.Sum(dual), c.means)
		simd.Mul(prices, prices, c.scales)
		// A far column's price comes from its centred copy, or else gains what rounding may have hidden.
		doubt := 16 * epsilon * simd.AbsSum(dual)
		for _, j := range c.far {
			if place := c.set.Place[j]; place > 0 {
				prices[j] = c.set.Dot(int(place)-1, dual)
			} else if margin := doubt * math.Abs(c.means[j]) * c.scales[j]; c.positive {
				prices[j] -= margin
			} else {
				prices[j] += math.Copysign(margin, prices[j])
			}
		}
	}
}

// score fills row k of the scores, and returns how far those prices are from feasible.
func (c *certifier) score(k int) excess {
	reshape(&c.scores, c.prices.Rows, len(c.factors))
	prices, scores, e := c.prices.Row(k), c.scores.Row(k), excess{scale: 1}
	for g, weight := range c.lengthFactors {
		pull := math.Abs(prices[g])
		if c.grouped || c.positive {
			c.group = c.group[:0]
			for _, j := range c.columns(g) {
				c.group = append(c.group, prices[j])
			}
			pull = c.pull(c.group)
		}
		if scores[g] = 0; weight > 0 {
			scores[g] = pull / weight
			e.add(pull, c.l1*weight, c.l2*c.factors[g])
		}
	}
	return e
}

// bound completes the certificate of point k. The objective is never negative, so 0 is a bound too.
func (c *certifier) bound(k int, p *point, feasible bool) {
	c.setAlpha(p.Alpha)
	e, dual, beta := c.score(k), c.duals.Row(k), c.free.original(p.beta)
	offset := c.restore(&p.Fit, beta, p.intercept)
	var bound float64
	if feasible && e.scale > 0 {
		bound = -c.conjugate(dual, e.scale)
	}
	if feasible && c.l2 > 0 && e.scale < 1 {
		bound = max(bound, -c.conjugate(dual, 1)-e.conjugate)
	}
	slopes := c.betas.Row(k)
	for i := c.free.projected; i < c.unpenalised; i++ {
		slopes[i] = c.set.Dot(i, dual)
		bound -= math.Abs(slopes[i] * beta[i])
	}
	residual := c.freeResidual(beta, slopes, p.loss, p.curvature)

	// Rounding moves each eta by about blur. The intercept's moves them all alike, which costs only at second order.
	blur := 2 * epsilon * c.spread(beta)
	objective := p.loss + c.value(c.blocks, p.beta)
	doubt := blur*simd.AbsSum(dual) + p.curvature*(blur*blur+offset*offset)/2
	if bound -= doubt; !(bound > 0) || residual > roundingSlope {
		bound, residual = 0, 0
	}
	p.Certificate = spida.Certificate{Objective: objective, Bound: bound, Gap: certify.Gap(objective, bound), DualResidual: residual}
	p.Error = max(certify.GapError(objective, bound, c.unit), residual)
	if bound == 0 { // The doubt has not been counted.
		p.Error = max(p.Error, certify.GapError(objective+doubt, 0, c.unit))
	}
}

// spread returns the sum of the sizes of the terms of eta.
func (d *design) spread(beta []float64) (sum float64) {
	for i, v := range beta {
		sum += math.Abs(v) * d.size(i)
	}
	return sum
}

// freeResidual returns the largest slope of a free column that is not projected out, as a share of the
// numbers that it is a sum of.
func (s *solver) freeResidual(beta, slopes []float64, loss, curvature float64) (worst float64) {
	for i := s.free.projected; i < s.unpenalised; i++ {
		if slope := slopes[i]; s.size(i) > 0 && (slope < 0 || !s.positive || beta[i] > 0) {
			worst = max(worst, math.Abs(slope)/s.size(i))
		}
	}
	if worst == 0 {
		return 0
	}
	return worst / (math.Sqrt(2*loss*curvature) + curvature*s.spread(beta))
}
