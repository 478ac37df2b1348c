package lp

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A certifier checks points and rays on the user's own problem, whatever steps led to them.
type certifier struct {
	*form
	sense, constant      float64
	boundsNorm, costNorm float64
	// rowSums holds Ax, then |A||x|, then the sums over the columns, to go in one message.
	rowSums []float64
	largest [1]float64
}

// The sums over the columns.
const (
	primalValue = iota
	dualValue
	dualSquares
	dualEffect
	dualEffectSize
	columnSums
)

func newCertifier(f *form, p *Problem) *certifier {
	m, _ := f.shape()
	c := &certifier{form: f, sense: p.sense(), constant: p.sense() * p.Constant, rowSums: make([]float64, 2*m+max(columnSums, raySums))}
	for i := range m {
		c.boundsNorm += square(f.rows.size(i))
	}
	c.boundsNorm, c.costNorm = math.Sqrt(c.boundsNorm), math.Sqrt(f.total(simd.SumSquares(f.cost)))
	return c
}

// An assessment is a certificate, with the primal part of its Error.
type assessment struct {
	spida.Certificate
	infeasibility float64
}

// A reduced cost at the level of rounding noise counts as a residual if the bound that it points to
// is far away. A bound such as 1e10, written for "none", would otherwise keep the gap open for good.
const noise, farBound = 1e-11, 1e4

// assess returns the certificate of x, which is within its bounds, and y, which has allowed signs.
//
// Norms alone are lax: one large bound hides the misses of all other rows, and a small residual
// can be worth much of the objective. So Error also counts the residuals at their prices,
// ⟨y, primal residual⟩ and ⟨x, dual residual⟩, and each row's and column's miss against leeway
// times the size of its own terms.
func (c *certifier) assess(x, y []float64, leeway float64) assessment {
	m := len(y)
	activity, bulk, sums := c.rowSums[:m], c.rowSums[m:2*m], c.rowSums[2*m:]
	clear(c.rowSums)
	c.largest[0] = 0
	for col, value := range x {
		rows, entries := c.columns.Row(col)
		reducedCost, size := c.cost[col], math.Abs(c.cost[col])
		for k, i := range rows {
			term := entries[k] * y[i]
			reducedCost, size = reducedCost+term, size+math.Abs(term)
		}
		if value != 0 {
			addScaled(activity, bulk, rows, entries, value)
			sums[primalValue] += c.cost[col] * value
		}
		bound := c.column.toward(col, -reducedCost)
		isNoise := math.Abs(reducedCost) < noise*(1+size) && math.Abs(bound) > farBound*(1+math.Abs(value))
		if finite(bound) && !isNoise {
			sums[dualValue] += reducedCost * bound
		} else {
			sums[dualSquares] += square(reducedCost)
			sums[dualEffect] += reducedCost * value
			sums[dualEffectSize] += math.Abs(reducedCost * value)
			c.largest[0] = iterate.Larger(c.largest[0], math.Abs(reducedCost)/(1+size))
		}
	}
	c.group.Sum(c.rowSums)
	c.group.Max(c.largest[:])

	var a assessment
	var squares, effect, effectSize, worstRow float64
	primal, dual := sums[primalValue]+c.constant, sums[dualValue]+c.constant
	for i, multiplier := range y {
		if multiplier != 0 {
			dual -= multiplier * c.rows.toward(i, multiplier)
		}
		if miss := activity[i] - c.rows.clip(i, activity[i]); miss != 0 {
			squares, effect, effectSize = squares+square(miss), effect+multiplier*miss, effectSize+math.Abs(multiplier*miss)
			worstRow = iterate.Larger(worstRow, math.Abs(miss)/(1+bulk[i]))
		}
	}
	scale := 1 + math.Abs(primal) + math.Abs(dual)
	a.Objective, a.Bound, a.Gap = c.sense*primal+0, c.sense*dual+0, math.Abs(primal-dual)/scale
	a.PrimalResidual, a.DualResidual = math.Sqrt(squares)/(1+c.boundsNorm), math.Sqrt(sums[dualSquares])/(1+c.costNorm)
	a.infeasibility = max(a.PrimalResidual, worstRow/leeway)
	priced := max(math.Abs(effect), math.Abs(sums[dualEffect]), (effectSize+sums[dualEffectSize])/10) / scale
	a.Error = max(a.Gap, a.infeasibility, a.DualResidual, c.largest[0]/leeway, priced)
	return a
}

// addScaled adds scale times a column to sum, and the terms' magnitudes to bulk.
func addScaled(sum, bulk []float64, rows []int32, entries []float64, scale float64) {
	for k, i := range rows {
		term := entries[k] * scale
		sum[i] += term
		bulk[i] += math.Abs(term)
	}
}

// allowSigns zeroes each multiplier whose sign belongs to a bound that its row lacks.
func (b box) allowSigns(y []float64) {
	for i, multiplier := range y {
		if !finite(b.toward(i, multiplier)) {
			y[i] = 0
		}
	}
}
