package saddle

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/trait"
)

// The names of spida.Method.
const spida, pdhg, ahpd, grpda, balm = "spida", "pdhg", "ahpd", "grpda", "balm"

// safety keeps chosen steps inside the convergence condition, whose norm is an estimate from below.
const safety = 1.02

// newScheme returns the scheme that the options ask for, and warnings about its steps.
func newScheme(s *saddle, steps Options) (scheme, []string, error) {
	if steps.Adaptive() {
		return newAdaptive(s), nil, nil
	}
	method := cmp.Or(steps.Method, spida)
	switch method {
	case spida:
		c, warnings, err := newConstant(s, steps, 1)
		return c, warnings, err
	case pdhg, ahpd:
		theta := cmp.Or(steps.Theta, 1)
		if method == ahpd {
			theta = 0
		}
		c, warnings, err := newConstant(s, steps, 1)
		if theta < 1 {
			warnings = append(warnings, fmt.Sprintf("with an extrapolation of %g, %s may cycle or diverge at any step", theta, method))
		}
		return extrapolated{c, theta}, warnings, err
	case grpda:
		psi := cmp.Or(steps.Psi, math.Phi)
		c, warnings, err := newConstant(s, steps, psi)
		if psi > math.Phi && trait.FormOf(s.dual.f, s.dual.n).Kind != trait.Linear {
			warnings = append(warnings, fmt.Sprintf("psi = %g is above the golden ratio, which is proved safe only for linear g", psi))
		}
		return newGoldenRatio(c, psi), warnings, err
	case balm:
		c, err := newBalanced(s, steps)
		return extrapolated{c, 1}, nil, err
	}
	return nil, nil, fmt.Errorf("unknown method %q; choose one of %s, %s, %s, %s, %s", method, spida, pdhg, ahpd, grpda, balm)
}

// newConstant completes the steps so that they meet the condition slack·γ(μ − L) > ‖A‖², where the
// norm and the smooth term's Lipschitz constant L are those that the kernels induce.
func newConstant(s *saddle, steps Options, slack float64) (constant, []string, error) {
	gamma, mu := steps.Gamma, steps.Mu
	coupling, lipschitz := s.coupling(), s.lipschitz()
	need := cmp.Or(coupling, 1) * safety / slack
	switch {
	case gamma > 0 && mu > 0:
	case math.IsNaN(need + lipschitz):
		return constant{}, nil, errors.New("a kernel is not known to be strongly convex, so no constant step is known to be safe; " +
			"use the default method, or give both gamma and mu")
	case gamma > 0:
		mu = lipschitz + need/gamma
	case mu > lipschitz:
		gamma = need / (mu - lipschitz)
	case mu > 0:
		return constant{}, nil, fmt.Errorf("mu = %g is not above the smooth term's Lipschitz constant %g, so no gamma is safe", mu, lipschitz)
	default:
		mu = lipschitz + max(math.Sqrt(need), lipschitz)
		gamma = need / (mu - lipschitz)
	}
	var warnings []string
	if least := lipschitz + coupling/(slack*gamma); mu < least*(1-1e-9) {
		warnings = append(warnings, fmt.Sprintf("gamma = %g and mu = %g are outside the convergence condition, "+
			"which needs mu above %.4g for this gamma; the run may diverge", gamma, mu, least))
	}
	return constant{s, 1 / mu, 1 / gamma}, warnings, nil
}

// newBalanced installs BALM's dual kernel, AAᵀ/μ + εI, which makes every μ safe.
func newBalanced(s *saddle, steps Options) (constant, error) {
	switch {
	case !s.primal.euclidean() || !s.dual.euclidean() || s.smooth != nil || s.group.Size() > 1:
		return constant{}, errors.New("balm brings its own kernels, and takes no others, no smooth term and no group")
	case steps.Gamma > 0 && steps.Mu > 0 && steps.Gamma != steps.Mu:
		return constant{}, errors.New("balm has one step; give mu alone")
	}
	coupling := cmp.Or(s.coupling(), 1)
	mu := cmp.Or(steps.Mu, steps.Gamma, math.Sqrt(coupling))
	shift := cmp.Or(mu*steps.Epsilon, 0.01*coupling)
	dual, err := newSide(s.dual.f, bregman.Balanced(s.a, shift), s.dual.n, s.dual.sign)
	if err != nil {
		return constant{}, fmt.Errorf("the kernel of balm: %w", err)
	}
	s.dual = dual
	return constant{s, 1 / mu, mu}, nil
}
