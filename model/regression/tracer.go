package regression

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
)

const (
	// roughTol is what a point is solved to while many columns are still missing.
	roughTol = 1e-2
	// sparseReach is how far ahead a sparse set is chosen, since each copying scans all of X.
	sparseReach = 0.85
	// Each refinement cuts the goal by the factor refinement. After the last, float64 is at its limit.
	refinement, mostRefinements = 0.01, 5
)

// A tracer follows a path. It solves a window of alphas on the working set, certifies them together, and
// takes those that fail into the next window, with the columns that they lacked.
type tracer struct {
	*call
	solver    *solver
	certifier *certifier
	screen    *screen

	// null is the fit with no penalised column.
	null     point
	alphaMax float64
	// live are the points that still have coefficients on the set: those that are not done, and the last two.
	live []*point
	// keepsAll says that the set is all the columns, for good.
	keepsAll bool
	// covered is the least alpha that the set was chosen for.
	covered float64
	steps   int
	history []spida.Record
}

// newTracer fits the null model. Without a penalty, that is all there is to fit.
func newTracer(ctx context.Context, c *call, s sample, unpenalised bool) (*tracer, error) {
	penalty, err := newPenalty(c, unpenalised)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(c, s.weights, penalty)
	if err != nil {
		return nil, err
	}
	t := &tracer{call: c, solver: newSolver(d, c.entries)}
	t.certifier, t.screen = newCertifier(t.solver, c.settings.Tol), newScreen(t.solver)
	if s.held != nil {
		t.certifier.held = response{c.Family, d.y, s.held}
	}
	t.null = point{beta: slices.Clone(t.solver.beta), intercept: t.solver.intercept}
	if t.null.Tol = c.settings.Tol; d.unpenalised > 0 {
		if err := t.solve(ctx, &t.null); err != nil {
			return nil, err
		}
	}
	if err := t.certifier.certify([]*point{&t.null}); err != nil {
		return nil, err
	}
	if !d.constant {
		t.alphaMax = t.screen.alphaMax(t.certifier.scores.Row(0))
	}
	t.screen.observe(t.alphaMax, t.certifier.scores.Row(0))
	return t, nil
}

// trace returns the points at falling alphas: all, or those reached before an interrupt or the time limit.
func (t *tracer) trace(ctx context.Context, alphas []float64) ([]*point, error) {
	const fewColumns = 64
	if t.keepsAll = t.L2Ratio == 1 || t.cols <= fewColumns; t.keepsAll {
		t.screen.takeWhere(func(int32) bool { return true })
	}
	points := t.plan(alphas)
	var window []*point
	for waiting, progressed := points, false; len(waiting)+len(window) > 0; {
		for len(waiting) > 0 && t.fits(window, waiting[0].Alpha) {
			window, waiting = append(window, waiting[0]), waiting[1:]
		}
		crowded := t.chooseSet(window, progressed)
		for k, p := range window {
			if p.beta == nil {
				t.start(p)
			}
			p.rough = crowded && len(window) == 1
			if err := t.solve(ctx, p); err != nil {
				return nil, err
			}
			if isStopped(p.Status) {
				window = append(window[:k+1], slices.DeleteFunc(window[k+1:], isUnstarted)...)
				points, waiting = slices.DeleteFunc(points, isUnstarted), nil
				p.Alpha, p.Tol = p.target, t.settings.Tol // A waypoint is the best that its target gets.
				break
			}
		}
		if err := t.certifier.certify(window); err != nil {
			return nil, err
		}
		for k, p := range window {
			t.judge(ctx, p, t.certifier.scores.Row(k))
		}
		size := len(window)
		window = slices.DeleteFunc(window, func(p *point) bool { return p.done })
		progressed = len(window) < size
		recent := t.live[max(0, len(t.live)-2):]
		t.live = append(slices.DeleteFunc(slices.Clone(t.live[:len(t.live)-len(recent)]), release), recent...)
	}
	return slices.DeleteFunc(points, isWaypoint), nil
}

