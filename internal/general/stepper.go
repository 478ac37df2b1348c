// Package general is the one stepper for sums of convex terms. It takes matrix-free steps, or those of
// a method that factors, whichever is less work, and passes the point from one to the next.
package general

import (
	"errors"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/general/terms"
)

// The defaults of the tolerance and of the iteration limit.
const DefaultTol, DefaultMaxIter = 1e-6, 200_000

// A Method is an iteration that certifies its own points, on the terms as they were given.
type Method interface {
	// Step takes a step, and reports whether a measurement is due.
	Step() bool
	Measure() (certify.Certificate, certify.Verdict)
	// Point writes the point just measured, and Iterate the current one.
	Point(p *terms.Point)
	Iterate(p *terms.Point)
	// State names all that steps and measurements change.
	State() map[string]any
}

// A Factored method solves linear systems with the problem's entries.
type Factored interface {
	Method
	// Work estimates that of a whole run.
	Work() float64
	// Start begins a run from a point, which warm says is thought to be near the optimum.
	Start(p terms.Point, tol float64, warm bool)
	// Resumed rebuilds what follows from the state.
	Resumed() error
}

// A keeper is a method that holds on to a measured point, and writes that one as its Point.
type keeper interface{ Keep() }

// A Stage is a factored method that may be tried.
type Stage struct {
	// Plan returns nil if the method does not suit the problem, or would exceed the budget.
	Plan func(budget Budget) Factored
	// Steps, if not zero, is after how many the next stage takes over.
	Steps int
	// Last says that none does. Running out of steps is then the limit of precision.
	Last bool
}

// A Config is what a [Stepper] is made from.
type Config struct {
	Problem *terms.Problem
	// MatrixFree sets up the matrix-free method from a point. It is called at most once.
	MatrixFree func(start terms.Point) (*MatrixFree, error)
	// Stages are in the order of preference. A later one takes over if an earlier one gives up.
	Stages []Stage
	// Fixed keeps to matrix-free steps. The stages then only give a second opinion.
	// Forced keeps to the stages, whatever they cost.
	Fixed, Forced bool
	// Start is the first point, and Warm says that it is thought to be near the optimum.
	Start terms.Point
	Warm  bool
	Tol   float64
}

// A Stepper has the methods of a spida.Stepper, in the types of package certify.
type Stepper struct {
	Config
	active     Method
	matrixFree *MatrixFree
	// planned is the method of the stage, which may still wait for its turn.
	planned Factored
	// stepWork is that of a matrix-free step, and leastWork a bound under that of a factored run.
	stepWork, leastWork float64
	course

	// holder, if set, is the keeper whose point has yet to be written to kept.
	holder        Method
	kept, iterate terms.Point
	packed        []byte
	err           error
}

// course is the part of the state that says which method runs.
type course struct {
	// stage is that of the planned method, and budget the one that it was planned within.
	stage  int
	budget [2]float64
	// factored says that the planned method runs, and due that it takes over at the next step.
	factored, due bool
	// steps counts those of the active method, and nextLook is when a factor is next considered.
	steps, nextLook int
	// keptError belongs to the kept point, and partial says that it lacks the multipliers of own terms.
	keptError float64
	partial   bool
	// opinion is the bound that a second opinion has proved, or NaN, once consulted says that it was asked.
	opinion   float64
	consulted bool
}

// New picks the method to start with.
func New(config Config) (*Stepper, error) {
	s := &Stepper{Config: config, stepWork: stepWork(config.Problem), leastWork: leastWork(config.Problem)}
	s.kept = terms.Point{X: slices.Clone(config.Start.X), Y: slices.Clone(config.Start.Y)}
	s.course = course{stage: -1, nextLook: firstLook, keptError: math.Inf(1), opinion: math.NaN()}
	if s.Forced {
		if !s.plan(0, unlimited()) {
			return nil, errors.New("the method cannot solve this problem, or its factor does not fit in memory; use the default one")
		}
		s.takeOver(config.Warm)
		return s, nil
	}
	if !s.Fixed && s.leastWork <= s.worthwhile(0) && s.plan(0, s.allowance(0)) && s.planned.Work() <= s.worthwhile(0) {
		s.takeOver(config.Warm)
		return s, nil
	}
	_, err := s.MatrixFreeMethod()
	s.active = s.matrixFree
	return s, err
}

// MatrixFreeMethod returns the matrix-free method, which it sets up if that has not been done.
func (s *Stepper) MatrixFreeMethod() (_ *MatrixFree, err error) {
	if s.matrixFree == nil {
		if s.matrixFree, err = s.MatrixFree(s.Start); err == nil {
			s.matrixFree.tol = s.Tol
		}
	}
	return s.matrixFree, err
}

// Warnings are those of the matrix-free method's steps.
func (s *Stepper) Warnings() []string {
	if s.matrixFree == nil {
		return nil
	}
	return s.matrixFree.Warnings
}

// Active returns the method that took the last step.
func (s *Stepper) Active() Method { return s.active }

// Budget returns the one that the last factored method was planned within.
func (s *Stepper) Budget() Budget { return Budget{s.budget[0], s.budget[1]} }

