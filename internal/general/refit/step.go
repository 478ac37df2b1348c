package refit

import (
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
	"math"
)

const (
	// stepAccuracy is what a step's solve must reach, relative to the moves of its epoch.
	stepAccuracy = 1e-4
	// relaxation lengthens the steps that are mixed, and mixedSteps is how many of them are.
	relaxation, mixedSteps = 1.8, 5
	// weightless multiplies the objective while only a feasible point is sought.
	weightless = 1e-30
)

// step takes u to its image T(u). Before the epoch's last step, that is mixed with earlier
// images, or else reflected and anchored.
func (m *Method) step(last bool) {
	near, target, right := m.rows[0], m.rows[1], m.columns[0]
	for _, piece := range m.Pieces {
		lo, hi := piece.Lo, piece.Hi
		switch piece.Kind {
		case expand.Quadratic:
		case expand.Squares:
			for i := lo; i < hi; i++ {
				target[i] = m.z[i]
			}
		default:
			m.proxMove(piece, near)
			simd.Axpby(target[lo:hi], 2, near[lo:hi], -1, m.u[lo:hi])
		}
	}
	for j, dx := range m.dx {
		right[j] = m.sigma[j]*dx - m.gradient[j]
	}
	if m.age == 0 && !m.guessing || m.refining { // The first solve shows whether the factor is good enough by itself.
		m.refining = m.kernel.solve(right, target, stepAccuracy, m.sigma) > 1 || m.age > 0
	} else {
		m.kernel.solve(right, target, 0, nil)
	}
	copy(m.dx, right)

	blend, mixes := iterate.Halpern(m.age, 1), m.tactic().mixes && m.splits && !last
	if last {
		blend = simd.Halpern{Next: 1}
	} else if mixes {
		blend = simd.Halpern{Next: relaxation, Current: 1 - relaxation}
	}
	residual := m.rows[2]
	clear(residual)
	for _, piece := range m.Pieces {
		switch piece.Kind {
		case expand.Quadratic:
		case expand.Squares:
			for i := piece.Lo; i < piece.Hi; i++ {
				m.u[i] = target[i] / m.rho[i]
			}
		default:
			for i := piece.Lo; i < piece.Hi; i++ {
				image := near[i] + target[i]/m.rho[i]
				residual[i] = (image - m.u[i]) * math.Sqrt(m.rho[i])
				m.u[i] = blend.Next*image + blend.Current*m.u[i] + blend.Anchor*m.anchor[i]
			}
		}
	}
	if mixes {
		m.mixer.Mix(m.u, residual)
	}
}

// proxMove writes into near the proximal point of a piece at u, less the centre's argument.
func (m *Method) proxMove(piece terms.Piece, near []float64) {
	near, argument, u, y, rho := piece.Cut(near), piece.Cut(m.argument), piece.Cut(m.u), piece.Cut(m.y), piece.Cut(m.rho)
	if piece.Kind == expand.Bounds {
		for k, lower := range piece.Lower {
			near[k] = iterate.Smaller(iterate.Larger(u[k]+y[k]/rho[k], lower-argument[k]), piece.Upper[k]-argument[k])
		}
		return
	}
	for k := range near {
		near[k] = argument[k] + (u[k] + y[k]/rho[k])
	}
	m.prox(piece, near, near, m.objectiveWeight())
	simd.Axpy(near, -1, argument)
}

// prox is the proximal map of weight times a piece, with the steps 1/ρ.
func (m *Method) prox(piece terms.Piece, dst, v []float64, weight float64) {
	if piece.Kind == expand.Whole && piece.Groups == nil {
		piece.Function.Prox(dst, v, weight/m.rho[piece.Lo])
		return
	}
	steps := piece.Cut(m.rows[3])
	for k, rho := range piece.Cut(m.rho) {
		steps[k] = weight / rho
	}
	piece.Function.(trait.Elementwise).ProxEach(dst, v, steps)
}

func (m *Method) objectiveWeight() float64 {
	if m.rayX != nil {
		return weightless
	}
	return 1
}
