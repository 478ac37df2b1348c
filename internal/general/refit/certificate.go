package refit

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/internal/trait"
)

const (
	// rounding is what storing x in float64 may leave of a row, relative to its terms.
	rounding = 0x1p-51
	// nearZero is the share of its natural size under which an objective or an unknown counts as zero.
	nearZero = 1e-3
	// balanced is the share of its terms within which repaired multipliers must balance each cost.
	balanced = 1e-13
	// resolved is the share of a multiplier that rounding may account for, while its sign and size are still known.
	resolved = 1e-2
)

// A reading is a certificate in the making.
//
// For any y that is a subgradient of the pieces at z, the Lagrangian at the centre,
//
//	⟨Cost, x⟩ + Σ f(z) + ⟨y, Kx + Offset − z⟩,
//
// bounds the optimum if Cost + Kᵀy is zero. It needs no conjugate, and no part of it changes when the
// origin moves. A small Cost + Kᵀy is not enough, since it may be small only because K is ill-conditioned.
// So y is repaired to make it zero to rounding, and the dual residual is how far that takes y from the
// subgradients.
type reading struct {
	certify.Certificate
	// excess is the objective less the bound, and size is that of the objective's parts.
	excess, size float64
	// worth is by how much the residuals may have flattered the objective and the bound.
	worth float64
	// exactness is the worst miss of a bound, relative to its terms.
	exactness float64
	// unbalanced says that the multipliers could not be repaired.
	unbalanced bool
	// wrongSign says that a bound's multiplier has it by more than rounding, which may be all that shows of a ray.
	wrongSign bool
}

func (m *Method) certify() (r reading) {
	var objective certify.Sum
	objective.Add(m.Constant)
	for j, cost := range m.Cost {
		objective.AddProduct(cost, m.x[j])
	}
	m.findLengths()
	copy(m.answer, m.y)
	for _, piece := range m.Pieces {
		objective.Add(m.assess(piece, &r))
	}
	r.Objective, r.size = objective.Value(), objective.Magnitude()
	for i, y := range m.y {
		r.size += math.Abs(y) * (m.rowTerms[i] + math.Abs(m.Offset[i]))
	}
	m.largestSize = max(m.largestSize, m.sizeAtOrigin())
	m.conclude(&r)
	if r.Error > m.tol || m.rayX != nil {
		r.DualResidual = m.imbalance(m.gradient, m.columnTerms)
		m.conclude(&r)
		return r
	}
	m.repair(&r)
	if m.Restated() {
		if objective, ok := m.Source().Objective(m.given(m.x), &m.room); ok {
			r.Objective, r.excess = objective, r.excess+objective-r.Objective
		}
	}
	m.conclude(&r)
	return r
}

// sizeAtOrigin returns that of the Squares at x = 0, which an exact fit is measured against.
func (m *Method) sizeAtOrigin() (size float64) {
	for _, piece := range m.Pieces {
		for k, weight := range piece.Weights {
			size += weight * m.Offset[piece.Lo+k] * m.Offset[piece.Lo+k] / 2
		}
	}
	return size
}

func (m *Method) conclude(r *reading) {
	unit := nearZero * max(r.size, m.largestSize)
	r.Bound = r.Objective - r.excess
	r.Gap = certify.Gap(r.Objective, r.Bound)
	r.Error = max(certify.GapError(r.Objective, r.Bound, unit), certify.GapError(r.Objective, r.Objective-r.worth, unit), r.PrimalResidual, r.DualResidual)
}

// findLengths gives each unknown its own size, but at least a share of the largest, and at most 1.
// A row may miss by the tolerance times its terms at these lengths, so a baseline buys no slack.
func (m *Method) findLengths() {
	largest := m.units.least
	for j, unit := range m.units.columns {
		largest = iterate.Larger(largest, math.Abs(m.x[j])/unit)
	}
	if m.units.least == 0 { // Nothing else gives a scale if x tends to zero.
		m.largestX = max(m.largestX, largest)
		largest = m.largestX
	}
	for j, unit := range m.units.columns {
		m.lengths[j] = iterate.Smaller(1, iterate.Larger(math.Abs(m.x[j]), nearZero*largest*unit))
	}
	for _, piece := range m.Pieces { // An unknown that lies in a cone has the cone's origin, so its size is real.
		if piece.Kind == expand.Whole && piece.Groups == nil && !piece.Foreign && m.isOwn(piece) {
			size := simd.AbsMax(piece.Cut(m.argument))
			for i := piece.Lo; i < piece.Hi; i++ {
				j, entry := m.kernel.entry(int32(i))
				m.lengths[j] = max(m.lengths[j], relative(size, math.Abs(entry)))
			}
		}
	}
}

