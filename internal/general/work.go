package general

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/trait"
)

// The choice of method counts work, in units of about a nanosecond, and never reads the clock. A
// factored method runs from the start if it is cheap. Otherwise matrix-free steps run, until they have
// cost a third as much as it would.
const (
	// cheapWork, or that of cheapSteps matrix-free steps, is never worth avoiding.
	cheapWork, cheapSteps = 1e8, 500
	// firstLook is the step at which a factor is next considered. That doubles each time.
	firstLook = 100
	// nearlyDone is an error from which the end is likely to be near.
	nearlyDone = 1e-4
	// Writing out and ordering a matrix has this work for each entry, unless the entry is of a dense
	// block. The first ones are looked at whatever they cost.
	sparseSetUp, firstSparse = 1000, 6e4
	denseSetUp, firstDense   = 40, 2e6
	// A plan is made for foresight times the work that is worthwhile, and kept until its turn comes.
	foresight = 30

	// A factored run is taken to factor typicalFactors times. Each time has this work for each entry of the
	// factor, with its solves, and for each multiply-add.
	typicalFactors      = 20
	entryWork, flopWork = 12, 0.04
	// bytesPerEntry is the memory that an entry of a factor needs, with its set-up.
	bytesPerEntry = 32
)

// A Budget bounds the entries of a problem's matrix, and the work of a run.
type Budget struct{ Entries, Work float64 }

// unlimited is the budget that only the memory bounds.
func unlimited() Budget {
	return Budget{float64(limits.Available()) / (2 * bytesPerEntry), math.Inf(1)}
}

// Matrix returns the most entries of the matrix.
func (b Budget) Matrix() int { return int(min(b.Entries, math.MaxInt32)) }

// Factor returns the largest factor within the budget and the memory.
func (b Budget) Factor() cholesky.Cost {
	each := b.Work / typicalFactors
	entries := each / entryWork
	if alwaysFits := float64(1 << 24); entries > alwaysFits {
		entries = min(entries, max(alwaysFits, float64(limits.Available())/bytesPerEntry))
	}
	return cholesky.Cost{Entries: entries, Flops: each / flopWork}
}

// FactorWork returns the work of a typical run with a factor.
func FactorWork(cost cholesky.Cost) float64 {
	return typicalFactors * (entryWork*cost.Entries + flopWork*cost.Flops)
}

// stepWork estimates that of a matrix-free step.
func stepWork(p *terms.Problem) float64 {
	work := 2000 + 2*float64(len(p.Cost))
	for _, t := range p.Terms {
		for _, part := range t.Parts {
			work += float64(2*t.Len + part.Len)
			for _, leaf := range trait.Leaves(part.Operator) {
				if matrix, ok := leaf.(interface {
					RawCSR() ([]int, []int32, []float64)
				}); ok {
					_, _, values := matrix.RawCSR()
					work += 2 * float64(len(values))
				}
			}
		}
	}
	return work + denseEntries(p)/4
}

func denseEntries(p *terms.Problem) (entries float64) {
	for _, t := range p.Terms {
		for _, part := range t.Parts {
			for _, leaf := range trait.Leaves(part.Operator) {
				if a, ok := dense.Of(leaf); ok {
					entries += float64(a.Rows) * float64(a.Cols)
				}
			}
		}
	}
	return entries
}

// leastWork returns what a factored run costs at least, for the blocks that are full of entries.
func leastWork(p *terms.Problem) (work float64) {
	for _, t := range p.Terms {
		for _, part := range t.Parts {
			if a, ok := dense.Of(part.Operator); ok && a.Rows > 0 && mostlyFull(a.Row(0)) && mostlyFull(a.Row(a.Rows/2)) {
				entries := float64(a.Rows) * float64(a.Cols)
				work = max(work, FactorWork(cholesky.Cost{Entries: entries, Flops: entries * float64(min(a.Rows, a.Cols)) / 2}))
			}
		}
	}
	return work
}

func mostlyFull(row []float64) bool {
	zeros := 0
	for _, entry := range row {
		if entry == 0 {
			zeros++
		}
	}
	return 4*zeros < len(row)
}

// worthwhile returns the work that a factored run may take, after the given matrix-free steps.
func (s *Stepper) worthwhile(steps int) float64 {
	return max(cheapWork, s.stepWork*float64(max(cheapSteps, 3*steps)))
}

// allowance returns the budget to plan within, after the given matrix-free steps.
func (s *Stepper) allowance(steps int) Budget {
	spent := s.stepWork * float64(steps)
	// A restatement may use a dense block twice, as the two sides of an absolute value do.
	blocks := 2 * min(denseEntries(s.Problem), max(firstDense, spent/denseSetUp))
	return Budget{max(firstSparse, spent/sparseSetUp) + blocks, foresight * s.worthwhile(steps)}
}

// reconsider looks whether a factored method should take over from the matrix-free one, which may be stuck.
func (s *Stepper) reconsider(err float64, stuck bool) {
	steps := s.steps
	if err < 10*s.Tol {
		steps /= 3
	}
	if s.planned == nil && (stuck || s.steps >= s.nextLook && s.leastWork <= s.worthwhile(steps)) {
		s.nextLook = 2 * s.steps
		s.plan(0, s.allowance(s.steps))
	}
	s.due = s.planned != nil && (stuck || s.planned.Work() <= s.worthwhile(steps))
}
