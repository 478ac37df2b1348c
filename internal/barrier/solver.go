package barrier

import (
	"math"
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
	plan        *cholesky.SymmetricPlan
	units       units
	degree      float64
	correctors  int
	hasMatrices bool // some cone is semidefinite
	// fractions are the shares of the way to the boundary after a predictor of length 0, and of 1.
	fractions [2]float64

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
	next.choose()
	next.Restart(tol, nil, nil)
	return next
}

func prepare(p *Problem, budget cholesky.Cost) (*restatement, *system, cholesky.Cost) {
	r, transposed := presolve(p)
	p = r.inner
	k, cost := newSystem(p, newForm(p, equilibrate(p, transposed)), transposed, budget)
	return r, k, cost
}

// Estimate returns the cost of a problem that exceeds the budget, or a part of it that does.
func Estimate(p *Problem, budget cholesky.Cost) cholesky.Cost {
	_, k, cost := prepare(p, budget)
	if k == nil {
		return cost
	}
	plan := cholesky.AnalyzeSymmetric(k.lower, k.positive, cholesky.Cost{Entries: math.Inf(1), Flops: math.Inf(1)})
	return cholesky.Cost{Entries: cost.Entries + plan.Entries, Flops: cost.Flops + plan.Flops}
}

func (s *Solver) allocate() {
	s.units = newUnits(s.form)
	s.sums = make([]certify.Sum, max(s.n, s.restatement.given.A.Cols))
	s.iterate, s.kept, s.step.point, s.trial.point, s.scaleStep = s.newPoint(), s.newPoint(), s.newPoint(), s.newPoint(), s.newPoint()
	s.residual, s.miss = s.newResidual(), s.newResidual()
	room := arena[float64]{make([]float64, max(s.slots, s.n)+s.n)}
	s.zero, s.keptOrigin = room.take(max(s.slots, s.n)), room.take(s.n)
}

// choose fits the steps to the kinds of cones, and to what a factor costs beside a solve.
func (s *Solver) choose() {
	s.degree = float64(s.linear - s.equalities)
	s.fractions = [2]float64{tFrac0, tFrac1}
	pass := 2*s.plan.Entries + float64(10*(s.n+s.slots))
	s.correctors = int(min(max(tCorr0+math.Log2(s.plan.Flops/pass/tCorrRatio+1), 0), tCorrMax))
	for i := range s.members {
		m := &s.members[i]
		s.degree += m.degree()
		fractions := [2]float64{tRFrac0, tRFrac1}
		switch m.cone.(type) {
		case *curved:
			fractions, s.correctors = [2]float64{tCFrac0, tCFrac1}, 0
		case *semidefinite:
			fractions, s.correctors, s.hasMatrices = [2]float64{tSFrac0, tSFrac1}, 0, true
		}
		s.fractions = [2]float64{min(s.fractions[0], fractions[0]), min(s.fractions[1], fractions[1])}
	}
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

// State is that of [spida.Stepper].
func (s *Solver) State() map[string]any {
	c := &s.certificate
	return map[string]any{
		"iterate": s.iterate.all, "origin": s.origin, "kept": s.kept.all, "kept_origin": s.keptOrigin,
		"kept_error": &s.keptError, "kept_aimless": &s.keptAimless, "dual_ray": &s.dualRay, "primal_ray": &s.primalRay,
		"attempt": &s.attempt, "age": &s.age, "idle": &s.idle, "waited": &s.waited, "records": &s.records, "feasible": &s.feasible, "bounded": &s.bounded, "conical": &s.conical,
		"homogeneous": &s.homogeneous, "aimless": &s.aimless, "careful": &s.careful, "wary": &s.wary, "primal_damping": &s.damping.primal, "dual_damping": &s.damping.dual,
		"tau": &s.tau, "kappa": &s.kappa, "stride": &s.stride, "primal_scale": &s.scale.primal, "dual_scale": &s.scale.dual,
		"verdict": (*int)(&s.verdict), "objective": &c.Objective, "bound": &c.Bound, "gap": &c.Gap,
		"primal_residual": &c.PrimalResidual, "dual_residual": &c.DualResidual, "error": &c.Error,
	}
}

// Resumed rebuilds what follows from the state. It is for [spida.Job].
func (s *Solver) Resumed() error {
	if len(s.dualRay) == 0 {
		s.dualRay = nil
	}
	if len(s.primalRay) == 0 {
		s.primalRay = nil
	}
	s.loadQuadratic()
	s.centre()
	s.moveTo(&s.iterate, 0)
	s.estimate()
	return nil
}
