package constrained

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A scheme is a choice of kernels.
type scheme struct {
	// exact says which blocks have the primal kernel AᵢᵀAᵢ. It is nil if all are plainly Euclidean.
	exact func(Block) bool
	// shift, if not zero, makes the dual kernel AAᵀ + εI, and is the default ε over Σ‖Aᵢ‖².
	shift  float64
	smooth bool
}

func every(Block) bool           { return true }
func none(Block) bool            { return false }
func notLinearized(b Block) bool { return !b.Linearized }

// If A has dependent rows, y drifts by the rounding error of b over ε at each step; smallShift keeps
// that harmless for data in single precision. A kernel AᵢᵀAᵢ needs a weight of up to 1/ε against
// the balanced one, which calls for largeShift.
const smallShift, largeShift = 1e-4, 1e-2

var schemes = map[spida.Method]scheme{
	ALM:     {},
	LALM:    {smooth: true},
	DBALM:   {shift: smallShift},
	LDBALM:  {shift: smallShift, smooth: true},
	PJSM:    {exact: every},
	LPSM:    {smooth: true},
	PLJSM:   {exact: notLinearized},
	DBPLJSM: {exact: notLinearized, shift: largeShift},
}

// configure returns the problem and the settings for spida.Solve.
func (l *lagrangian) configure(ctx context.Context, settings spida.Settings) (spida.Problem, spida.Settings, error) {
	steps := settings.Steps
	if settings.Method == "" && steps == (spida.Steps{}) && !settings.Average {
		return l.tuned(), settings, nil
	}
	method := cmp.Or(settings.Method, LPSM)
	if err := l.checkMethod(method, steps); err != nil {
		return spida.Problem{}, settings, err
	}
	p, err := l.withKernels(method, steps.Epsilon)
	if err != nil {
		return p, settings, err
	}
	settings.Method, settings.Steps.Epsilon = spida.SPIDA, 0
	ratio := 1.0
	if steps.Gamma == 0 && steps.Mu == 0 {
		if ratio, err = l.pilot(ctx, p, settings); err != nil {
			return p, settings, err
		}
		if method != ALM { // The engine then takes the longest equal steps that are safe.
			p.DualKernel = bregman.Scale(p.DualKernel, ratio)
		}
	}
	if method == ALM { // Any γ is safe, and a smaller one needs fewer steps.
		gamma := cmp.Or(steps.Gamma, 0.1*math.Sqrt(ratio))
		if steps.Mu > 0 {
			gamma = 1 / steps.Mu
		}
		settings.Steps.Gamma, settings.Steps.Mu = gamma, 1/gamma
	}
	return p, settings, nil
}

func (l *lagrangian) checkMethod(method spida.Method, steps spida.Steps) error {
	s, known := schemes[method]
	switch {
	case !known:
		return fmt.Errorf("unknown method %q; choose one of %s, %s, %s, %s, %s, %s, %s, %s", method, ALM, LALM, DBALM, LDBALM, PJSM, LPSM, PLJSM, DBPLJSM)
	case l.saddle.Smooth != nil && !s.smooth:
		return fmt.Errorf("%s takes no smooth term; put it into F, or choose %s, %s or %s", method, LALM, LDBALM, LPSM)
	case steps.Theta != 0 || steps.Psi != 0:
		return fmt.Errorf("%s has no theta and no psi", method)
	case steps.Epsilon != 0 && s.shift == 0:
		return fmt.Errorf("%s has no epsilon; the balanced methods are %s, %s and %s", method, DBALM, LDBALM, DBPLJSM)
	case method == ALM && l.group.Size() > 1:
		return errors.New("alm couples all blocks in one inner solve, so it does not run in a group")
	case method == ALM && steps.Gamma > 0 && steps.Mu > 0 && math.Abs(steps.Gamma*steps.Mu-1) > 1e-12:
		return errors.New("alm has mu = 1/gamma; give gamma alone")
	}
	return nil
}

// ignored warns of the blocks' settings that a method has no use for.
func (l *lagrangian) ignored(method spida.Method) (warnings []string) {
	if schemes[method].exact == nil && l.any(func(b Block) bool { return b.Beta != 0 }) {
		warnings = append(warnings, fmt.Sprintf("a block's Beta is ignored; it is for %s, %s and %s", PJSM, PLJSM, DBPLJSM))
	}
	// The methods that are not named here linearise every block.
	if (method == ALM || method == PJSM) && l.any(func(b Block) bool { return b.Linearized }) {
		warnings = append(warnings, fmt.Sprintf("%s linearises no block, so Linearized is ignored; it is for %s and %s", method, PLJSM, DBPLJSM))
	}
	return warnings
}

func (l *lagrangian) withKernels(method spida.Method, epsilon float64) (spida.Problem, error) {
	p, s := l.saddle, schemes[method]
	p.PrimalKernel, p.DualKernel = bregman.Euclidean(), bregman.Euclidean()
	if s.shift > 0 {
		ones := slices.Repeat([]float64{1}, len(l.blocks))
		p.DualKernel = l.balancedKernel(ones, cmp.Or(epsilon, s.shift*l.total(simd.Sum(l.squaredNorms()))))
	}
	if method == ALM {
		p.PrimalKernel = seminorm{Kernel: gramKernel(p.A)}
	} else if s.exact != nil {
		p.PrimalKernel = l.blockKernel(l.betas(s, p.DualKernel), s.exact)
	}
	// The dual kernel may be collective, so no rank may come to it while another has failed.
	_, err := bregman.Pair(p.PrimalKernel, p.F, l.edges[len(l.blocks)])
	if err != nil {
		err = fmt.Errorf("the kernel of %s: %w", method, err)
	}
	return p, group.Agree(l.group, err)
}

// betas returns the weights of the blocks' kernels. Those that are not given make each block's
// part of ‖A‖², in the kernels' norms, at most 1.
func (l *lagrangian) betas(s scheme, dual bregman.Kernel) []float64 {
	exactWeight := 1.0
	if s.shift > 0 {
		exactWeight = l.inverseNorm(dual)
	}
	betas := make([]float64, len(l.blocks))
	for i, block := range l.blocks {
		switch {
		case block.Beta > 0:
			betas[i] = block.Beta
		case s.exact(block):
			betas[i] = exactWeight
		case s.shift > 0:
			betas[i] = 1
		default:
			betas[i] = l.squaredNorms()[i]
		}
	}
	return betas
}

// pilot returns the γ/μ that minimises the bound on the gap, γB(y*, y⁰) + μB(x*, x⁰), for a fixed
// product γμ. A short adaptive run stands in for the solution. Resuming a checkpoint needs the same
// ratio again, so the run cannot be cancelled, and the ratio is rounded to a power of two.
func (l *lagrangian) pilot(ctx context.Context, p spida.Problem, settings spida.Settings) (float64, error) {
	const steps = 100
	r, err := spida.Solve(context.WithoutCancel(ctx), l.tuned(), spida.Settings{MaxIter: steps, X0: settings.X0, Y0: settings.Y0, Group: settings.Group})
	if err != nil {
		return 0, err
	}
	x0, y0 := make([]float64, len(r.X)), make([]float64, len(r.Y))
	copy(x0, settings.X0)
	copy(y0, settings.Y0)
	ratio := l.total(p.PrimalKernel.Distance(r.X, x0)) / p.DualKernel.Distance(r.Y, y0)
	if !(ratio > 0) || math.IsInf(ratio, 0) {
		return 1, nil
	}
	return math.Exp2(math.Round(math.Log2(ratio))), nil
}
