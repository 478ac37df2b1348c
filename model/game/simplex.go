package game

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/twofold"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/probe"
)

const (
	// tieBreak is the size of the changes to the right-hand side that keep the pivots from cycling.
	tieBreak = 1e-20
	// maxRounds bounds the solves. Every other one clips the payoffs, at this many spreads from the floor.
	maxRounds, clip = 4, 1e13
)

// A simplex is the simplex method as a spida.Stepper, in twice float64's precision. It does not mind
// penalties, baselines or mixed scales. With a floor under the game's value, it solves
//
//	max Σu  subject to  (A − floor)u ≤ 1,  u ≥ 0.
//
// The column player's strategy is u/Σu, and the row player's comes from the multipliers.
type simplex struct {
	*certifier
	tableau

	pivots, rounds int
	solved         bool
	measured, kept profile
}

// pivot goes on from the best profile of a run that has given up, and adds to the run's summary.
// It saves no checkpoint: a resumed run comes here again, and takes the same pivots.
func pivot(ctx context.Context, c *certifier, best profile, run *spida.Summary, settings spida.Settings, started time.Time) (profile, error) {
	rest := spida.Settings{Tol: settings.Tol, MaxIter: settings.MaxIter - run.Iterations}
	if settings.TimeLimit > 0 {
		rest.TimeLimit = max(1, settings.TimeLimit-time.Since(started))
	}
	rest.Progress = func(record spida.Record) {
		record.Iteration, record.Elapsed = run.Iterations+record.Iteration, run.Elapsed+record.Elapsed
		if settings.History {
			run.History = append(run.History, record)
		}
		if settings.Progress != nil {
			settings.Progress(record)
		}
	}
	s := &simplex{certifier: c, kept: c.precisely(best.row, best.column)}
	s.begin(s.kept.Bound)
	summary, err := spida.Run(ctx, spida.Job{Stepper: s, Name: "a game"}, rest)
	run.Status, run.Certificate = summary.Status, s.kept.Certificate
	run.Iterations, run.Elapsed = run.Iterations+summary.Iterations, run.Elapsed+summary.Elapsed
	return s.kept, err
}

// begin fills the tableau, given a lower bound on the value.
func (s *simplex) begin(bound float64) {
	s.cells, s.basic, s.nonbasic = vector.Resized(s.cells, s.rows+1), make([]int, s.rows), make([]int, s.cols)
	s.lengths = make([]float64, s.cols)
	for i := range s.cells {
		s.cells[i] = vector.Resized(s.cells[i][:0], 2*(s.cols+1))
	}
	for i, row := range s.cells[:s.rows] {
		s.entries()(i, func(j int, payoff float64) { row.Set(j, twofold.Of(payoff)) })
		row.Round(s.lengths)
		if least := slices.Min(s.lengths); !(least <= bound) {
			bound = least
		}
	}
	margin := max(s.spreadAt(bound), 16*rounding*math.Abs(bound))
	floor := twofold.Of(bound - margin)
	s.pivots, s.solved = 0, false
	// The unit is a power of two, so the payoffs stay exact.
	unit, changes := twofold.Of(math.Ldexp(1, -math.Ilogb(margin))), probe.Vector(s.rows, 1, tieBreak)
	for i, row := range s.cells[:s.rows] {
		for j := range s.cols {
			payoff := row.At(j).Sub(floor).Mul(unit)
			if s.rounds%2 == 1 && math.Abs(payoff.Hi) > clip {
				payoff = twofold.Of(math.Copysign(clip, payoff.Hi))
			}
			row.Set(j, payoff)
		}
		row.Set(s.cols, twofold.Number{Hi: 1, Lo: changes[i]})
		s.basic[i] = s.cols + i
	}
	for j := range s.nonbasic {
		s.nonbasic[j] = j
		s.cells[s.rows].Set(j, twofold.Of(-1))
	}
}

// Step implements spida.Stepper.
func (s *simplex) Step() (measure bool) {
	row, column := -1, s.steepestEdge()
	if column >= 0 {
		row = s.firstToBlock(column)
	}
	// Exact arithmetic needs far fewer pivots than this.
	if s.solved = row < 0 || s.pivots > 20*(s.rows+s.cols); !s.solved {
		s.exchange(row, column)
		s.pivots++
	}
	return s.solved
}

// Measure implements spida.Stepper. A floor far under the value costs digits, as do pivots among
// vast penalties, so a solve that is not certified is done again from the bound that it has found.
func (s *simplex) Measure() (spida.Certificate, spida.Status) {
	row, column := make([]float64, s.rows), make([]float64, s.cols)
	for i, variable := range s.basic {
		if variable < s.cols {
			column[variable] = s.cells[i].At(s.cols).Hi
		}
	}
	for j, variable := range s.nonbasic {
		if variable >= s.cols {
			row[variable-s.cols] = s.cells[s.rows].At(j).Hi
		}
	}
	s.measured = s.kept
	for range 2 { // A trace of a move whose penalty was clipped would be fatal, so try without too.
		if normalise(row) && normalise(column) {
			s.measured = s.better(s.measured, s.precisely(row, column))
		}
		row, column = withoutTraces(row), withoutTraces(column)
	}
	if s.solved && s.measured.Error > s.tol {
		if s.rounds++; s.rounds == maxRounds || s.measured.Error <= 1000*rounding {
			return s.measured.Certificate, spida.PrecisionLimit
		}
		s.begin(s.measured.Bound)
	}
	return s.measured.Certificate, 0
}

// better gives each player the safer of two strategies.
func (s *simplex) better(old, found profile) profile {
	row, column := found.row, found.column
	if old.Bound > found.Bound {
		row = old.row
	}
	if old.Objective < found.Objective {
		column = old.column
	}
	return s.precisely(row, column)
}

func withoutTraces(strategy []float64) []float64 {
	kept := slices.Clone(strategy)
	for i, probability := range kept {
		if probability < 1000/clip {
			kept[i] = 0
		}
	}
	return kept
}

// Keep implements spida.Stepper.
func (s *simplex) Keep() { s.kept = s.measured }

// State implements spida.Stepper. The run saves none.
func (s *simplex) State() map[string]any { return nil }
