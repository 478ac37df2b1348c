package general

import (
	"math"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/general/saddle"
	"github.com/spida-solver/spida/internal/general/terms"
)

const (
	// hopelessSteps is how many a run gets whose tolerance is under the rounding.
	hopelessSteps = 500
	// A second opinion is asked for when the gap and the residuals are within the tolerance, or after
	// consultAfter steps. It may take opinionSteps.
	consultAfter, opinionSteps = 1000, 2000
)

// MatrixFree is the method of package saddle, on a saddle point form of the terms.
type MatrixFree struct {
	*saddle.Iteration
	// Certifier is that of the saddle point form before any scaling.
	Certifier *saddle.Certifier
	// Certify, if set, replaces it.
	Certify func(x, y []float64) (certify.Certificate, certify.Verdict)
	// Unscale, if set, turns a point of the iteration into one of the certifier.
	Unscale func(p saddle.Point) saddle.Point
	// Place writes the certifier's y among the terms' multipliers. Those of the terms that Own marks
	// are in f, and are left out.
	Place func(multipliers, y []float64)
	Own   []bool

	reading saddle.Reading
	tol     float64
	steps   int
	stall   certify.Stall
}

func (m *MatrixFree) Step() bool {
	m.steps++
	return m.Iteration.Step()
}

func (m *MatrixFree) Measure() (c certify.Certificate, verdict certify.Verdict) {
	p := m.Answer()
	if m.Unscale != nil {
		p = m.Unscale(p)
	}
	m.reading = saddle.Reading{Certificate: certify.Unknown(), X: p.X, Y: p.Y}
	switch {
	case m.Diverged():
		return m.reading.Certificate, certify.Diverged
	case m.Certify != nil:
		return m.Certify(p.X, p.Y)
	}
	m.reading = m.Certifier.Measure(p)
	if m.stall.AtLimit(m.reading.Error, m.reading.Rounding, m.tol, m.steps, hopelessSteps) && m.reading.Error < nearlyDone {
		verdict = certify.PrecisionLimit
	}
	return m.reading.Certificate, verdict
}

func (m *MatrixFree) Point(p *terms.Point) {
	copy(p.X, m.reading.X)
	m.Place(p.Y, m.reading.Y)
}

func (m *MatrixFree) Iterate(p *terms.Point) {
	x, y := m.Iteration.Iterate()
	if m.Unscale != nil {
		unscaled := m.Unscale(saddle.Point{X: x, Y: y})
		x, y = unscaled.X, unscaled.Y
	}
	copy(p.X, x)
	m.Place(p.Y, y)
}

func (m *MatrixFree) State() map[string]any {
	fields := m.Iteration.State()
	fields["mark"], fields["measuredSteps"], fields["markedAt"] = &m.stall.Mark, &m.steps, &m.stall.MarkedAt
	return fields
}

// consult checks a certificate that rests on residuals, which an ill-conditioned matrix can make
// small far from the optimum. If a factored run is cheap, the point is held to that run's bound.
func (s *Stepper) consult(c certify.Certificate) (certify.Certificate, certify.Verdict) {
	residual := max(c.PrimalResidual, c.DualResidual)
	if residual == 0 || len(s.Stages) == 0 {
		return c, 0
	}
	if !s.consulted && (max(residual, c.Gap) <= s.Tol || s.steps >= consultAfter) {
		if proof, verdict := s.secondOpinion(); verdict == certify.Unbounded || verdict != 0 && c.PrimalResidual > s.Tol {
			s.active = s.planned
			return proof, verdict
		}
	}
	if !math.IsNaN(s.opinion) {
		s.matrixFree.reading.Against(s.opinion)
		c = s.matrixFree.reading.Certificate
	}
	return c, 0
}

// secondOpinion runs a factored method aside. It returns a verdict only if there is no optimum.
func (s *Stepper) secondOpinion() (certify.Certificate, certify.Verdict) {
	s.consulted = true
	defer func() { s.stage = -1 }()
	best := nearlyDone
	for from := 0; best > s.Tol/10 && s.plan(from, s.allowance(0)) && s.planned.Work() <= s.worthwhile(0); from = s.stage + 1 {
		s.planned.Start(s.Problem.NewPoint(), s.Tol/10, false)
		var c certify.Certificate
		for steps, verdict := 0, certify.Verdict(0); steps < opinionSteps && verdict == 0 && best > s.Tol/10; steps++ {
			if !s.planned.Step() {
				continue
			}
			if c, verdict = s.planned.Measure(); verdict == certify.Infeasible || verdict == certify.Unbounded {
				return c, verdict
			}
			if c.Error < best {
				best, s.opinion = c.Error, c.Bound
			}
		}
	}
	return certify.Unknown(), 0
}
