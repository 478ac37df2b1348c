package spida

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/internal/vector"
	"github.com/spida-solver/spida/prox"
)

// A value is that of the primal or the dual problem. The exact one is not finite if the point is
// infeasible or a conjugate is unknown. The estimate is the value at the nearby feasible point.
type value struct{ exact, estimate float64 }

func (v value) isExact() bool { return !math.IsNaN(v.exact) && !math.IsInf(v.exact, 0) }

func (v value) best() float64 {
	if v.isExact() {
		return v.exact
	}
	return v.estimate
}

type evaluation struct {
	objective, bound             value
	primalResidual, dualResidual float64
	coupling                     float64 // the size of ⟨Ax, y⟩ without cancellation
}

func (c *certifier) evaluate(p *point, scaleX, scaleY float64) (e evaluation) {
	x, y, f, g := p.x, p.trialY, c.primal.f, c.dual.f
	force := c.primalForce(p.aty, p.gradient)
	forceX := cmp.Or(max(c.primalNorm(p.aty), c.primalNorm(p.gradient), c.adjointGain*scaleY), 1)
	forceY := cmp.Or(max(norm(p.ax), c.gain*scaleX), 1)
	e.coupling = min(scaleX*forceX, scaleY*forceY)

	movedX, conjugateF := c.primal.approach(c.nearX, c.slopeX, x, force, scaleX/forceX)
	movedY, conjugateG := c.dual.approach(c.nearY, c.slopeY, y, p.ax, scaleY/forceY)
	e.dualResidual, e.primalResidual = math.Sqrt(c.total(movedX))/scaleX, math.Sqrt(movedY)/scaleY

	// The smooth term h enters the dual through its tangent at x, which lies below it.
	var smooth, intercept float64
	if c.smooth != nil {
		smooth = c.total(c.smooth.Value(x))
		intercept = smooth - c.total(vector.Dot(p.gradient, x))
	}
	primal := c.total(f.Value(x)) + smooth
	e.objective = value{primal + conjugateValue(g, p.ax), primal + conjugateG}
	e.bound = value{c.exactBound(y, force) + intercept, -c.total(conjugateF) - g.Value(y) + intercept}
	return e
}

// exactBound returns −f*(−force) − g(y). Without a smooth term, y may shrink to make that finite.
func (c *certifier) exactBound(y, force []float64) float64 {
	vector.Scale(c.slopeX, -1, force)
	if c.smooth == nil {
		c.sums[0] = -trait.ConjugateReach(c.primal.f, c.slopeX)
		if c.group.Max(c.sums[:1]); c.sums[0] > -1 && c.sums[0] < -0.5 {
			vector.Scale(c.slopeX, c.sums[0], force)
			vector.Scale(c.scaledY, -c.sums[0], y)
			y = c.scaledY
		}
	}
	return -c.total(conjugateValue(c.primal.f, c.slopeX)) - c.dual.f.Value(y)
}

// approach takes a Euclidean step from z to near. It returns the squared distance moved, and the
// conjugate's value at slope, the subgradient at near that the step yields.
func (s *side) approach(near, slope, z, force []float64, size float64) (moved, conjugate float64) {
	s.euclideanStep(near, z, force, size)
	vector.Axpby(slope, 1/size, z, -1/size, near)
	vector.Axpby(slope, 1, slope, -s.sign, force)
	return vector.SquaredDistance(z, near), vector.Dot(slope, near) - s.f.Value(near)
}

func conjugateValue(f prox.Function, y []float64) float64 {
	if c, ok := f.(prox.Conjugable); ok {
		return c.ConjugateValue(y)
	}
	return math.NaN()
}
