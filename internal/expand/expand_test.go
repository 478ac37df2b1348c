package expand_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const n, ample = 9, 1 << 20

var inf = math.Inf(1)

func random(seed uint64, n int) []float64 {
	r := rand.New(rand.NewPCG(seed, 1))
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

type own struct{ prox.Function }

func blocks(fs ...prox.Function) prox.Function {
	var parts []prox.Block
	for _, f := range fs {
		parts = append(parts, prox.Block{Function: f, Size: n / len(fs)})
	}
	return prox.Separable(parts...)
}

// catalogue returns functions of n coordinates.
func catalogue() map[string]prox.Function {
	c, counts := random(1, n), []float64{0, 1, 2, 0.5, 0, 3, 1, 1, 2}
	lower, upper := []float64{-inf, -inf, 0, 1, -2, -1, 3, 0, -1}, []float64{inf, 1, inf, 1, -1, 4, inf, 2, 0}
	wide := linop.Dense(4, n, random(2, 4*n))
	gram := linop.Compose(linop.Adjoint(wide), wide)
	return map[string]prox.Function{
		"Zero": prox.Zero(), "Linear": prox.Linear(c), "Box": prox.Box(-0.5, 2), "NonNegative": prox.NonNegative(),
		"Bounds": prox.Bounds(lower, upper), "SquaredL2": prox.SquaredL2(3), "L1": prox.L1(0.7), "WeightedL1": prox.WeightedL1(counts),
		"ElasticNet": prox.ElasticNet(0.5, 2), "Huber": prox.Huber(0.5), "Hinge": prox.Hinge(), "PositivePart": prox.PositivePart(),
		"Logistic": prox.Logistic(), "Entropy": prox.Entropy(), "Exp": prox.Exp(), "LogBarrier": prox.LogBarrier(), "Poisson": prox.Poisson(counts),
		"L2": prox.L2(2), "LInf": prox.LInf(2), "L21": prox.L21(0.8, 3), "GroupL2": prox.GroupL2(1, []int{1, 0, 3, 5}), "TV1D": prox.TV1D(0.6),
		"ComplexL1": prox.Separable(prox.Block{Function: prox.ComplexL1(0.8), Size: 8}, prox.Block{Function: prox.L2(1), Size: 1}),
		"Simplex":   prox.Simplex(2), "HalfSpace": prox.HalfSpace(c, -3), "LogSumExp": prox.LogSumExp(),
		"SecondOrderCone": prox.SecondOrderCone(), "RotatedCone": prox.RotatedCone(), "ExponentialCone": prox.ExponentialCone(), "PowerCone": prox.PowerCone(0.3),
		"LeastSquares": prox.LeastSquares(wide, c[:4]), "Affine": prox.Affine(wide, c[:4]), "Quadratic": prox.Quadratic(gram, c),
		"PSDCone": prox.PSDCone(3), "LogDetBarrier": prox.LogDetBarrier(3), "Nuclear": prox.Nuclear(0.8, 3, 3), "NuclearBall": prox.NuclearBall(2, 3, 3),
		"no weights":     blocks(prox.L2(0), prox.L21(0, 3), prox.Conjugate(prox.NuclearBall(0, 1, 3))),
		"oblong Nuclear": prox.Separable(prox.Block{Function: prox.Zero(), Size: 1}, prox.Block{Function: prox.Nuclear(1, 2, 4), Size: 8}),
		"mixed blocks":   blocks(prox.Simplex(1), prox.Shift(prox.SquaredL2(2), c[:3]), prox.LeastSquares(linop.Dense(2, 3, c[:6]), c[:2])),
		"kept blocks":    blocks(prox.L1(1), prox.L21(1, 1), prox.Scale(prox.Huber(1), 2)),
		"epigraphs":      blocks(prox.Epigraph(prox.L1(1)), prox.Epigraph(prox.Tilt(prox.L2(2), c[:2])), prox.Epigraph(prox.Scale(prox.SquaredL2(2), 3))),
	}
}

// ruled wraps f in every rule.
func ruled(f prox.Function) prox.Function {
	return prox.Tilt(prox.Scale(prox.Shift(prox.ScaleArgument(prox.Shift(f, random(3, n)), -1.5), random(4, n)), 0.7), random(5, n))
}

func TestExpansionsHaveTheSameProx(t *testing.T) {
	for name, f := range catalogue() {
		variants := map[string]prox.Function{"": f, " ruled": ruled(f)}
		if !testing.Short() {
			variants[" epigraph"] = prox.Epigraph(ruled(f))
			z := make([]float64, n)
			f.Prox(z, random(6, n), 1)
			variants[" level set"] = prox.LevelSet(f, f.Value(z)+0.5)
		}
		for variant, f := range variants {
			size := n
			if variant == " epigraph" {
				size++
			}
			t.Run(name+variant, func(t *testing.T) { testBoth(t, f, size) })
			t.Run(name+variant+" conjugate", func(t *testing.T) { testBoth(t, prox.Conjugate(f), size) })
		}
	}
}

func testBoth(t *testing.T, f prox.Function, n int) {
	if err := prox.Check(f, n); err != nil {
		t.Fatal(err)
	}
	cones, ok := expand.ToCones(f, n, ample)
	if !ok {
		t.Fatal("no cones")
	}
	v, want := random(7, n), make([]float64, n)
	floats.Scale(2, v)
	f.Prox(want, v, 1)
	for name, form := range map[string]expand.Form{"cones": cones, "kernel": expand.ForKernel(f, n, ample), "no budget": expand.ForKernel(f, n, 0)} {
		for _, p := range form.Pieces {
			if cone, kept := p.Kind >= expand.SecondOrder, p.Kind == expand.Elementwise || p.Kind == expand.Whole; name == "cones" && kept || name != "cones" && cone {
				t.Fatalf("%s has kind %d", name, p.Kind)
			}
			testPiece(t, p, n+form.Extra)
		}
		got, value := proxOfForm(form, v)
		if !floats.EqualApprox(got, want, 5e-4) {
			t.Errorf("%s: the prox is off by %g", name, floats.Distance(got, want, 2))
		}
		if want := f.Value(want); !(math.Abs(value-want) <= 1e-3*(1+math.Abs(want))) {
			t.Errorf("%s: the value is %g, want %g", name, value, want)
		}
	}
}

func testPiece(t *testing.T, p expand.Piece, unknowns int) {
	if m := p.Map; m != nil && (m.Check() != nil || !m.IsCanonical() || m.Rows != p.Len || m.Cols != unknowns) {
		t.Fatalf("the map of kind %d is not canonical, or has the wrong shape", p.Kind)
	}
	for i := range p.Lower {
		if p.Lower[i] != 0 && p.Upper[i] != 0 {
			t.Errorf("the bounds %g and %g hold a baseline", p.Lower[i], p.Upper[i])
		}
	}
	if p.Groups == nil {
		return
	}
	for _, f := range []prox.Function{p.Function, prox.Conjugate(p.Function)} {
		v, steps, got, whole := random(8, p.Len), make([]float64, p.Len), make([]float64, p.Len), make([]float64, p.Len)
		for i, group := range p.Groups {
			steps[i] = 0.2 * float64(1+group)
		}
		f.(trait.Elementwise).ProxEach(got, v, steps)
		for i, step := range steps {
			if f.Prox(whole, v, step); math.Abs(whole[i]-got[i]) > 1e-12 {
				t.Fatalf("entry %d with its group's step is %g, want %g", i, got[i], whole[i])
			}
		}
	}
}

func TestSizes(t *testing.T) {
	all := catalogue()
	for name, c := range map[string]struct {
		f           prox.Function
		kernel      []expand.Kind
		extra, rows int // of the cones
	}{
		"L1":          {all["L1"], []expand.Kind{expand.Elementwise}, n, 2 * n},
		"Logistic":    {all["Logistic"], []expand.Kind{expand.Elementwise}, 2 * n, 6 * n},
		"Linear":      {prox.Conjugate(prox.Point(random(1, n))), nil, 0, 0},
		"max":         {prox.Conjugate(prox.Simplex(1)), []expand.Kind{expand.Bounds}, 1, n},
		"L1Ball":      {prox.L1Ball(1), []expand.Kind{expand.Bounds}, n, 2*n + 1},
		"GroupL2":     {all["GroupL2"], []expand.Kind{expand.Whole}, 3, n + 3},
		"Quadratic":   {all["Quadratic"], []expand.Kind{expand.Quadratic}, 0, n},
		"ellipsoid":   {prox.LevelSet(all["LeastSquares"], 1), []expand.Kind{expand.Whole}, 0, 5},
		"bounded max": {prox.Epigraph(prox.LInf(1)), []expand.Kind{expand.Bounds}, 0, 2 * (n - 1)},
	} {
		var kinds []expand.Kind
		for _, p := range expand.ForKernel(c.f, n, ample).Pieces {
			kinds = append(kinds, p.Kind)
		}
		form, _ := expand.ToCones(c.f, n, ample)
		rows := 0
		for _, p := range form.Pieces {
			rows += p.Len
		}
		if !slices.Equal(kinds, c.kernel) || form.Extra != c.extra || rows != c.rows {
			t.Errorf("%s: kinds %v, %d extra unknowns and %d rows", name, kinds, form.Extra, rows)
		}
	}
}

func TestBaselinesGoToTheOffset(t *testing.T) {
	b := slices.Repeat([]float64{1.7e9}, n)
	for name, f := range map[string]prox.Function{
		"Shift": prox.Scale(prox.Shift(prox.ScaleArgument(prox.Huber(1), 3), b), 2), "Point": prox.Point(b), "Box": prox.Box(1.7e9, 1e20),
	} {
		if p := expand.ForKernel(f, n, 0).Pieces[0]; p.Map != nil || p.Offset[n-1] != -1.7e9 {
			t.Errorf("%s: %+v", name, p)
		}
	}
}

func TestWhatHasNoCones(t *testing.T) {
	for name, f := range map[string]prox.Function{
		"own": own{prox.L1(1)}, "a part": ruled(blocks(prox.L1(1), prox.Conjugate(own{prox.L2(1)}), prox.Zero())), "over budget": prox.Nuclear(1, 3, 3),
	} {
		if _, ok := expand.ToCones(f, n, 20); ok {
			t.Errorf("%s has cones", name)
		}
		v, want := random(1, n), make([]float64, n)
		f.Prox(want, v, 1)
		if got, _ := proxOfForm(expand.ForKernel(f, n, 20), v); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s has another prox", name)
		}
	}
}
