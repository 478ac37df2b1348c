// Package refit solves a sum of terms with a factored Type II kernel that is refitted as the run
// learns which rows are active. It is lp's balanced recipe for any convex functions.
//
// With a weight ρ for each row, the dual kernel is diag(1/ρ) and the primal one KᵀρK + σ. The step is
// then stable whatever ρ is, and is that of Douglas and Rachford: a proximal map of each piece, and one
// solve with a quasi-definite matrix, which takes the quadratic pieces in exactly. Steps are mixed as
// Anderson's are or, if that stalls, reflected and anchored as Halpern's are. After each short epoch, ρ moves towards the curvature of each row's
// function: up where the row is held at a kink or a bound, and down where it is free.
package refit

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A Method is a run on one problem.
type Method struct {
	*terms.Explicit
	kernel *kernel
	units  units
	tol    float64
	// splits says that some row needs a proximal step: the problem is more than one linear solve.
	// curved says that some piece is not a sum over its rows, so that errors only fall steadily.
	// foreign says that some piece is a function of the caller's own.
	splits, curved, foreign bool

	state
	centre
	// answer holds the multipliers of the point just measured, and rayX or rayY a proof if there is one.
	answer, rayX, rayY []float64
	// factored says that the factor is that of the present weights.
	factored bool
	// Scratch for the columns and for the rows.
	columns             [3][]float64
	rows                [4][]float64
	room, ray, restored []float64
}

// state is what a checkpoint holds. Steps move (dx, u) from the centre (x, y), so a baseline is rounded
// once an epoch, and the next epoch makes up for that.
type state struct {
	x, y []float64
	// z is where y is a subgradient of the pieces, less their argument Kx + Offset.
	z []float64
	// u is z + y/ρ less the same at the centre, and anchor its value when the epoch began.
	dx, u, anchor []float64
	// lastX, lastY and lastZ are the moves of the last epoch.
	lastX, lastY, lastZ []float64
	rho, sigma          []float64
	mixer               *iterate.Anderson
	progress
}

// New returns nil if the factor would exceed the budget. Start must come before any step.
func New(e *terms.Explicit, budget cholesky.Cost) *Method {
	m := &Method{}
	if !m.Replace(e, budget) {
		return nil
	}
	return m
}

// Replace puts another problem in place of the present one, and keeps the analysis if the pattern
// is the same. It reports false, and changes nothing, if the factor would exceed the budget.
func (m *Method) Replace(e *terms.Explicit, budget cholesky.Cost) bool {
	k := newKernel(e, budget, m.kernel)
	if k == nil {
		return false
	}
	if m.Explicit != nil && (m.K.Rows != e.K.Rows || m.K.Cols != e.K.Cols) {
		*m = Method{}
	}
	m.Explicit, m.kernel, m.factored, m.units, m.splits, m.curved = e, k, false, units{}, false, false
	m.foreign = slices.ContainsFunc(e.Pieces, func(piece terms.Piece) bool { return piece.Foreign })
	for _, piece := range e.Pieces {
		m.curved = m.curved || piece.Kind == expand.Whole
		m.splits = m.splits || piece.Function != nil && piece.Kind != expand.Squares && !onlyEquations(piece)
	}
	return true
}

func onlyEquations(piece terms.Piece) bool {
	for k, lower := range piece.Lower {
		if lower != piece.Upper[k] {
			return false
		}
	}
	return piece.Kind == expand.Bounds
}

// FactorCost returns the size of the factor.
func (m *Method) FactorCost() cholesky.Cost { return m.kernel.plan.Cost }

// Fits reports whether a weight for each row can fit every piece but those on bare unknowns. If not, a
// cone or a matrix norm is seen through an operator, and the run may be long.
func (m *Method) Fits() bool {
	return !slices.ContainsFunc(m.Pieces, func(piece terms.Piece) bool { return piece.Kind == expand.Whole && !m.isOwn(piece) })
}

func (m *Method) allocate() {
	if m.x != nil {
		return
	}
	m.mixer = iterate.NewAnderson(mixedSteps, m.K.Rows)
	carve := func(n int, vectors ...*[]float64) {
		all := make([]float64, n*len(vectors))
		for i, v := range vectors {
			*v = all[i*n : (i+1)*n : (i+1)*n]
		}
	}
	carve(m.K.Cols, &m.x, &m.dx, &m.lastX, &m.sigma, &m.gradient, &m.columnTerms, &m.lengths, &m.restored, &m.columns[0], &m.columns[1], &m.columns[2])
	carve(m.K.Rows, &m.y, &m.z, &m.u, &m.anchor, &m.lastY, &m.lastZ, &m.rho, &m.argument, &m.rowTerms, &m.answer,
		&m.rows[0], &m.rows[1], &m.rows[2], &m.rows[3])
}

