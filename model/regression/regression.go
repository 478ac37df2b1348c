// Package regression fits penalised linear, logistic and Poisson models: at one alpha, along a path
// of them, or by cross-validation. Every fit carries its own duality gap. It minimises
//
//	mean loss(y, b + Xw) + α·Σ factorⱼ·((1 − ρ)·|σⱼwⱼ| + ρ/2·(σⱼwⱼ)²)
//
// over the intercept b and the coefficients w, where σⱼ is the deviation of column j and ρ is
// Problem.L2Ratio. With groups, |σⱼwⱼ| becomes the length of a group's part of σw, times the root of
// its size.
//
// Of the settings it reads Tol (1e-6 by default), MaxIter (for each alpha), TimeLimit, X0, Progress
// and History. X0 holds the coefficients to start from, and may end with the intercept.
package regression

import (
	"context"
	"errors"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

// A Problem is data and the form of a model. Nothing in it is changed. With only X and Y, it is the
// lasso on standardised columns, with an intercept.
type Problem struct {
	// X has a row for each observation. It is linop.Dense or linop.Sparse, or for data stored by
	// columns, the linop.Adjoint of one.
	X linop.Operator
	Y []float64
	// Weights, if not nil, weigh the rows in the mean loss, and in the means and deviations.
	Weights []float64
	Family  Family

	// L2Ratio is ρ: 0 for the lasso, 1 for ridge, and between them for the elastic net. It is 1 minus the L1 ratio
	// of glmnet, scikit-learn and the command line, so that the zero value is the lasso.
	L2Ratio float64
	// PenaltyFactors, if not nil, has one for each column. Zero leaves a column unpenalised.
	PenaltyFactors []float64
	// Groups, if not nil, labels each column. Those with one label enter the model together, and must
	// have one penalty factor.
	Groups []int
	// Positive allows no negative coefficient.
	Positive bool
	// NoIntercept fixes b at 0, and NoStandardize puts 1 in place of each σⱼ.
	NoIntercept, NoStandardize bool
}

// A Fit is the model at one alpha. Its certificate is for the objective above.
type Fit struct {
	spida.Summary
	Alpha, Intercept float64
	// Support lists the columns whose coefficients are not zero, in order, and Values those
	// coefficients, in the data's own units.
	Support []int
	Values  []float64

	problem shape
}

type shape struct {
	family Family
	cols   int
}

// Coefficients returns a coefficient for each column.
func (f *Fit) Coefficients() []float64 {
	all := make([]float64, f.problem.cols)
	for k, j := range f.Support {
		all[j] = f.Values[k]
	}
	return all
}

// Predict returns the expected response for each row of x: for [Binomial], the probability of 1.
func (f *Fit) Predict(x linop.Operator) ([]float64, error) {
	if err := linop.Check(x); err != nil {
		return nil, err
	}
	rows, cols := x.Dims()
	if cols != f.problem.cols {
		return nil, errors.New("the rows to predict have other columns than those that were fitted")
	}
	means := make([]float64, rows)
	x.Apply(means, f.Coefficients())
	for i, v := range means {
		means[i] = f.problem.family.mean(v + f.Intercept)
	}
	return means, nil
}

// A Grid says which alphas a path has. The zero Grid is the default.
type Grid struct {
	// Alphas, if not empty, lists them, in any order. They may include 0.
	Alphas []float64
	// Otherwise Count alphas, 100 by default, fall in equal ratios from Path.AlphaMax to MinRatio times
	// it. The default ratio is 0.001, or 0.01 with fewer rows than columns, and less if a ridge term would
	// still shrink the coefficients by more than that share.
	Count    int
	MinRatio float64
}

// A Path is the fits along a grid. Its status is Optimal only if each fit's is, and its certificate
// is the worst of theirs.
type Path struct {
	spida.Summary
	// AlphaMax is the least alpha at which all penalised coefficients are zero. Ridge has none, and gets
	// one at which they are shrunk a thousandfold.
	AlphaMax float64
	// Fits run from the largest alpha down. A time limit or an interrupt leaves off the later ones.
	Fits []Fit
}

// ErrSeparated is the error for a model whose unpenalised part has no finite best coefficients.
var ErrSeparated = errors.New("no finite coefficients are best: unpenalised columns separate the classes, or some zero counts, from the rest")

// Solve fits the model at one alpha, which may be 0.
func Solve(ctx context.Context, problem Problem, alpha float64, settings spida.Settings) (*Fit, error) {
	path, err := SolvePath(ctx, problem, Grid{Alphas: []float64{alpha}}, settings)
	if err != nil {
		return nil, err
	}
	fit := &path.Fits[0]
	fit.Summary = path.Summary
	return fit, nil
}

// SolvePath fits the model at each alpha of a grid.
func SolvePath(ctx context.Context, problem Problem, grid Grid, settings spida.Settings) (_ *Path, err error) {
	defer limits.Rescue(&err)
	c, err := newCall(problem, grid, settings)
	if err != nil {
		return nil, err
	}
	ctx, cancel := c.limit(ctx)
	defer cancel()
	return c.path(ctx, grid, sample{weights: problem.Weights})
}
