package barrier

import "math"

type vec3 = [3]float64

// A surface is a concave g(p, q), homogeneous of degree one, that bounds a cone of points (r, p, q):
// r ≤ g, or |r| ≤ g. The barrier is −log(g − r), less log(g + r) if that side is there, less weighted
// logarithms of p and q. Its degree is 3.
type surface interface {
	// order gives the places of r, p and q among the cone's rows.
	order() [3]int
	centre() vec3
	at(p, q float64) patch
	// shadow returns the point at which the barrier's gradient is −z, if z is in the dual cone's interior.
	shadow(z vec3) (vec3, bool)
	// contains is the method of [cone].
	contains(v vec3, dual bool, share float64) bool
}

// A patch is a surface at one point. Derivatives are by log p and log q. The Hessian of g is
// −k·(dp/p − dq/q)².
type patch struct {
	g, gp, gq, k, kp, kq float64
	weightP, weightQ     float64
	twoSided             bool
}

// A curved cone is the exponential or a power cone. Its scaling and its corrector are those of Dahl
// and Andersen, "A primal-dual interior-point algorithm for nonsymmetric exponential-cone
// optimization" (2022). Vectors are kept in the order (r, p, q).
type curved struct {
	surface surface
	patch
	s, z, shadow vec3
	hessian      triangle // L, where the barrier's Hessian at s is LLᵀ
	scaling      triangle // N, where H⁻¹ = NNᵀ
}

// A triangle is a lower triangular matrix of order 3, by rows.
type triangle struct{ a, b, c, d, e, f float64 }

func (l *triangle) solve(v vec3) vec3 {
	x := v[0] / l.a
	y := (v[1] - l.b*x) / l.c
	return vec3{x, y, (v[2] - l.d*x - l.e*y) / l.f}
}

func (l *triangle) solveTransposed(v vec3) vec3 {
	z := v[2] / l.f
	y := (v[1] - l.e*z) / l.c
	return vec3{(v[0] - l.b*y - l.d*z) / l.a, y, z}
}

func (l *triangle) transposedTimes(v vec3) vec3 {
	return vec3{l.a*v[0] + l.b*v[1] + l.d*v[2], l.c*v[1] + l.e*v[2], l.f * v[2]}
}

func dot3(u, v vec3) float64 { return u[0]*v[0] + u[1]*v[1] + u[2]*v[2] }

func along(u vec3, t float64, v vec3) vec3 { return vec3{u[0] + t*v[0], u[1] + t*v[1], u[2] + t*v[2]} }

func cross(u, v vec3) vec3 {
	return vec3{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}
}

func load(v []float64, order [3]int) vec3 { return vec3{v[order[0]], v[order[1]], v[order[2]]} }

func store(dst []float64, order [3]int, v vec3) {
	dst[order[0]], dst[order[1]], dst[order[2]] = v[0], v[1], v[2]
}

func (*curved) degree() float64 { return 3 }

func (c *curved) unit(e []float64) { store(e, c.surface.order(), c.surface.centre()) }

func (c *curved) contains(v []float64, dual bool, share float64) bool {
	return c.surface.contains(load(v, c.surface.order()), dual, share)
}

func (c *curved) moveTo(s, z []float64, floor float64) (interior bool) {
	order := c.surface.order()
	c.s, c.z = load(s, order), load(z, order)
	r, p, q := c.s[0], c.s[1], c.s[2]
	if c.shadow, interior = c.surface.shadow(c.z); !interior || !(p > 0 && q > 0) {
		return false
	}
	c.patch = c.surface.at(p, q)
	below, above := c.g-r, c.g+r
	if !(below > 0) || c.twoSided && !(above > 0) {
		return false
	}
	// The Hessian is a²(dr + tilt·dg)² + bend·(dp/p − dq/q)² + rise·dg² and the two logarithms' terms.
	a, tilt, bend, rise := 1/below, -1.0, c.k/below, 0.0
	if c.twoSided {
		squares := above*above + below*below
		a, tilt = math.Sqrt(squares)/(above*below), (below-above)*(below+above)/squares
		bend, rise = bend+c.k/above, 4/squares
	}
	pp, pq := c.weightP+bend+rise*c.gp*c.gp, rise*c.gp*c.gq-bend
	det := c.weightP*c.weightQ + bend*(c.weightP+c.weightQ+rise*c.g*c.g) + rise*(c.weightP*c.gq*c.gq+c.weightQ*c.gp*c.gp)
	root := math.Sqrt(pp)
	c.hessian = triangle{a, a * tilt * c.gp / p, root / p, a * tilt * c.gq / q, pq / (root * q), math.Sqrt(det) / (root * q)}
	return dot3(c.hessian.transposedTimes(c.s), c.hessian.transposedTimes(c.shadow))*floor <= 3
}