// assess returns a piece's value, and adds its misses and its share of the gap to the reading.
func (m *Method) assess(piece terms.Piece, r *reading) (value float64) {
	argument, y, z := piece.Cut(m.argument), piece.Cut(m.y), piece.Cut(m.z)
	switch piece.Kind {
	case expand.Quadratic:
		return simd.Dot(argument, y) / 2
	case expand.Squares:
		for k, weight := range piece.Weights {
			value, r.excess = value+weight*argument[k]*argument[k]/2, r.excess+weight*z[k]*z[k]/2
		}
		return value
	case expand.Bounds:
		for k, lower := range piece.Lower {
			r.excess += y[k] * z[k]
			if miss := iterate.Larger(lower-argument[k], argument[k]-piece.Upper[k]); miss > 0 {
				r.exactness = max(r.exactness, m.noteMiss(piece.Lo+k, miss, 0, r))
				r.worth += math.Abs(y[k]) * miss
			}
		}
		return 0
	}
	near := piece.Cut(m.rows[0])
	simd.Axpby(near, 1, argument, 1, z)
	atNear := trait.ValueAt(piece.Function, near, y)
	if value = piece.Function.Value(argument); !finite(atNear) && finite(value) { // Rounding took the near point out.
		m.prox(piece, near, near, weightless)
		atNear = trait.ValueAt(piece.Function, near, y)
	}
	if !finite(value) { // The argument is just outside the domain, or the value there is not known.
		size, worth := 0.0, 0.0
		if piece.Kind == expand.Whole && piece.Groups == nil && !piece.Foreign {
			size = simd.AbsMax(near)
		}
		for k, miss := range z {
			m.noteMiss(piece.Lo+k, math.Abs(miss), size, r)
			worth += y[k] * miss * y[k] * miss
		}
		value, r.worth = atNear, r.worth+max(math.Sqrt(worth), math.Abs(simd.Dot(y, z)))
	}
	r.excess += value - atNear + simd.Dot(y, z)
	doubted := piece.Kind == expand.Elementwise || piece.Foreign || simd.AbsMax(near) > certify.RunOff
	for k := 0; k < piece.Len && doubted; k++ {
		// A slope too faint to move z past its rounding has been taken on trust. Only that of a set's inside is exact.
		faint := m.rho[piece.Lo+k] * math.Abs(near[k]) * rounding / 4
		exactSlope := piece.Kind != expand.Elementwise && atNear == 0 && y[k] == 0
		if !exactSlope && (faint > resolved*math.Abs(y[k]) || m.matters(piece.Lo+k, faint)) {
			r.worth += faint * math.Abs(near[k])
		}
	}
	return value
}

// matters reports whether an error in row i's multiplier is above the tolerance in the balance of some column.
func (m *Method) matters(i int, by float64) bool {
	index, values := m.K.Row(i)
	for k, j := range index {
		if by*math.Abs(values[k]) > m.tol*m.columnTerms[j] {
			return true
		}
	}
	return false
}

// noteMiss counts a row's miss in the primal residual, and returns it relative to the row's terms.
func (m *Method) noteMiss(i int, miss, size float64, r *reading) float64 {
	if miss -= rounding * (m.rowTerms[i] + math.Abs(m.Offset[i])); !(miss > 0) {
		return 0
	}
	index, values := m.K.Row(i)
	for k, j := range index {
		size += math.Abs(values[k]) * m.lengths[j]
	}
	r.PrimalResidual = max(r.PrimalResidual, min(1, miss/size))
	return miss / max(size, m.rowTerms[i])
}

// imbalance returns the worst of sums over their terms. The terms of a column with no cost may all vanish, so it is measured
// against a share of the largest that rows with several entries exert, which no idle penalty is among.
func (m *Method) imbalance(sums, terms []float64) (worst float64) {
	var coupled, largest float64
	for _, i := range m.kernel.coupled {
		coupled = iterate.Larger(coupled, math.Abs(m.y[i])/math.Sqrt(m.units.rows[i]))
	}
	for j, unit := range m.units.columns {
		largest = iterate.Larger(largest, terms[j]*unit)
	}
	for j, unit := range m.units.columns {
		floor := 1e-9 * largest
		if m.Cost[j] == 0 {
			floor = iterate.Larger(floor, nearZero*coupled)
		}
		worst = iterate.Larger(worst, relative(math.Abs(sums[j]), terms[j]+floor/unit))
	}
	return min(worst, 1)
}

