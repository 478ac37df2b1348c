package spida

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/general"
	"github.com/spida-solver/spida/internal/general/saddle"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/prox"
)

// Solve finds a saddle point, by default to a tolerance of 1e-6 and within 200,000 steps.
//
// If A has entries and a factor is affordable, the default method is SPIDA with a factored kernel that
// is refitted as the run goes, which also proves infeasibility and unboundedness. Otherwise it is
// matrix-free SPIDA with an adaptive step, an adaptive ratio of the primal to the dual step, and
// restarts. So it is too with kernels or a certificate of the caller's own, and in a group. Naming a
// [Method], fixing [Steps] or asking for the average gives constant steps instead.
//
// The error is for bad input. How the run ended is in the result's Status.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	started := time.Now()
	if err := settings.Check(); err != nil {
		return nil, err
	}
	uncoupled := problem.A == nil
	problem, err := problem.checked(settings.X0)
	if err == nil {
		err = problem.checkStart(settings)
	}
	if err = group.Agree(settings.Group, err); err != nil {
		return nil, err
	}
	options := saddle.Options{Method: string(settings.Method), Steps: saddle.Steps(settings.Steps), Average: settings.Average, X0: settings.X0, Y0: settings.Y0}
	stepper, err := general.New(problem.config(settings, options))
	if err != nil {
		return nil, err
	}
	job := Job{
		Stepper: generalStepper{stepper}, Name: "a saddle point problem", Tol: general.DefaultTol, MaxIter: general.DefaultMaxIter,
		Started: started, Resumed: stepper.Resumed,
		Iterate: func() (x, y []float64) { return problem.split(stepper.Iterate()) },
	}
	if settings.Checkpoint != "" || settings.Resume != "" {
		method, err := stepper.MatrixFreeMethod()
		if err != nil {
			return nil, err
		}
		job.Probe = method.Probe
	}
	summary, err := Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	summary.Warnings = slices.Concat(options.Warnings(), stepper.Warnings(), summary.Warnings)
	r, point := &Result{Summary: summary}, stepper.KeptAsIs()
	r.X, r.Y = problem.split(point)
	if summary.Status == Infeasible && point.RayY != nil {
		r.Ray = point.RayY[:len(r.Y):len(r.Y)]
	} else if summary.Status == Unbounded {
		r.Ray = point.RayX
	}
	if uncoupled {
		r.Y = nil
	}
	return r, nil
}

type generalStepper struct{ *general.Stepper }

func (g generalStepper) Measure() (Certificate, Status) {
	c, verdict := g.Stepper.Measure()
	return Certificate(c), Status(verdict)
}

func (p Problem) checkStart(settings Settings) error {
	rows, cols := p.A.Dims()
	if settings.X0 != nil && len(settings.X0) != cols {
		return fmt.Errorf("X0: it has length %d, and A needs %d", len(settings.X0), cols)
	}
	if settings.Y0 != nil && len(settings.Y0) != rows {
		return fmt.Errorf("Y0: it has length %d, and A needs %d", len(settings.Y0), rows)
	}
	return nil
}

// split returns x and y from a point of the problem's terms.
func (p Problem) split(point terms.Point) (x, y []float64) {
	rows, _ := p.A.Dims()
	return point.X, point.Y[:rows:rows]
}

// terms states the problem as G*(Ax) + F(x) + Smooth(x). The first term alone stands for a problem that
// only matrix-free steps can solve, and then it returns false.
func (p Problem) terms(g Group) (*terms.Problem, bool) {
	rows, cols := p.A.Dims()
	itself := []terms.Part{{Len: cols, Factor: 1}}
	sum := &terms.Problem{Cost: make([]float64, cols), Terms: []terms.Term{
		{Function: prox.Conjugate(p.G), Weight: 1, Len: rows, Parts: []terms.Part{{Len: cols, Factor: 1, Operator: p.A}}},
	}}
	smooth, hasProx := p.Smooth.(prox.Function)
	if p.Certify != nil || group.Of(g).Size() > 1 || p.Smooth != nil && !hasProx {
		return sum, false
	}
	if sum.Terms = append(sum.Terms, terms.Term{Function: p.F, Weight: 1, Len: cols, Parts: itself}); hasProx {
		sum.Terms = append(sum.Terms, terms.Term{Function: smooth, Weight: 1, Len: cols, Parts: itself})
	}
	return sum, true
}

func (p Problem) config(settings Settings, options saddle.Options) general.Config {
	sum, factorable := p.terms(settings.Group)
	own := []bool{false, true, true}[:len(sum.Terms)]
	euclidean := func(kernel bregman.Kernel) bool { return kernel == nil || kernel == bregman.Euclidean() }
	config := general.Config{
		Problem: sum, Tol: cmp.Or(settings.Tol, general.DefaultTol), Start: sum.NewPoint(), Warm: settings.X0 != nil && settings.Y0 != nil,
		Fixed: !options.Adaptive() || settings.Stop != StopOnCertificate || !euclidean(p.PrimalKernel) || !euclidean(p.DualKernel),
	}
	copy(config.Start.X, settings.X0)
	if copy(config.Start.Y, settings.Y0); factorable {
		kernel := &general.Kernel{}
		kernel.Set(sum, false)
		if config.Stages = []general.Stage{{Plan: kernel.Plan}}; config.Warm && !config.Fixed {
			sum.Balance(config.Start, own)
		}
	}
	config.MatrixFree = func(terms.Point) (_ *general.MatrixFree, err error) {
		form := saddle.Problem{F: p.F, G: p.G, A: p.A, Smooth: p.Smooth, PrimalKernel: p.PrimalKernel, DualKernel: p.DualKernel, Group: settings.Group}
		method := &general.MatrixFree{Own: own, Place: func(multipliers, y []float64) { copy(multipliers, y) }}
		if method.Iteration, err = saddle.New(form, options); err != nil {
			return nil, err
		}
		if p.Certify == nil {
			method.Certifier = saddle.NewCertifier(form)
			return method, nil
		}
		method.Certify = func(x, y []float64) (certify.Certificate, certify.Verdict) {
			c, status := p.Certify(x, y)
			return certify.Certificate(c), certify.Verdict(status)
		}
		return method, nil
	}
	return config
}
