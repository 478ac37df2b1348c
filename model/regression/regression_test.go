package regression_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/regression"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func TestPathsMeetTheOptimalityConditions(t *testing.T) {
	forms := map[string]func(*table){
		"lasso":    func(*table) {},
		"net":      func(p *table) { p.L2Ratio, p.NoStandardize = 0.5, true },
		"ridge":    func(p *table) { p.L2Ratio = 1 },
		"positive": func(p *table) { p.Positive, p.NoIntercept = true, true },
		"groups": func(p *table) {
			for j := range p.columns {
				p.Groups, p.PenaltyFactors = append(p.Groups, j/3), append(p.PenaltyFactors, float64(min(j/3, 2)))
			}
			for i := range p.Y {
				p.Weights = append(p.Weights, float64(1+i%3))
			}
		},
	}
	shapes := []struct {
		rows, cols, storage int
		density             float64
	}{{300, 70, byRows, 1}, {80, 600, byColumns, 1}, {300, 600, sparseColumns, 0.05}}
	for name, form := range forms {
		for family := range regression.Family(3) {
			for k, shape := range shapes {
				if testing.Short() && k != int(family) {
					continue
				}
				t.Run(fmt.Sprint(name, "/", family, "/", shape.rows, "x", shape.cols), func(t *testing.T) {
					p := draw(seeded(1), family, shape.rows, shape.cols, shape.density)
					form(&p)
					p.storage = shape.storage
					path, err := regression.SolvePath(t.Context(), p.problem(), regression.Grid{Count: 20}, spida.Settings{Tol: 1e-9})
					if err != nil {
						t.Fatal(err)
					}
					if t.Log(path.Iterations); path.Status != spida.Optimal || len(path.Fits) != 20 || path.Iterations > 400 {
						t.Errorf("%v at %d alphas, after %d iterations", path.Status, len(path.Fits), path.Iterations)
					}
					for k := 1; k < len(path.Fits); k += 6 {
						if v := p.violation(&path.Fits[k]); !(v < 1e-4) {
							t.Errorf("alpha %d violates the conditions by %g", k, v)
						}
					}
					if name == "lasso" && (len(path.Fits[0].Support) > 0 || len(path.Fits[1].Support) == 0) {
						t.Error("the path does not start where the first column enters")
					}
				})
			}
		}
	}
}

// At any point, however poor, the bound is under the optimum.
func TestBoundsHoldBeforeConvergence(t *testing.T) {
	for seed := range uint64(30) {
		p, answer := drawSmall(seeded(seed))
		fit, err := regression.Solve(t.Context(), p.problem(), p.alpha, spida.Settings{MaxIter: 1})
		if err != nil || fit.Bound > answer.Optimum*(1+1e-9) || (fit.Status == spida.Optimal) != (fit.Error <= 1e-6) {
			t.Errorf("seed %d: %+v, %v; the optimum is %g", seed, fit, err, answer.Optimum)
		}
	}
}

func TestPowersOfYears(t *testing.T) {
	powers := func(origin float64, degree int) table {
		p := table{columns: make([][]float64, degree)}
		for i := range 30 {
			p.Y = append(p.Y, math.Sin(float64(i)/3))
			for j := range degree {
				p.columns[j] = append(p.columns[j], math.Pow(origin+float64(i), float64(j+1)))
			}
		}
		return p
	}
	for degree := 2; degree <= 5; degree++ {
		want, _ := regression.Solve(t.Context(), powers(-15, degree).problem(), 0, spida.Settings{})
		got, err := regression.Solve(t.Context(), powers(1990, degree).problem(), 0, spida.Settings{})
		right := err == nil && got.Status == spida.Optimal && math.Abs(got.Objective/want.Objective-1) < 1e-5
		if !right && (err != nil || degree < 4 || got.Status != spida.PrecisionLimit) {
			t.Errorf("degree %d: %+v, %v; want %g", degree, got, err, want.Objective)
		}
	}
}

func TestOptimaOfZero(t *testing.T) {
	constant, separable := draw(seeded(6), regression.Gaussian, 20, 100, 1), draw(seeded(6), regression.Binomial, 20, 100, 1)
	constant.Y, constant.alpha, separable.alpha = slices.Repeat([]float64{0.1}, 20), 1, 1e-300
	for _, p := range []table{constant, separable} {
		if fit, err := regression.Solve(t.Context(), p.problem(), p.alpha, spida.Settings{}); err != nil || fit.Status != spida.Optimal || fit.Objective > 1e-12 {
			t.Errorf("%+v, %v", fit, err)
		}
	}
}

