package refit

import (
	"math"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// cancelled is the share of its terms under which a row's sum is taken again, in twice the precision.
	cancelled = 1e-3
	// A bound's row needs that only if x is large: from plainSize times the tolerance on.
	plainSize = 1e8
)

// centre holds what follows from the centre (x, y).
type centre struct {
	// argument is Kx + Offset, and gradient is Cost + Kᵀy.
	argument, gradient []float64
	// rowTerms and columnTerms are the same sums without cancellation, and without the offset.
	rowTerms, columnTerms []float64
	// lengths is the size of each unknown, as far as it may excuse a constraint's miss.
	lengths []float64
}

func (m *Method) findArguments() {
	large := simd.AbsMax(m.x) > plainSize*m.tol
	for _, piece := range m.Pieces {
		m.findRows(piece.Lo, piece.Hi, large || piece.Kind != expand.Bounds)
	}
}

func (m *Method) findRows(lo, hi int, careful bool) {
	for i := lo; i < hi; i++ {
		index, values := m.K.Row(i)
		sum, size := m.Offset[i], 0.0
		for k, j := range index {
			term := values[k] * m.x[j]
			sum, size = sum+term, size+math.Abs(term)
		}
		if careful && math.Abs(sum) < cancelled*size {
			var exact certify.Sum
			exact.Add(m.Offset[i])
			for k, j := range index {
				exact.AddProduct(values[k], m.x[j])
			}
			sum = exact.Value()
		}
		m.argument[i], m.rowTerms[i] = sum, size
	}
}

func (m *Method) findGradient() { m.adjoint(m.gradient, m.columnTerms, m.y, m.objectiveWeight()) }

// adjoint writes costs·Cost + Kᵀy into sum, and the same without cancellation into size.
func (m *Method) adjoint(sum, size, y []float64, costs float64) {
	for j, cost := range m.Cost {
		sum[j], size[j] = costs*cost, costs*math.Abs(cost)
	}
	for i, multiplier := range y {
		if multiplier == 0 {
			continue
		}
		index, values := m.K.Row(i)
		for k, j := range index {
			term := values[k] * multiplier
			sum[j] += term
			size[j] += math.Abs(term)
		}
	}
}

// dropIdleMultipliers clears those of the bounds that are farther off than their multipliers reach.
func (m *Method) dropIdleMultipliers() {
	for _, piece := range m.Pieces {
		for k, lower := range piece.Lower {
			i, upper := piece.Lo+k, piece.Upper[k]
			if v := m.argument[i] + m.y[i]/m.rho[i]; lower != upper && !(m.y[i] < 0 && v < lower || m.y[i] > 0 && v > upper) {
				m.y[i] = 0
			}
		}
	}
}

// findPairs makes y a subgradient of each piece, at a point z near its argument.
func (m *Method) findPairs() {
	clear(m.u)
	for _, piece := range m.Pieces {
		for k, lower := range piece.Lower {
			i, z := piece.Lo+k, piece.Upper[k]
			if m.y[i] < 0 {
				z = lower
			} else if m.y[i] == 0 {
				z = min(max(m.argument[i], lower), z)
			}
			m.z[i] = z - m.argument[i]
		}
		if piece.Kind == expand.Elementwise || piece.Kind == expand.Whole {
			m.takePair(piece)
		}
	}
}

// takePair moves a piece's z and y to the proximal point at u.
func (m *Method) takePair(piece terms.Piece) {
	m.proxMove(piece, m.z)
	for i := piece.Lo; i < piece.Hi; i++ {
		m.y[i] = m.rho[i] * (m.u[i] + m.y[i]/m.rho[i] - m.z[i])
	}
}

// A move is how far the rows that take proximal steps went in an epoch, squared, in the kernels' norms.
type move struct {
	primal, dual float64
	// damped is the same for x, in the norm of σ.
	damped float64
	rows   int
}

