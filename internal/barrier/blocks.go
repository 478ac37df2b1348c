package barrier

import "math"

// A framed block states a small cone in its frame, where its scaling is diagonal: with ξ = T·ds and
// dz = Tᵀζ, the target is met by ξ + weights∘ζ = −T·c. Its nodes hold −ζ. If the cone's variables are
// its own, they hold ξ, and those variables have none.
type framed struct {
	frame
	cone  framedCone
	first int32
	// The block is coupled to these nodes, each by one vector over the cone's rows.
	nodes   []int32
	vectors []float64
	// places gives, in an own cone, where each of those nodes' rows has the block's entries.
	places []int
}

func (b *framed) assemble(k *system, m *member) {
	b.cone.fill(&b.frame)
	d, values := len(b.weights), k.lower.Values
	for i := 0; i < d && m.columns == nil; i++ { // The proximal term is δ·dz, also in a skewed frame.
		k.shift[int(b.first)+i] /= dot(b.inverse[i*d:][:d], b.inverse[i*d:])
	}
	if d == 3 && m.columns == nil {
		b.assembleThree(k)
		return
	}
	for i, weight := range b.weights {
		node := b.first + int32(i)
		if m.columns != nil {
			*k.diagonal(node) = 1 / weight
			axis := b.inverse[i*d:][:d]
			for c, place := range b.places {
				values[place+i] = dot(axis, b.vectors[c*d:])
			}
			continue
		}
		axis, row := b.t[i*d:][:d], values[k.lower.Start[node]:k.lower.Start[node+1]]
		for c := range b.nodes {
			row[c] = dot(axis, b.vectors[c*d:])
		}
		row[len(b.nodes)] = -weight
	}
}

// assembleThree is for the most common size, whose rows follow each other in the matrix.
func (b *framed) assembleThree(k *system) {
	t, count := (*[9]float64)(b.t), len(b.nodes)
	rows := k.lower.Values[k.lower.Start[b.first]:][:3*count+3]
	first, second, third := rows[:count+1], rows[count+1:2*count+2], rows[2*count+2:]
	for c := range count {
		first[c], second[c], third[c] = times(t, vec3(b.vectors[3*c:]))
	}
	first[count], second[count], third[count] = -b.weights[0], -b.weights[1], -b.weights[2]
}

func times(t *[9]float64, v vec3) (x, y, z float64) {
	return t[0]*v[0] + t[1]*v[1] + t[2]*v[2], t[3]*v[0] + t[4]*v[1] + t[5]*v[2], t[6]*v[0] + t[7]*v[1] + t[8]*v[2]
}

func transposedTimes(t *[9]float64, x, y, z float64) (a, b, c float64) {
	return t[0]*x + t[3]*y + t[6]*z, t[1]*x + t[4]*y + t[7]*z, t[2]*x + t[5]*y + t[8]*z
}

func (b *framed) reduce(k *system, m *member, q *request) {
	d, target := len(b.weights), m.of(q.target)
	var v [maxFrame]float64
	rhs := k.rhs[b.first:][:d]
	if d == 3 && m.columns == nil {
		r := q.primal[m.from:][:3]
		rhs[0], rhs[1], rhs[2] = times((*[9]float64)(b.t), vec3{-target[0] - q.share*r[0], -target[1] - q.share*r[1], -target[2] - q.share*r[2]})
		return
	}
	if m.columns == nil {
		for i, r := range m.of(q.primal) {
			v[i] = target[i] + q.share*r
		}
		for i := range rhs {
			rhs[i] = -dot(v[:d], b.t[i*d:])
		}
		return
	}
	for i, entry := range k.ownEntries(m) {
		v[i] = q.share * q.dual[m.columns[i]] / entry
	}
	for i := range rhs {
		rhs[i] = -dot(v[:d], b.inverse[i*d:]) - dot(target, b.t[i*d:])/b.weights[i]
	}
}

func (b *framed) expand(k *system, m *member, q *request, p *point) {
	d, target, ds, dz := len(b.weights), m.of(q.target), m.of(p.s), m.of(p.z)
	if d == 3 && m.columns == nil {
		solved, w := k.rhs[b.first:][:3], b.weights[:3]
		x, y, z := transposedTimes((*[9]float64)(b.inverse), w[0]*solved[0], w[1]*solved[1], w[2]*solved[2])
		ds[0], ds[1], ds[2] = x-target[0], y-target[1], z-target[2]
		dz[0], dz[1], dz[2] = transposedTimes((*[9]float64)(b.t), -solved[0], -solved[1], -solved[2])
		return
	}
	var xi, zeta [maxFrame]float64
	for i, solved := range k.rhs[b.first:][:d] {
		aimed := dot(target, b.t[i*d:])
		if m.columns == nil {
			xi[i], zeta[i] = b.weights[i]*solved-aimed, -solved
		} else {
			xi[i], zeta[i] = solved, -(aimed+solved)/b.weights[i]
		}
	}
	for j := range ds {
		s, z := 0.0, 0.0
		for i := range d {
			s, z = s+xi[i]*b.inverse[i*d+j], z+zeta[i]*b.t[i*d+j]
		}
		ds[j], dz[j] = s, z
	}
	k.followSlacks(m, p)
}

// ownEntries returns the one entry in each row of an own cone.
func (f *form) ownEntries(m *member) []float64 {
	return f.a.Values[f.a.Start[f.rowOf(m.from)]:][:len(m.columns)]
}

// followSlacks moves an own cone's variables as d moves its slacks.
func (f *form) followSlacks(m *member, d *point) {
	if m.columns != nil {
		for i, entry := range f.ownEntries(m) {
			d.x[m.columns[i]] = d.s[m.from+i] / entry
		}
	}
}

// A wide block states a large second-order cone's H = η² + uuᵀ − vvᵀ by its rows and two more nodes,
// as Domahidi, Chu and Boyd do in ECOS (2013), but with H's eigenvectors for u and v.
type wide struct {
	cone  *secondOrder
	first int32
	eta2  float64
	u, v  []float64 // the two nodes' rows of the matrix
}

func (b *wide) assemble(k *system, _ *member) {
	d := int32(len(b.u))
	b.eta2 = b.cone.eta2
	stretch := b.cone.axes(b.u, b.v)
	b.cone.turn(b.u)
	b.cone.turn(b.v)
	long, short := math.Sqrt(b.eta2*(stretch-1)), math.Sqrt(b.eta2*(1-1/stretch))
	for i := range d {
		b.u[i], b.v[i] = long*b.u[i], short*b.v[i]
		*k.diagonal(b.first + i) = -b.eta2
	}
	*k.diagonal(b.first + d), *k.diagonal(b.first + d + 1) = 1, -1
	k.shift[b.first+d], k.shift[b.first+d+1] = 0, 0
}

func (b *wide) reduce(k *system, m *member, q *request) {
	rhs, target := k.rhs[b.first:], m.of(q.target)
	for i, r := range m.of(q.primal) {
		rhs[i] = -target[i] - q.share*r
	}
	rhs[len(target)], rhs[len(target)+1] = 0, 0
}

func (b *wide) expand(k *system, m *member, q *request, d *point) {
	solved, ds, dz := k.rhs[b.first:], m.of(d.s), m.of(d.z)
	long, short := solved[len(ds)], solved[len(ds)+1]
	for i, target := range m.of(q.target) {
		ds[i], dz[i] = b.eta2*solved[i]-long*b.u[i]-short*b.v[i]-target, -solved[i]
	}
}
