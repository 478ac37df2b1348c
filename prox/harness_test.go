package prox_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

// A specimen is a function under the shared harness.
type specimen struct {
	name string
	f    prox.Function
	n    int
	// formula is the function's value on its domain, written out independently. Nil means a set.
	formula func(x []float64) float64
	// holds is the domain with a loose tolerance, written out independently. Nil means everywhere.
	holds func(x []float64) bool
	// kind and conjugateKind are the forms that must be recognised.
	kind, conjugateKind trait.Kind
}

func random(seed uint64, n int, scale float64) []float64 {
	r := rand.New(rand.NewPCG(seed, 1))
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * r.NormFloat64()
	}
	return v
}

func proxOf(f prox.Function, v []float64, step float64) []float64 {
	z := slices.Repeat([]float64{math.NaN()}, len(v))
	f.Prox(z, v, step)
	return z
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }

func (s specimen) test(t *testing.T) {
	if err := prox.Check(s.f, s.n); err != nil {
		t.Fatal(err)
	}
	if err := prox.Verify(s.f, s.n); err != nil {
		t.Error(err)
	}
	s.testFormula(t)
	for _, scale := range []float64{1e-9, 1e-2, 1, 5, 1e9} {
		for i, step := range []float64{1e-10, 1e-3, 0.3, 1, 40, 1e10} {
			if err := checkDuality(s.f, random(uint64(i), s.n, scale), step); err != nil {
				t.Errorf("scale %g, step %g: %v", scale, step, err)
			}
		}
	}
	for f, kind := range map[*prox.Function]trait.Kind{&s.f: s.kind, new(prox.Conjugate(s.f)): s.conjugateKind} {
		testOptimality(t, *f, s.n)
		testAliasingAndAllocation(t, *f, s.n)
		testProxEach(t, *f, s.n)
		testBlocks(t, *f, s.n)
		testReach(t, *f, s.n)
		testForm(t, *f, s.n, kind)
	}
	if smooth, ok := s.f.(prox.SmoothFunction); ok {
		testGradient(t, smooth, s.n)
	}
}

// testFormula compares the value with the written-out one, inside the domain and outside.
func (s specimen) testFormula(t *testing.T) {
	for seed := range uint64(6) {
		v := random(seed, s.n, 3)
		for _, x := range [][]float64{v, proxOf(s.f, v, 0.01)} {
			want := 0.0
			if s.holds != nil && !s.holds(x) {
				want = math.Inf(1)
			} else if s.formula != nil {
				want = s.formula(x)
			}
			if got := s.f.Value(x); got != want && !(math.Abs(got-want) <= 1e-10*(1+math.Abs(got)) && got < math.Inf(1)) {
				t.Errorf("value %g, want %g", got, want)
			}
		}
	}
}

// checkDuality tests Moreau's identity v = z + step·y, and the Fenchel-Young equality at (z, y).
func checkDuality(f prox.Function, v []float64, step float64) error {
	z := proxOf(f, v, step)
	y := proxOf(prox.Conjugate(f), floats.ScaleTo(make([]float64, len(v)), 1/step, v), 1/step)
	// Parameters are of size one, and take part in the rounding.
	size := norm(v) + norm(z) + step*norm(y) + 1e-3*(1+step)
	if miss := floats.Distance(floats.AddScaledTo(make([]float64, len(v)), z, step, y), v, 2); !(miss <= 1e-10*size) {
		return fmt.Errorf("the Moreau identity is off by %g, at size %g", miss, size)
	}
	value, conjugate := f.Value(z), f.(prox.Conjugable).ConjugateValue(y)
	gap := value + conjugate - floats.Dot(z, y)
	slack := 1e-10 * (math.Abs(value) + math.Abs(conjugate) + size*size/step)
	if math.IsInf(gap, 0) || !(math.Abs(gap) <= slack) {
		return fmt.Errorf("f = %g and f* = %g leave a Fenchel-Young gap of %g", value, conjugate, gap)
	}
	return nil
}

// testOptimality tries other points of the domain, near and far, in the objective of the prox.
func testOptimality(t *testing.T, f prox.Function, n int) {
	const step = 0.7
	v := random(7, n, 2)
	cost := func(z []float64) float64 { return f.Value(z) + math.Pow(floats.Distance(z, v, 2), 2)/(2*step) }
	best := cost(proxOf(f, v, step))
	for seed, distance := range []float64{1e-4, 1e-4, 1e-2, 1e-2, 1, 1} {
		rival := proxOf(f, floats.AddTo(make([]float64, n), v, random(uint64(seed), n, distance)), step)
		if got := cost(rival); !(got >= best-1e-11*(1+math.Abs(best))) {
			t.Errorf("the prox costs %.15g, but another point %.15g", best, got)
		}
	}
}

