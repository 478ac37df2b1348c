package l1

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// The paper's two forms of SPIDA. Settings.Method may also be spida.PDHG, spida.GRPDA, spida.BALM
// or spida.AHPD. All six take constant steps, which are safe unless Settings.Steps fixes others.
const (
	// SPIDAI has Euclidean kernels. It is the same as spida.SPIDA.
	SPIDAI spida.Method = "spida-i"
	// SPIDAII has the dual kernel AAᵀ + εI, where ε is Steps.Epsilon or else ‖A‖²/100.
	SPIDAII spida.Method = "spida-ii"
)

func checkMethod(s spida.Settings) error {
	switch s.Method {
	case "":
		if s.Steps != (spida.Steps{}) || s.Average || s.Stop != spida.StopOnCertificate {
			return fmt.Errorf("fixed steps, the average and the small-step rule need a method, such as %s", SPIDAI)
		}
	case SPIDAII, spida.BALM:
		if s.Group != nil && s.Group.Size() > 1 {
			return errors.New(string(s.Method) + " needs all of A on one process; choose another method")
		}
	case SPIDAI, spida.SPIDA, spida.PDHG, spida.GRPDA, spida.AHPD:
	default:
		return fmt.Errorf("unknown method %q; choose one of %s, %s, %s, %s, %s, %s",
			s.Method, SPIDAI, SPIDAII, spida.PDHG, spida.GRPDA, spida.BALM, spida.AHPD)
	}
	return nil
}

// solveByMethod runs one of the paper's methods on the general engine, with this model's certificate.
// The saddle point problem is in the user's scale: f = λ‖x‖₁ and g = ⟨b, y⟩ + ½‖y‖² for the lasso.
func solveByMethod(ctx context.Context, p *problem, settings spida.Settings, started time.Time) (*Result, error) {
	c := &methodCertifier{certifier: newCertifier(p), r: make([]float64, p.Rows), y: make([]float64, p.Rows), prices: make([]float64, p.Cols)}
	saddle := spida.Problem{F: prox.L1(p.userScale()), G: prox.Linear(p.b), A: p.user, Certify: c.measure}
	if p.Width == 2 {
		saddle.F = prox.ComplexL1(p.userScale())
	}
	if p.lambda > 0 {
		saddle.G = prox.Tilt(prox.SquaredL2(1), p.b)
	} else if p.sigma > 0 {
		saddle.G = prox.Tilt(prox.L2(p.sigma), p.b)
	}
	ignored := ignoredSteps(settings)
	p.chooseSteps(&saddle, &settings)
	settings.Tol, settings.MaxIter = p.tol, cmp.Or(settings.MaxIter, defaultMaxIter)
	setUp := time.Since(started)
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-setUp)
	}
	general, err := spida.Solve(ctx, saddle, settings)
	if err != nil {
		return nil, err
	}
	result := &Result{Summary: general.Summary, X: general.X, Y: general.Y}
	result.Elapsed += setUp
	// The engine sees SPIDAII as SPIDA, which has no Epsilon, so what it would say of that is dropped.
	result.Warnings = append(ignored, slices.DeleteFunc(result.Warnings, func(warning string) bool {
		return slices.Contains(ignoredSteps(settings), warning)
	})...)
	p.ApplyAdjoint(c.prices, result.Y)
	simd.Scale(result.Y, 1/max(1, p.Largest(c.prices)/p.userScale()), result.Y)
	if result.Status == spida.Infeasible {
		result.Ray = c.search.ray
	}
	return result, nil
}

func ignoredSteps(s spida.Settings) []string {
	if s.Method == SPIDAII {
		s.Steps.Epsilon = 0
	}
	return iterate.Ignored(string(s.Method), s.Steps.Theta, s.Steps.Psi, s.Steps.Epsilon)
}

// chooseSteps turns the method into one of the general engine's, and its kernel. If the user has
// fixed neither step, it fixes one so that the run does not depend on the scale of A or b; the
// engine then makes the other safe.
func (p *problem) chooseSteps(saddle *spida.Problem, settings *spida.Settings) {
	steps, method := &settings.Steps, settings.Method
	var normSquared float64
	if method == SPIDAII || method == spida.BALM {
		normSquared = cmp.Or(linop.Norm(p.user), 1)
		normSquared *= normSquared
	}
	if slices.Contains([]spida.Method{SPIDAI, SPIDAII}, method) {
		settings.Method = spida.SPIDA
	}
	if method == SPIDAII {
		saddle.DualKernel = bregman.Balanced(p.user, cmp.Or(steps.Epsilon, normSquared/100))
	}
	if steps.Gamma > 0 || steps.Mu > 0 || p.lambdaMax == 0 {
		return
	}
	gamma := p.lambdaMax / (2 * p.userScale()) // The first step then makes Aᵀy twice its bound.
	switch method {
	case SPIDAII:
		steps.Gamma = gamma / normSquared
	case spida.BALM:
		steps.Mu = normSquared / gamma
	default:
		steps.Gamma = gamma
	}
}

// A methodCertifier measures the points of the general engine. Its ray search is not in a checkpoint.
// That does not touch the iterates, so a resumed run differs only in when it proves infeasibility.
type methodCertifier struct {
	*certifier
	r, y, prices []float64
}

func (c *methodCertifier) measure(x, y []float64) (spida.Certificate, spida.Status) {
	c.Apply(c.r, x)
	c.Group.Sum(c.r)
	simd.Axpy(c.r, -1, c.b)
	scaleRows(c.r, c.r, c.rowScale)
	simd.Scale(c.y, 1/c.userScale(), y)
	c.ApplyAdjoint(c.prices, c.y)
	c.fromUser(c.y, c.y)
	c.retryBelow = 0
	certificate := c.certify(c.Norm1(x), c.termSquares(x), c.r, c.y, c.Largest(c.prices))
	switch {
	case c.search.found || (!c.search.over && c.search.step()):
		return certificate, spida.Infeasible
	case c.noise > max(c.tol, c.apparent/10):
		return certificate, spida.PrecisionLimit
	}
	return certificate, 0
}
