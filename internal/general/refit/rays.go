package refit

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A run without an optimum drifts along a ray. The last epoch's move is cleaned and projected by the
// kernel a few times, and counts only if it then passes a check on the problem as given.
const (
	rayRounds = 6
	// promising is the relative miss above which a move is not worth projecting, and negligible the
	// share of its largest entry under which one is dropped.
	promising, negligible = 0.1, 1e-9
	// straight and curved are the relative misses that a ray may keep. With cones, it can only be approached.
	straight, curved = 1e-11, 1e-7
	// margin is how many times the present point a point must be, for a ray's misses to undo its value.
	margin = 1e4
	// far is how many times its own size an argument is moved, to see how its function ends.
	far = 1e40
)

func (m *Method) rayTolerance() float64 {
	if m.curved {
		return curved
	}
	return straight
}

// findInfeasibility looks for a w with Kᵀw = 0 along which the arguments all lie outside their domains.
// refit projects with a kernel of its own, in which only the rows that the guess uses can move.
func (m *Method) findInfeasibility(guess []float64, refit bool) bool {
	w, dy, sum, size := m.rayRoom(), m.rows[1], m.columns[0], m.columns[1]
	copy(w, guess)
	last := promising
	for range rayRounds {
		value, terms := m.makeNormal(w)
		if !(value > 4*rounding*terms) {
			return false
		}
		m.adjoint(sum, size, w, 0)
		var worst, largest, largestMiss, undone float64
		for j, unit := range m.units.columns {
			miss := math.Abs(sum[j])
			worst, largest, largestMiss = max(worst, relative(miss, size[j])), max(largest, size[j]*unit), max(largestMiss, miss*unit)
			undone += max(0, miss-4*rounding*size[j]) * max(math.Abs(m.x[j]), m.units.least*unit, m.lengths[j])
		}
		overall := relative(largestMiss, largest)
		if m.curved {
			worst = overall
		}
		if worst <= m.rayTolerance() && margin*undone <= value {
			m.rayY = slices.Clone(w)
			return true
		}
		if last = min(promising, 10*last); overall > last {
			return false
		}
		last = overall
		simd.Scale(sum, -1, sum)
		if clear(dy); refit {
			m.fitToRay(w)
		}
		m.kernel.solve(sum, dy, stepAccuracy, m.sigma)
		simd.Axpy(w, 1, dy)
	}
	return false
}

func (m *Method) fitToRay(w []float64) {
	rho := m.rows[2]
	for _, piece := range m.Pieces {
		for i := piece.Lo; i < piece.Hi; i++ {
			if rho[i] = m.level * m.units.rows[i]; w[i] == 0 {
				rho[i] *= leastDamping
			}
		}
	}
	m.kernel.refactor(rho, m.sigma)
	m.factored = false
}

// rayRoom returns room for the rows that no part of a step or a refit uses.
func (m *Method) rayRoom() []float64 {
	if len(m.ray) != m.K.Rows {
		m.ray = make([]float64, m.K.Rows)
	}
	return m.ray
}

// makeNormal replaces w by a near vector that is normal to the pieces' domains at some point z. It
// returns ⟨w, Kx + Offset − z⟩, which is at most zero at any feasible x, and the size of its terms.
func (m *Method) makeNormal(w []float64) (value, terms float64) {
	var largest float64
	for _, piece := range m.Pieces {
		if piece.Kind == expand.Squares || piece.Kind == expand.Quadratic {
			clear(piece.Cut(w))
		}
		for i := piece.Lo; i < piece.Hi; i++ {
			largest = iterate.Larger(largest, w[i]*w[i]/m.units.rows[i])
		}
	}
	for _, piece := range m.Pieces {
		own, z := piece.Cut(w), piece.Cut(m.rows[0])
		for k, entry := range own {
			if entry*entry <= negligible*negligible*largest*m.units.rows[piece.Lo+k] {
				own[k] = 0
			}
		}
		if simd.AbsMax(own) == 0 {
			continue
		}
		if piece.Kind == expand.Bounds {
			for k, entry := range own {
				if z[k] = piece.Lower[k]; entry > 0 {
					z[k] = piece.Upper[k]
				}
				if !finite(z[k]) {
					own[k], z[k] = 0, 0
				}
			}
		} else {
			m.pushOut(piece, own, z)
		}
		for k, entry := range own {
			i := piece.Lo + k
			value, terms = value+entry*(m.argument[i]-z[k]), terms+math.Abs(entry)*(m.rowTerms[i]+math.Abs(m.Offset[i])+math.Abs(z[k]))
		}
	}
	return value, terms
}

// pushOut moves the argument well along w, and projects it back on the domain, to z. What the
// projection takes away is normal there, and replaces w.
func (m *Method) pushOut(piece terms.Piece, w, z []float64) {
	argument, v := piece.Cut(m.argument), piece.Cut(m.rows[1])
	length := margin * max(simd.AbsMax(argument), simd.AbsMax(piece.Cut(m.z))) / simd.AbsMax(w)
	simd.Axpby(v, 1, argument, length, w)
	m.prox(piece, z, v, weightless*weightless)
	for k := range w {
		if w[k] = (v[k] - z[k]) / length; math.Abs(v[k]-z[k]) <= straight*math.Abs(v[k]) {
			w[k] = 0
		}
	}
}

