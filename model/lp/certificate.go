package lp

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// blur is the share of a sum's terms under which a miss may be out of the iteration's reach.
	blur = 10 * rounding
	// negligible is the relative reduced cost that counts as a residual even if it points to a bound.
	// A bound such as 1e10, written for "none", would otherwise keep the gap open for good.
	negligible = 1e-11
)

// A certifier checks points and rays on the user's own problem, whatever steps led to them.
type certifier struct {
	*form
	sense, constant      float64
	boundsNorm, costNorm float64

	rowScale, columnScale yardstick
	objectiveUnit         float64

	// After multiply, these hold the product of each row and then of the costs: rounded, what the
	// rounding left, and the magnitudes of its terms. They are parts of message, which the ranks add up.
	product, remainder, terms []float64
	message                   []float64
	sums                      []certify.Sum
}

func newCertifier(f *form, p *Problem) *certifier {
	m, _ := f.shape()
	c := &certifier{form: f, sense: p.sense(), constant: p.sense() * p.Constant, sums: make([]certify.Sum, m+1), message: make([]float64, 3*(m+1))}
	c.product, c.remainder, c.terms = c.message[:m+1], c.message[m+1:2*(m+1)], c.message[2*(m+1):]
	for i := range m {
		c.boundsNorm += square(f.rows.size(i))
	}
	c.boundsNorm, c.costNorm = math.Sqrt(c.boundsNorm), math.Sqrt(f.total(simd.SumSquares(f.cost)))
	return c
}

// multiply takes Ax and ⟨c, x⟩ in twice float64's precision.
func (c *certifier) multiply(x []float64) {
	clear(c.sums)
	c.addProducts(c.sums, x)
	for j, value := range x {
		if value != 0 {
			c.sums[len(c.sums)-1].AddProduct(c.cost[j], value)
		}
	}
	for i, sum := range c.sums {
		c.product[i], c.terms[i] = sum.Value(), sum.Magnitude()
		sum.Add(-c.product[i])
		c.remainder[i] = sum.Value()
	}
	c.group.Sum(c.message)
}

// above returns how far row i is above a bound, after multiply.
func (c *certifier) above(i int, bound float64) float64 { return c.product[i] - bound + c.remainder[i] }

// miss returns how far row i is above its upper bound, or minus how far below its lower one.
func (c *certifier) miss(i int) float64 {
	if over := c.above(i, c.rows.upper[i]); !(over <= 0) {
		return over
	}
	return iterate.Smaller(0, c.above(i, c.rows.lower[i]))
}

// An assessment is a certificate, with the parts of its Error that steer the run.
type assessment struct {
	spida.Certificate
	// infeasibility is the primal part. worstRow and worstColumn are the largest relative misses.
	infeasibility, worstRow, worstColumn float64
	// clearRow is worstRow, and clearError is Error, without what rounding blurs.
	clearRow, clearError float64
}

// A tally sums up the misses of the rows, or of the reduced costs.
type tally struct {
	// sums holds the side's part of the gap, the misses' squares, and their worth: signed, in
	// magnitudes, and what rounding blurs of it.
	sums  [5]float64
	worst [2]float64 // of all misses, and of those clear of rounding
}

const gapPart, squares, worth, grossWorth, blurredWorth = 0, 1, 2, 3, 4

// add counts a miss at its price.
func (t *tally) add(excess, relative, terms, price float64) {
	t.sums[squares] += square(excess)
	t.sums[worth] += excess * price
	t.sums[grossWorth] += math.Abs(excess * price)
	if t.worst[0] = iterate.Larger(t.worst[0], relative); math.Abs(excess) > blur*terms {
		t.worst[1] = iterate.Larger(t.worst[1], relative)
	}
}

// assess returns the certificate of x, which is within its bounds, and y, which has allowed signs.
//
// It is taken with x as the origin: the gap is the sum of each multiplier times the distance to its
// bound, in which no baseline appears. Norms alone are lax, since one large bound hides the misses
// of all other rows, and a small residual can be worth much of the objective. So Error also counts
// the worst row and column, over leeway, and the residuals at their prices.
func (c *certifier) assess(x, y []float64, leeway float64) assessment {
	c.multiply(x)
	rows, columns := c.tallyRows(y), c.tallyColumns(x, y)
	objective := c.above(len(y), -c.constant)
	bound := objective - (rows.sums[gapPart] + columns.sums[gapPart])

	a := assessment{worstRow: rows.worst[0], worstColumn: columns.worst[0]}
	a.Objective, a.Bound, a.Gap = c.sense*objective+0, c.sense*bound+0, certify.Gap(objective, bound)
	a.PrimalResidual = math.Sqrt(rows.sums[squares]) / (1 + c.boundsNorm)
	a.DualResidual = math.Sqrt(columns.sums[squares]) / (1 + c.costNorm)
	a.infeasibility = max(a.PrimalResidual, a.worstRow/leeway)

	doubt := max(math.Abs(rows.sums[worth]), math.Abs(columns.sums[worth]), (rows.sums[grossWorth]+columns.sums[grossWorth])/10)
	unit := c.objectiveUnit
	valueError := max(certify.GapError(objective, bound, unit), certify.GapError(objective, objective+math.Copysign(doubt, objective), unit))
	if doubt != 0 || rows.sums[gapPart] != 0 { // Either may be lost in the objective's last digit.
		valueError = max(valueError, 0x1p-53)
	}
	a.Error = max(valueError, a.infeasibility, a.DualResidual, a.worstColumn/leeway)
	if rows.worst[1] > 0 {
		a.clearRow = max(a.PrimalResidual, rows.worst[1]/leeway)
	}
	if a.clearError = a.clearRow; columns.worst[1] > 0 {
		a.clearError = max(a.clearRow, a.DualResidual, columns.worst[1]/leeway)
	}
	if blurred := rows.sums[blurredWorth] + blur*c.terms[len(y)]; !(max(doubt, math.Abs(objective-bound)) <= blurred) {
		a.clearError = max(a.clearError, valueError)
	}
	return a
}

func (c *certifier) tallyRows(y []float64) (t tally) {
	for i, multiplier := range y {
		if multiplier != 0 {
			t.sums[gapPart] -= multiplier * c.above(i, c.rows.toward(i, multiplier))
			t.sums[blurredWorth] += blur * math.Abs(multiplier) * c.terms[i]
		}
		if miss := c.miss(i); miss != 0 {
			excess, relative := c.rowScale.measure(i, miss, c.terms[i])
			t.add(excess, relative, c.terms[i], multiplier)
			t.sums[grossWorth] += math.Abs((miss - excess) * multiplier) // Rounding may excuse a miss, but not its worth.
		}
	}
	return t
}

func (c *certifier) tallyColumns(x, y []float64) (t tally) {
	for j, value := range x {
		reducedCost, terms := c.columnSum(j, c.cost[j], y)
		bound := c.column.toward(j, -reducedCost)
		if value == bound {
			continue
		}
		if excess, relative := c.columnScale.measure(j, reducedCost, terms); finite(bound) && relative > negligible {
			t.sums[gapPart] += reducedCost * (value - bound)
		} else {
			t.add(excess, relative, terms, value)
		}
	}
	c.group.Sum(t.sums[:])
	c.group.Max(t.worst[:])
	return t
}
