package game

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxPolished is the most moves a player may use for the polish to be cheap beside the solve.
const maxPolished = 500

// polish replaces the strategies by exact ones, if it can: those on the same moves that make the
// other player indifferent among theirs. The gap decides whether they are better.
func (j *judge) polish(r *Result) {
	j.certify(r.Row, r.Column)
	rows := inUse(r.Row, j.rowPayoffs, r.Objective, j.spread)
	cols := inUse(r.Column, j.columnPayoffs, r.Bound, -j.spread)
	if len(rows) != len(cols) || len(rows) == 0 || len(rows) > maxPolished {
		return
	}
	// With B the payoffs of those moves, less the value: [B 1; 1ᵀ 0]·[q; v] = [0; 1], and the same
	// with the transpose for p.
	k := len(rows)
	system, unit := mat.NewDense(k+1, k+1, nil), make([]float64, len(r.Column))
	for b, col := range cols {
		columnOf(j.payoff, col, unit, j.rowPayoffs)
		for a, row := range rows {
			system.Set(a, b, (j.rowPayoffs[row]-r.Bound)/j.spread)
		}
		system.Set(b, k, 1)
		system.Set(k, b, 1)
	}
	var lu mat.LU
	lu.Factorize(system)
	row, column := indifferent(&lu, true, rows, len(r.Row)), indifferent(&lu, false, cols, len(r.Column))
	if row == nil || column == nil {
		return
	}
	if certificate := j.certify(row, column); certificate.Error < r.Error {
		r.Certificate, r.Row, r.Column = certificate, row, column
	}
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
		strategy[move] = max(v.AtVec(a), 0)
	}
	if !(slices.Max(strategy) > 0) {
		return nil
	}
	simd.Scale(strategy, 1/simd.Sum(strategy), strategy)
	return strategy
}
