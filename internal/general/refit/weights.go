package refit

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// equationWeight is how much more than the others an equation weighs at first.
	equationWeight = 1e3
	// firstDamping is σ over the diagonal of the kernel with even weights. It falls to leastDamping,
	// below which rounding would move x freely along directions that nothing depends on.
	firstDamping, leastDamping = 1e-8, 1e-12
	// noDamping is what σ may fall to if the optimum seems to lie far along such a direction.
	noDamping = 1e-40
	// groupSpan bounds the weights of groups, each of which is stiff in some directions and free in others.
	groupSpan = 30
	// idleSpan is how far under the others' level that of a piece with one weight may fall.
	idleSpan = 1e3
	// lopsided is the share of the primal residual under which the dual one shows that the weights are low enough.
	lopsided = 1e-3
	// probeWidth is how many typical moves apart the points are that give a proximal map's slope.
	probeWidth = 4
)

// firstWeights gives all rows about the same weight, at a level that suits the sizes of the data.
func (m *Method) firstWeights() {
	m.factored = false
	m.level = m.firstLevel()
	for _, piece := range m.Pieces {
		for i := piece.Lo; i < piece.Hi; i++ {
			m.rho[i] = m.level * m.units.rows[i]
			switch k := i - piece.Lo; {
			case piece.Kind == expand.Squares && m.rayX == nil:
				m.rho[i] = piece.Weights[k]
			case piece.Kind == expand.Squares:
				m.rho[i] *= leastDamping
			case piece.Kind == expand.Bounds && piece.Lower[k] == piece.Upper[k]:
				m.rho[i] *= equationWeight
			}
		}
	}
	m.findDamping()
}

// firstLevel returns the typical curvature of the quadratic pieces, or else a typical multiplier over
// a typical argument.
func (m *Method) firstLevel() float64 {
	var curvature, slope, distance geometricMean
	for _, piece := range m.Pieces {
		for i := piece.Lo; i < piece.Hi; i++ {
			unit := math.Sqrt(m.units.rows[i])
			if distance.add(math.Abs(m.argument[i]) * unit); piece.Kind == expand.Elementwise || piece.Kind == expand.Whole {
				slope.add(1 / unit)
			}
		}
	}
	for j, unit := range m.units.columns {
		curvature.add(m.units.curvature[j] * unit * unit)
		slope.add(math.Abs(m.Cost[j]) * unit)
	}
	return curvature.or(slope.or(1) / distance.or(1))
}

// findDamping sets σ to a small share of what the diagonal of the kernel is with even weights.
func (m *Method) findDamping() {
	for j, unit := range m.units.columns {
		m.sigma[j] = m.level / (unit * unit)
		if curvature := m.units.curvature[j]; curvature > 0 {
			m.sigma[j] = min(m.sigma[j], curvature)
		}
		m.sigma[j] *= m.damping
	}
}

// refit fits the weights to the epoch that has just ended, and begins the next with them.
func (m *Method) refit(moved move, c certify.Certificate) {
	shift := iterate.Balance(moved.primal, moved.dual, 0.75, iterate.MaxChange)
	if m.epochs == 1 && !m.warm || m.tactic().steady && m.curved { // The first move is from wherever the origin happens to be.
		shift = 1
	}
	// A point that slides along a face moves the farther the lower the weights are, so they would fall for ever.
	sliding := m.curved && c.DualResidual < lopsided*c.PrimalResidual
	if sliding {
		shift = max(shift, 1)
	}
	span := m.tactic().span
	m.level = min(max(m.level*shift, 1e-100), 1e100)
	typical := math.Sqrt((moved.primal + moved.dual) / float64(max(1, moved.rows)))
	change := m.rows[1]
	for _, piece := range m.Pieces {
		level, reach := m.level, span
		if piece.Kind == expand.Elementwise || piece.Kind == expand.Whole { // Their maps round z + y/ρ, which must keep both.
			level, reach = m.levelOf(piece), min(span, 1e12*m.tol)
		}
		if piece.Groups != nil {
			level, reach = m.level, groupSpan
		}
		switch piece.Kind {
		case expand.Squares, expand.Quadratic:
			continue
		case expand.Bounds:
			m.fitBounds(piece, piece.Cut(change), typical)
		case expand.Elementwise:
			m.fitSlopes(piece, piece.Cut(change), typical)
		default:
			if m.tactic().steady {
				continue
			}
			if m.fitGroups(piece, piece.Cut(change), typical); sliding {
				simd.Clip(piece.Cut(change), piece.Cut(change), 1, iterate.MaxChange)
			}
		}
		for i := piece.Lo; i < piece.Hi; i++ {
			even := level * m.units.rows[i]
			m.rho[i] *= change[i] * shift
			if k := i - piece.Lo; piece.Kind == expand.Bounds && piece.Lower[k] == piece.Upper[k] {
				even *= equationWeight
			}
			m.rho[i] = iterate.Smaller(even*reach, iterate.Larger(even/reach, m.rho[i]))
		}
	}
	if !m.splits { // Only σ keeps one solve from being the answer.
		m.damping = max(m.damping/1e4, noDamping)
	} else if moved.damped > (moved.primal+moved.dual)/10 && c.DualResidual > balanced {
		m.damping = max(m.damping/100, noDamping)
	} else if m.damping > leastDamping {
		m.damping = max(m.damping/iterate.MaxChange, leastDamping)
	}
	m.findDamping()
	m.factored = false
}

