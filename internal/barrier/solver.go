package barrier

import (
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/certify"
)

// MaxIter is a limit on the steps that only a run gone wrong would meet.
const MaxIter = 500

// A Solver is a [spida.Stepper] for one problem. Each step factors the Newton system once.
type Solver struct {
	// Cost is that of one step's factor and Schur complements. A solve takes some 10 to 30 steps.
	Cost cholesky.Cost

	restatement *restatement
	// problem is the inner one, and startX and startY are in its terms.
	problem        *Problem
	startX, startY []float64
	tol            float64
	*system
	plan   *cholesky.SymmetricPlan
	units  units
	degree float64
	style  style

	progress
	// Of the iterate: its residual and the norms of that, ⟨s, z⟩, that as a share of the objective, and
	// that with the residual's worth.
	residual                  residual
	sizes                     pair
	products, gapError, doubt float64
	// Also its largest multiplier of a row, and what rounding may leave of its dual residual.
	price, dualNoise float64

	step, trial direction
	scaleStep   point // what a direction gains with each unit of τ's change
	request     request
	weights     pair // ρ and δ
	refiner

	kept               point
	keptOrigin         []float64
	solution           Solution
	dualRay, primalRay []float64
}

// New returns a solver that stops at the tolerance, or nil if its factor would exceed the budget.
func New(p *Problem, tol float64, budget cholesky.Cost) *Solver {
	return (*Solver)(nil).Updated(p, tol, budget)
}

// Updated is [New] for a problem like the old solver's, which may be nil. If the pattern, the cones and
// the kinds of the bounds are the same, the new solver takes over its factor, and must replace it.
func (s *Solver) Updated(p *Problem, tol float64, budget cholesky.Cost) *Solver {
	r, k, cost := prepare(p, budget)
	if k == nil {
		return nil
	}
	next := &Solver{restatement: r, problem: r.inner, system: k}
	budget = cholesky.Cost{Entries: budget.Entries - cost.Entries, Flops: budget.Flops - cost.Flops}
	if s != nil && slices.Equal(s.lower.Start, k.lower.Start) && slices.Equal(s.lower.Index, k.lower.Index) && slices.Equal(s.positive, k.positive) {
		next.plan, k.factor = s.plan, s.factor
	} else if next.plan = cholesky.AnalyzeSymmetric(k.lower, k.positive, budget); next.plan != nil {
		k.factor = next.plan.NewFactor()
	} else {
		return nil
	}
	next.Cost = cholesky.Cost{Entries: cost.Entries + next.plan.Entries, Flops: cost.Flops + next.plan.Flops}
	next.allocate()
	next.chooseStyle()
	next.Restart(tol, nil, nil)
	return next
}

func prepare(p *Problem, budget cholesky.Cost) (*restatement, *system, cholesky.Cost) {
	r, transposed := presolve(p)
	r.followSeparation()
	p = r.inner
	k, cost := newSystem(p, newForm(p, equilibrate(p, transposed)), transposed, budget)
	return r, k, cost
}

// Estimate is [cholesky.Estimate] for a problem that exceeds the budget, or for a part of it that does.
func Estimate(p *Problem, budget cholesky.Cost) (cost cholesky.Cost, exact bool) {
	_, k, cost := prepare(p, budget)
	if k == nil {
		return cost, true
	}
	factor, exact := cholesky.Estimate(k.lower, budget)
	return cholesky.Cost{Entries: cost.Entries + factor.Entries, Flops: cost.Flops + factor.Flops}, exact
}

func (s *Solver) allocate() {
	s.units = newUnits(s.form)
	s.sums = make([]certify.Sum, max(s.n, s.restatement.given.A.Cols))
	s.iterate, s.kept, s.step.point, s.trial.point, s.scaleStep = s.newPoint(), s.newPoint(), s.newPoint(), s.newPoint(), s.newPoint()
	s.residual, s.miss = s.newResidual(), s.newResidual()
	room := arena[float64]{make([]float64, max(s.slots, s.n)+s.n)}
	s.zero, s.keptOrigin = room.take(max(s.slots, s.n)), room.take(s.n)
}

// Restart makes the next step the first of a new run. x and y, the start, may be nil.
func (s *Solver) Restart(tol float64, x, y []float64) {
	s.tol, s.progress, s.dualRay, s.primalRay = tol, progress{}, nil, nil
	clear(s.kept.all)
	clear(s.keptOrigin)
	s.startX, s.startY = s.restatement.reduce(x, y)
	m, n := s.restatement.given.A.Rows, s.restatement.given.A.Cols
	room := arena[float64]{make([]float64, 2*n+2*m)}
	s.solution = Solution{X: room.take(n), Y: room.take(m), Activity: room.take(m), ReducedCosts: room.take(n)}
}

// Step takes a Newton step, or finds a starting point. A measurement is always due.
func (s *Solver) Step() bool {
	moved := true
	if s.age == 0 {
		s.begin()
	} else {
		moved = s.advance()
	}
	s.recentre()
	s.age++
	s.review(moved)
	return true
}

// Measure returns the certificate of the iterate. Its Error is within the tolerance only once the point
// has been checked on the problem as given.
func (s *Solver) Measure() (spida.Certificate, spida.Status) { return s.certificate, s.verdict }

// Keep makes the iterate the point that Solution returns.
func (s *Solver) Keep() {
	copy(s.kept.all, s.iterate.all)
	copy(s.keptOrigin, s.origin)
	s.keptError, s.keptAimless, s.stated = s.certificate.Error, s.aimless, s.checked
}

// Solution returns the kept point. Its slices are the caller's once the run has ended.
func (s *Solver) Solution() Solution {
	if !s.stated {
		aimless := s.aimless
		s.aimless = s.keptAimless
		s.certify(&s.kept, s.keptOrigin, 0)
		s.aimless, s.solution.Error = aimless, max(s.solution.Error, s.keptError)
	}
	s.solution.DualRay, s.solution.PrimalRay = s.dualRay, s.primalRay
	return s.solution
}
