package l1_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
)

func drawTable(random *rand.Rand) table {
	rows, cols := 2+random.IntN(9), 2+random.IntN(3)
	p := table{b: make([]float64, rows)}
	for range cols {
		column := make([]float64, rows)
		for i := range column {
			column[i] = float64(random.IntN(19) - 9)
		}
		p.columns = append(p.columns, column)
		floats.AddScaled(p.b, float64(random.IntN(7)-3), column)
	}
	for i := range rows * random.IntN(2) {
		p.b[i] += float64(random.IntN(3) - 1)
	}
	switch random.IntN(3) {
	case 1:
		p.sigma = 0.1 + 2*random.Float64()
	case 2:
		p.lambda = math.Pow(10, 2-5*random.Float64())
	}
	return p
}

// tableChanges are exact in float64, but for the highest powers.
var tableChanges = []struct {
	name  string
	apply func(random *rand.Rand, p *table)
}{
	{"powers", func(random *rand.Rand, p *table) {
		start := []float64{20, 273, 1990}[random.IntN(3)]
		for j, column := range p.columns {
			for i := range column {
				column[i] = math.Pow(start+float64(3*i), float64(j))
			}
		}
	}},
	{"baseline", func(random *rand.Rand, p *table) {
		floats.AddConst(property.Baseline(random), p.b)
		if len(p.columns) < 4 || p.columns[0][0] != 1 {
			floats.AddConst(property.Baseline(random)*float64(random.IntN(2)), p.columns[0])
		}
		p.columns = append(p.columns, slices.Repeat([]float64{[]float64{1, property.Baseline(random)}[random.IntN(2)]}, len(p.b)))
	}},
	{"pad", func(random *rand.Rand, p *table) {
		i, factor := random.IntN(len(p.b)), float64(random.IntN(3))
		for j, column := range p.columns {
			p.columns[j] = append(column, factor*column[i])
		}
		p.b = append(p.b, factor*p.b[i])
		p.columns = append(p.columns, floats.ScaleTo(make([]float64, len(p.b)), float64(random.IntN(3)-1), p.columns[1]))
	}},
	{"columnUnits", func(random *rand.Rand, p *table) {
		for _, column := range p.columns {
			floats.Scale(property.Unit(random, 6), column)
		}
	}},
	{"rowUnits", func(random *rand.Rand, p *table) {
		digits := 3
		if p.sigma == 0 && p.lambda == 0 { // Only equations keep their meaning in any units.
			digits = 9
		}
		for i := range p.b {
			unit := property.Unit(random, digits)
			p.b[i] *= unit
			for _, column := range p.columns {
				column[i] *= unit
			}
		}
	}},
	{"scale", func(random *rand.Rand, p *table) {
		ofA, ofB := property.Unit(random, 12), property.Unit(random, 12)
		for _, column := range p.columns {
			floats.Scale(ofA, column)
		}
		floats.Scale(ofB, p.b)
		p.sigma, p.lambda = p.sigma*ofB, p.lambda*ofA*ofB
	}},
	{"permute", func(random *rand.Rand, p *table) {
		random.Shuffle(len(p.columns), func(i, j int) { p.columns[i], p.columns[j] = p.columns[j], p.columns[i] })
	}},
}

func TestProperties(t *testing.T) {
	suite := property.Suite[table]{Seeds: 40, Solved: 0.97, Refuted: 1}
	suite.Draw = func(random *rand.Rand) (table, property.Answer) {
		p := drawTable(random)
		return p, p.answer()
	}
	for _, change := range tableChanges {
		suite.Changes = append(suite.Changes, property.Change[table]{Name: change.name, Apply: func(random *rand.Rand, p *table, answer *property.Answer) {
			change.apply(random, p)
			*answer = p.answer()
		}})
	}
	suite.Solve = func(ctx context.Context, p table) (spida.Summary, error) {
		result, err := run(ctx, p.problem(storages[len(p.b)%3]), spida.Settings{MaxIter: 2000})
		if err != nil {
			return spida.Summary{}, err
		}
		if result.Status == spida.IterationLimit {
			err = errors.New("it neither finished nor gave up")
		}
		return result.Summary, err
	}
	suite.Run(t)
}
