package regression_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/regression"
)

func drawSmall(random *rand.Rand) (table, property.Answer) {
	for {
		p := draw(random, regression.Family(random.IntN(3)), 14+random.IntN(10), 2+random.IntN(4), 0.8)
		p.storage, p.Positive, p.L2Ratio = random.IntN(storages), random.IntN(4) == 0, []float64{0, 0, 0.5, 1}[random.IntN(4)]
		p.alpha = []float64{0, 0.003, 0.03, 0.2}[random.IntN(4)]
		for range p.Y {
			p.Weights = append(p.Weights, float64(1+random.IntN(3)))
		}
		for j := range p.columns {
			p.PenaltyFactors, p.Groups = append(p.PenaltyFactors, float64(random.IntN(3))), append(p.Groups, j)
		}
		if random.IntN(2) == 0 {
			p.Groups[1], p.PenaltyFactors[1] = 0, p.PenaltyFactors[0]
		}
		if optimum := p.optimum(); optimum > 0.01 {
			return p, property.Answer{Status: spida.Optimal, Optimum: optimum}
		}
	}
}

func (p *table) addColumn(column []float64, factor float64) {
	p.columns, p.PenaltyFactors, p.Groups = append(p.columns, column), append(p.PenaltyFactors, factor), append(p.Groups, len(p.Groups))
}

var changes = []property.Change[table]{
	{Name: "redundant", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		p.addColumn(slices.Repeat([]float64{property.Baseline(random)}, len(p.Y)), float64(random.IntN(2)))
		if p.Groups[1] == 1 && (p.L2Ratio == 0 || p.alpha*p.PenaltyFactors[0] == 0) {
			p.addColumn(slices.Clone(p.columns[0]), p.PenaltyFactors[0])
		}
	}},
	{Name: "idleRow", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		p.Y, p.Weights = append(p.Y, 1), append(p.Weights, 0)
		for j := range p.columns {
			p.columns[j] = append(p.columns[j], float64(random.IntN(1e4)))
		}
	}},
	{Name: "penalty", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		if p.alpha > 0 {
			p.addColumn(slices.Clone(p.Y), 1e12)
		}
	}},
	{Name: "shift", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		for _, column := range p.columns {
			floats.AddConst(property.Baseline(random), column)
		}
		if p.Family == regression.Gaussian {
			floats.AddConst(property.Baseline(random), p.Y)
		}
	}},
	{Name: "units", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		floats.Scale(property.Unit(random, 9), p.Weights)
		for _, column := range p.columns {
			floats.Scale(property.Unit(random, 9), column)
		}
	}},
	{Name: "scale", Apply: func(random *rand.Rand, p *table, answer *property.Answer) {
		unit := property.Unit(random, 9)
		if p.Family == regression.Poisson {
			floats.Scale(unit, p.Y)
			p.alpha, answer.Optimum = p.alpha*unit, answer.Optimum*unit
		} else if p.Family == regression.Gaussian && (p.L2Ratio == 0 || p.alpha == 0) {
			floats.Scale(unit, p.Y)
			p.alpha, answer.Optimum = p.alpha*unit, answer.Optimum*unit*unit
		}
	}},
	{Name: "permute", Apply: func(random *rand.Rand, p *table, _ *property.Answer) {
		random.Shuffle(len(p.columns), func(i, j int) {
			p.columns[i], p.columns[j], p.Groups[i], p.Groups[j] = p.columns[j], p.columns[i], p.Groups[j], p.Groups[i]
			p.PenaltyFactors[i], p.PenaltyFactors[j] = p.PenaltyFactors[j], p.PenaltyFactors[i]
		})
	}},
}

func TestProperties(t *testing.T) {
	solve := func(ctx context.Context, p table) (spida.Summary, error) {
		fit, err := regression.Solve(ctx, p.problem(), p.alpha, spida.Settings{MaxIter: 200})
		if err != nil {
			return spida.Summary{}, err
		}
		if objective := p.objective(fit.Intercept, fit.Coefficients()); !(math.Abs(objective-fit.Objective) <= 1e-7*objective) {
			err = fmt.Errorf("the objective is given as %g, but at the coefficients it is %g", fit.Objective, objective)
		}
		return fit.Summary, err
	}
	property.Suite[table]{Draw: drawSmall, Changes: changes, Solve: solve, Seeds: 40, Solved: 0.99}.Run(t)
}