// findDescent looks for a direction along which the objective falls without end and no domain is left.
func (m *Method) findDescent() bool {
	u, dx, image, miss := m.columns[1], m.columns[0], m.rayRoom(), m.rows[1]
	copy(u, m.lastX)
	last := promising
	for range rayRounds {
		var largest, slope, terms float64
		for j, unit := range m.units.columns {
			largest = iterate.Larger(largest, math.Abs(u[j])/unit)
		}
		for j, unit := range m.units.columns {
			if math.Abs(u[j]) <= negligible*largest*unit {
				u[j] = 0
			}
			slope, terms = slope+m.Cost[j]*u[j], terms+math.Abs(m.Cost[j]*u[j])
		}
		d := descent{slope: slope, terms: terms}
		clear(dx)
		for _, piece := range m.Pieces {
			m.recede(piece, u, piece.Cut(image), piece.Cut(miss), dx, &d)
		}
		if !(d.slope < -balanced*d.terms) {
			return false
		}
		overall := relative(d.largestMiss, largest)
		if m.curved {
			d.worst = overall
		}
		if d.worst <= m.rayTolerance() && margin*d.undone <= -d.slope {
			m.rayX = slices.Clone(u)
			return true
		}
		if last = min(promising, 10*last); overall > last {
			return false
		}
		last = overall
		simd.Scale(miss, -1, miss)
		m.kernel.solve(dx, miss, stepAccuracy, m.sigma)
		simd.Axpy(u, 1, dx)
	}
	return false
}

// A descent is what the pieces make of a direction: the objective's final slope with its terms, the
// worst miss relative to its own row and the largest in units of the columns, and what the misses are worth.
type descent struct{ slope, terms, worst, largestMiss, undone float64 }

// recede adds a piece's view of the direction u to d. It writes by how much the image of u misses the
// directions in which the piece stays finite, and takes a Quadratic's miss from pull.
func (m *Method) recede(piece terms.Piece, u, image, miss, pull []float64, d *descent) {
	sizes := piece.Cut(m.rows[0])
	for k := range image {
		index, values := m.K.Row(piece.Lo + k)
		image[k], sizes[k] = 0, 0
		for p, j := range index {
			image[k], sizes[k] = image[k]+values[p]*u[j], sizes[k]+math.Abs(values[p]*u[j])
		}
		if math.Abs(image[k]) <= 4*rounding*sizes[k] {
			image[k] = 0
		}
	}
	switch copy(miss, image); piece.Kind {
	case expand.Squares:
	case expand.Quadratic:
		m.recedeQuadratic(piece, image, pull, d)
		clear(miss)
	case expand.Bounds:
		for k, entry := range image {
			if entry > 0 && !finite(piece.Upper[k]) || entry < 0 && !finite(piece.Lower[k]) {
				miss[k] = 0
			}
		}
	default:
		m.follow(piece, image, miss, d)
	}
	for k, entry := range miss {
		i := piece.Lo + k
		entry = math.Abs(entry)
		d.worst, d.largestMiss = max(d.worst, relative(entry, sizes[k])), max(d.largestMiss, entry*math.Sqrt(m.units.rows[i]))
		d.undone += entry * math.Abs(m.y[i])
	}
}

func (m *Method) recedeQuadratic(piece terms.Piece, image, pull []float64, d *descent) {
	for k := range image {
		index, values := piece.Q.Row(k)
		var sum, size, length float64
		for p, j := range index {
			sum, size = sum+values[p]*image[j], size+math.Abs(values[p]*image[j])
			length += math.Abs(values[p]) / math.Sqrt(m.units.rows[piece.Lo+int(j)])
		}
		d.worst, d.largestMiss = max(d.worst, relative(math.Abs(sum), size)), max(d.largestMiss, relative(math.Abs(sum), length))
		m.K.AddRow(pull, -sum, piece.Lo+k)
	}
}

// follow goes far along the image, and back to the domain. The miss is the part that it goes back,
// and the slope is the function's rise. One that still steepens, as the entropy does, has none.
func (m *Method) follow(piece terms.Piece, image, miss []float64, d *descent) {
	size, rise := simd.AbsMax(image), [2]float64{}
	if size == 0 {
		return
	}
	for pass, length := range [...]float64{far / 1e10, far} {
		length *= max(1, simd.AbsMax(piece.Cut(m.argument))) / size
		simd.Axpby(miss, 1, piece.Cut(m.argument), length, image)
		m.prox(piece, miss, miss, weightless)
		rise[pass] = piece.Function.Value(miss) / length
		simd.Axpby(miss, 1, image, -1/length, miss)
	}
	if d.slope, d.terms = d.slope+rise[1], d.terms+math.Abs(rise[1]); rise[1]-rise[0] > 1e-6*d.terms {
		d.slope = math.Inf(1)
	}
}
