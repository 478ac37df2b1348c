package refit

import (
	"github.com/spida-solver/spida/internal/expand"
)

// Near an optimum of quadratics under bounds, the weights can go straight to their extremes. A step then
// solves the problem with the held rows as equations, and the next holds the rows that it violates and frees
// those that pull the wrong way: the primal-dual active set method of Hintermüller, Ito and Kunisch (2002).
const (
	// extreme is the factor between the level and the weight of a held row or a free one.
	extreme = 1e10
	// MostGuesses is how many steps may go by before the rows have settled.
	MostGuesses = 10
)

// Guesses reports whether a warm start guesses the held rows.
func (m *Method) Guesses() bool {
	for _, piece := range m.Pieces {
		if piece.Kind == expand.Elementwise || piece.Kind == expand.Whole {
			return false
		}
	}
	return true
}

// guess gives the rows the extreme weights that suit the iterate, and reports whether any has changed.
func (m *Method) guess() (changed bool) {
	near := m.rows[0]
	for _, piece := range m.Pieces {
		if piece.Kind != expand.Bounds {
			continue
		}
		m.proxMove(piece, near)
		for k, lower := range piece.Lower {
			i := piece.Lo + k
			y, rho := m.rho[i]*(m.u[i]+m.y[i]/m.rho[i]-near[i]), m.level*m.units.rows[i]
			if y != 0 || lower == piece.Upper[k] {
				rho *= extreme
			} else {
				rho /= extreme
			}
			if rho != m.rho[i] {
				m.rho[i], m.u[i], changed = rho, near[i]+(y/rho-m.y[i]/rho), true
			}
		}
	}
	m.factored = m.factored && !changed
	return changed
}

// startGuessing sets the weights for the rows that have multipliers.
func (m *Method) startGuessing() {
	m.guessing, m.damping = true, leastDamping
	m.findDamping()
	for _, piece := range m.Pieces {
		for k, lower := range piece.Lower {
			i := piece.Lo + k
			rho := m.level * m.units.rows[i] / extreme
			if m.y[i] != 0 || lower == piece.Upper[k] {
				rho = m.level * m.units.rows[i] * extreme
			}
			m.rho[i], m.factored = rho, m.factored && rho == m.rho[i]
		}
	}
}
