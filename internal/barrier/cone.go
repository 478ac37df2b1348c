package barrier

// A cone is the geometry of some consecutive slots. Its methods get those slots' part of each vector.
//
// Near a pair s, z it linearises the central path as ds + H·dz = −c, where H is its scaling, which
// maps z to s, and c is a target.
type cone interface {
	// degree is ⟨s, z⟩/μ on the central path.
	degree() float64
	// unit sets e to the point that is central, at μ = 1, as both s and z.
	unit(e []float64)
	// contains reports whether v is in the closed cone, or in its dual, once its entries are changed by
	// at most the given share of themselves.
	contains(v []float64, dual bool, share float64) bool
	// moveTo takes s and z as the iterate. It reports false if they are not interior, or so far from
	// central that they belong to a μ under the floor.
	moveTo(s, z []float64, floor float64) bool
	// aim sets c to the target for the point at μ, corrected by the second-order term of the predictor
	// ds, dz. With nil for those, it is the predictor's own target.
	aim(c, s, z []float64, mu float64, ds, dz []float64)
	// reach returns how far v can go along dv, up to limit, in the cone or in its dual. v is the iterate's.
	reach(v, dv []float64, dual bool, limit float64) float64
}

// A framedCone is small enough to state its scaling in a frame.
type framedCone interface {
	cone
	// fill sets the frame to the scaling at the iterate.
	fill(f *frame)
}

// A frame is a well-conditioned T with T·H·Tᵀ = diag(weights). The rows of inverse are those of T⁻ᵀ.
// In a frame the scaling's eigenvalues, 1e20 apart near the end, are never added to each other.
type frame struct{ t, inverse, weights []float64 }

// A member is a cone in its place: its slots, and its block of the Newton system.
type member struct {
	cone
	block    block
	from, to int
	// columns lists the variable of each slot, if they are the cone's own: its rows then hold one entry
	// each, and its slacks take the place of those variables.
	columns []int32
}

func (m *member) of(v []float64) []float64 { return v[m.from:m.to] }

// maxFrame is the most rows of a cone that gets a frame.
const maxFrame = 5

func newMembers(p *Problem, firstSlot int, room *arena[float64]) []member {
	members := make([]member, len(p.Cones))
	var rounds arena[secondOrder]
	var curves arena[curved]
	for k, c := range p.Cones {
		m := &members[k]
		m.from, m.to = firstSlot, firstSlot+c.Rows()
		firstSlot = m.to
		switch left := len(p.Cones) - k; c.Kind {
		case SecondOrder, Rotated:
			round := rounds.one(left)
			*round = secondOrder{rotated: c.Kind == Rotated, w: room.take(c.Size), lambda: room.take(c.Size)}
			m.cone = round
		case Exponential:
			curve := curves.one(left)
			curve.surface, m.cone = exponential{}, curve
		case Power:
			curve := curves.one(left)
			curve.surface, m.cone = power(c.Exponent), curve
		case Semidefinite:
			m.cone = newSemidefinite(c.Size, room)
		}
	}
	return members
}

// one returns a new value, of which at most left are still to come.
func (a *arena[T]) one(left int) *T {
	if len(a.free) == 0 {
		a.free = make([]T, min(left, 256))
	}
	return &a.take(1)[0]
}

// dot is the inner product of vectors that are mostly too short for a vector kernel.
func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}
