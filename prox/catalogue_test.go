package prox_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

// loose is the tolerance of the written-out domains.
const loose = 1e-9

func sumOf(term func(i int, x float64) float64) func([]float64) float64 {
	return func(x []float64) (sum float64) {
		for i, v := range x {
			sum += term(i, v)
		}
		return sum
	}
}

func between(lower, upper float64) func([]float64) bool {
	return func(x []float64) bool { return floats.Min(x) >= lower && floats.Max(x) <= upper }
}

func absolute(v []float64) []float64 {
	for i := range v {
		v[i] = math.Abs(v[i])
	}
	return v
}

func elementwiseSpecimens(n int) []specimen {
	c, w, inf := random(20, n, 1), absolute(random(21, n, 1)), math.Inf(1)
	w[0] = 0
	lower, upper := floats.SubTo(make([]float64, n), c, w), slices.Clone(c)
	lower[1], upper[2] = -inf, inf
	return []specimen{
		{name: "Zero", f: prox.Zero(), kind: trait.Linear, conjugateKind: trait.Point},
		{name: "Linear", f: prox.Linear(c), formula: func(x []float64) float64 { return floats.Dot(c, x) }, kind: trait.Linear, conjugateKind: trait.Point},
		{name: "Point", f: prox.Point(c), holds: func(x []float64) bool { return slices.Equal(x, c) }, kind: trait.Point, conjugateKind: trait.Linear},
		{name: "SquaredL2", f: prox.SquaredL2(3), formula: sumOf(func(_ int, x float64) float64 { return 1.5 * x * x }), kind: trait.Quadratic, conjugateKind: trait.Quadratic},
		{name: "L1", f: prox.L1(0.7), formula: func(x []float64) float64 { return 0.7 * floats.Norm(x, 1) }},
		{name: "WeightedL1", f: prox.WeightedL1(w), formula: sumOf(func(i int, x float64) float64 { return w[i] * math.Abs(x) })},
		{name: "NonNegative", f: prox.NonNegative(), holds: between(0, inf), kind: trait.NonNegative},
		{name: "Box", f: prox.Box(-0.5, 2), holds: between(-0.5, 2)},
		{name: "Box above", f: prox.Box(-inf, 2), holds: between(-inf, 2), conjugateKind: trait.NonNegative},
		{name: "Bounds", f: prox.Bounds(lower, upper), holds: func(x []float64) bool {
			return sumOf(func(i int, x float64) float64 { return max(lower[i]-x, x-upper[i], 0) })(x) == 0
		}},
		{name: "ElasticNet", f: prox.ElasticNet(0.5, 2), formula: sumOf(func(_ int, x float64) float64 { return 0.5*math.Abs(x) + x*x })},
		{name: "Huber", f: prox.Huber(2), formula: sumOf(func(_ int, x float64) float64 {
			if math.Abs(x) < 2 {
				return x * x / 2
			}
			return 2*math.Abs(x) - 2
		})},
		{name: "Hinge", f: prox.Hinge(), formula: sumOf(func(_ int, x float64) float64 { return max(0, 1-x) })},
		{name: "Logistic", f: prox.Logistic(), formula: sumOf(func(_ int, x float64) float64 { return math.Log(1 + math.Exp(-x)) })},
		{name: "Entropy", f: prox.Entropy(), holds: between(0, inf), kind: trait.Entropy, formula: sumOf(func(_ int, x float64) float64 { return math.Log(math.Pow(x, x)) })},
		{name: "Exp", f: prox.Exp(), conjugateKind: trait.Entropy, formula: sumOf(func(_ int, x float64) float64 { return math.Exp(x) })},
		{name: "PositivePart", f: prox.PositivePart(), formula: sumOf(func(_ int, x float64) float64 { return max(x, 0) })},
		{name: "LogBarrier", f: prox.LogBarrier(), holds: between(0, inf), formula: sumOf(func(_ int, x float64) float64 { return -math.Log(x) })},
		{name: "Poisson", f: prox.Poisson(w), holds: between(0, inf), formula: sumOf(func(i int, x float64) float64 {
			return x - w[i] + math.Log(math.Pow(w[i]/x, w[i]))
		})},
	}
}

