// Package game solves two-player zero-sum matrix games,
//
//	max over p, min over q, of ⟨p, Aq⟩,
//
// where p and q are the mixed strategies of the row player and of the column player.
package game

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const (
	defaultTol     = 1e-6
	defaultMaxIter = 200_000
	// bytesPerMove is the memory of the steps and the certificate.
	bytesPerMove = 176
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
// game lies between the two. Error is at least their distance over Spread too, so that a baseline in
// the payoffs buys no slack.
type Result struct {
	spida.Summary
	// Row and Column are the probabilities of each player's moves.
	Row, Column []float64
	// Value is the row player's expected payoff when both play these strategies.
	Value float64
	// Spread is the typical size of a payoff: the median distance of the payoffs from their median, or
	// less if those nearest the value are closer together, so that penalties do not add to it.
	Spread float64
}

// Solve finds an equilibrium, by default to a gap of 1e-6. It takes the methods and the settings of
// [spida.Solve], but no group; X0 starts the column player, and Y0 the row player. With constant
// steps and the entropy kernel it returns the average of the iterates, since they circle the answer.
// The default method hands a game on which its steps run long to the simplex method.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	if err := linop.Check(problem.Payoff); err != nil {
		return nil, fmt.Errorf("the payoff matrix: %w", err)
	}
	rows, cols := problem.Payoff.Dims()
	if rows == 0 || cols == 0 {
		return nil, fmt.Errorf("the payoff matrix is %d×%d, and each player needs a move", rows, cols)
	}
	if group.Of(settings.Group).Size() > 1 {
		return nil, errors.New("a game is solved on one process, not in a group")
	}
	if err := limits.Check(fmt.Sprintf("solving a %d×%d game", rows, cols), bytesPerMove, rows+cols); err != nil {
		return nil, err
	}
	constant := settings.Method != "" || settings.Steps.Gamma > 0 || settings.Steps.Mu > 0
	settings.Average = settings.Average || (constant && problem.Kernel == bregman.Entropy())
	settings.Tol, settings.MaxIter = cmp.Or(settings.Tol, defaultTol), cmp.Or(settings.MaxIter, defaultMaxIter)
	c, first := newCertifier(problem.Payoff, settings.Tol), settings
	mayPivot := !constant && !settings.Average && settings.Stop == spida.StopOnCertificate && c.isSmall()
	if mayPivot { // By then the steps have cost about as much as the pivots will.
		first.MaxIter = min(settings.MaxIter, 2000+60*min(rows, cols))
	}
	setUp := time.Since(started)
	solved, err := spida.Solve(ctx, spida.Problem{
		F: prox.Simplex(1), G: prox.Simplex(1), A: problem.Payoff,
		PrimalKernel: problem.Kernel, DualKernel: problem.Kernel,
		Certify: func(column, row []float64) (spida.Certificate, spida.Status) {
			best, status := c.measure(row, column)
			return best.Certificate, status
		},
	}, first)
	if err != nil {
		return nil, err
	}
	finishing := time.Now()
	best, _ := c.measure(solved.Y, solved.X)
	summary := solved.Summary
	summary.Certificate, summary.Elapsed = best.Certificate, summary.Elapsed+setUp+time.Since(finishing)
	for _, warning := range iterate.Ignored(string(settings.Method), settings.Steps.Theta, settings.Steps.Psi, settings.Steps.Epsilon) {
		if !slices.Contains(summary.Warnings, warning) {
			summary.Warnings = append(summary.Warnings, warning)
		}
	}
	gaveUp := []spida.Status{spida.IterationLimit, spida.PrecisionLimit, spida.Diverged}
	if mayPivot && slices.Contains(gaveUp, summary.Status) && summary.Iterations < settings.MaxIter {
		if best, err = pivot(ctx, c, best, &summary, settings, started); err != nil {
			return nil, err
		}
	}
	r := &Result{Summary: summary, Row: best.row, Column: best.column, Spread: c.spreadAt(best.Bound/2 + best.Objective/2)}
	problem.Payoff.Apply(c.rowPayoffs, r.Column)
	r.Value = min(max(simd.Dot(r.Row, c.rowPayoffs), r.Bound), r.Objective) // Only rounding puts it outside.
	return r, nil
}