// repair moves the multipliers, as little as the kernel can, to where they balance the costs.
func (m *Method) repair(r *reading) {
	dx, right, size, dy := m.columns[0], m.columns[1], m.columns[2], m.rows[1]
	clear(dx)
	copy(right, m.gradient)
	copy(size, m.columnTerms)
	const rounds = 3
	imbalance := m.imbalance(right, size)
	round := 0
	for ; round < rounds && imbalance > balanced/10; round++ {
		simd.Scale(right, -1, right)
		clear(dy)
		m.kernel.solve(right, dy, max(1e-12, balanced/100/imbalance), nil)
		simd.Axpy(dx, 1, right)
		for _, piece := range m.Pieces {
			if piece.Kind == expand.Quadratic {
				m.K.MulRows(m.rows[0], right, piece.Lo, piece.Hi)
				piece.Q.MulVec(piece.Cut(dy), piece.Cut(m.rows[0]))
			}
		}
		simd.Axpy(m.answer, 1, dy)
		m.adjoint(right, size, m.answer, 1)
		simd.Axpy(size, 1, m.columnTerms)
		imbalance = m.imbalance(right, size)
	}
	if r.unbalanced = !(imbalance <= balanced); round == 0 {
		r.DualResidual = imbalance
		return
	}

	outside := dy // how far each multiplier is from a subgradient
	for _, piece := range m.Pieces {
		m.admit(piece, piece.Cut(outside), dx, r)
	}
	if !m.curved {
		signs := m.rows[0]
		clear(signs)
		for _, piece := range m.Pieces {
			if piece.Kind == expand.Bounds {
				copy(piece.Cut(signs), piece.Cut(outside))
			}
		}
		m.adjoint(right, dx, signs, 0)
		r.wrongSign = m.imbalance(dx, size) > balanced/10
	}
	m.adjoint(right, dx, outside, 0)
	for _, piece := range m.Pieces { // A cone's multiplier is as large as its largest entry.
		if piece.Kind == expand.Whole && piece.Groups == nil && !piece.Foreign {
			largest := simd.AbsMax(piece.Cut(m.y))
			for k := m.K.Start[piece.Lo]; k < m.K.Start[piece.Hi]; k++ {
				size[m.K.Index[k]] += largest * math.Abs(m.K.Values[k])
			}
		}
	}
	if r.DualResidual = m.imbalance(dx, size); r.unbalanced {
		r.DualResidual = cmp.Or(max(r.DualResidual, min(1, m.tol*imbalance/balanced)), 1)
	}
}

// admit takes a piece's repaired multipliers back to subgradients, and writes how far that is.
func (m *Method) admit(piece terms.Piece, outside, dx []float64, r *reading) {
	answer, y, z := piece.Cut(m.answer), piece.Cut(m.y), piece.Cut(m.z)
	simd.Axpby(outside, 1, answer, -1, y)
	if piece.Kind == expand.Quadratic {
		m.K.MulRows(m.rows[0], dx, piece.Lo, piece.Hi)
		r.excess += simd.Dot(piece.Cut(m.rows[0]), outside) / 2
		clear(outside)
		return
	}
	for k, change := range outside {
		i := piece.Lo + k
		switch r.excess += change * z[k]; {
		case piece.Kind == expand.Squares:
			r.excess, outside[k] = r.excess+change*change/(2*piece.Weights[k]), 0
		case piece.Kind == expand.Bounds && (piece.Lower[k] == piece.Upper[k] || y[k]*answer[k] > 0):
			outside[k] = 0
		case piece.Kind == expand.Bounds:
			outside[k], answer[k] = answer[k], 0
		default:
			answer[k] = y[k]
		}
		reach := math.Abs(m.argument[i])
		if piece.Kind == expand.Bounds { // A loose bound says nothing of how far the optimum is.
			reach = iterate.Smaller(reach, m.rowTerms[i])
		}
		r.worth += math.Abs(outside[k]) * reach
	}
}
