package lp_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/lp"
)

func solver(method spida.Method, steps int) func(context.Context, property.Program) (spida.Summary, error) {
	return func(ctx context.Context, p property.Program) (spida.Summary, error) {
		a, err := lp.DenseMatrix(p.A)
		if err != nil {
			return spida.Summary{}, err
		}
		r, err := lp.Solve(ctx, lp.Problem{
			Cost: p.Cost, Constant: p.Constant, A: a, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
		}, spida.Settings{Method: method, MaxIter: steps})
		if err != nil {
			return spida.Summary{}, err
		}
		return r.Summary, nil
	}
}

func TestProperties(t *testing.T) {
	property.Suite[property.Program]{
		Draw: property.LinearProgram, Changes: property.ProgramChanges(), Solve: solver("", 3000), Seeds: 60, Solved: 0.98, Refuted: 0.98,
	}.Run(t)
}

func TestPropertiesMatrixFree(t *testing.T) {
	property.Suite[property.Program]{
		Draw: property.LinearProgram, Changes: property.ProgramChanges(), Solve: solver(lp.MatrixFree, 20_000), Seeds: 30, Solved: 0.98, Refuted: 0.98,
	}.Run(t)
}

// Each family is drawn as people have its data, and then has its units mixed and its order shuffled.
func TestFamilies(t *testing.T) {
	changes := slices.DeleteFunc(property.ProgramChanges(), func(c property.Change[property.Program]) bool {
		return c.Name != "units" && c.Name != "scale" && c.Name != "permute"
	})
	for name, draw := range map[string]func(*rand.Rand) (property.Program, property.Answer){
		"fit": fitOnDates, "moments": momentsOfDates, "chain": forcingChain, "schedule": schedule, "transport": transport, "arbitrage": arbitrage,
	} {
		t.Run(name, func(t *testing.T) {
			property.Suite[property.Program]{Draw: draw, Changes: changes, Solve: solver("", 3000), Seeds: 40, Solved: 0.98, Refuted: 0.98}.Run(t)
		})
	}
}

// A model builds a program a column and a row at a time. Its columns come first.
type model struct{ property.Program }

func (m *model) column(cost, lower, upper float64) int {
	m.Cost, m.Lower, m.Upper = append(m.Cost, cost), append(m.Lower, lower), append(m.Upper, upper)
	return len(m.Cost) - 1
}

func (m *model) row(lower, upper float64, entries map[int]float64) {
	dense := make(row, len(m.Cost))
	for j, entry := range entries {
		dense[j] = entry
	}
	m.A, m.RowLower, m.RowUpper = append(m.A, dense), append(m.RowLower, lower), append(m.RowUpper, upper)
}

