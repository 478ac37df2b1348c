package composite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/checkpoint"
	"github.com/spida-solver/spida/internal/general"
	"github.com/spida-solver/spida/internal/general/saddle"
	"github.com/spida-solver/spida/internal/general/scaled"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/probe"
)

// The methods that can be named, besides the constant steps of [spida.Solve]. The default takes whichever is least work.
const (
	// Refitted is SPIDA with a factored kernel that is refitted to the active rows. It needs the operators' entries.
	Refitted spida.Method = "refitted"
	// Barrier takes Newton steps with the barrier of the cones that the catalogue's functions can be stated in.
	Barrier spida.Method = "barrier"
	// MatrixFree is SPIDA with adaptive steps, which needs only products with the operators.
	MatrixFree spida.Method = "matrix-free"
)

// Solve solves a problem once. See [Solver.Solve].
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	s, err := Prepare(problem)
	if err != nil {
		return nil, err
	}
	s.once = true
	return s.solve(ctx, settings, started)
}

// A Solver holds a problem, its last solution and the analysis of its factor. It is for one goroutine at a time.
type Solver struct {
	problem Problem
	sum     *terms.Problem
	kernel  general.Kernel
	newton  newton
	// last is the point of the last solve, if that had one worth starting from.
	last *terms.Point
	// once says that there will be no next solve.
	once bool
}

// Prepare checks a problem. It keeps the functions and the operators, and copies the rest.
func Prepare(problem Problem) (*Solver, error) {
	s := &Solver{}
	if err := s.Update(problem); err != nil {
		return nil, err
	}
	return s, nil
}

// Update replaces the problem, for the next solve to start from the last point if the lengths allow it.
// New costs and offsets are the cheapest change. New functions, such as one with another weight, or operators keep the analysis
// of the factor if its pattern stays. A function or an operator that is the very one given before is
// taken to be unchanged, so make a new one for new numbers. After an error, the problem is as it was.
func (s *Solver) Update(problem Problem) error {
	sum, same, err := problem.sum(s.sum)
	if err != nil {
		return err
	}
	if s.last != nil && (len(s.last.X) != len(sum.Cost) || len(s.last.Y) != sum.Rows()) {
		s.last = nil
	}
	problem.Variables, problem.Terms, problem.Constraints = slices.Clone(problem.Variables), slices.Clone(problem.Terms), slices.Clone(problem.Constraints)
	s.problem, s.sum = problem, sum
	s.kernel.Set(sum, same)
	s.newton.set(sum, same)
	return nil
}

// Solve finds an optimum, by default to a tolerance of 1e-6 and within 200,000 steps, or proves that
// there is none. Settings.X0 and the x of Settings.Observe are the variables end to end, and Y0 and y
// the constraints' multipliers. Without them, the run starts where the last one ended.
//
// The error is for bad input. How the run ended is in the result's Status.
func (s *Solver) Solve(ctx context.Context, settings spida.Settings) (*Result, error) {
	return s.solve(ctx, settings, time.Now())
}

func (s *Solver) solve(ctx context.Context, settings spida.Settings, started time.Time) (*Result, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	if group.Of(settings.Group).Size() > 1 {
		return nil, errors.New("a composite problem is solved by one process")
	}
	options := saddle.Options{Method: string(settings.Method), Steps: saddle.Steps(settings.Steps), Average: settings.Average}
	config, err := s.config(settings, options)
	if err != nil {
		return nil, err
	}
	steps, err := general.New(config)
	if err != nil {
		return nil, err
	}
	job := spida.Job{
		Stepper: stepper{steps, s.sense()}, Name: "a composite problem", Tol: general.DefaultTol, MaxIter: general.DefaultMaxIter,
		Started: started, Resumed: steps.Resumed, Data: s.data(), Probe: s.probe,
		Iterate: func() (x, y []float64) { p := steps.Iterate(); return p.X, p.Y[s.objectiveRows():] },
	}
	summary, err := spida.Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	summary.Warnings = slices.Concat(options.Warnings(), steps.Warnings(), summary.Warnings)
	point := steps.Kept()
	if s.last = nil; summary.Error < 1 && point.RayX == nil && point.RayY == nil {
		s.last = &point
	}
	s.kernel.Finished(summary.Status == spida.Optimal && steps.Active() == general.Method(&s.kernel))
	if !s.once && summary.Status == spida.Optimal && settings.Method == "" && steps.Active() == general.Method(&s.newton) {
		s.prime(steps.Budget(), summary.Tol)
	}
	return s.result(summary, point), nil
}