// Start begins a run from a point of the terms, to the given tolerance. warm says that the point is
// thought to be near the optimum.
func (m *Method) Start(p terms.Point, tol float64, warm bool) {
	m.allocate()
	clear(m.x[copy(m.x, p.X):])
	m.Change.Reduce(m.x)
	m.Distribute(m.y, p.Y)
	m.begin(tol)
	m.firstWeights()
	m.dropIdleMultipliers()
	m.setOut(warm)
}

// Continue begins a run from where the last one ended, with its weights.
func (m *Method) Continue(tol float64) {
	level, damping := m.level, m.damping
	m.begin(tol)
	m.level, m.damping = level, max(damping, leastDamping)
	m.factored = m.factored && m.damping == damping
	m.setOut(true)
}

func (m *Method) setOut(warm bool) {
	if m.warm = warm; warm && m.Guesses() {
		m.startGuessing()
	}
	m.findPairs()
	m.recentre()
}

func (m *Method) begin(tol float64) {
	m.tol, m.progress, m.rayX, m.rayY = tol, newProgress(), nil, nil
	if m.units.rows == nil {
		m.units = findUnits(m.Explicit, m.kernel)
	}
	m.units.findLeast(m.Explicit)
	m.findArguments()
}

// Factor factors the kernel, unless that has been done for the present weights.
func (m *Method) Factor() {
	if !m.factored {
		m.kernel.refactor(m.rho, m.sigma)
		m.factored = true
	}
}

// Step takes a step, and reports whether the epoch has ended.
func (m *Method) Step() bool {
	m.Factor()
	last := m.age+1 >= m.epochLength()
	m.step(last || m.guessing)
	if m.age++; m.guessing {
		settled := m.settled // One more step with the same rows takes the errors to rounding.
		m.settled = !m.guess()
		return m.age >= MostGuesses || settled && m.settled
	}
	return last
}

// Measure ends the epoch, certifies its last point, and refits the weights.
func (m *Method) Measure() (certify.Certificate, certify.Verdict) {
	m.Factor()
	moved := m.moveCentre()
	c, verdict := m.review(m.certify())
	if m.guessing = m.guessing && m.epochs < 3 && m.settled; verdict == 0 && c.Error > m.tol && !m.guessing {
		m.refit(moved, c)
	}
	return c, verdict
}

// given returns x in the unknowns that were given, until the next call.
func (m *Method) given(x []float64) []float64 {
	copy(m.restored, x)
	m.Change.Restore(m.restored)
	return m.restored
}

// Point writes the point just measured.
func (m *Method) Point(p *terms.Point) {
	copy(p.X, m.given(m.x))
	m.Collect(p.Y, m.answer, 1)
	p.RayX, p.RayY = nil, nil
	if m.rayY != nil {
		p.RayY = make([]float64, len(p.Y))
		m.Collect(p.RayY, m.rayY, 0)
	} else if m.rayX != nil {
		p.RayX = append(p.RayX, m.given(m.rayX)[:len(p.X)]...)
	}
}

// Iterate writes the current iterate, whose multipliers change once an epoch.
func (m *Method) Iterate(p *terms.Point) {
	simd.Axpby(m.restored, 1, m.x, 1, m.dx)
	copy(p.X, m.given(m.restored))
	m.Collect(p.Y, m.y, 1)
}

// State names all that steps and measurements change.
func (m *Method) State() map[string]any {
	fields := map[string]any{
		"x": m.x, "y": m.y, "z": m.z, "dx": m.dx, "u": m.u, "anchor": m.anchor,
		"rho": m.rho, "sigma": m.sigma, "rayX": &m.rayX,
		"images": m.mixer.Images, "residuals": m.mixer.Residuals, "gram": m.mixer.Gram, "mixed": &m.mixer.Count,
	}
	m.progress.state(fields)
	return fields
}

// Resumed rebuilds what follows from the state.
func (m *Method) Resumed() error {
	if m.factored = false; len(m.rayX) == 0 {
		m.rayX = nil
	}
	m.findArguments()
	m.findGradient()
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// relative returns part/whole, which is zero if part is not above zero.
func relative(part, whole float64) float64 {
	if part <= 0 {
		return 0
	}
	return part / whole
}
