package game_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/game"
)

// A table is a payoff matrix, by rows.
type table [][]float64

func (a table) operator() linop.Operator { return linop.Dense(len(a), len(a[0]), slices.Concat(a...)) }

func (a table) each(f func(i, j int, v float64) float64) {
	for i, row := range a {
		for j, v := range row {
			row[j] = f(i, j, v)
		}
	}
}

func TestForbiddenMoves(t *testing.T) {
	for _, c := range []struct {
		payoff table
		value  float64
	}{
		{table{{1, 9}, {2, 3}, {-1e6, -1e6}, {-1e6, -1e6}}, 2},
		{table{{5, 9, -4}, {-1e6, 6, 6}, {0, -7, 6}}, 1.0000075},
		// The shared gap alone would allow an error of 1700 here, and a spread that counts the penalties 1.
		{table{{1.7e9 + 1, 1.7e9 + 9}, {1.7e9 + 2, 1.7e9 + 3}, {1.699e9, 1.699e9}, {1.699e9, 1.699e9}}, 1.7e9 + 2},
		{table{{3, -1, 1e30}, {-2, 1, 1e30}, {-1e30, 5, 0}}, 1.0 / 7},
	} {
		for name, kernel := range kernels {
			r := solve(t, game.Problem{Payoff: c.payoff.operator(), Kernel: kernel}, spida.Settings{MaxIter: 2500}, spida.Optimal)
			if math.Abs(r.Value-c.value) > 2e-6 {
				t.Errorf("%s: the value of %v is %v, not %v", name, c.payoff, c.value, r.Value)
			}
		}
	}
}

// exactValue is the simplex method with Bland's rule, in fractions.
func (a table) exactValue() float64 {
	rows, cols := len(a), len(a[0])
	rat := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	floor := new(big.Rat).Sub(rat(slices.Min(slices.Concat(a...))), rat(1))
	tableau, basic := make([][]*big.Rat, rows+1), make([]int, rows)
	for i := range tableau {
		for j := range cols + rows + 1 {
			entry := rat(0)
			switch {
			case i == rows && j < cols:
				entry = rat(-1)
			case j < cols:
				entry.Sub(rat(a[i][j]), floor)
			case i < rows && (j == cols+i || j == cols+rows):
				entry, basic[i] = rat(1), cols+i
			}
			tableau[i] = append(tableau[i], entry)
		}
	}
	for last := cols + rows; ; {
		j, leaving := slices.IndexFunc(tableau[rows], func(v *big.Rat) bool { return v.Sign() < 0 }), -1
		if j < 0 {
			value, _ := floor.Add(floor, new(big.Rat).Inv(tableau[rows][last])).Float64()
			return value
		}
		room := func(i int) *big.Rat { return new(big.Rat).Quo(tableau[i][last], tableau[i][j]) }
		for i := range rows {
			if tableau[i][j].Sign() > 0 && (leaving < 0 || cmp.Or(room(i).Cmp(room(leaving)), basic[i]-basic[leaving]) < 0) {
				leaving = i
			}
		}
		basic[leaving] = j
		for i, row := range tableau {
			factor := new(big.Rat).Quo(row[j], tableau[leaving][j])
			for k := 0; k <= last && i != leaving; k++ {
				row[k].Sub(row[k], new(big.Rat).Mul(factor, tableau[leaving][k]))
			}
		}
	}
}

// A disguised game has had a baseline added, which must not loosen its value.
type disguised struct {
	table
	baseline, unit float64
}

func penalty(random *rand.Rand) float64 {
	return []float64{1e4, 1e6, 1e9, 1e12, 1e20, 1e30}[random.IntN(6)]
}

var disguises = []struct {
	name  string
	apply func(random *rand.Rand, g *disguised)
}{
	{"units", func(random *rand.Rand, g *disguised) {
		var units []float64
		for range len(g.table) + len(g.table[0]) {
			units = append(units, property.Unit(random, 3))
		}
		g.each(func(i, j int, v float64) float64 { return v * units[i] * units[len(g.table)+j] })
		g.unit = 1e6
	}},
	{"forbiddenPairs", func(random *rand.Rand, g *disguised) {
		size, sign := penalty(random), float64(1-2*random.IntN(2))
		g.each(func(i, j int, v float64) float64 {
			if i > 0 && j > 0 && random.IntN(3) == 0 {
				return sign * size
			}
			return v
		})
	}},
	{"forbiddenMoves", func(random *rand.Rand, g *disguised) {
		size, cols := penalty(random), random.IntN(8)
		for range random.IntN(8) {
			g.table = append(g.table, slices.Repeat([]float64{-size}, len(g.table[0])))
		}
		for i, row := range g.table {
			g.table[i] = append(row, slices.Repeat([]float64{size}, cols)...)
		}
	}},
	{"shift", func(random *rand.Rand, g *disguised) {
		g.baseline = property.Baseline(random)
		g.each(func(_, _ int, v float64) float64 { return v + g.baseline })
	}},
	{"scale", func(random *rand.Rand, g *disguised) {
		unit := property.Unit(random, 8)
		g.baseline, g.unit = unit*g.baseline, unit*g.unit
		g.each(func(_, _ int, v float64) float64 { return v * unit })
	}},
	{"repeatAndPermute", func(random *rand.Rand, g *disguised) {
		g.table = append(g.table, slices.Clone(g.table[0]))
		random.Shuffle(len(g.table), func(i, j int) { g.table[i], g.table[j] = g.table[j], g.table[i] })
	}},
}

