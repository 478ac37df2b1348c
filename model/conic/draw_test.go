package conic_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

var inf = math.Inf(1)

// A program is a conic problem with dense matrices, by rows. Its linear rows are equalities.
type program struct {
	p, a, g    [][]float64
	cost, b, h []float64
	constant   float64
	cones      []conic.Cone
}

func matrix(rows ...[]float64) conic.Matrix {
	m, err := lp.DenseMatrix(rows)
	if err != nil {
		panic(err)
	}
	return m
}

func (p program) problem() conic.Problem {
	return conic.Problem{
		P: matrix(p.p...), Cost: p.cost, Constant: p.constant, A: matrix(p.a...), RowLower: p.b, RowUpper: p.b,
		G: matrix(p.g...), H: p.h, Cones: p.cones,
	}
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = math.Round(8*random.NormFloat64()) / 8
	}
	return v
}

func drawCone(random *rand.Rand) conic.Cone {
	return []conic.Cone{
		{Kind: conic.SecondOrder, Size: 1 + random.IntN(8)}, {Kind: conic.Rotated, Size: 2 + random.IntN(7)},
		{Kind: conic.Exponential, Size: 3}, {Kind: conic.Power, Size: 3, Exponent: 0.05 + 0.9*random.Float64()},
		{Kind: conic.Semidefinite, Size: 1 + random.IntN(4)},
	}[random.IntN(5)]
}

// complementary returns points on the boundaries of the cone and of its dual, with ⟨s, z⟩ = 0.
func complementary(random *rand.Rand, c conic.Cone) (s, z []float64) {
	u, v := 0.5+random.Float64(), 0.5+random.Float64()
	switch c.Kind {
	case conic.Exponential:
		r := random.NormFloat64()
		return []float64{u * r, u, u * math.Exp(r)}, []float64{-v, v * (r - 1), v * math.Exp(-r)}
	case conic.Power:
		g := math.Pow(u, c.Exponent) * math.Pow(v, 1-c.Exponent)
		return []float64{u, v, g}, []float64{c.Exponent * g / u, (1 - c.Exponent) * g / v, -1}
	case conic.Semidefinite:
		var qr mat.QR
		var q mat.Dense
		qr.Factorize(mat.NewDense(c.Size, c.Size, normals(random, c.Size*c.Size)))
		qr.QTo(&q)
		s, z = make([]float64, c.Rows()), make([]float64, c.Rows())
		for k := range c.Size {
			floats.AddScaled([][]float64{s, z}[k%2], u+float64(k), outer(mat.Col(nil, k, &q)))
		}
		return s, z
	}
	s = normals(random, c.Size)
	if s[0] = floats.Norm(s[1:], 2); s[0] == 0 {
		s[0], z = u, make([]float64, c.Size)
	} else {
		z = floats.ScaleTo(make([]float64, c.Size), -v, s)
		z[0] = -z[0]
	}
	if c.Kind == conic.Rotated {
		for _, w := range [][]float64{s, z} {
			w[0], w[1] = (w[0]+w[1])/math.Sqrt2, (w[0]-w[1])/math.Sqrt2
		}
	}
	return s, z
}

// outer returns the rows of vvᵀ in a semidefinite cone.
func outer(v []float64) (packed []float64) {
	for i := range v {
		for j := range i {
			packed = append(packed, math.Sqrt2*v[i]*v[j])
		}
		packed = append(packed, v[i]*v[i])
	}
	return packed
}

// interior returns points inside the cone and inside its dual.
func interior(random *rand.Rand, c conic.Cone) (s, z []float64) {
	s, z = make([]float64, c.Rows()), make([]float64, c.Rows())
	for range 6 {
		u, v := complementary(random, c)
		floats.AddScaled(s, 0.25, u)
		floats.AddScaled(z, 0.25, v)
		if c.Kind != conic.Exponential && c.Kind != conic.Power { // It is its own dual.
			floats.AddScaled(s, 0.25, v)
			floats.AddScaled(z, 0.25, u)
		}
	}
	return s, z
}

