package constrained_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
	"github.com/spida-solver/spida/prox"
)

// blocksOf states a program as Ax − s = 0. A third block, held at 1, carries the constant.
func blocksOf(p property.Program) constrained.Problem {
	rows, cols := len(p.A), len(p.Cost)
	x := constrained.Block{F: prox.Tilt(prox.Bounds(p.Lower, p.Upper), p.Cost), A: linop.Dense(rows, cols, slices.Concat(p.A...))}
	if p.P != nil {
		x.Smooth = prox.Quadratic(linop.Dense(cols, cols, slices.Concat(p.P...)), make([]float64, cols))
	}
	return constrained.Problem{B: make([]float64, rows), Blocks: []constrained.Block{
		x,
		{F: prox.Bounds(p.RowLower, p.RowUpper), A: linop.Diagonal(slices.Repeat([]float64{-1}, rows))},
		{F: prox.Tilt(prox.Box(1, 1), []float64{p.Constant}), A: linop.Dense(rows, 1, make([]float64, rows))},
	}}
}

func TestProperties(t *testing.T) {
	property.Suite[property.Program]{
		Draw: func(random *rand.Rand) (property.Program, property.Answer) {
			if random.IntN(2) == 0 {
				return property.QuadraticProgram(random)
			}
			return property.LinearProgram(random)
		},
		Changes: property.ProgramChanges(), Seeds: 12, Solved: 0.4,
		Solve: func(ctx context.Context, p property.Program) (spida.Summary, error) {
			r, err := constrained.Solve(ctx, blocksOf(p), spida.Settings{MaxIter: 3000})
			if err != nil {
				return spida.Summary{}, err
			}
			return r.Summary, nil
		},
	}.Run(t)
}