func testAliasingAndAllocation(t *testing.T, f prox.Function, n int) {
	v := random(8, n, 2)
	want := proxOf(f, v, 0.6)
	if !slices.Equal(v, random(8, n, 2)) {
		t.Error("the prox changed its argument")
	}
	if f.Prox(v, v, 0.6); !slices.Equal(v, want) {
		t.Error("the prox differs in place")
	}
	v = random(8, n, 2)
	if allocations := testing.AllocsPerRun(2, func() { f.Prox(want, v, 0.6); f.Value(want) }); allocations > 0 {
		t.Errorf("%g allocations a call", allocations)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	if !slices.Equal(proxOf(f, v, 0.6), want) {
		t.Error("the prox depends on the number of threads")
	}
}

func testProxEach(t *testing.T, f prox.Function, n int) {
	each, ok := trait.AsElementwise(f)
	if !ok {
		return
	}
	v, steps := random(9, n, 2), make([]float64, n)
	whole := map[float64][]float64{0.2: proxOf(f, v, 0.2), 3: proxOf(f, v, 3)}
	for i := range steps {
		steps[i] = []float64{0.2, 0.2, 3}[i%3]
	}
	each.ProxEach(v, v, steps)
	for i, step := range steps {
		if want := whole[step][i]; !(math.Abs(v[i]-want) <= 1e-12*(1+math.Abs(want))) {
			t.Fatalf("coordinate %d with its own step is %g, want %g", i, v[i], want)
		}
	}
}

func testBlocks(t *testing.T, f prox.Function, n int) {
	blocks := trait.Blocks(f)
	if blocks == nil {
		return
	}
	v := random(10, n, 2)
	var joined []float64
	for _, b := range blocks {
		joined = append(joined, proxOf(b.Function, v[len(joined):len(joined)+b.Size], 0.5)...)
	}
	if !floats.EqualApprox(joined, proxOf(f, v, 0.5), 1e-12) {
		t.Error("the blocks do not add up to the function")
	}
}

func testReach(t *testing.T, f prox.Function, n int) {
	x := random(11, n, 4)
	reach := trait.Reach(f, x)
	if math.IsNaN(reach) {
		return
	}
	at := func(t float64) float64 { return f.Value(floats.ScaleTo(make([]float64, n), t, x)) }
	if !(reach >= 0 && reach <= 1 && at(reach) < math.Inf(1)) || reach < 1 && at(reach+1e-6) < math.Inf(1) {
		t.Errorf("the domain does not end at the reach %g", reach)
	}
}

// testForm holds a recognised form to the optimality condition of the prox.
func testForm(t *testing.T, f prox.Function, n int, kind trait.Kind) {
	form := trait.FormOf(f, n)
	if form.Kind != kind {
		t.Fatalf("kind %d, want %d", form.Kind, kind)
	}
	if kind == trait.Unknown {
		return
	}
	v := random(12, n, 1)
	z := proxOf(f, v, 1)
	want := floats.SubTo(make([]float64, n), v, form.Tilt)
	switch kind {
	case trait.Quadratic:
		hz := make([]float64, n)
		form.Hessian(hz, z)
		floats.Sub(want, hz)
		if form.Weight != 0 && !floats.EqualApprox(hz, floats.ScaleTo(make([]float64, n), form.Weight, z), 1e-12) {
			t.Error("the Hessian is not its weight")
		}
	case trait.Point:
		want = form.Center
	case trait.NonNegative:
		want = proxOf(prox.NonNegative(), want, 1)
	case trait.Simplex:
		want = proxOf(prox.Simplex(form.Radius), want, 1)
	case trait.Entropy:
		want = proxOf(prox.Entropy(), want, form.Weight)
	}
	if !floats.EqualApprox(z, want, 1e-9) {
		t.Errorf("the form of kind %d has another prox", kind)
	}
}

// testGradient uses that v − z is the gradient at z = prox(v).
func testGradient(t *testing.T, f prox.SmoothFunction, n int) {
	var points, gradients [2][]float64
	for i := range points {
		v := random(uint64(i), n, 1)
		points[i], gradients[i] = proxOf(f, v, 1), make([]float64, n)
		f.Gradient(gradients[i], points[i])
		if floats.Sub(v, points[i]); !floats.EqualApprox(gradients[i], v, 1e-9) {
			t.Error("the gradient disagrees with the prox")
		}
	}
	if slope := floats.Distance(gradients[0], gradients[1], 2) / floats.Distance(points[0], points[1], 2); slope > f.Lipschitz()*(1+1e-12) {
		t.Errorf("the gradient has slope %g, above its bound %g", slope, f.Lipschitz())
	}
}