// moveCentre makes the iterate the centre.
func (m *Method) moveCentre() (moved move) {
	movedZ, point := m.lastZ, m.rows[0]
	copy(m.lastY, m.y)
	copy(movedZ, m.z)
	for _, piece := range m.Pieces {
		switch piece.Kind {
		case expand.Quadratic:
		case expand.Squares:
			for i := piece.Lo; i < piece.Hi; i++ {
				m.y[i] += m.rho[i] * m.u[i]
			}
		default:
			m.takePair(piece)
			for i := piece.Lo; i < piece.Hi; i++ {
				movedZ[i] = m.z[i] - movedZ[i]
				moved.primal += m.rho[i] * movedZ[i] * movedZ[i]
				moved.dual += (m.y[i] - m.lastY[i]) * (m.y[i] - m.lastY[i]) / m.rho[i]
			}
			moved.rows += piece.Len
		}
	}
	simd.Axpby(m.lastY, 1, m.y, -1, m.lastY)
	simd.Axpby(point, 1, m.argument, 1, m.z)
	for j, dx := range m.dx {
		m.lastX[j], moved.damped = dx, moved.damped+m.sigma[j]*dx*dx
	}
	simd.Axpy(m.x, 1, m.dx)
	m.snap(point)
	m.findArguments()
	simd.Axpby(m.z, 1, point, -1, m.argument)
	m.recentre()
	return moved
}

// snap puts each unknown that a piece acts on alone exactly in that piece's domain, on the bound
// that holds it, or at the zero of its penalty. Bounds come last, so they hold whatever else does.
func (m *Method) snap(point []float64) {
	put := func(i int, value float64) {
		if j, entry := m.kernel.entry(int32(i)); entry != 0 {
			m.x[j] = (value-m.Offset[i])/entry + 0
		}
	}
	for _, piece := range m.Pieces {
		if piece.Kind != expand.Elementwise && piece.Kind != expand.Whole || !m.isOwn(piece) {
			continue
		}
		argument := piece.Cut(m.rows[1])
		for k := range argument {
			argument[k] = m.K.RowDot(piece.Lo+k, m.x) + m.Offset[piece.Lo+k]
		}
		whole := piece.Kind == expand.Whole && piece.Groups == nil || !finite(piece.Function.Value(argument))
		for i := piece.Lo; i < piece.Hi; i++ {
			if whole || point[i] == 0 {
				put(i, point[i])
			}
		}
	}
	for _, piece := range m.Pieces {
		for k, lower := range piece.Lower {
			i, upper := piece.Lo+k, piece.Upper[k]
			held := m.y[i] != 0 || lower == upper
			if held { // The sum that gave the point has rounded it.
				if point[i] = lower; m.y[i] > 0 {
					point[i] = upper
				}
			}
			if m.K.Start[i+1]-m.K.Start[i] != 1 {
				continue
			}
			if argument := m.K.RowDot(i, m.x) + m.Offset[i]; argument < lower || argument > upper {
				put(i, iterate.Smaller(iterate.Larger(argument, lower), upper))
			} else if held && m.rho[i] > m.level*m.units.rows[i] {
				put(i, point[i])
			}
		}
	}
}

// recentre begins an epoch at the centre, whose arguments are known.
func (m *Method) recentre() {
	for _, piece := range m.Pieces {
		switch piece.Kind {
		case expand.Quadratic:
			piece.Q.MulVec(piece.Cut(m.y), piece.Cut(m.argument))
			simd.Scale(piece.Cut(m.y), m.objectiveWeight(), piece.Cut(m.y))
		case expand.Squares:
			for i := piece.Lo; i < piece.Hi; i++ {
				m.z[i], m.u[i] = m.y[i]/m.rho[i]-m.argument[i], 0
			}
		default:
			copy(piece.Cut(m.u), piece.Cut(m.z))
		}
	}
	copy(m.anchor, m.u)
	clear(m.dx)
	m.age, m.mixer.Count = 0, 0
	m.findGradient()
}