func TestProperties(t *testing.T) {
	suite := property.Suite[disguised]{Seeds: 24, Solved: 0.98}
	suite.Draw = func(random *rand.Rand) (disguised, property.Answer) {
		g, cols, levels := disguised{table: make(table, 2+random.IntN(5)), unit: 1}, 2+random.IntN(5), 1+random.IntN(9)
		for i := range g.table {
			g.table[i] = make([]float64, cols)
		}
		g.each(func(int, int, float64) float64 { return float64(random.IntN(2*levels+1) - levels) })
		return g, property.Answer{Status: spida.Optimal, Optimum: g.exactValue()}
	}
	for _, disguise := range disguises {
		suite.Changes = append(suite.Changes, property.Change[disguised]{Name: disguise.name, Apply: func(random *rand.Rand, g *disguised, answer *property.Answer) {
			disguise.apply(random, g)
			answer.Optimum = g.exactValue()
		}})
	}
	suite.Solve = func(ctx context.Context, g disguised) (spida.Summary, error) {
		r, err := game.Solve(ctx, game.Problem{Payoff: g.operator()}, spida.Settings{MaxIter: 4000})
		if err != nil {
			return spida.Summary{}, err
		}
		if r.Status == spida.IterationLimit {
			err = errors.New("it neither finished nor gave up")
		} else if miss := math.Abs(r.Value - g.exactValue()); r.Status == spida.Optimal && miss > 1e-4*g.unit {
			err = fmt.Errorf("the value is off by %g, beside a baseline of %g", miss, g.baseline)
		}
		return r.Summary, err
	}
	suite.Run(t)
}

// The strategies would need 20 digits, and products in float64 cannot see that they lack them.
func TestPenaltiesThatCancel(t *testing.T) {
	payoff := table{{2e20, -1e20, 7}, {-2e20, 1e20 + 16384, 7}, {1, 2, 3}}
	r := solve(t, game.Problem{Payoff: payoff.operator()}, spida.Settings{MaxIter: 2500}, spida.PrecisionLimit)
	if want := payoff.exactValue(); r.Bound > want || r.Objective < want {
		t.Errorf("the value %v is not between %v and %v", want, r.Bound, r.Objective)
	}
}

func TestAnImpossibleToleranceEndsSoon(t *testing.T) {
	for _, method := range []spida.Method{"", spida.PDHG} {
		solve(t, game.Problem{Payoff: linop.FromMatrix(gaussian(6, 8, 4))}, spida.Settings{Method: method, Tol: 1e-19, MaxIter: 5000}, spida.PrecisionLimit)
	}
}

func TestPivotsAreWatchedLimitedAndResumed(t *testing.T) {
	a := gaussian(30, 40, 6)
	a.Apply(func(i, j int, v float64) float64 { return v - 1e9*float64((i*j+i)%7/6) }, a)
	p, path := game.Problem{Payoff: linop.FromMatrix(a)}, filepath.Join(t.TempDir(), "game.ckpt")
	want := solve(t, p, spida.Settings{MaxIter: 4000}, spida.Optimal)
	checkEquilibrium(t, a, want, 1e-6)
	watched := solve(t, p, spida.Settings{History: true, Progress: func(spida.Record) {}}, spida.Optimal)
	if last := watched.History[len(watched.History)-1]; !sameResult(watched, want) || last.Iteration != want.Iterations || last.Certificate != want.Certificate {
		t.Errorf("the watched run ends with %+v, and the other with %+v", last, want.Summary)
	}
	solve(t, p, spida.Settings{MaxIter: want.Iterations - 5, Checkpoint: path}, spida.IterationLimit)
	if !sameResult(solve(t, p, spida.Settings{Resume: path}, spida.Optimal), want) {
		t.Error("the resumed run differs")
	}
}

func TestIgnoredSettingsGetAWarning(t *testing.T) {
	p, steps := game.Problem{Payoff: table{{3, -1}, {-2, 1}}.operator()}, spida.Steps{Theta: 1, Psi: 1.5, Epsilon: 0.1}
	for method, want := range map[spida.Method]int{"": 3, spida.PDHG: 2} {
		if r := solve(t, p, spida.Settings{Method: method, Steps: steps}, spida.Optimal); len(r.Warnings) != want {
			t.Errorf("%q warns %q", method, r.Warnings)
		}
	}
}
