package property

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/spida-solver/spida"
)

func TestCheckCatchesEachKindOfLie(t *testing.T) {
	run := func(status spida.Status, objective, bound, gap float64) spida.Summary {
		return spida.Summary{Status: status, Tol: 1e-3, Objective: objective, Bound: bound, Gap: gap}
	}
	two, none := Answer{spida.Optimal, 2}, Answer{Status: spida.Infeasible}
	for name, c := range map[string]struct {
		answer          Answer
		got             spida.Summary
		finished, wrong bool
	}{
		"right":        {two, run(spida.Optimal, 2, 1.999, 5e-4), true, false},
		"a limit":      {two, run(spida.PrecisionLimit, 9, 0, 1), false, false},
		"no optimum":   {none, run(spida.InfeasibleOrUnbounded, 0, 0, 0), true, false},
		"far off":      {two, run(spida.Optimal, 3, 3, 0), true, true},
		"small units":  {Answer{spida.Optimal, 2e-9}, run(spida.Optimal, 3e-9, 3e-9, 0), true, true},
		"another gap":  {two, run(spida.Optimal, 2, 1.999, 1e-6), true, true},
		"a wide gap":   {two, run(spida.Optimal, 2, 1, 0.5), true, true},
		"false ray":    {two, run(spida.InfeasibleOrUnbounded, 0, 0, 0), false, true},
		"false point":  {none, run(spida.Optimal, 0, 0, 0), false, true},
		"the contrary": {none, run(spida.Unbounded, 0, 0, 0), false, true},
		"diverged":     {two, run(spida.Diverged, 2, 2, 0), false, true},
	} {
		if finished, wrong := c.answer.Check(c.got); finished != c.finished || (wrong != nil) != c.wrong {
			t.Errorf("%s: finished %v, with %v", name, finished, wrong)
		}
	}
}

// The answers are exact only if no change rounds. The shift is the one that could.
func TestShiftIsExact(t *testing.T) {
	value := func(p Program, x []float64) *big.Rat {
		exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
		sum := exact(p.Constant)
		for j := range x {
			slope := exact(p.Cost[j])
			for k := range p.P {
				slope.Add(slope, exact(p.P[j][k]*x[k]/2))
			}
			sum.Add(sum, slope.Mul(slope, exact(x[j])))
		}
		return sum
	}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		p, answer := drawProgram(random, seed%2 == 0)
		clear(p.Lower) // The lower bounds then follow the origin.
		before := value(p, p.Lower)
		if shift(random, &p, &answer); value(p, p.Lower).Cmp(before) != 0 || math.Abs(p.Lower[0]) < 273 {
			t.Errorf("seed %d: the value at the origin moves from %v to %v", seed, before, value(p, p.Lower))
		}
	}
}
