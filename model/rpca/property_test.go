package rpca_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/rpca"
)

// A planted problem has so low a rank and so few outliers that its parts are the optimum.
type planted struct {
	rows, cols      int
	lowRank, sparse []float64 // sparse is NaN where H is missing
	// size is the typical entry of the low-rank part, without its baseline.
	size float64
}

const plantedLambda = 0.14

func drawPlanted(random *rand.Rand) (planted, property.Answer) {
	p := planted{rows: 50 + random.IntN(10), cols: 40 + random.IntN(10), size: 1}
	p.lowRank, p.sparse = make([]float64, p.rows*p.cols), make([]float64, p.rows*p.cols)
	for range 1 + random.IntN(2) {
		factors := make([]float64, p.rows+p.cols)
		for i := range factors {
			factors[i] = math.Copysign(0.75+random.Float64()/2, random.NormFloat64())
		}
		for at := range p.lowRank {
			p.lowRank[at] += factors[at/p.cols] * factors[p.rows+at%p.cols]
		}
	}
	for range len(p.sparse) / 40 {
		p.sparse[random.IntN(len(p.sparse))] = 5 * random.NormFloat64()
	}
	return p, p.answer()
}

func (p planted) answer() property.Answer {
	var svd mat.SVD
	svd.Factorize(mat.NewDense(p.rows, p.cols, p.lowRank), mat.SVDNone)
	optimum := floats.Sum(svd.Values(nil))
	for _, v := range p.sparse {
		if !math.IsNaN(v) {
			optimum += plantedLambda * math.Abs(v)
		}
	}
	return property.Answer{Status: spida.Optimal, Optimum: optimum}
}

// solve also holds X to the planted one, since a baseline leaves the objective saying little of it.
func (p planted) solve(ctx context.Context, settings spida.Settings) (spida.Summary, error) {
	h := floats.AddTo(make([]float64, len(p.sparse)), p.lowRank, p.sparse)
	r, err := rpca.Solve(ctx, rpca.Problem{Rows: p.rows, Cols: p.cols, H: h, Lambda: plantedLambda}, settings)
	if err != nil {
		return spida.Summary{}, err
	}
	miss := floats.Distance(r.LowRank, p.lowRank, 1) / float64(len(h)) / p.size
	if (r.Status == spida.Optimal || r.Status == spida.PrecisionLimit) && miss > 0.02 {
		err = fmt.Errorf("%v, with X off by %g of a typical entry", r.Status, miss)
	}
	return r.Summary, err
}

func TestProperties(t *testing.T) {
	change := func(name string, apply func(*rand.Rand, *planted)) property.Change[planted] {
		return property.Change[planted]{Name: name, Apply: func(random *rand.Rand, p *planted, answer *property.Answer) {
			apply(random, p)
			*answer = p.answer()
		}}
	}
	property.Suite[planted]{
		Draw: drawPlanted, Seeds: 8, Solved: 0.85,
		Changes: []property.Change[planted]{
			change("shift", func(random *rand.Rand, p *planted) { floats.AddConst(property.Baseline(random), p.lowRank) }),
			change("penalty", func(_ *rand.Rand, p *planted) {
				if floats.Scale(1e6, p.sparse); floats.Min(p.lowRank) > 100 {
					p.size = 1e6 // Under both a baseline and such outliers, no part of the objective shows the rest of X.
				}
			}),
			change("missing", func(random *rand.Rand, p *planted) {
				for range len(p.sparse) / 20 {
					p.sparse[random.IntN(len(p.sparse))] = math.NaN()
				}
			}),
			change("scale", func(random *rand.Rand, p *planted) {
				unit := property.Unit(random, 9)
				p.size *= unit
				floats.Scale(unit, p.lowRank)
				floats.Scale(unit, p.sparse)
			}),
			change("permute", func(_ *rand.Rand, p *planted) {
				p.rows, p.cols, p.lowRank, p.sparse = p.cols, p.rows, transpose(p.rows, p.cols, p.lowRank), transpose(p.rows, p.cols, p.sparse)
			}),
		},
		Solve: func(ctx context.Context, p planted) (spida.Summary, error) {
			return p.solve(ctx, spida.Settings{MaxIter: 600})
		},
	}.Run(t)
}

func TestWhatRoundingHidesIsThePrecisionLimit(t *testing.T) {
	p, _ := drawPlanted(rand.New(rand.NewPCG(1, 2)))
	for _, c := range []struct{ baseline, tol float64 }{{0, 1e-15}, {1e10, 0}} {
		floats.AddConst(c.baseline, p.lowRank)
		if got, err := p.solve(t.Context(), spida.Settings{Tol: c.tol}); err != nil || got.Status != spida.PrecisionLimit || got.Iterations > 250 {
			t.Errorf("%+v: %v after %d steps, %v", c, got.Status, got.Iterations, err)
		}
	}
}

func TestRankOneIsNoBaseline(t *testing.T) {
	p := rpca.Problem{Rows: 60, Cols: 20}
	for at := range p.Rows * p.Cols {
		p.H = append(p.H, float64(float32(math.Sqrt(float64((1+at/p.Cols)*(1+at%p.Cols))))))
	}
	solve(t, p, spida.Settings{}, 25)
}
