package barrier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

var unlimited = cholesky.Cost{Entries: math.Inf(1), Flops: math.Inf(1)}

func run(t *testing.T, p *Problem, mostSteps int) (*Solver, Solution) {
	t.Helper()
	s := New(p, 1e-7, unlimited)
	summary, err := spida.Run(t.Context(), spida.Job{Stepper: s, Tol: 1e-7, MaxIter: mostSteps}, spida.Settings{})
	if err != nil || summary.Status != spida.Optimal {
		t.Fatalf("%v after %d steps, with error %v: %+v", summary.Status, summary.Iterations, err, summary.Certificate)
	}
	return s, s.Solution()
}

// matrixProblem minimises ⟨cost, X⟩ over X ⪰ 0 with ⟨rows[k], X⟩ = 1. X and all of those are packed.
func matrixProblem(order int, cost []float64, rows ...[]float64) *Problem {
	n, inf := len(cost), math.Inf(1)
	return &Problem{
		Cost: cost, A: sparse.VStack(sparse.FromDense(len(rows), n, slices.Concat(rows...)), sparse.Identity(n)),
		RowLower: slices.Repeat([]float64{1}, len(rows)), RowUpper: slices.Repeat([]float64{1}, len(rows)),
		Lower: slices.Repeat([]float64{-inf}, n), Upper: slices.Repeat([]float64{inf}, n),
		Offset: make([]float64, n), Cones: []Cone{{Kind: Semidefinite, Size: order}},
	}
}

func packed(order int, entry func(i, j int) float64) (v []float64) {
	for i := range order {
		for j := range i {
			v = append(v, math.Sqrt2*entry(i, j))
		}
		v = append(v, entry(i, i))
	}
	return v
}

func identity(i, j int) float64 { return float64(1 - min(i-j, 1)) }

// The least of ⟨C, X⟩ at trace 1 is C's least eigenvalue. Idle bounds on a few entries must not cost a
// complement over all of them.
func TestMatrixVariableKeepsASmallComplement(t *testing.T) {
	const order = 30
	random, c := rand.New(rand.NewPCG(1, 2)), mat.NewSymDense(order, nil)
	p := matrixProblem(order, packed(order, func(i, j int) float64 {
		c.SetSym(i, j, random.NormFloat64())
		return c.At(i, j)
	}), packed(order, identity))
	var eigen mat.EigenSym
	eigen.Factorize(c, false)
	for _, bounded := range []int{0, 5} {
		for j := range bounded {
			p.Lower[7*j] = -3
		}
		s, found := run(t, p, 20)
		if want := eigen.Values(nil)[0]; math.Abs(found.Objective/want-1) > 1e-6 || s.lower.Rows != 1+2*bounded {
			t.Errorf("with %d bounds: %g for %g, by a system of order %d", bounded, found.Objective, want, s.lower.Rows)
		}
	}
}

// Enough measurements (aᵀx)² recover xxᵀ as the matrix of least trace.
func TestRankOneMeasurements(t *testing.T) {
	const order = 16
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() []float64 {
		v := make([]float64, order)
		for i := range v {
			v[i] = random.NormFloat64()
		}
		return v
	}
	x, rows := draw(), [][]float64{}
	for range 6 * order {
		a := draw()
		floats.Scale(1/floats.Dot(a, x), a)
		rows = append(rows, packed(order, func(i, j int) float64 { return a[i] * a[j] }))
	}
	rows = append(rows, packed(order, func(i, j int) float64 { return identity(i, j) / floats.Dot(x, x) }))
	s, found := run(t, matrixProblem(order, packed(order, identity), rows...), 25)
	if block, _ := s.members[0].block.(*schur); len(block.signs) != 6*order {
		t.Errorf("%d of the matrices were found to have rank one", len(block.signs))
	}
	if want := packed(order, func(i, j int) float64 { return x[i] * x[j] }); !floats.EqualApprox(found.X, want, 1e-4) {
		t.Errorf("the matrix is off by %g", floats.Distance(found.X, want, 2))
	}
}

func TestBudgetAndKeptAnalysis(t *testing.T) {
	const order = 20
	p := matrixProblem(order, packed(order, identity), packed(order, identity))
	s := New(p, 1e-6, unlimited)
	if next := s.Updated(p, 1e-6, unlimited); next.plan != s.plan {
		t.Error("the same pattern was analysed again")
	}
	// With every entry bounded, the complement is over them all.
	p.Lower = slices.Repeat([]float64{-1}, len(p.Cost))
	small := cholesky.Cost{Entries: 1000, Flops: math.Inf(1)}
	if need, _ := Estimate(p, small); New(p, 1e-6, small) != nil || need.Entries < 20_000 {
		t.Errorf("a factor of %g entries fits a budget of %g", need.Entries, small.Entries)
	}
}

