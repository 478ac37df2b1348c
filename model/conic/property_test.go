package conic_test

import (
	"context"
	"errors"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

func solveProgram(ctx context.Context, p property.Program) (spida.Summary, error) {
	a, errA := lp.DenseMatrix(p.A)
	quadratic, errP := lp.DenseMatrix(p.P)
	r, err := conic.Solve(ctx, conic.Problem{
		P: quadratic, Cost: p.Cost, Constant: p.Constant, A: a,
		RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}, spida.Settings{})
	if err := errors.Join(errA, errP, err); err != nil {
		return spida.Summary{}, err
	}
	return r.Summary, nil
}

func TestLinearProperties(t *testing.T) {
	property.Suite[property.Program]{
		Draw: property.LinearProgram, Changes: property.ProgramChanges(), Solve: solveProgram, Seeds: 60, Solved: 0.97, Refuted: 0.95,
	}.Run(t)
}

func TestQuadraticProperties(t *testing.T) {
	property.Suite[property.Program]{
		Draw: property.QuadraticProgram, Changes: property.ProgramChanges(), Solve: solveProgram, Seeds: 60, Solved: 0.97, Refuted: 0.95,
	}.Run(t)
}

func TestConeProperties(t *testing.T) {
	property.Suite[program]{
		Draw: drawProgram, Changes: programChanges, Seeds: 60, Solved: 0.97, Refuted: 0.95,
		Solve: func(ctx context.Context, p program) (spida.Summary, error) {
			r, err := conic.Solve(ctx, p.problem(), spida.Settings{})
			if err != nil {
				return spida.Summary{}, err
			}
			return r.Summary, p.verify(r)
		},
	}.Run(t)
}