func (s *Solver) config(settings spida.Settings, options saddle.Options) (config general.Config, err error) {
	config = general.Config{Problem: s.sum, Tol: cmp.Or(settings.Tol, general.DefaultTol)}
	if config.Start, config.Warm, err = s.start(settings); err != nil {
		return config, err
	}
	config.Stages = s.stages(config.Warm)
	switch settings.Method {
	case Refitted:
		config.Forced, options.Method, config.Stages = true, "", []general.Stage{{Plan: s.kernel.Plan}}
	case Barrier:
		config.Forced, options.Method, config.Stages = true, "", []general.Stage{{Plan: s.newton.plan}}
	case MatrixFree:
		config.Fixed, options.Method = true, ""
	case "", spida.SPIDA, spida.PDHG, spida.AHPD, spida.GRPDA, spida.BALM:
	default:
		return config, fmt.Errorf("unknown method %q; choose one of %v", settings.Method,
			[]spida.Method{Refitted, Barrier, MatrixFree, spida.SPIDA, spida.PDHG, spida.GRPDA, spida.AHPD, spida.BALM})
	}
	if !options.Adaptive() || settings.Stop != spida.StopOnCertificate {
		if config.Fixed = true; config.Forced {
			return config, fmt.Errorf("the method %s chooses its own steps, and stops on its certificate", settings.Method)
		}
	}
	config.MatrixFree = func(start terms.Point) (*general.MatrixFree, error) { return scaled.New(s.sum, options, start) }
	return config, nil
}

// start returns the first point, and whether it is thought to be near the optimum.
func (s *Solver) start(settings spida.Settings) (p terms.Point, warm bool, err error) {
	if settings.X0 == nil && settings.Y0 == nil && s.last != nil && settings.Resume == "" {
		return *s.last, true, nil
	}
	s.kernel.Finished(false)
	p = s.sum.NewPoint()
	multipliers := p.Y[s.objectiveRows():]
	if err := errors.Join(checkVector("X0", settings.X0, len(p.X)), checkVector("Y0", settings.Y0, len(multipliers))); err != nil {
		return p, false, err
	}
	copy(p.X, settings.X0)
	copy(multipliers, settings.Y0)
	return p, false, nil
}

func (s *Solver) objectiveRows() (rows int) {
	for _, t := range s.sum.Terms[:len(s.problem.Terms)] {
		rows += t.Len
	}
	return rows
}

// sense is the factor between the problem's objective and the one that is minimised.
func (s *Solver) sense() float64 {
	if s.problem.Maximize {
		return -1
	}
	return 1
}

// data and probe tie a checkpoint to the problem.
func (s *Solver) data() []any {
	data := []any{s.sum.Sizes, s.sum.Cost, s.sum.Constant, s.problem.Maximize}
	for _, t := range s.sum.Terms {
		data = append(data, t.Weight, t.Offset)
		for _, part := range t.Parts {
			data = append(data, part.Start, part.Factor)
		}
	}
	return data
}

func (s *Solver) probe() (summary []float64) {
	for _, t := range s.sum.Terms {
		summary = append(summary, probe.Function(t.Function, t.Len)...)
		for _, part := range t.Parts {
			if part.Operator != nil {
				summary = append(summary, probe.Operator(part.Operator)...)
			}
		}
	}
	return summary
}

// stepper gives the general stepper's readings the problem's sense.
type stepper struct {
	*general.Stepper
	sense float64
}

func (s stepper) Measure() (spida.Certificate, spida.Status) {
	c, verdict := s.Stepper.Measure()
	c.Objective, c.Bound = s.sense*c.Objective+0, s.sense*c.Bound+0
	return spida.Certificate(c), spida.Status(verdict)
}

// Recognises knows a checkpoint of version 1, which spida.Solve wrote for the scaled problem.
func (s stepper) Recognises(file *checkpoint.Earlier) bool {
	method, err := s.MatrixFreeMethod()
	return err == nil && file.Is("a saddle point problem", nil, method.Probe())
}