// plan finds the first stage, from the given one on, that fits a budget.
func (s *Stepper) plan(from int, budget Budget) bool {
	for stage := from; stage < len(s.Stages); stage++ {
		if method := s.Stages[stage].Plan(budget); method != nil {
			s.planned, s.stage, s.budget = method, stage, [2]float64{budget.Entries, budget.Work}
			return true
		}
	}
	return false
}

func (s *Stepper) takeOver(warm bool) {
	s.planned.Start(s.Kept(), s.Tol, warm)
	s.active, s.factored, s.due, s.steps = s.planned, true, false, 0
}

// Step takes a step, and reports whether a measurement is due.
func (s *Stepper) Step() bool {
	if s.due {
		s.takeOver(s.keptError < nearlyDone)
	}
	s.steps++
	return s.active.Step()
}

// Measure certifies the current point, and decides whether another method should go on from the best.
func (s *Stepper) Measure() (certify.Certificate, certify.Verdict) {
	c, verdict := s.active.Measure()
	if s.Fixed && verdict == 0 {
		c, verdict = s.consult(c)
	}
	switch {
	case s.Fixed || c.Error <= s.Tol:
	case !s.factored:
		if s.reconsider(c.Error, verdict != 0); s.due {
			verdict = 0
		}
	case s.Stages[s.stage].Last:
		if verdict == 0 && s.outOfSteps() {
			verdict = certify.PrecisionLimit
		}
	case verdict == certify.PrecisionLimit || verdict == certify.Diverged || verdict == 0 && s.outOfSteps():
		if s.due = s.plan(s.stage+1, s.Budget()); s.due {
			verdict = 0
		}
	}
	if math.IsNaN(c.Error) && verdict == 0 {
		c.Error = math.Inf(1)
	}
	s.keptError = min(s.keptError, c.Error)
	return c, verdict
}

func (s *Stepper) outOfSteps() bool {
	limit := s.Stages[s.stage].Steps
	return limit > 0 && s.steps >= limit
}

// Keep makes the point just measured the one to return.
func (s *Stepper) Keep() {
	if holder, ok := s.active.(keeper); ok {
		holder.Keep()
		s.holder = s.active
	} else {
		s.active.Point(&s.kept)
		s.holder = nil
	}
	s.partial = s.active == Method(s.matrixFree)
}

// Kept returns the point to return, with all its multipliers.
func (s *Stepper) Kept() terms.Point {
	if s.KeptAsIs(); s.partial {
		s.Problem.Balance(s.kept, s.matrixFree.Own)
	}
	s.partial = false
	return s.kept
}

// KeptAsIs is Kept, but the multipliers of the matrix-free method's own terms may be missing.
func (s *Stepper) KeptAsIs() terms.Point {
	if s.holder != nil {
		s.holder.Point(&s.kept)
		s.holder = nil
	}
	return s.kept
}

// Iterate returns the current iterate, which is valid until the next call.
func (s *Stepper) Iterate() terms.Point {
	if s.iterate.X == nil {
		s.iterate = s.Problem.NewPoint()
	}
	s.active.Iterate(&s.iterate)
	return s.iterate
}

// State names all that steps and measurements change. The active method's is packed under one name.
func (s *Stepper) State() map[string]any {
	s.KeptAsIs()
	state := s.active.State()
	if s.due {
		state = nil
	}
	s.packed, s.err = checkpoint.Pack(state)
	return map[string]any{
		"method": &s.packed, "keptX": s.kept.X, "keptY": s.kept.Y, "rayX": &s.kept.RayX, "rayY": &s.kept.RayY,
		"stage": &s.stage, "budget": &s.budget, "factored": &s.factored, "due": &s.due, "steps": &s.steps, "nextLook": &s.nextLook,
		"keptError": &s.keptError, "partial": &s.partial, "opinion": &s.opinion, "consulted": &s.consulted,
	}
}

// Resumed sets up the method that the checkpoint holds.
func (s *Stepper) Resumed() (err error) {
	if s.planned = nil; s.stage >= 0 && (s.stage >= len(s.Stages) || !s.plan(s.stage, s.Budget())) {
		return errors.New("its method no longer fits in memory")
	}
	if s.partial || !s.factored {
		if s.active, err = s.MatrixFreeMethod(); err != nil {
			return err
		}
	}
	if s.due { // The next step starts the planned method from the kept point.
		s.takeOver(s.keptError < nearlyDone)
		return s.err
	}
	if s.factored {
		s.planned.Start(s.Start, s.Tol, false)
		s.active = s.planned
	}
	if err = checkpoint.Unpack(s.packed, s.active.State()); err == nil && s.factored {
		err = s.planned.Resumed()
	}
	return errors.Join(s.err, err)
}

// Migrate reads a checkpoint of version 1, which holds the state of the matrix-free method.
func (s *Stepper) Migrate(file *checkpoint.Earlier) error {
	method, err := s.MatrixFreeMethod()
	if err != nil {
		return err
	}
	if err := file.Fill(method.Iteration.State()); err != nil {
		return err
	}
	s.active, s.factored = method, false
	s.packed, err = checkpoint.Pack(method.State())
	return err
}
