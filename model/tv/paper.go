package tv

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// The paper's two forms of SPIDA for images.
const (
	// SPIDAI has Euclidean kernels, and solves its x-step by projected Barzilai-Borwein steps.
	SPIDAI spida.Method = "spida-i"
	// SPIDAII linearises the data term, so that its x-step is a projection on the box.
	SPIDAII spida.Method = "spida-ii"
)

const (
	paperMethods = "spida-i, spida-ii, pdhg, grpda"
	// smallStepTol is the paper's tolerance for its stop rule.
	smallStepTol = 1e-4
	// plainGapTol is the default for deblurring, whose gap without polishing is over ten times the error.
	plainGapTol = 1e-2
)

// solvePaper hands min over x, max over y, of f(x) + ⟨Dx, y⟩ to the general solver, with the data
// term and the box as f and y in the dual ball of TV.
func solvePaper(ctx context.Context, m *model, start Image, settings spida.Settings, started time.Time) (Image, spida.Summary, error) {
	if !slices.Contains([]spida.Method{SPIDAI, SPIDAII, spida.PDHG, spida.GRPDA}, settings.Method) {
		return Image{}, spida.Summary{}, fmt.Errorf("unknown method %q; choose one of %s", settings.Method, paperMethods)
	}
	fit, certifier := newFidelity(m), newCertifier(m)
	problem := spida.Problem{F: fit, G: prox.L2InfBall(1, 2*m.channels), A: m.differences()}
	if m.separate {
		problem.G = prox.Box(-1, 1)
	}
	problem.Certify = func(x, y []float64) (spida.Certificate, spida.Status) {
		p := planar{m, m.sceneOf(x), Image{m.rows, m.cols, 2 * m.channels, y}, fit.dual(x)}
		certificate, floor := m.certificate(certifier.objective(p), certifier.bound(p))
		if settings.Tol < floor && certificate.Error <= 4*floor {
			return certificate, spida.PrecisionLimit
		}
		return certificate, 0
	}
	mu := 50 / m.scale // The solver chooses the γ that goes with it.
	if m.task == deblurring {
		mu = max(mu, m.lambda/2)
	}
	if settings.Method == SPIDAII {
		problem.F, problem.Smooth, mu = prox.Box(fit.box.lo, fit.box.hi), fit, mu+fit.Lipschitz()
	}
	if settings.Steps.Gamma == 0 && settings.Steps.Mu == 0 {
		settings.Steps.Mu = mu
	}
	setUp := time.Since(started)
	settings = m.generalSettings(settings, start, setUp)
	result, err := spida.Solve(ctx, problem, settings)
	if err != nil {
		return Image{}, spida.Summary{}, err
	}
	scene := m.sceneOf(result.X)
	for c, limits := range m.limits {
		widen(scene.plane(c), scene.plane(c), 0, 1, limits)
	}
	result.Elapsed += setUp
	return scene, result.Summary, nil
}

// generalSettings fills in the model's defaults, and names the method as the general solver does.
func (m *model) generalSettings(s spida.Settings, start Image, spent time.Duration) spida.Settings {
	if s.Method == SPIDAI || s.Method == SPIDAII {
		s.Method = spida.SPIDA
	}
	switch {
	case s.Stop == spida.StopOnSmallStep:
		s.Tol = cmp.Or(s.Tol, smallStepTol)
	case m.task == deblurring:
		s.Tol = cmp.Or(s.Tol, plainGapTol)
	}
	s.Tol, s.MaxIter = cmp.Or(s.Tol, defaultTol), cmp.Or(s.MaxIter, defaultMaxIter)
	if s.TimeLimit > 0 {
		s.TimeLimit = max(s.TimeLimit-spent, 1)
	}
	x0 := newImage(m.rows, m.cols, m.channels)
	for c := range m.channels {
		for i := range m.rows {
			m.startLine(x0.row(c, i), start, c, i)
		}
	}
	s.X0 = x0.Pixels
	return s
}

func (m *model) sceneOf(x []float64) Image { return Image{m.rows, m.cols, m.channels, x} }

// eachChannel returns the operator that applies a to every channel.
func (m *model) eachChannel(a func() linop.Operator) linop.Operator {
	if m.channels == 1 {
		return a()
	}
	blocks := make([]linop.Operator, m.channels)
	for c := range blocks {
		blocks[c] = a()
	}
	return linop.BlockDiagonal(blocks...)
}

// differences returns D. Its result holds the vertical and the horizontal plane of each channel in turn.
func (m *model) differences() linop.Operator {
	boundary := linop.Neumann
	if m.periodic {
		boundary = linop.Periodic
	}
	return m.eachChannel(func() linop.Operator { return linop.Gradient(boundary, m.rows, m.cols) })
}

// A planar is a point of the general solver. u has the shape of the observed image.
type planar struct {
	*model
	x, y, u Image
}

func (p planar) primalRow(dst []float64, i int) {
	for c, limits := range p.limits {
		widen(lineOf(&p.grid, dst, c), p.x.row(c, i), 0, 1, limits)
	}
}

func (p planar) fieldRow(dst []float64, i int) {
	clear(dst)
	for c := range p.channels { // Where differences reflect, the last ones are not part of y.
		horizontal := p.y.row(2*c+1, i)
		if !p.periodic {
			horizontal = horizontal[:p.cols-1]
		}
		copy(lineOf(&p.grid, dst, p.channels+c), horizontal)
		if p.periodic || i < p.rows-1 {
			copy(lineOf(&p.grid, dst, c), p.y.row(2*c, i))
		}
	}
}

func (p planar) fitRow(dst []float64, i int) {
	clear(dst)
	for c := 0; c < p.channels && i >= p.top && i < p.top+p.u.Rows; c++ {
		copy(lineOf(&p.grid, dst, c)[p.left:], p.u.row(c, i-p.top))
	}
}