func oneOf[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

func optimal(value float64) property.Answer {
	return property.Answer{Status: spida.Optimal, Optimum: value}
}

// fitOnDates is a Chebyshev fit of a line on timestamps, or of a polynomial on years. The errors
// alternate between ±16, so that is the optimum.
func fitOnDates(random *rand.Rand) (property.Program, property.Answer) {
	start, degree := oneOf(random, 2000, 45_000, 2_460_000, 1.7e9), 1
	if start == 2000 {
		degree += random.IntN(3)
	}
	var m model
	bounds := oneOf(random, row{-inf, inf}, row{-inf, inf}, row{-1e15, 1e15}, row{0, inf})
	signs := row{1}
	if bounds[0] == 0 {
		signs = row{1, -1}
	}
	for range (degree + 1) * len(signs) {
		m.column(0, bounds[0], bounds[1])
	}
	width, slope := m.column(1, 0, inf), float64(random.IntN(9)-4)/4
	for i := range degree + 2 + random.IntN(20) {
		entries, value := map[int]float64{width: 1}, slope*math.Pow(float64(i), float64(degree))+float64(32*(i%2)-16)
		for j := range width {
			entries[j] = signs[j%len(signs)] * math.Pow(start+float64(i), float64(j/len(signs)))
		}
		m.row(value, inf, entries)
		entries[width] = -1
		m.row(-inf, value, entries)
	}
	return m.Program, optimal(16)
}

// momentsOfDates picks weights with a given mean date, at a convex cost. The two dates next to the
// mean share the weight, and a mean after the last date cannot be had.
func momentsOfDates(random *rand.Rand) (property.Program, property.Answer) {
	var m model
	start, count := oneOf(random, 45_000, 1.7e9, 1.7e12), 3+random.IntN(20)
	ones, dates, mean := map[int]float64{}, map[int]float64{}, float64(random.IntN(count))+0.5
	for k := range count {
		j := m.column(float64(k*k), 0, inf)
		ones[j], dates[j] = 1, start+float64(k)
	}
	m.row(1, 1, ones)
	if m.row(start+mean, oneOf(random, start+mean, inf), dates); mean > float64(count-1) {
		return m.Program, property.Answer{Status: spida.Infeasible}
	}
	return m.Program, optimal(mean*mean + 0.25)
}

// forcingChain has levels of two columns in [0, 1], each of which must be 1 if those before are. The
// multipliers double at each level.
func forcingChain(random *rand.Rand) (property.Program, property.Answer) {
	var m model
	levels, together := 5+random.IntN(70), random.IntN(2) == 0
	for j := range 2 * levels {
		m.column(float64(j/(2*levels-1)), float64(max(0, 1-j/2)), 1)
	}
	for j := 0; j+2 < 2*levels; j += 2 {
		if together {
			m.row(-inf, 2, map[int]float64{j: 2, j + 1: 2, j + 2: -1, j + 3: -1})
			continue
		}
		m.row(-inf, 1, map[int]float64{j: 1, j + 1: 1, j + 2: -1})
		m.row(-inf, 1, map[int]float64{j: 1, j + 1: 1, j + 3: -1})
	}
	return m.Program, optimal(1)
}

// schedule runs stages of two jobs between a release time and a deadline, and minimises the span.
func schedule(random *rand.Rand) (property.Program, property.Answer) {
	var m model
	release, lower := oneOf(random, 1.7e9, 1.7e9, 1.7e12), oneOf(random, 0, -inf)
	last, span := 3*(1+random.IntN(8)), 0.0
	for range last + 1 {
		m.column(0, lower, inf)
	}
	m.Cost[0], m.Cost[last] = -1, 1
	for j := 0; j < last; j += 3 {
		longest := 0.0
		for job := j + 1; job < j+3; job++ {
			length := float64(1 + random.IntN(3600))
			m.row(0, inf, map[int]float64{job: 1, j: -1})
			m.row(length, inf, map[int]float64{j + 3: 1, job: -1})
			longest = max(longest, length)
		}
		span += longest
	}
	spare := oneOf(random, -21.0, -2, 0, 2, 1e5)
	m.row(release, inf, map[int]float64{0: 1})
	if m.row(-inf, release+span+spare, map[int]float64{last: 1}); spare < 0 {
		return m.Program, property.Answer{Status: spida.Infeasible}
	}
	return m.Program, optimal(span)
}

// transport has a supply that is only just short of the demand, or only just enough. A route's cost
// depends on its end alone.
func transport(random *rand.Rand) (property.Program, property.Answer) {
	var m model
	n, unit, optimum := 2+random.IntN(5), oneOf(random, 1, 1e3, 1e6, 1e9), 0.0
	spare := oneOf(random, -1.0, -1, 0, 1) * max(unit*oneOf(random, 1e-6, 1e-7, 1e-8, 1e-10), min(unit*1e-7, 0x1p-10))
	for j := range n * n {
		m.column(float64(1+j%n), 0, inf)
	}
	for k := range n {
		from, to := map[int]float64{}, map[int]float64{}
		for l := range n {
			from[k*n+l], to[l*n+k] = 1, 1
		}
		m.row(-inf, unit*float64(n-k)+spare, from)
		m.row(unit*float64(k+1), inf, to)
		optimum += unit * float64((k+1)*(k+1))
	}
	if spare < 0 {
		return m.Program, property.Answer{Status: spida.Infeasible}
	}
	return m.Program, optimal(optimum)
}

// arbitrage buys a good, passes it down a line, and sells it at only just more, or less.
func arbitrage(random *rand.Rand) (property.Program, property.Answer) {
	var m model
	n, price := 1+random.IntN(6), oneOf(random, 1, 1e2, 1e5, 1e9)
	profit := oneOf(random, -1.0, 0, 1, 1) * price * oneOf(random, 1e-5, 5e-7, 1e-7, 2e-8)
	for range n + 1 {
		m.column(0, 0, inf)
	}
	m.Cost[0], m.Cost[n] = price, -price-profit
	for k := range n {
		m.row(10, oneOf(random, 10, inf), map[int]float64{k: 1, k + 1: -1})
	}
	if profit > 0 {
		return m.Program, property.Answer{Status: spida.Unbounded}
	}
	return m.Program, optimal(10 * float64(n) * price)
}
