package game

import (
	"math"
	"slices"
	"sync"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/twofold"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

const (
	rounding = 0x1p-52
	// maxTabulated is the most payoffs that are copied into a table.
	maxTabulated = 1 << 23
)

// A profile is a strategy for each player, with its certificate.
type profile struct {
	spida.Certificate
	row, column []float64
}

// A certifier measures profiles. It keeps only scratch, and what it has learnt about the payoffs.
type certifier struct {
	spread
	payoff     linop.Operator
	rows, cols int
	tol        float64
	// entries returns the payoffs' rows, or nil for a large operator that has only products.
	entries func() rowReader
	// What each move of a player pays against the other's strategy, at the last measurement.
	rowPayoffs, columnPayoffs []float64
}

// A rowReader calls visit with each stored payoff of row i.
type rowReader func(i int, visit func(j int, payoff float64))

func newCertifier(payoff linop.Operator, tol float64) *certifier {
	c := &certifier{spread: spreadOf(payoff), payoff: payoff, tol: tol}
	c.rows, c.cols = payoff.Dims()
	c.rowPayoffs, c.columnPayoffs, c.entries = make([]float64, c.rows), make([]float64, c.cols), sync.OnceValue(c.findEntries)
	return c
}

func (c *certifier) isSmall() bool { return c.rows <= maxTabulated/c.cols }

func (c *certifier) findEntries() rowReader {
	if columns, ok := dense.Of(linop.Adjoint(c.payoff)); ok {
		return func(i int, visit func(int, float64)) {
			for j := range c.cols {
				visit(j, columns.At(j, i))
			}
		}
	}
	a, ok := dense.Of(c.payoff)
	if !ok {
		if m, ok := trait.Entries(c.payoff, math.MaxInt32); ok {
			return func(i int, visit func(int, float64)) {
				index, values := m.Row(i)
				for k, j := range index {
					visit(int(j), values[k])
				}
			}
		}
		if !c.isSmall() {
			return nil
		}
		a = dense.New(c.rows, c.cols)
		unit := make([]float64, c.rows)
		for i := range unit {
			columnOf(linop.Adjoint(c.payoff), i, unit, a.Row(i))
		}
	}
	return func(i int, visit func(int, float64)) {
		for j, payoff := range a.Row(i) {
			visit(j, payoff)
		}
	}
}

// measure returns the profile, or its equalised form if that is better. Products in float64 only tell
// whether it is near an equilibrium; a verdict comes from precise sums.
func (c *certifier) measure(row, column []float64) (profile, spida.Status) {
	c.payoff.Apply(c.rowPayoffs, column)
	c.payoff.ApplyAdjoint(c.columnPayoffs, row)
	upper, lower := slices.Max(c.rowPayoffs), slices.Min(c.columnPayoffs)
	best := profile{c.certificateOf(twofold.Of(upper), twofold.Of(lower)), row, column}
	spread := c.spreadAt(upper/2 + lower/2)
	blur := 4 * rounding * max(math.Abs(upper), math.Abs(lower), spread)
	if !(upper-lower <= max(c.tol*spread, blur)) {
		return best, 0
	}
	if c.entries() == nil {
		best.Error = max(best.Error, blur/spread)
	} else {
		best = c.precisely(row, column)
		if equalised, ok := c.equalise(best, spread); ok && equalised.Error < best.Error {
			best = equalised
		}
	}
	if best.Error > c.tol && upper-lower <= blur {
		return best, spida.PrecisionLimit
	}
	return best, 0
}

// precisely certifies the strategies, each divided by its sum, in twice float64's precision. So neither
// a baseline nor penalties that cancel can hide a loss.
func (c *certifier) precisely(row, column []float64) profile {
	var upper, rowTotal, columnTotal twofold.Number
	wins, entries := make([]twofold.Number, c.cols), c.entries()
	for i, p := range row {
		var loss twofold.Number
		entries(i, func(j int, payoff float64) {
			if column[j] != 0 {
				loss = loss.Add(twofold.Of(payoff).Mul(twofold.Of(column[j])))
			}
			if p != 0 {
				wins[j] = wins[j].Add(twofold.Of(payoff).Mul(twofold.Of(p)))
			}
		})
		if rowTotal = rowTotal.Add(twofold.Of(p)); i == 0 || upper.Less(loss) {
			upper = loss
		}
	}
	lower := wins[0]
	for j, q := range column {
		if columnTotal = columnTotal.Add(twofold.Of(q)); wins[j].Less(lower) {
			lower = wins[j]
		}
	}
	return profile{c.certificateOf(upper.Div(columnTotal), lower.Div(rowTotal)), row, column}
}

func (c *certifier) certificateOf(upper, lower twofold.Number) spida.Certificate {
	spread := c.spreadAt(upper.Hi/2 + lower.Hi/2)
	return spida.Certificate{
		Objective: upper.Hi, Bound: lower.Hi, Gap: certify.Gap(upper.Hi, lower.Hi),
		Error: max(certify.GapError(upper.Hi, lower.Hi, spread), math.Abs(upper.Sub(lower).Hi)/spread),
	}
}