// normSpecimens needs n to be a multiple of 6.
func normSpecimens(n int) []specimen {
	a := random(22, n, 1)
	columnNorms := func(x []float64) []float64 {
		norms := make([]float64, n/3)
		for j := range norms {
			norms[j] = norm([]float64{x[j], x[j+n/3], x[j+2*n/3]})
		}
		return norms
	}
	within := func(p, radius float64) func([]float64) bool {
		return func(x []float64) bool { return floats.Norm(x, p) <= radius+loose }
	}
	return []specimen{
		{name: "L2", f: prox.L2(2), formula: func(x []float64) float64 { return 2 * norm(x) }},
		{name: "L2Ball", f: prox.L2Ball(2), holds: within(2, 2)},
		{name: "LInf", f: prox.LInf(2), formula: func(x []float64) float64 { return 2 * floats.Norm(x, math.Inf(1)) }},
		{name: "L1Ball", f: prox.L1Ball(3), holds: within(1, 3)},
		{name: "L21", f: prox.L21(0.8, 3), formula: func(x []float64) float64 { return 0.8 * floats.Sum(columnNorms(x)) }},
		{name: "L2InfBall", f: prox.L2InfBall(2, 3), holds: func(x []float64) bool { return floats.Max(columnNorms(x)) <= 2+loose }},
		{name: "GroupL2", f: prox.GroupL2(2, []int{1, 0, n - 1}), formula: func(x []float64) float64 { return 2 * (norm(x[:1]) + norm(x[1:])) }},
		{name: "ComplexL1", f: prox.ComplexL1(0.8), formula: func(x []float64) (sum float64) {
			for z := range slices.Chunk(x, 2) {
				sum += 0.8 * math.Hypot(z[0], z[1])
			}
			return sum
		}},
		{name: "TV1D", f: prox.TV1D(0.6), formula: func(x []float64) float64 { return 0.6 * floats.Distance(x[1:], x[:n-1], 1) }},
		{name: "Simplex", f: prox.Simplex(2), kind: trait.Simplex, holds: func(x []float64) bool {
			return floats.Min(x) >= 0 && math.Abs(floats.Sum(x)-2) <= loose
		}},
		{name: "HalfSpace", f: prox.HalfSpace(a, -1), holds: func(x []float64) bool { return floats.Dot(a, x) <= -1+loose }},
		{name: "SecondOrderCone", f: prox.SecondOrderCone(), holds: func(x []float64) bool { return norm(x[1:]) <= x[0]+loose }},
		{name: "RotatedCone", f: prox.RotatedCone(), holds: func(x []float64) bool {
			return min(x[0], x[1]) >= -loose && floats.Dot(x[2:], x[2:]) <= 2*x[0]*x[1]+loose
		}},
		{name: "ExponentialCone", f: prox.ExponentialCone(), holds: eachTriple(func(x, y, z float64) bool {
			return y > 0 && y*math.Exp(x/y) <= z+loose || y == 0 && x <= 0 && z >= 0
		})},
		{name: "PowerCone", f: prox.PowerCone(0.3), holds: eachTriple(func(x, y, z float64) bool {
			return math.Pow(x, 0.3)*math.Pow(y, 0.7) >= math.Abs(z)-loose
		})},
		{name: "LogSumExp", f: prox.LogSumExp(), formula: floats.LogSumExp},
	}
}

// foreign hides all that a user's function would not have.
type foreign struct {
	prox.Function
	prox.Conjugable
}

func ruleSpecimens(n int) []specimen {
	b, half := random(23, n, 1), n/2
	squares := sumOf(func(i int, x float64) float64 { return (x - b[i]) * (x - b[i]) })
	same := prox.LInf(1)
	return []specimen{
		{name: "Scale", f: prox.Scale(prox.Hinge(), 3), formula: sumOf(func(_ int, x float64) float64 { return 3 * max(0, 1-x) })},
		{name: "Scale of a shift", f: prox.Scale(prox.Shift(prox.SquaredL2(1), b), 2), formula: squares, kind: trait.Quadratic, conjugateKind: trait.Quadratic},
		{name: "ScaleArgument", f: prox.ScaleArgument(prox.Box(-1, 4), -2), holds: between(-2, 0.5)},
		{name: "ScaleArgument of groups", f: prox.ScaleArgument(prox.L21(1, n), -2), formula: func(x []float64) float64 { return 2 * norm(x) }},
		{
			name: "scaled entropy", f: prox.Scale(prox.ScaleArgument(prox.Entropy(), 2), 3), holds: between(0, math.Inf(1)), kind: trait.Entropy,
			formula: sumOf(func(_ int, x float64) float64 { return 3 * math.Log(math.Pow(2*x, 2*x)) }),
		},
		{name: "Shift of a small ball", f: prox.Shift(prox.L2Ball(1e-7), b), holds: func(x []float64) bool { return squares(x) <= 1.1e-14 }},
		{
			name: "Tilt", f: prox.ScaleArgument(prox.Tilt(prox.Simplex(1), b), 0.5), kind: trait.Simplex,
			formula: func(x []float64) float64 { return floats.Dot(b, x) / 2 },
			holds:   func(x []float64) bool { return floats.Min(x) >= 0 && math.Abs(floats.Sum(x)-2) <= loose },
		},
		{
			name: "Separable", f: prox.Scale(prox.Tilt(prox.Separable(prox.Block{Function: prox.Zero(), Size: half}, prox.Block{Function: prox.SquaredL2(1), Size: n - half}), b), 2),
			formula: func(x []float64) float64 { return 2*floats.Dot(b, x) + floats.Dot(x[half:], x[half:]) }, kind: trait.Quadratic,
		},
		{name: "one function in many blocks", f: prox.Separable(slices.Repeat([]prox.Block{{Function: same, Size: n / 6}}, 6)...), formula: func(x []float64) (sum float64) {
			for block := range slices.Chunk(x, n/6) {
				sum += floats.Norm(block, math.Inf(1))
			}
			return sum
		}},
		{
			name: "a user's function", f: prox.Scale(foreign{prox.ElasticNet(0, 1), prox.SquaredL2(1).(prox.Conjugable)}, 2),
			formula: func(x []float64) float64 { return floats.Dot(x, x) },
		},
	}
}

