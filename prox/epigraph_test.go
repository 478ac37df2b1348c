package prox_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

func TestEpigraphsAndLevelSets(t *testing.T) {
	const n = 7
	for name, f := range map[string]prox.Function{
		"L1": prox.L1(0.7), "L2": prox.L2(2), "SquaredL2": prox.SquaredL2(3), "Huber": prox.Huber(1), "Entropy": prox.Entropy(),
		"LogBarrier": prox.LogBarrier(), "LogSumExp": prox.LogSumExp(), "Hinge": prox.Hinge(), "max": prox.Conjugate(prox.Simplex(2)), "Box": prox.Box(-1, 2),
	} {
		t.Run("Epigraph "+name, specimen{f: prox.Epigraph(f), n: n + 1, holds: func(x []float64) bool { return f.Value(x[1:]) <= x[0]+loose }}.test)
		t.Run("LevelSet "+name, specimen{f: prox.LevelSet(f, 2.5), n: n, holds: func(x []float64) bool { return f.Value(x) <= 2.5+loose }}.test)
	}
}

// opaque is a user's function that does not know its conjugate.
type opaque struct{ prox.Function }

func TestRootsAgreeWithClosedForms(t *testing.T) {
	for name, pair := range map[string][2]prox.Function{
		"a cone":                {prox.Epigraph(prox.L2(1)), prox.SecondOrderCone()},
		"a ball":                {prox.LevelSet(opaque{prox.L1(2)}, 3), prox.L1Ball(1.5)},
		"an unknown conjugate":  {prox.LevelSet(prox.Conjugate(opaque{prox.L2Ball(1)}), 2), prox.L2Ball(2)},
		"the set of minimisers": {prox.LevelSet(prox.Hinge(), 0), prox.Box(1, math.Inf(1))},
	} {
		for seed := range uint64(20) {
			v := random(seed, 5, 2)
			if got, want := proxOf(pair[0], v, 1), proxOf(pair[1], v, 1); !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
		}
	}
	if empty := prox.LevelSet(prox.L1(1), -1e-9); empty.Value(proxOf(empty, []float64{1, 2}, 1)) == 0 {
		t.Error("an empty set has a member")
	}
}

// TestSmallConesAtMixedScales holds the two projections to Moreau's decomposition.
func TestSmallConesAtMixedScales(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, f := range []prox.Function{prox.ExponentialCone(), prox.PowerCone(0.5), prox.PowerCone(0.01), prox.PowerCone(0.9)} {
		for k := range 4000 {
			v := make([]float64, 3)
			for i := range v {
				if r.IntN(20) > 0 {
					v[i] = r.NormFloat64() * math.Pow(10, float64(k%12)*r.NormFloat64())
				}
			}
			inside, polar := proxOf(f, v, 1), proxOf(prox.Conjugate(f), v, 1)
			miss := floats.Distance(floats.AddTo(make([]float64, 3), inside, polar), v, 2)
			if size := norm(v); !(miss <= 1e-13*size && math.Abs(floats.Dot(inside, polar)) <= 1e-13*size*size) ||
				f.Value(inside) != 0 || prox.Conjugate(f).Value(polar) != 0 {
				t.Fatalf("%v splits into %v and %v", v, inside, polar)
			}
		}
	}
}

func TestValueAt(t *testing.T) {
	b := random(1, 6, 1)
	build := func(hide func(prox.Function) prox.Function) prox.Function {
		return prox.Scale(prox.Shift(prox.Separable(
			prox.Block{Function: prox.Conjugate(hide(prox.Huber(0.5))), Size: 2},
			prox.Block{Function: hide(prox.L1(1)), Size: 2},
			prox.Block{Function: prox.Conjugate(hide(prox.Box(0, 1))), Size: 2},
		), b), 3)
	}
	known, hidden := build(func(f prox.Function) prox.Function { return f }), build(func(f prox.Function) prox.Function { return opaque{f} })
	for seed := range uint64(20) {
		v := random(seed, 6, 3)
		z := proxOf(known, v, 1)
		if got, want := trait.ValueAt(hidden, z, floats.SubTo(v, v, z)), known.Value(z); !(math.Abs(got-want) <= 1e-12*(1+math.Abs(want))) {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}
