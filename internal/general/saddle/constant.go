package saddle

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

// constant is SPIDA with constant steps, and what the baselines share with it.
type constant struct {
	*saddle
	primalStep, dualStep float64
}

func (c constant) advance() {
	c.symmetricStep(c.next, c.current, c.primalStep, c.dualStep)
	c.accept()
}

func (constant) state(map[string]any) {}

// primalFirst is the step of the baselines: x moves from center, and then y along A(x⁺ + θ(x⁺ − x)).
func (c constant) primalFirst(center []float64, theta float64) {
	from, to := c.current, c.next
	if c.steps == 1 {
		c.products.ApplyAdjoint(from.aty, from.y)
	}
	c.primal.step(to.x, center, c.primalForce(from.aty, from.gradient), c.primalStep, c.steps)
	c.derive(to)
	vector.Axpby(to.trialY, 1+theta, to.ax, -theta, from.ax)
	c.dual.step(to.y, from.y, to.trialY, c.dualStep, c.steps)
	copy(to.trialY, to.y)
	c.products.ApplyAdjoint(to.aty, to.y)
	c.accept()
}

// extrapolated is PDHG, and with it AHPD and BALM.
type extrapolated struct {
	constant
	theta float64
}

func (e extrapolated) advance() { e.primalFirst(e.current.x, e.theta) }

// goldenRatio is GRPDA, whose primal step starts from a running mean of the iterates.
type goldenRatio struct {
	constant
	psi    float64
	center []float64
}

func newGoldenRatio(c constant, psi float64) goldenRatio {
	return goldenRatio{c, psi, slices.Clone(c.current.x)}
}

func (g goldenRatio) advance() {
	vector.Axpby(g.center, (g.psi-1)/g.psi, g.current.x, 1/g.psi, g.center)
	g.primalFirst(g.center, 0)
}

func (g goldenRatio) state(fields map[string]any) { fields["center"] = g.center }