func TestCatalogue(t *testing.T) {
	const n = 18
	for _, s := range slices.Concat(elementwiseSpecimens(n), normSpecimens(n), ruleSpecimens(n)) {
		s.n = n
		t.Run(s.name, s.test)
	}
}

// TestLongVectors reaches the threaded paths, where each range must find its own parameters.
func TestLongVectors(t *testing.T) {
	if testing.Short() {
		t.Skip("long vectors")
	}
	const n = 6 * 5501
	for _, s := range slices.Concat(elementwiseSpecimens(n), normSpecimens(n), ruleSpecimens(n)) {
		t.Run(s.name, func(t *testing.T) {
			if err := checkDuality(s.f, random(1, n, 2), 0.5); err != nil {
				t.Error(err)
			}
			testAliasingAndAllocation(t, s.f, n)
			testProxEach(t, s.f, n)
		})
	}
}

func TestCheckNamesTheFault(t *testing.T) {
	nan, three := math.NaN(), []float64{1, 2, 3}
	for want, f := range map[string]prox.Function{
		"the function is nil":            prox.Conjugate(nil),
		"the weight is -1":               prox.L1(-1),
		"the weight is NaN":              prox.SquaredL2(nan),
		"the weight is 0":                prox.Scale(prox.Hinge(), 0),
		"the factor is 0":                prox.ScaleArgument(prox.L1(1), 0),
		"the radius is 0":                prox.Simplex(0),
		"lower bound 2 and the upper":    prox.Box(2, 1),
		"at index 1":                     prox.Bounds(three, []float64{1, 1, 3}),
		"the point has length 2":         prox.Point(three[:2]),
		"the shift has NaN at index 1":   prox.Shift(prox.L1(1), []float64{0, nan, 0}),
		"the tilt has length 1":          prox.Scale(prox.Tilt(prox.L1(1), three[:1]), 2),
		"counts has -1 at index 0":       prox.Poisson([]float64{-1, 0, 0}),
		"odd length 3":                   prox.ComplexL1(1),
		"not a matrix with 2 rows":       prox.L21(1, 2),
		"power cone is 1":                prox.PowerCone(1),
		"the level is NaN":               prox.LevelSet(prox.L1(1), nan),
		"the point has length 3":         prox.Epigraph(prox.Point(three)),
		"must not be zero":               prox.HalfSpace(make([]float64, 3), 1),
		"block 1: delta is 0":            prox.Separable(prox.Block{Function: prox.Zero(), Size: 1}, prox.Block{Function: prox.Huber(0), Size: 2}),
		"block 0 has size -1":            prox.GroupL2(1, []int{-1, 4}),
		"the separable sum has length 0": prox.Separable(),
	} {
		if err := prox.Check(f, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSetsForgiveOnlyRounding(t *testing.T) {
	for _, scale := range []float64{1e-12, 1, 1e12} {
		edge := []float64{scale, 0}
		for name, f := range map[string]prox.Function{
			"Box": prox.Box(0, scale), "L1Ball": prox.L1Ball(scale), "L2Ball": prox.L2Ball(scale), "Point": prox.Point(edge),
			"Simplex": prox.Simplex(scale), "HalfSpace": prox.HalfSpace([]float64{2, 0}, 2*scale),
			"Shift": prox.Shift(prox.Box(-1, 0), edge),
		} {
			if f.Value([]float64{scale * (1 + 1e-15), 0}) != 0 || f.Value([]float64{scale * (1 + 1e-10), 0}) != math.Inf(1) {
				t.Errorf("%s at scale %g", name, scale)
			}
		}
	}
}

func TestUnknownConjugateIsNaN(t *testing.T) {
	f := prox.Conjugate(struct{ prox.Function }{prox.L1(1)})
	if value, z := f.Value([]float64{0}), proxOf(f, []float64{3, -0.5}, 2); !math.IsNaN(value) || !slices.Equal(z, []float64{1, -0.5}) {
		t.Errorf("value %g, prox %v", value, z)
	}
}

func eachTriple(holds func(x, y, z float64) bool) func([]float64) bool {
	return func(v []float64) bool {
		for t := range slices.Chunk(v, 3) {
			if !holds(t[0], t[1], t[2]) {
				return false
			}
		}
		return true
	}
}