// fill finds the scaling that maps z to s and the gradient at s to the shadow, and is otherwise μ times
// the Hessian. It works in the coordinates in which the Hessian is the identity, where nothing is large.
func (c *curved) fill(f *frame) {
	l := &c.hessian
	s, z, shadow := l.transposedTimes(c.s), l.solve(c.z), l.transposedTimes(c.shadow)
	product := dot3(s, z)
	mu := product / 3
	var g triangle
	add := func(weight float64, v vec3) {
		w := vec3{weight * v[0], weight * v[1], weight * v[2]}
		g = triangle{g.a + w[0]*v[0], g.b + w[1]*v[0], g.c + w[1]*v[1], g.d + w[2]*v[0], g.e + w[2]*v[1], g.f + w[2]*v[2]}
	}
	add(1/product, z)
	ds, dz := along(s, -mu, shadow), along(z, -mu, s)
	const central = 1e-6
	if off, normal := dot3(ds, dz), cross(s, ds); off > central*mu {
		add(1/off, dz)
		add(mu/dot3(normal, normal), normal)
	} else {
		add(-mu/dot3(s, s), s)
		g.a, g.c, g.f = g.a+mu, g.c+mu, g.f+mu
	}
	const least = 1e-15
	g.a = math.Sqrt(g.a)
	g.b, g.d = g.b/g.a, g.d/g.a
	g.c = math.Sqrt(max(g.c-g.b*g.b, least*g.c))
	g.e = (g.e - g.d*g.b) / g.c
	g.f = math.Sqrt(max(g.f-g.d*g.d-g.e*g.e, least*g.f))
	n := triangle{l.a * g.a, l.b*g.a + l.c*g.b, l.c * g.c, l.d*g.a + l.e*g.b + l.f*g.d, l.e*g.c + l.f*g.e, l.f * g.f}
	c.scaling = n

	order := c.surface.order()
	for i, column := range [3]vec3{{n.a, n.b, n.d}, {0, n.c, n.e}, {0, 0, n.f}} {
		var axis vec3
		squares := dot3(column, column)
		axis[i] = math.Sqrt(squares)
		f.weights[i] = 1 / squares
		store(f.t[3*i:], order, along(vec3{}, 1/axis[i], column))
		store(f.inverse[3*i:], order, n.solveTransposed(axis))
	}
}

func (c *curved) aim(target, s, _ []float64, mu float64, ds, dz []float64) {
	if ds == nil {
		copy(target, s)
		return
	}
	order := c.surface.order()
	third := c.third(load(ds, order), c.hessian.solveTransposed(c.hessian.solve(load(dz, order))))
	store(target, order, along(along(c.s, -mu, c.shadow), -0.5, c.scaling.solveTransposed(c.scaling.solve(third))))
}

// third returns the barrier's third derivative at s, along u and v.
func (c *curved) third(u, v vec3) vec3 {
	// Until the end, the last two entries of every vector are relative to p and q.
	toP, toQ := 1/c.s[1], 1/c.s[2]
	u[1], u[2], v[1], v[2] = u[1]*toP, u[2]*toQ, v[1]*toP, v[2]*toQ
	mu, mv := u[1]-u[2], v[1]-v[2]
	both := u[1]*mv + v[1]*mu
	bent := vec3{0, c.kp*mu*mv - c.k*both, c.kq*mu*mv + c.k*(u[2]*mv+v[2]*mu)}
	sum := vec3{0, -2 * c.weightP * u[1] * v[1], -2 * c.weightQ * u[2] * v[2]}
	for _, side := range [2]float64{-1, 1} {
		inverse := 1 / (c.g + side*c.s[0])
		slope := vec3{side * inverse, c.gp * inverse, c.gq * inverse}
		su, sv := dot3(slope, u), dot3(slope, v)
		sum = along(along(sum, inverse, bent), -c.k*inverse*mu*mv-2*su*sv, slope)
		sum = along(sum, -c.k*inverse*(mu*sv+mv*su), vec3{0, 1, -1})
		if !c.twoSided {
			break
		}
	}
	return vec3{sum[0], sum[1] * toP, sum[2] * toQ}
}

func (c *curved) reach(v, dv []float64, dual bool, limit float64) float64 {
	order := c.surface.order()
	from, direction := load(v, order), load(dv, order)
	if c.surface.contains(along(from, limit, direction), dual, 0) {
		return limit
	}
	const precision, halvings = 1e-3, 40
	inside := 0.0
	for k := 0; k < halvings && limit-inside > precision*limit; k++ {
		if middle := (inside + limit) / 2; c.surface.contains(along(from, middle, direction), dual, 0) {
			inside = middle
		} else {
			limit = middle
		}
	}
	return inside
}
