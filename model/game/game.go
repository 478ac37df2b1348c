// Package game solves two-player zero-sum matrix games,
//
//	max over p, min over q, of ⟨p, Aq⟩,
//
// where p and q are the mixed strategies of the row player and of the column player.
package game

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A Problem is a game.
type Problem struct {
	// Payoff holds, in row i and column j, what the column player pays the row player.
	Payoff linop.Operator
	// Kernel measures the steps of both players: nil for the Euclidean kernel, or bregman.Entropy().
	Kernel bregman.Kernel
}

// A Result is a pair of strategies. In its certificate, Objective is the most that the row player
// can win against Column, and Bound is the least that Row wins against any column. The value of the
// game lies between the two, and Gap is their distance over Spread.
type Result struct {
	spida.Summary
	// Row and Column are the probabilities of each player's moves.
	Row, Column []float64
	// Value is the row player's expected payoff when both play these strategies.
	Value float64
	// Spread is the typical size of a payoff: the median distance of the payoffs from their median.
	// It makes the gap the same in any unit, whatever the value is, and a few huge penalties do not loosen it.
	Spread float64
}

// Solve finds an equilibrium, by default to a gap of 1e-6. It takes the methods and the settings of
// [spida.Solve], but no group; X0 starts the column player, and Y0 the row player. With constant
// steps and the entropy kernel it returns the average of the iterates, since they circle the answer.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	if err := linop.Check(problem.Payoff); err != nil {
		return nil, fmt.Errorf("the payoff matrix: %w", err)
	}
	if rows, cols := problem.Payoff.Dims(); rows == 0 || cols == 0 {
		return nil, fmt.Errorf("the payoff matrix is %d×%d, and each player needs a move", rows, cols)
	}
	if group.Of(settings.Group).Size() > 1 {
		return nil, errors.New("a game is solved on one process, not in a group")
	}
	if problem.Kernel == bregman.Entropy() && (settings.Method != "" || settings.Steps.Gamma > 0 || settings.Steps.Mu > 0) {
		settings.Average = true
	}
	j := newJudge(problem.Payoff)
	setUp := time.Since(started)
	solved, err := spida.Solve(ctx, spida.Problem{
		F: prox.Simplex(1), G: prox.Simplex(1), A: problem.Payoff,
		PrimalKernel: problem.Kernel, DualKernel: problem.Kernel,
		Certify: func(column, row []float64) (spida.Certificate, spida.Status) { return j.certify(row, column), 0 },
	}, settings)
	if err != nil {
		return nil, err
	}
	finishing := time.Now()
	r := &Result{Summary: solved.Summary, Row: solved.Y, Column: solved.X, Spread: j.spread}
	if r.Status == spida.Optimal {
		j.polish(r)
	}
	problem.Payoff.Apply(j.rowPayoffs, r.Column)
	r.Value = simd.Dot(r.Row, j.rowPayoffs)
	r.Elapsed += setUp + time.Since(finishing)
	return r, nil
}

// A judge measures pairs of strategies.
type judge struct {
	payoff linop.Operator
	spread float64
	// What each move of a player pays against the other's strategy, at the last measurement.
	rowPayoffs, columnPayoffs []float64
}

func newJudge(payoff linop.Operator) *judge {
	rows, cols := payoff.Dims()
	return &judge{payoff, spreadOf(payoff), make([]float64, rows), make([]float64, cols)}
}

func (j *judge) certify(row, column []float64) spida.Certificate {
	j.payoff.Apply(j.rowPayoffs, column)
	j.payoff.ApplyAdjoint(j.columnPayoffs, row)
	upper, lower := slices.Max(j.rowPayoffs), slices.Min(j.columnPayoffs)
	gap := math.Abs(upper-lower) / j.spread // Only rounding puts upper below lower.
	return spida.Certificate{Objective: upper, Bound: lower, Gap: gap, Error: gap}
}
