package lp

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A judge checks points and rays on the user's own problem, whatever steps led to them.
type judge struct {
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

func newJudge(f *form, p *Problem) *judge {
	m, _ := f.shape()
	j := &judge{form: f, sense: p.sense(), constant: p.sense() * p.Constant, rowSums: make([]float64, 2*m+max(columnSums, raySums))}
	for i := range m {
		j.boundsNorm += square(f.rows.size(i))
	}
	j.boundsNorm, j.costNorm = math.Sqrt(j.boundsNorm), math.Sqrt(f.total(simd.SumSquares(f.cost)))
	return j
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
func (j *judge) assess(x, y []float64, leeway float64) assessment {
	m := len(y)
	activity, bulk, sums := j.rowSums[:m], j.rowSums[m:2*m], j.rowSums[2*m:]
	clear(j.rowSums)
	j.largest[0] = 0
	for col, value := range x {
		rows, entries := j.columns.Row(col)
		reducedCost, size := j.cost[col], math.Abs(j.cost[col])
		for k, i := range rows {
			term := entries[k] * y[i]
			reducedCost, size = reducedCost+term, size+math.Abs(term)
		}
		if value != 0 {
			addScaled(activity, bulk, rows, entries, value)
			sums[primalValue] += j.cost[col] * value
		}
		bound := j.column.toward(col, -reducedCost)
		isNoise := math.Abs(reducedCost) < noise*(1+size) && math.Abs(bound) > farBound*(1+math.Abs(value))
		if finite(bound) && !isNoise {
			sums[dualValue] += reducedCost * bound
		} else {
			sums[dualSquares] += square(reducedCost)
			sums[dualEffect] += reducedCost * value
			sums[dualEffectSize] += math.Abs(reducedCost * value)
			j.largest[0] = larger(j.largest[0], math.Abs(reducedCost)/(1+size))
		}
	}
	j.group.Sum(j.rowSums)
	j.group.Max(j.largest[:])

	var a assessment
	var squares, effect, effectSize, worstRow float64
	primal, dual := sums[primalValue]+j.constant, sums[dualValue]+j.constant
	for i, multiplier := range y {
		if multiplier != 0 {
			dual -= multiplier * j.rows.toward(i, multiplier)
		}
		if miss := activity[i] - j.rows.clip(i, activity[i]); miss != 0 {
			squares, effect, effectSize = squares+square(miss), effect+multiplier*miss, effectSize+math.Abs(multiplier*miss)
			worstRow = larger(worstRow, math.Abs(miss)/(1+bulk[i]))
		}
	}
	scale := 1 + math.Abs(primal) + math.Abs(dual)
	a.Objective, a.Bound, a.Gap = j.sense*primal+0, j.sense*dual+0, math.Abs(primal-dual)/scale
	a.PrimalResidual, a.DualResidual = math.Sqrt(squares)/(1+j.boundsNorm), math.Sqrt(sums[dualSquares])/(1+j.costNorm)
	a.infeasibility = max(a.PrimalResidual, worstRow/leeway)
	priced := max(math.Abs(effect), math.Abs(sums[dualEffect]), (effectSize+sums[dualEffectSize])/10) / scale
	a.Error = max(a.Gap, a.infeasibility, a.DualResidual, j.largest[0]/leeway, priced)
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
