package spida

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida/internal/probe"
)

const (
	defaultTol     = 1e-6
	defaultMaxIter = 200_000
	// blownUp is a norm that no sound run reaches, and whose square is still finite.
	blownUp = 1e150
)

// Solve finds a saddle point. The default method is SPIDA with an adaptive step, an adaptive ratio
// of the primal to the dual step, and restarts; the default tolerance is 1e-6, within 200,000 steps.
// Naming a [Method], fixing [Steps] or asking for the average gives constant steps instead.
//
// The certificate is a duality gap where F and G know their conjugates and the point is feasible.
// Otherwise it holds the relative residuals of the optimality conditions as well.
//
// The error is for bad input. How the run ended is in the result's Status.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	started := time.Now()
	if err := settings.Check(); err != nil {
		return nil, err
	}
	s, err := newSaddle(problem, settings)
	if err != nil {
		return nil, err
	}
	scheme, warnings, err := newScheme(s, settings)
	if err != nil {
		return nil, err
	}
	g := newGeneral(s, scheme, settings.Average)
	summary, err := Run(ctx, Job{
		Stepper: g, Name: "a saddle point problem", Tol: defaultTol, MaxIter: defaultMaxIter, Started: started,
		Probe:   s.probe,
		Iterate: func() (x, y []float64) { return s.current.x, s.current.y },
	}, settings)
	if err != nil {
		return nil, err
	}
	summary.Warnings = append(warnings, summary.Warnings...)
	return &Result{summary, g.keptX, g.keptY}, nil
}

// A scheme is a rule for moving the current iterate of a saddle.
type scheme interface {
	advance()
	stepSizes() (primalStep, dualStep float64)
	// state adds what the scheme changes to the state of a checkpoint.
	state(fields map[string]any)
}

// general is the Stepper of Solve.
type general struct {
	*saddle
	scheme    scheme
	certifier *certifier
	average   *average // nil unless the ergodic average is the answer

	measuredX, measuredY []float64
	keptX, keptY         []float64
}

func newGeneral(s *saddle, scheme scheme, averaged bool) *general {
	g := &general{
		saddle: s, scheme: scheme, certifier: newCertifier(s),
		keptX: slices.Clone(s.current.x), keptY: slices.Clone(s.current.y),
	}
	if averaged {
		g.average = newAverage(s)
	}
	return g
}

func (g *general) Step() bool {
	g.steps++
	g.scheme.advance()
	if g.average != nil {
		g.average.add(g.current, 1)
	}
	switch { // A measurement costs about as much as two steps.
	case g.steps <= 200:
		return g.steps%10 == 0
	case g.steps <= 1000:
		return g.steps%20 == 0
	}
	return g.steps%50 == 0
}

func (g *general) Measure() (Certificate, Status) {
	p := g.current
	if g.average != nil {
		p = g.average.mean()
		g.products.ApplyAdjoint(p.aty, p.trialY)
	}
	g.measuredX, g.measuredY = p.x, p.trialY
	if !(math.Hypot(g.primalNorm(g.current.x), norm(g.current.y)) < blownUp) {
		return unknownCertificate(), Diverged
	}
	if g.certify != nil {
		return g.certify(p.x, p.trialY)
	}
	primalStep, dualStep := g.scheme.stepSizes()
	var certificate Certificate
	certificate, g.measuredX, g.measuredY = g.certifier.measure(p, primalStep, dualStep)
	return certificate, 0
}

func (g *general) Keep() {
	copy(g.keptX, g.measuredX)
	copy(g.keptY, g.measuredY)
}

func (g *general) State() map[string]any {
	p := g.current
	fields := map[string]any{
		"steps": &g.steps, "x": p.x, "y": p.y, "ax": p.ax, "gradient": p.gradient, "trialY": p.trialY, "aty": p.aty,
		"keptX": g.keptX, "keptY": g.keptY,
	}
	g.scheme.state(fields)
	g.certifier.state(fields)
	if g.average != nil {
		g.average.state(fields)
	}
	return fields
}

// probe summarises the problem, so that a checkpoint is not resumed on another one.
func (s *saddle) probe() []float64 {
	summary := slices.Concat(probe.Operator(s.a), s.primal.probe(), s.dual.probe())
	if s.smooth != nil {
		summary = append(summary, probe.Map(s.primal.n, s.primal.n, 1, s.smooth.Gradient)...)
	}
	return summary
}