// drawProgram builds a problem around its optimum or, one time in three, around a ray.
func drawProgram(random *rand.Rand) (program, property.Answer) {
	var p program
	var s, z, innerS, innerZ []float64
	for range 1 + random.IntN(4) {
		c := drawCone(random)
		u, v := complementary(random, c)
		s, z, p.cones = append(s, u...), append(z, v...), append(p.cones, c)
		u, v = interior(random, c)
		innerS, innerZ = append(innerS, u...), append(innerZ, v...)
	}
	// The last column moves every slack inward, so there is an interior.
	n := 2 + random.IntN(len(s)+1)
	for i := range s {
		p.g = append(p.g, append(normals(random, n-1), innerS[i]))
	}
	x, answer := normals(random, n), property.Answer{Status: spida.Optimal}
	switch random.IntN(6) {
	case 0: // Gᵀz = 0 for an interior z, and the slacks at x are −innerS.
		for j := range n {
			overlap := 0.0
			for i, row := range p.g {
				overlap += row[j] * innerZ[i] / floats.Dot(innerZ, innerZ)
			}
			for i, row := range p.g {
				if row[j] -= overlap * innerZ[i]; math.Abs(row[j]) < 1e-12 {
					row[j] = 0
				}
			}
		}
		floats.ScaleTo(s, -1.0/64, innerS)
		answer.Status = spida.Infeasible
	case 1:
		answer.Status = spida.Unbounded
	}
	p.cost = make([]float64, n)
	for i, row := range p.g {
		p.h = append(p.h, s[i]-floats.Dot(row, x))
		floats.AddScaled(p.cost, z[i], row)
	}
	if answer.Status == spida.Unbounded {
		p.cost[n-1] = -1.0 / 64
	} else if random.IntN(3) == 0 {
		factor := normals(random, n)
		for j := range n {
			p.p = append(p.p, floats.ScaleTo(make([]float64, n), factor[j], factor))
			p.cost[j] -= floats.Dot(p.p[j], x)
			answer.Optimum += x[j] * floats.Dot(p.p[j], x) / 2
		}
	}
	p.constant, answer.Optimum = 3-answer.Optimum-floats.Dot(p.cost, x), 3
	return p, answer
}

var programChanges = []property.Change[program]{
	{Name: "standard", Apply: toStandardForm}, {Name: "mixed", Apply: mixEqualities}, {Name: "twin", Apply: addTwin},
	{Name: "shift", Apply: shiftOrigin},
	{Name: "units", Apply: mixUnits}, {Name: "scale", Apply: scaleObjective},
}

// toStandardForm makes the cones' rows variables, which equalities define.
func toStandardForm(_ *rand.Rand, p *program, _ *property.Answer) {
	n, m := len(p.cost), len(p.h)
	widen := func(row []float64) []float64 { return append(slices.Clone(row), make([]float64, m)...) }
	for k := range p.a {
		p.a[k] = widen(p.a[k])
	}
	for i := range m {
		row := widen(p.g[i])
		row[n+i] = -1
		p.a, p.b = append(p.a, row), append(p.b, -p.h[i])
		p.g[i], p.h[i] = make([]float64, n+m), 0
		p.g[i][n+i] = 1
	}
	for j := 0; p.p != nil && j < n+m; j++ {
		if j < n {
			p.p[j] = widen(p.p[j])
		} else {
			p.p = append(p.p, make([]float64, n+m))
		}
	}
	p.cost = widen(p.cost)
}

// mixEqualities adds each equality of the standard form to the one before, so that none defines a variable alone.
func mixEqualities(random *rand.Rand, p *program, answer *property.Answer) {
	if p.a == nil {
		toStandardForm(random, p, answer)
	}
	for i := 1; i < len(p.a); i++ {
		floats.Add(p.a[i-1], p.a[i])
		p.b[i-1] += p.b[i]
	}
}

// addTwin gives half of the first column's work to a new one, which an equality sets to twice it.
func addTwin(_ *rand.Rand, p *program, _ *property.Answer) {
	split := func(row []float64) []float64 {
		row[0] /= 2
		return append(row, row[0]/2)
	}
	for _, rows := range [][][]float64{p.a, p.g, p.p} {
		for i, row := range rows {
			rows[i] = split(row)
		}
	}
	if p.cost = split(p.cost); p.p != nil {
		floats.Scale(0.5, p.p[0])
		p.p = append(p.p, floats.ScaleTo(make([]float64, len(p.cost)), 0.5, p.p[0]))
	}
	row := make([]float64, len(p.cost))
	row[0], row[len(row)-1] = 2, -1
	p.a, p.b = append(p.a, row), append(p.b, 0)
}

func shiftOrigin(random *rand.Rand, p *program, _ *property.Answer) {
	by := make([]float64, len(p.cost))
	by[0], by[random.IntN(len(by))] = 273, 2024
	for i, row := range p.a {
		p.b[i] += floats.Dot(row, by)
	}
	for i, row := range p.g {
		p.h[i] -= floats.Dot(row, by)
	}
	p.constant -= floats.Dot(p.cost, by)
	for j, row := range p.p {
		p.cost[j] -= floats.Dot(row, by)
		p.constant += by[j] * floats.Dot(row, by) / 2
	}
}

func mixUnits(random *rand.Rand, p *program, _ *property.Answer) {
	first := 0
	for _, c := range p.cones {
		unit := property.Unit(random, 3)
		for i := first; i < first+c.Rows(); i++ {
			floats.Scale(unit, p.g[i])
			p.h[i] *= unit
		}
		first += c.Rows()
	}
	for j := range p.cost {
		unit := property.Unit(random, 3)
		for _, row := range slices.Concat(p.a, p.g, p.p, [][]float64{p.cost}) {
			row[j] *= unit
		}
		if p.p != nil {
			floats.Scale(unit, p.p[j])
		}
	}
}

func scaleObjective(random *rand.Rand, p *program, answer *property.Answer) {
	unit := property.Unit(random, 6)
	for _, row := range slices.Concat(p.p, [][]float64{p.cost}) {
		floats.Scale(unit, row)
	}
	p.constant, answer.Optimum = unit*p.constant, unit*answer.Optimum
}