// everyCone minimises the sum of the slacks along each cone's central ray, under one equality.
func everyCone() *Problem {
	p := &Problem{RowLower: []float64{1}, RowUpper: []float64{1}, Cones: []Cone{
		{SecondOrder, 4, 0}, {Rotated, 9, 0}, {Exponential, 3, 0}, {Power, 3, 0.3}, {Semidefinite, 4, 0},
	}}
	for _, m := range newMembers(p, 0, &arena[float64]{}) {
		p.Cost = append(p.Cost, make([]float64, m.to-m.from)...)
		m.unit(m.of(p.Cost))
	}
	n, inf := len(p.Cost), math.Inf(1)
	p.A = sparse.VStack(sparse.FromDense(1, n, slices.Repeat([]float64{1}, n)), sparse.Identity(n))
	p.Lower, p.Upper, p.Offset = slices.Repeat([]float64{-inf}, n), slices.Repeat([]float64{inf}, n), make([]float64, n)
	p.Lower[0] = 0
	return p
}

func TestStepsDoNotAllocate(t *testing.T) {
	s, _ := run(t, everyCone(), 20)
	s.Restart(1e-7, nil, nil)
	if allocations := testing.AllocsPerRun(6, func() { s.Step(); s.Keep() }); allocations != 0 {
		t.Errorf("a step allocates %g times", allocations)
	}
}

// A frame must map z to s, and a curved cone's shadow and third derivative must be its barrier's.
func TestScalingsAgainstTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	members := newMembers(&Problem{Cones: []Cone{{SecondOrder, 5, 0}, {Rotated, 3, 0}, {Exponential, 3, 0}, {Power, 3, 0.2}}}, 0, &arena[float64]{})
	cutShards(members, &arena[float64]{})
	for _, m := range members {
		c, _ := m.cone.(framedCone)
		d := m.to - m.from
		for range 20 {
			s, z := make([]float64, d), make([]float64, d)
			for inside := false; !inside; inside = c.moveTo(s, z, 0) {
				for i := range s {
					s[i], z[i] = random.NormFloat64(), random.NormFloat64()
				}
			}
			f, mapped := frame{make([]float64, d*d), make([]float64, d*d), make([]float64, d)}, make([]float64, d)
			c.fill(&f)
			for i, weight := range f.weights {
				floats.AddScaled(mapped, weight*dot(z, f.inverse[i*d:]), f.inverse[i*d:][:d])
			}
			if !floats.EqualApprox(mapped, s, 1e-8) {
				t.Fatalf("%T maps z to %v, and s is %v", c, mapped, s)
			}
			if curve, is := c.(*curved); is {
				checkDerivatives(t, *curve, s, z)
			}
		}
	}
}

func checkDerivatives(t *testing.T, c curved, s, z []float64) {
	t.Helper()
	order, moved := c.surface.order(), make([]float64, 3)
	hessianAt := func(at, v vec3) []float64 {
		other := c
		store(moved, order, at)
		other.moveTo(moved, z, 0)
		l, u := other.hessian, other.hessian.transposedTimes(v)
		return []float64{l.a * u[0], l.b*u[0] + l.c*u[1], l.d*u[0] + l.e*u[1] + l.f*u[2]}
	}
	if gradient := hessianAt(c.shadow, c.shadow); !floats.EqualApprox(gradient, c.z[:], 1e-7) {
		t.Fatalf("%T: the gradient at the shadow is −%v, and z is %v", c.surface, gradient, c.z)
	}
	const h = 1e-5
	u, v := c.hessian.solveTransposed(vec3{0.3, -0.5, 0.8}), vec3{1, 2, -1}
	want, got := hessianAt(along(c.s, h, u), v), c.third(u, v)
	floats.Sub(want, hessianAt(along(c.s, -h, u), v))
	if floats.Scale(0.5/h, want); floats.Distance(got[:], want, 2) > 1e-5*floats.Norm(want, 2) {
		t.Fatalf("%T: the third derivative at %v is %v, and differences give %v", c.surface, s, got, want)
	}
}

func TestEstimateStopsFarAboveTheBudget(t *testing.T) {
	const n = 2000
	random, a := rand.New(rand.NewPCG(1, 2)), sparse.NewRows(n, n, 5*n)
	for range n {
		for k := range 5 {
			a.Append(k*n/5+random.IntN(n/5), 1)
		}
		a.EndRow()
	}
	ones, none := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	p := &Problem{Cost: ones, A: a, RowLower: ones, RowUpper: none, Lower: make([]float64, n), Upper: none}
	whole := New(p, 1e-6, unlimited).Cost.Entries
	if need, exact := Estimate(p, cholesky.Cost{Entries: whole / 2, Flops: math.Inf(1)}); !exact || math.Abs(need.Entries/whole-1) > 0.1 {
		t.Errorf("got %g and %v, want %g", need.Entries, exact, whole)
	}
	if need, exact := Estimate(p, cholesky.Cost{Entries: whole / 10, Flops: math.Inf(1)}); exact || need.Entries > whole {
		t.Errorf("got %g and %v, want less than %g", need.Entries, exact, whole)
	}
}