func TestSeparation(t *testing.T) {
	x := [][]float64{{1, 2, 3, 3, 4, 5}}
	for name, p := range map[string]table{
		"complete": {columns: x, Problem: regression.Problem{Family: regression.Binomial, Y: []float64{0, 0, 1, 1, 1, 1}}},
		"touching": {columns: x, Problem: regression.Problem{Family: regression.Binomial, Y: []float64{0, 0, 0, 1, 1, 1}}},
		"counts":   {columns: [][]float64{{0, 0, 0, 1, 1}}, Problem: regression.Problem{Family: regression.Poisson, Y: []float64{3, 0, 2, 0, 0}}},
	} {
		if fit, err := regression.Solve(t.Context(), p.problem(), 0, spida.Settings{}); !errors.Is(err, regression.ErrSeparated) {
			t.Errorf("%s, with no penalty: %+v, %v", name, fit, err)
		}
		if fit, err := regression.Solve(t.Context(), p.problem(), 1e-4, spida.Settings{}); err != nil || fit.Status != spida.Optimal || p.violation(fit) > 1e-6 {
			t.Errorf("%s, with a penalty: %+v, %v", name, fit, err)
		}
	}
}

func TestFoldsAreFitsOfTheirOwnRows(t *testing.T) {
	p := draw(seeded(2), regression.Poisson, 60, 8, 1)
	part := func(lo, hi int) (table, []int) {
		q, rows := p, []int{}
		q.Y, q.columns = p.Y[lo:hi], nil
		for _, column := range p.columns {
			q.columns = append(q.columns, column[lo:hi])
		}
		for i := lo; i < hi; i++ {
			rows = append(rows, i)
		}
		return q, rows
	}
	train, trainRows := part(0, 40)
	test, testRows := part(40, 60)
	folds := regression.Folds{Splits: []regression.Split{{Train: trainRows, Test: testRows}}}
	v, err := regression.CrossValidate(t.Context(), p.problem(), regression.Grid{Alphas: []float64{0.1, 0, 0.5}}, folds, spida.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for k, alpha := range []float64{0.5, 0.1, 0} {
		fit, _ := regression.Solve(t.Context(), train.problem(), alpha, spida.Settings{})
		if want, _ := test.loss(fit.Intercept, fit.Coefficients()); math.Abs(v.Losses[0][k]-2*want) > 1e-4 || v.Fits[k].Alpha != alpha {
			t.Errorf("alpha %g: the deviance is %g, want %g", alpha, v.Losses[0][k], 2*want)
		}
	}
}

func TestValidationIsTheSameOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p := draw(seeded(3), regression.Binomial, 200, 150, 1)
	var losses [][][]float64
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		v, err := regression.CrossValidate(t.Context(), p.problem(), regression.Grid{Count: 15}, regression.Folds{}, spida.Settings{})
		if err != nil || v.Status != spida.Optimal {
			t.Fatal(v, err)
		}
		ceiling := slices.Min(v.Mean) + v.StandardError[v.Best]
		if v.Mean[v.Best] != slices.Min(v.Mean) || v.Mean[v.Simplest] > ceiling || (v.Simplest > 0 && v.Mean[v.Simplest-1] <= ceiling) {
			t.Errorf("picks %d and %d of %v", v.Best, v.Simplest, v.Mean)
		}
		losses = append(losses, v.Losses)
	}
	if !reflect.DeepEqual(losses[0], losses[1]) {
		t.Error("the losses differ")
	}
}