// plan returns a point for each alpha, and waypoints wherever the next is far below the last. A long jump lets in
// more columns than the rows can settle, and these leave slowly: the continuation of Hale, Yin and Zhang,
// "Fixed-point continuation for ℓ₁-minimization" (2008).
func (t *tracer) plan(alphas []float64) (points []*point) {
	const stride, deepest = 0.25, 1e-12
	add := func(alpha, target, tol float64) {
		p := &point{Fit: Fit{Alpha: alpha, problem: shape{t.Family, t.cols}}, target: target}
		p.Tol, points = tol, append(points, p)
	}
	helps, last := t.L2Ratio < 1 && (t.cols > t.rows || t.solver.grouped), t.alphaMax
	if t.settings.X0 != nil {
		last = 0
	}
	for _, alpha := range alphas {
		for last *= stride; helps && last > max(2*alpha, deepest*t.alphaMax); last *= stride {
			add(last, alpha, max(t.settings.Tol, roughTol))
		}
		add(alpha, alpha, t.settings.Tol)
		last = min(alpha, t.alphaMax)
	}
	return points
}

func isWaypoint(p *point) bool { return p.Alpha != p.target }

func isUnstarted(p *point) bool { return p.beta == nil && !p.done }

func isStopped(s spida.Status) bool { return s == spida.Interrupted || s == spida.TimeLimit }

// release frees the coefficients on the set of a point that is done.
func release(p *point) bool {
	if p.done {
		p.beta = nil
	}
	return p.done
}

// fits reports whether a window has room for another alpha. A wider one reads a dense X less often, but needs a
// larger set, and memory for its rows.
func (t *tracer) fits(window []*point, alpha float64) bool {
	const screened, whole, narrowest, columnsPerPoint = 12, 24, 0.59, 20
	switch {
	case len(window) == 0:
		return true
	case t.solver.matrix.Sparse || len(window) >= min(t.rows, t.cols)/columnsPerPoint:
		return false
	case t.keepsAll:
		return len(window) < whole
	}
	return len(window) < screened && alpha >= narrowest*window[0].Alpha
}

// chooseSet prepares the set for a window, and reports whether it is known to lack columns.
func (t *tracer) chooseSet(window []*point, mayPrune bool) (crowded bool) {
	if len(t.live) == 0 && t.settings.X0 != nil {
		t.screen.takeWhere(func(j int32) bool { return t.settings.X0[j] != 0 })
	} else if least := window[len(window)-1].Alpha; !t.keepsAll && (t.covered == 0 || least < t.covered || !mayPrune) {
		if t.covered = least; t.solver.matrix.Sparse && mayPrune {
			t.covered *= sparseReach
		}
		t.screen.foresee(t.covered)
		if mayPrune {
			t.screen.prune(t.live)
		}
		crowded = t.screen.enlarge()
	}
	for _, p := range t.live {
		p.beta = vector.Resized(p.beta, len(t.solver.beta))
	}
	return crowded
}

// solve minimises on the set, and leaves how that ended in the point's status.
func (t *tracer) solve(ctx context.Context, p *point) error {
	goal := p.Tol / 2 * math.Pow(refinement, float64(p.refinements))
	if p.rough {
		goal = max(goal, roughTol)
	}
	t.solver.begin(p, goal)
	settings := spida.Settings{Tol: goal, MaxIter: max(1, t.settings.MaxIter-p.Iterations)}
	summary, err := spida.Run(ctx, spida.Job{Stepper: t.solver, Name: "regression"}, settings)
	if summary.Status == spida.Unbounded {
		return ErrSeparated
	}
	p.Status, p.Iterations, t.steps = summary.Status, p.Iterations+summary.Iterations, t.steps+summary.Iterations
	if ctx.Err() != nil { // Run does not look at the context after a step that converges.
		p.Status = stopStatus(ctx)
	}
	return err
}

func stopStatus(ctx context.Context) spida.Status {
	if ctx.Err() == context.DeadlineExceeded {
		return spida.TimeLimit
	}
	return spida.Interrupted
}

// judge settles the status of a point that has just been certified, or says how it is to be tried again.
func (t *tracer) judge(ctx context.Context, p *point, scores []float64) {
	p.Elapsed, p.done = time.Since(t.started), true
	if !t.keepsAll {
		t.screen.observe(p.Alpha, scores)
	}
	switch {
	case p.Error <= p.Tol:
		p.Status = spida.Optimal
	case ctx.Err() != nil:
		p.Status = stopStatus(ctx)
	case p.Iterations >= t.settings.MaxIter:
		p.Status = spida.IterationLimit
	case t.screen.blame(p.Alpha, scores) || p.rough:
		p.done = false
	case p.refinements < mostRefinements:
		p.refinements, p.done = p.refinements+1, false
	default:
		p.Status = spida.PrecisionLimit
	}
	record := spida.Record{Certificate: p.Certificate, Iteration: t.steps, Elapsed: p.Elapsed, Tol: t.settings.Tol}
	if t.report(record); t.settings.History {
		t.history = append(t.history, record)
	}
}
