package barrier

import "math"

// A secondOrder is the cone v₀ ≥ ‖v₁…‖, or that cone rotated, with the scaling of Nesterov and Todd:
// H = W² = η²(2wwᵀ − J) and λ = Wz, for J = diag(1, −1, …, −1). The formulas are those of Vandenberghe,
// "The CVXOPT linear and quadratic cone program solvers" (2010). w and λ are kept unrotated.
type secondOrder struct {
	rotated   bool
	w, lambda []float64
	eta2      float64
	det       float64   // λᵀJλ
	scratch   []float64 // two vectors, shared by the cones of a shard
}

func (*secondOrder) degree() float64 { return 1 }

func (c *secondOrder) unit(e []float64) {
	clear(e)
	e[0] = 1
	c.turn(e)
}

// turn maps between the rotated cone and the plain one, either way.
func (c *secondOrder) turn(v []float64) {
	if c.rotated {
		v[0], v[1] = (v[0]+v[1])*(math.Sqrt2/2), (v[0]-v[1])*(math.Sqrt2/2)
	}
}

// plain returns v in the plain cone's coordinates, in the given scratch vector.
func (c *secondOrder) plain(scratch int, v []float64) []float64 {
	u := c.scratch[scratch*len(v):][:len(v)]
	copy(u, v)
	c.turn(u)
	return u
}

// form returns uᵀJv.
func (c *secondOrder) form(u, v []float64) float64 {
	if c.rotated {
		return u[0]*v[1] + u[1]*v[0] - dot(u[2:], v[2:])
	}
	return u[0]*v[0] - dot(u[1:], v[1:])
}

func (c *secondOrder) contains(v []float64, _ bool, share float64) bool {
	if c.rotated {
		return v[0] >= 0 && v[1] >= 0 && 2*v[0]*v[1]*(1+2*share) >= dot(v[2:], v[2:])
	}
	return v[0]*(1+share) >= math.Sqrt(dot(v[1:], v[1:]))
}

func (c *secondOrder) moveTo(s, z []float64, floor float64) bool {
	sDet, zDet, product := c.form(s, s), c.form(z, z), dot(s, z)
	s, z = c.plain(0, s), c.plain(1, z)
	if !(sDet > 0 && zDet > 0 && s[0] > 0 && z[0] > 0) {
		return false
	}
	sNorm, zNorm := math.Sqrt(sDet), math.Sqrt(zDet)
	c.eta2, c.det = sNorm/zNorm, sNorm*zNorm
	gamma, root := math.Sqrt((1+max(product/c.det, 1))/2), math.Sqrt(c.det)
	toS, toZ, half := 1/sNorm, 1/zNorm, 0.5/gamma
	s0, z0 := s[0]*toS, z[0]*toZ
	share, squares := root/(s0+z0+2*gamma), 0.0
	for i := 1; i < len(s); i++ {
		si, zi := s[i]*toS, z[i]*toZ
		c.w[i], c.lambda[i] = (si-zi)*half, ((gamma+z0)*si+(gamma+s0)*zi)*share
		squares += c.w[i] * c.w[i]
	}
	c.w[0], c.lambda[0] = math.Sqrt(1+squares), gamma*root
	return c.det*c.det >= floor*product
}

// scale multiplies v by W/η, or with a sign of −1 by its inverse, and then by factor.
func (c *secondOrder) scale(v []float64, sign, factor float64) {
	w := c.w[:len(v)]
	along := dot(w[1:], v[1:])
	shift := sign*v[0] + along/(1+w[0])
	v[0] = factor * (w[0]*v[0] + sign*along)
	for i := 1; i < len(v); i++ {
		v[i] = factor * (v[i] + shift*w[i])
	}
}

// unscale turns v, a change of λ∘λ, into the change of the target, W(λ \ v).
func (c *secondOrder) unscale(v []float64) {
	lambda := c.lambda[:len(v)]
	v[0] = (lambda[0]*v[0] - dot(lambda[1:], v[1:])) / c.det
	for i, inverse := 1, 1/lambda[0]; i < len(v); i++ {
		v[i] = (v[i] - v[0]*lambda[i]) * inverse
	}
	c.scale(v, 1, math.Sqrt(c.eta2))
	c.turn(v)
}

