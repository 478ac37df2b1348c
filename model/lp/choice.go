package lp

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// The choice of recipe counts work, in units of one matrix-free step's work on one nonzero, and
// never reads the clock. A balanced run is taken to be typicalEpochs long. It is chosen at the
// start if that costs less than firstAllowance matrix-free steps, which few problems end within.
// Otherwise the matrix-free recipe runs, until it has cost about as much as the balanced one would.
const (
	typicalEpochs  = 16
	firstAllowance = 6000
	// The work of an epoch for each entry of the factor, and for each multiply-add of factoring.
	entryWork = 10
	flopWork  = 0.04
	// maxEntries is the largest factor, 4 GB, that is chosen without being asked for.
	maxEntries = 5e8
)

// stepWork returns the work of one matrix-free step on f.
func stepWork(f *form) float64 {
	m, n := f.shape()
	return float64(1000 + f.columns.Nonzeros() + m + n)
}

// allowance returns the largest factor with which a balanced run costs no more than the given
// number of matrix-free steps on f.
func allowance(f *form, steps int) cholesky.Cost {
	perEpoch := float64(steps) * stepWork(f) / typicalEpochs
	return cholesky.Cost{Entries: min(perEpoch/entryWork, maxEntries), Flops: perEpoch / flopWork}
}

// stepsPerFactor returns how many balanced steps on f cost as much as one factor.
func stepsPerFactor(f *form, plan *cholesky.Plan) int {
	factor := flopWork*plan.Flops + 2*plan.Entries + plan.Assembly
	return int(factor / (plan.Entries/2 + stepWork(f)))
}

var noLimit = cholesky.Cost{Entries: math.Inf(1), Flops: math.Inf(1)}

// useBalanced builds the balanced recipe, unless its factor would exceed the budget or the memory.
func (s *solver) useBalanced(budget cholesky.Cost) error {
	budget.Entries = min(budget.Entries, limitEntries(s.core.form))
	f := s.stepped().withSlacks()
	plan := cholesky.Analyze(f.columns, budget)
	if plan == nil {
		return errors.New("the factor of the balanced method does not fit in memory; use the matrix-free one")
	}
	s.engine.build(f, s.core.units.withSlacks(s.core.form, f), plan)
	s.balanced = true
	return nil
}

// limitEntries returns how many entries of a factor the memory has room for, with their set-up.
func limitEntries(f *form) float64 {
	const bytesPerEntry, alwaysFits = 32, 1 << 20
	if m, _ := f.shape(); m*m <= 2*alwaysFits {
		return 2 * alwaysFits
	}
	return float64(limits.Available()) / bytesPerEntry
}

func (s *solver) useMatrixFree() {
	s.engine.build(s.stepped(), s.core.units, nil)
	s.balanced = false
}

// stepped returns the form to take steps on, which has no costs while a feasible point is sought.
func (s *solver) stepped() *form {
	f := *s.core.form
	if s.hasPrimalRay {
		f.cost = make([]float64, len(f.cost))
	}
	return &f
}

// chooseRecipe builds the recipe to start with.
func (s *solver) chooseRecipe() error {
	switch {
	case s.method == Balanced:
		return s.useBalanced(noLimit)
	case s.method == MatrixFree || s.useBalanced(allowance(s.core.form, firstAllowance)) != nil:
		s.useMatrixFree()
	}
	s.nextChoice = firstAllowance
	return nil
}

// reconsider switches to the balanced recipe, from the point just measured, once the steps so far
// have cost a third as much as it would. It looks each time that their number has doubled.
func (s *solver) reconsider() {
	if s.method == MatrixFree || s.steps < s.nextChoice {
		return
	}
	s.nextChoice = 2 * s.steps
	worth := 3 * s.steps
	if s.measured.Error < 10*s.tol { // The end is likely to be near.
		worth = s.steps
	}
	if s.useBalanced(allowance(s.core.form, worth)) == nil {
		s.startAt(s.x, s.y, s.engine.weight)
	}
}

// patience is how many epochs the balanced recipe may take to halve its error.
const patience = 30

// watch changes the balanced recipe's tactic when it stalls. If it has also lost its way, it goes
// back to the best point. If only the multipliers have run off, as they do where no point is feasible,
// it keeps x, which has come closer to the conflict.
func (s *solver) watch(err float64) {
	if err < s.mark/2 {
		s.mark, s.engine.idle = err, 0
	}
	if s.engine.idle < patience && finite(err) {
		return
	}
	s.engine.stalls++
	s.mark, s.engine.idle = math.Inf(1), 0
	switch a := &s.measured; {
	case s.engine.stalls == 1 && !s.hasPrimalRay && s.rescue():
	case s.undoElimination():
	case err < 1e3*s.keptError:
	case finite(err) && a.DualResidual > 1e9*max(a.PrimalResidual, 1):
		s.startAt(s.x, make([]float64, len(s.y)), 1)
	default:
		s.startAt(s.keptX, s.keptY, 1)
	}
}
