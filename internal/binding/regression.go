package binding

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/multinomial"
	"github.com/spida-solver/spida/model/regression"
)

// design takes what every regression has.
func (r *request) design() regression.Problem {
	x := r.real(r.need("X", 2))
	p := regression.Problem{Y: r.vector("y"), Weights: r.vector("weights"), NoIntercept: option[bool](r, "no_intercept")}
	r.checkLength("y", len(p.Y), x, 0)
	if a := r.array(x); r.err == nil {
		p.X = job.OperatorOf(a)
	}
	if r.has("l1_ratio") {
		ratio := r.number("l1_ratio")
		if p.L2Ratio = 1 - ratio; ratio < 0 || ratio > 1 {
			r.failf("l1_ratio is %g; it must be from 0 to 1", ratio)
		}
	}
	r.settings.X0 = r.vector("x0")
	return p
}

func regress(r *request) work {
	p := r.design()
	p.Positive, p.NoStandardize = option[bool](r, "positive"), option[bool](r, "no_standardize")
	p.PenaltyFactors, p.Groups = r.vector("penalty_factors"), r.counts("groups")
	if family := choice(r, "family", job.Families); family != nil {
		p.Family = *family
	}
	hasFolds := r.has("cv")
	plan := job.Regression{
		Grid:  regression.Grid{Alphas: r.vector("alpha"), Count: r.several("alphas"), MinRatio: r.positive("alpha_min_ratio")},
		Folds: regression.Folds{Count: r.whole("cv"), Seed: uint64(r.whole("seed"))}, PickSimplest: choice(r, "select", job.Selections),
	}
	plan.NoValidation = hasFolds && plan.Folds.Count == 0
	if plan.Grid.Alphas != nil && len(plan.Grid.Alphas) == 0 {
		r.failf("alpha is empty")
	}
	for k := range r.whole("splits") {
		split := regression.Split{Train: r.counts(fmt.Sprint("train.", k)), Test: r.counts(fmt.Sprint("test.", k))}
		if split.Train == nil || split.Test == nil {
			r.failf("split %d has no rows to fit, or none to test", k)
			break
		}
		plan.Folds.Splits, plan.Folds.Count = append(plan.Folds.Splits, split), k+1
	}
	if plan.PickSimplest && !plan.Validates() {
		r.failf("select needs a cross-validated path")
	}
	return func() (*job.Outcome, error) {
		f := &job.Fitted{}
		if err := plan.Trace(r.ctx, f, p, r.settings); err != nil {
			return nil, err
		}
		o := &job.Outcome{Summary: f.Path.Summary}
		o.Certificate = f.Fit.Certificate
		o.Add("alpha", f.Fit.Alpha)
		o.Add("intercept", f.Fit.Intercept)
		r.giveVector("coefficients", f.Fit.Coefficients())
		if v := f.Validation; v != nil {
			o.Add("alpha_best", v.Fits[v.Best].Alpha)
			o.Add("alpha_1se", v.Fits[v.Simplest].Alpha)
			r.give("losses", append([]float64{}, slices.Concat(v.Losses...)...), false, len(v.Losses), len(v.Mean))
		}
		_, cols := p.X.Dims()
		return o, r.givePath(f.Path.Fits, cols)
	}
}

func (r *request) givePath(fits []regression.Fit, cols int) error {
	const copies, fewEntries = 2, 1 << 20
	if len(fits)*cols > fewEntries {
		if err := limits.Check("the coefficients of the path", 8*copies, len(fits), cols); err != nil {
			return err
		}
	}
	var alphas, intercepts, gaps, objectives, bounds, steps []float64
	path := make([]float64, len(fits)*cols)
	for k, fit := range fits {
		alphas, intercepts, gaps = append(alphas, fit.Alpha), append(intercepts, fit.Intercept), append(gaps, fit.Gap)
		objectives, bounds, steps = append(objectives, fit.Objective), append(bounds, fit.Bound), append(steps, float64(fit.Iterations))
		for at, j := range fit.Support {
			path[k*cols+j] = fit.Values[at]
		}
	}
	r.give("path", path, false, len(fits), cols)
	r.giveVector("alphas", alphas)
	r.giveVector("intercepts", intercepts)
	r.giveVector("gaps", gaps)
	r.giveVector("objectives", objectives)
	r.giveVector("bounds", bounds)
	r.giveVector("steps", steps)
	return nil
}

func multinomialRegression(r *request) work {
	design, alpha := r.design(), r.number("alpha")
	p := multinomial.Problem{
		X: design.X, Weights: design.Weights, NoIntercept: design.NoIntercept, Classes: r.whole("classes"),
		L1: alpha * (1 - design.L2Ratio), L2: alpha * design.L2Ratio,
	}
	for _, y := range design.Y {
		p.Y = append(p.Y, r.count("an entry of y", y))
	}
	return func() (*job.Outcome, error) {
		result, err := multinomial.Solve(r.ctx, p, r.settings)
		if err != nil {
			return nil, err
		}
		r.give("coefficients", result.Coefficients, false, p.Classes, len(result.Coefficients)/p.Classes)
		r.giveVector("intercepts", result.Intercepts)
		return &job.Outcome{Summary: result.Summary}, nil
	}
}