// jordan sets a = a∘b.
func jordan(a, b []float64) {
	first := dot(a, b)
	for i := 1; i < len(a); i++ {
		a[i] = a[0]*b[i] + b[0]*a[i]
	}
	a[0] = first
}

func (c *secondOrder) aim(target, s, _ []float64, mu float64, ds, dz []float64) {
	if ds == nil {
		copy(target, s)
		return
	}
	a, b := c.plain(0, ds), c.plain(1, dz)
	c.scale(a, -1, 1)
	c.scale(b, 1, 1)
	jordan(a, b)
	a[0] -= mu
	c.unscale(a)
	for i, v := range a {
		target[i] = s[i] + v
	}
}

// recentre changes the target so that the products at the end of a step come into the band. It
// returns the change of ⟨z, target⟩.
func (c *secondOrder) recentre(target, ds, dz []float64, step lengths, b band) float64 {
	u, v, eta := c.plain(0, ds), c.plain(1, dz), math.Sqrt(c.eta2)
	c.scale(u, -1, step.primal/eta)
	c.scale(v, 1, step.dual*eta)
	for i, lambda := range c.lambda {
		u[i], v[i] = u[i]+lambda, v[i]+lambda
	}
	jordan(u, v)
	spread := math.Sqrt(dot(u[1:], u[1:]))
	high, low := b.excess(u[0]+spread), b.excess(u[0]-spread)
	if high == 0 && low == 0 {
		return 0
	}
	u[0] = (high + low) / 2
	for i := 1; i < len(u) && spread > 0; i++ {
		u[i] *= (high - low) / (2 * spread)
	}
	c.unscale(u)
	for i, change := range u {
		target[i] += change
	}
	return (high + low) / 2
}

func (c *secondOrder) reach(v, dv []float64, _ bool, limit float64) float64 {
	a, b, det := c.form(dv, dv), c.form(v, dv), c.form(v, v)
	root := math.Sqrt(max(b*b-a*det, 0))
	rate := (root - b) / det
	if b > 0 {
		rate = -a / (root + b)
	}
	if rate*limit > 1 {
		return 1 / rate
	}
	return limit
}

// axes sets long and short to the eigenvectors of H/η² whose eigenvalues are not 1, and returns the
// larger of those. The other is its inverse.
func (c *secondOrder) axes(long, short []float64) float64 {
	norm := math.Sqrt(dot(c.w[1:], c.w[1:]))
	long[0], short[0] = math.Sqrt2/2, math.Sqrt2/2
	for i := 1; i < len(long); i++ {
		if long[i] = 0; norm > 0 {
			long[i] = c.w[i] * (math.Sqrt2 / 2 / norm)
		} else if i == 1 {
			long[i] = math.Sqrt2 / 2
		}
		short[i] = -long[i]
	}
	return (c.w[0] + norm) * (c.w[0] + norm)
}

func (c *secondOrder) fill(f *frame) {
	d := len(c.w)
	if d == 1 {
		f.t[0], f.inverse[0], f.weights[0] = 1, 1, c.eta2
		return
	}
	long := f.t[:d]
	stretch := c.axes(long, f.t[d:2*d])
	f.weights[0], f.weights[1] = c.eta2*stretch, c.eta2/stretch
	// The other axes are the rows of a Householder reflection that takes w's tail to the first of its own.
	first := math.Sqrt2 * long[1]
	pivot, inverse := first+math.Copysign(1, first), 1/(1+math.Abs(first))
	for i := 2; i < d; i++ {
		row, factor := f.t[i*d:][:d], -math.Sqrt2*long[i]*inverse
		row[0], row[1] = 0, factor*pivot
		for j := 2; j < d; j++ {
			row[j] = factor * math.Sqrt2 * long[j]
		}
		row[i]++
		f.weights[i] = c.eta2
	}
	for i := range d {
		c.turn(f.t[i*d:])
	}
	copy(f.inverse, f.t)
}