func TestWarmStartsAndInterrupts(t *testing.T) {
	problem := draw(seeded(4), regression.Binomial, 100, 300, 1).problem()
	cold, _ := regression.Solve(t.Context(), problem, 0.01, spida.Settings{})
	warm, err := regression.Solve(t.Context(), problem, 0.01, spida.Settings{X0: append(cold.Coefficients(), cold.Intercept)})
	if err != nil || warm.Status != spida.Optimal || warm.Iterations > 1 {
		t.Errorf("from the optimum: %+v, %v", warm, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := spida.Settings{Progress: func(spida.Record) { cancel() }}
	v, err := regression.CrossValidate(ctx, problem, regression.Grid{}, regression.Folds{}, settings)
	if err != nil || v.Status != spida.Interrupted || len(v.Fits) == 0 || len(v.Fits) > 30 {
		t.Errorf("interrupted: %+v, %v", v, err)
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*table){
		"column 2 has an entry": func(p *table) { p.columns[1][3] = math.NaN() },
		"one class":             func(p *table) { p.Family = regression.Binomial; clear(p.Y) },
		"row 3 is -1":           func(p *table) { p.Y[2] = -1 },
		"sum to zero":           func(p *table) { p.Weights = make([]float64, len(p.Y)) },
		"one penalty factor":    func(p *table) { p.alpha, p.Groups, p.PenaltyFactors = 1, []int{7, 7}, []float64{1, 2} },
		"alpha 1 is -1":         func(p *table) { p.alpha = -1 },
	} {
		p := draw(seeded(5), regression.Poisson, 10, 2, 1)
		spoil(&p)
		if _, err := regression.Solve(t.Context(), p.problem(), p.alpha, spida.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGroupsFarBelowTheLargestAlpha(t *testing.T) {
	for family := range regression.Family(3) {
		random := seeded(7)
		p := draw(random, family, 20, 120, 1)
		for j, column := range p.columns {
			floats.Scale(math.Pow(10, float64(random.IntN(5)-2)), column)
			p.Groups = append(p.Groups, j/3)
		}
		p.NoStandardize = true
		if fit, err := regression.Solve(t.Context(), p.problem(), 1e-3, spida.Settings{MaxIter: 100}); err != nil || fit.Status != spida.Optimal {
			t.Errorf("family %d: %+v, %v", family, fit, err)
		}
	}
}

func TestAnInterruptOnTheWayGivesTheAlphaAskedFor(t *testing.T) {
	p := draw(seeded(8), regression.Gaussian, 30, 300, 1)
	p.alpha = 1e-5
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	fit, err := regression.Solve(ctx, p.problem(), p.alpha, spida.Settings{Progress: func(spida.Record) { cancel() }})
	if err != nil || fit.Status != spida.Interrupted || fit.Alpha != p.alpha ||
		math.Abs(fit.Objective/p.objective(fit.Intercept, fit.Coefficients())-1) > 1e-9 {
		t.Errorf("%+v, %v", fit, err)
	}
}

func TestAConstantResponse(t *testing.T) {
	for family, y := range []float64{0.1, 0.3, 7} {
		p := draw(seeded(9), regression.Family(family), 300, 5, 1)
		p.Y = slices.Repeat([]float64{y}, 300)
		v, err := regression.CrossValidate(t.Context(), p.problem(), regression.Grid{Count: 3}, regression.Folds{}, spida.Settings{})
		if err != nil || v.Status != spida.Optimal || len(v.Fits[2].Support) > 0 || len(v.Warnings) != 1 {
			t.Errorf("family %d: %+v, %v", family, v, err)
		}
	}
}

func TestNearlyRidgeStartsWithNoCoefficient(t *testing.T) {
	p := draw(seeded(10), regression.Gaussian, 50, 5, 1)
	p.L2Ratio = 1 - 1e-5
	path, err := regression.SolvePath(t.Context(), p.problem(), regression.Grid{}, spida.Settings{Tol: 1e-12})
	if err != nil {
		t.Fatal(err)
	}
	if fits := path.Fits; len(fits[0].Support) > 0 || len(fits[1].Support) == 0 || fits[99].Alpha > 0.1 {
		t.Errorf("the path starts with the columns %v and %v, and ends at %g", fits[0].Support, fits[1].Support, fits[99].Alpha)
	}
}

func TestASparseFaceWiderThanItsRows(t *testing.T) {
	for seed := range 6 {
		p := draw(seeded(uint64(seed)), regression.Poisson, 10, 600, 0.5)
		p.storage = sparseRows
		if fit, err := regression.Solve(t.Context(), p.problem(), 1e-2, spida.Settings{MaxIter: 100}); err != nil || fit.Status != spida.Optimal {
			t.Errorf("seed %d: %+v, %v", seed, fit, err)
		}
	}
}

func TestAPathWhoseFirstStepIsSteep(t *testing.T) {
	p := draw(seeded(11), regression.Poisson, 50, 3, 1)
	floats.AddConst(1e5, p.Y)
	floats.AddConst(100, p.columns[0])
	p.NoIntercept = true
	path, err := regression.SolvePath(t.Context(), p.problem(), regression.Grid{Count: 30}, spida.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if path.Status != spida.Optimal {
		t.Errorf("%+v", path.Summary)
	}
}

func TestAnElasticNetsPathEndsNearLeastSquaresInAnyUnit(t *testing.T) {
	p := draw(seeded(12), regression.Gaussian, 200, 5, 1)
	floats.Scale(1e6, p.Y)
	p.L2Ratio = 0.5
	path, err := regression.SolvePath(t.Context(), p.problem(), regression.Grid{}, spida.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	free, err := regression.Solve(t.Context(), p.problem(), 0, spida.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := path.Fits[99].Coefficients(), free.Coefficients(); floats.Distance(got, want, 2) > 0.01*floats.Norm(want, 2) {
		t.Errorf("the path ends at %v, and least squares gives %v", got, want)
	}
}
