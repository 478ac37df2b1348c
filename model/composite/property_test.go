package composite_test

import (
	"context"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/composite"
	"github.com/spida-solver/spida/prox"
)

func matrix(rows [][]float64) linop.Operator {
	return linop.Dense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func fromProgram(p property.Program) composite.Problem {
	itself := []composite.Part{{}}
	problem := composite.Problem{
		Variables: []composite.Variable{{Len: len(p.Cost), Cost: p.Cost}}, Constant: p.Constant,
		Constraints: []composite.Term{
			{Function: prox.Bounds(p.Lower, p.Upper), Parts: itself},
			{Function: prox.Bounds(p.RowLower, p.RowUpper), Parts: []composite.Part{{Operator: matrix(p.A)}}},
		},
	}
	if p.P != nil {
		problem.Terms = []composite.Term{{Function: prox.Quadratic(matrix(p.P), nil), Parts: itself}}
	}
	return problem
}

func TestProperties(t *testing.T) {
	for _, c := range []struct {
		method          spida.Method
		seeds           int
		solved, refuted float64
	}{{"", 24, 0.97, 0.95}, {composite.Refitted, 24, 0.95, 0.9}, {composite.MatrixFree, 6, 0.5, 0.5}} {
		suite := property.Suite[property.Program]{
			Changes: property.ProgramChanges(), Seeds: c.seeds, Solved: c.solved, Refuted: c.refuted,
			Solve: func(ctx context.Context, p property.Program) (spida.Summary, error) {
				r, err := composite.Solve(ctx, fromProgram(p), spida.Settings{Method: c.method, MaxIter: 3000})
				if err != nil {
					return spida.Summary{}, err
				}
				return r.Summary, nil
			},
		}
		suite.Draw = property.LinearProgram
		t.Run("linear,"+string(c.method), suite.Run)
		suite.Draw = property.QuadraticProgram
		t.Run("quadratic,"+string(c.method), suite.Run)
	}
}
