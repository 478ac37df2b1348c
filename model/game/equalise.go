package game

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxEqualised is the most moves a player may use for equalise to be cheap beside the solve.
const maxEqualised = 500

// equalise returns exact strategies, if it can: those on the same moves as near's, just measured, that
// make the other player indifferent among theirs.
func (c *certifier) equalise(near profile, spread float64) (equalised profile, ok bool) {
	rows := inUse(near.row, c.rowPayoffs, near.Objective, spread)
	cols := inUse(near.column, c.columnPayoffs, near.Bound, -spread)
	if len(rows) != len(cols) || len(rows) == 0 || len(rows) > maxEqualised {
		return near, false
	}
	// With B the payoffs of those moves, less the value: [B 1; 1ᵀ 0]·[q; v] = [0; 1], and the same
	// with the transpose for p.
	k := len(rows)
	system, payoffs := mat.NewDense(k+1, k+1, nil), make([]float64, c.cols)
	for a, row := range rows {
		clear(payoffs)
		c.entries()(row, func(j int, payoff float64) { payoffs[j] = payoff })
		for b, col := range cols {
			system.Set(a, b, (payoffs[col]-near.Bound)/spread)
		}
		system.Set(a, k, 1)
		system.Set(k, a, 1)
	}
	var lu mat.LU
	lu.Factorize(system)
	row, column := indifferent(&lu, true, rows, c.rows), indifferent(&lu, false, cols, c.cols)
	if row == nil || column == nil {
		return near, false
	}
	return c.precisely(row, column), true
}

// inUse returns the moves whose probability exceeds what they lose against the best move.
func inUse(strategy, payoffs []float64, best, unit float64) (moves []int) {
	for i, probability := range strategy {
		if probability > (best-payoffs[i])/unit {
			moves = append(moves, i)
		}
	}
	return moves
}

// indifferent returns the strategy that solves the system, or nil if that is no strategy.
func indifferent(lu *mat.LU, transposed bool, moves []int, n int) []float64 {
	v := mat.NewVecDense(len(moves)+1, nil)
	v.SetVec(len(moves), 1)
	if lu.SolveVecTo(v, transposed, v) != nil {
		return nil
	}
	strategy := make([]float64, n)
	for a, move := range moves {
		strategy[move] = v.AtVec(a)
	}
	if !normalise(strategy) {
		return nil
	}
	return strategy
}

// normalise turns the positive part of some weights into probabilities, and reports whether it could.
func normalise(weights []float64) bool {
	for i, w := range weights {
		weights[i] = max(w, 0)
	}
	total := simd.Sum(weights)
	for i := range weights {
		weights[i] /= total
	}
	return total > 0 && total < math.Inf(1)
}