// levelOf returns the size of a piece's multipliers over that of its argument, if it has both.
func (m *Method) levelOf(piece terms.Piece) float64 {
	var y, z float64
	for i := piece.Lo; i < piece.Hi; i++ {
		y, z = y+m.y[i]*m.y[i]/m.units.rows[i], z+m.argument[i]*m.argument[i]*m.units.rows[i]
	}
	level := math.Sqrt(y / z)
	switch {
	case !(level > 0 && finite(level)) || piece.Foreign:
		return m.level
	case piece.Kind == expand.Whole: // While a set does not hold the point, its multipliers are rounding.
		return max(level, m.level/idleSpan)
	}
	return level
}

// fitBounds raises the weights of the rows that are held at a bound, and lowers the others'.
func (m *Method) fitBounds(piece terms.Piece, change []float64, typical float64) {
	for k, lower := range piece.Lower {
		i := piece.Lo + k
		z := m.argument[i] + m.z[i]
		room, push := iterate.Larger(0, iterate.Smaller(z-lower, piece.Upper[k]-z)), math.Abs(m.y[i])/m.rho[i]
		if change[k] = iterate.MaxChange; lower != piece.Upper[k] {
			change[k] = 1 / iterate.StepChange(room, push, typical/math.Sqrt(m.rho[i]))
		}
	}
}

// fitSlopes takes each weight to its function's curvature, ρ(1 − J)/J for the proximal map's slope J.
// The slope is taken over the typical move, so a kink counts as long as it is within reach.
func (m *Method) fitSlopes(piece terms.Piece, change []float64, typical float64) {
	above, width := piece.Cut(m.rows[0]), piece.Cut(m.rows[2])
	for k := range change {
		i := piece.Lo + k
		v := m.argument[i] + m.z[i] + m.y[i]/m.rho[i]
		width[k] = iterate.Larger(probeWidth*typical/math.Sqrt(m.rho[i]), 1e-9*math.Abs(v))
		above[k], change[k] = v+width[k], v-width[k]
	}
	m.prox(piece, above, above, m.objectiveWeight())
	m.prox(piece, change, change, m.objectiveWeight())
	for k, below := range change {
		slope := min(1, max(0, (above[k]-below)/(2*width[k])))
		change[k] = 1 / iterate.StepChange(slope, 1-slope, 0)
	}
}

// fitGroups takes each group's weight halfway, in logarithms, to the size of its multiplier over that
// of its argument, which is the curvature across a norm or a cone. For a piece with one weight, the
// ratio of their moves does better.
func (m *Method) fitGroups(piece terms.Piece, change []float64, typical float64) {
	z, y := piece.Cut(m.rows[0]), piece.Cut(m.y)
	vector.Axpby(z, 1, piece.Cut(m.argument), 1, piece.Cut(m.z))
	if piece.Groups == nil || piece.Foreign {
		z, y = piece.Cut(m.lastZ), piece.Cut(m.lastY)
	}
	sizes := vector.Resize(&m.room, 2*piece.Len)
	clear(sizes)
	groupOf := func(k int) int {
		if piece.Groups == nil {
			return 0
		}
		return int(piece.Groups[k])
	}
	for k := range change {
		sizes[2*groupOf(k)] += z[k] * z[k]
		sizes[2*groupOf(k)+1] += y[k] * y[k]
	}
	for k := range change {
		rho, size := m.rho[piece.Lo+k], sizes[2*groupOf(k):]
		change[k] = 1 / math.Sqrt(iterate.StepChange(math.Sqrt(size[0]), math.Sqrt(size[1])/rho, typical/math.Sqrt(rho)))
	}
}
