// Package multinomial fits logistic regression for several classes. It minimises
//
//	mean of (log Σₖ exp ηₖ − η_y) + L1·‖W‖₁ + L2/2·‖W‖²,   where η = Wx + b,
//
// and stops on a duality gap. Each step is a proximal gradient step, which finds the coefficients that
// are not zero, and then a Newton step in those by conjugate gradients (Wen, Yin, Goldfarb and Zhang, 2010).
package multinomial

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

const defaultTol, defaultMaxIter = 1e-6, 2000

// A Problem is data and a penalty.
type Problem struct {
	// X has a row for each observation, and is a dense or a sparse matrix.
	X linop.Operator
	// Y holds each row's class, from 0 to Classes − 1.
	Y       []int
	Classes int
	// Weights, if not nil, weigh the rows in the mean.
	Weights     []float64
	L1, L2      float64
	NoIntercept bool
}

// A Result has W by rows, one for each class, and intercepts that add up to zero.
type Result struct {
	spida.Summary
	Coefficients, Intercepts []float64
}

// Solve fits the model. Settings.X0 is a result's coefficients, followed by its intercepts.
func Solve(ctx context.Context, p Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	if err := errors.Join(settings.Check(), linop.Check(p.X)); err != nil {
		return nil, err
	}
	weights, err := p.check(settings)
	if err != nil {
		return nil, err
	}
	x, err := newDesign(p.X, weights, p.Classes, !p.NoIntercept)
	if err != nil {
		return nil, err
	}
	s := newSolver(p, x, weights, settings.X0)
	s.stopped = func() bool { return ctx.Err() != nil }
	job := spida.Job{Stepper: s, Name: "multinomial regression", Tol: defaultTol, MaxIter: defaultMaxIter, Started: started}
	summary, err := spida.Run(ctx, job, settings)
	if err != nil {
		return nil, err
	}
	x.shift(s.kept, -1)
	r := &Result{summary, s.kept[:x.slopes:x.slopes], s.kept[x.slopes:]}
	floats.AddConst(-floats.Sum(r.Intercepts)/float64(p.Classes), r.Intercepts)
	return r, nil
}

// check returns the weights, which add up to one.
func (p *Problem) check(settings spida.Settings) ([]float64, error) {
	const vectors = 12
	rows, cols := p.X.Dims()
	if err := limits.Check("this multinomial regression", 8*vectors, max(p.Classes, 1), rows+cols); err != nil {
		return nil, err
	}
	weights := slices.Clone(p.Weights)
	if weights == nil {
		weights = slices.Repeat([]float64{1}, rows)
	}
	unusable := func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) }
	switch {
	case settings.Checkpoint != "" || settings.Resume != "":
		return nil, errors.New("regression keeps no checkpoints; start it from earlier coefficients instead")
	case len(p.Y) != rows || len(weights) != rows || cols == 0:
		return nil, fmt.Errorf("the matrix X is %d×%d, and there are %d responses and %d weights", rows, cols, len(p.Y), len(weights))
	case p.Classes < 2 || slices.ContainsFunc(p.Y, func(y int) bool { return y < 0 || y >= p.Classes }):
		return nil, fmt.Errorf("there must be two classes or more, and each response must be from 0 to %d", p.Classes-1)
	case slices.ContainsFunc(weights, unusable) || unusable(1/floats.Sum(weights)):
		return nil, errors.New("the weights must be finite, not negative, and not all zero")
	case unusable(p.L1) || unusable(p.L2):
		return nil, errors.New("the penalty must be finite and not negative")
	case settings.X0 != nil && len(settings.X0) != p.Classes*(cols+1):
		return nil, fmt.Errorf("the start has %d entries, and needs %d", len(settings.X0), p.Classes*(cols+1))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights, nil
}
