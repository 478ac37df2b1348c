package regression

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Folds say how the rows are split for cross-validation. The zero Folds is the default.
type Folds struct {
	// Splits, if not empty, lists the folds.
	Splits []Split
	// Otherwise the rows are shuffled by Seed and dealt into Count folds, each class evenly for [Binomial].
	// The default is 5, or fewer if there are fewer rows, or fewer in a class.
	Count int
	Seed  uint64
}

// A Split lists the rows that a fold fits, and those that it is judged on, counted from 0.
type Split struct{ Train, Test []int }

// A Validation is a path on all the rows, and how well each of its alphas predicts rows that were held out.
// Its status and its iterations cover the folds too.
type Validation struct {
	Path
	// Losses has a row for each fold, with twice the mean loss of its test rows at each alpha: the mean squared
	// error, or the mean deviance. Mean and StandardError are taken over the folds.
	Losses              [][]float64
	Mean, StandardError []float64
	// Best is the index in Fits of the least mean. Simplest is the first within one standard error of it.
	Best, Simplest int
}

// CrossValidate fits a path, and the same alphas on each fold. A fold is standardised by its own rows.
func CrossValidate(ctx context.Context, problem Problem, grid Grid, folds Folds, settings spida.Settings) (_ *Validation, err error) {
	defer limits.Rescue(&err)
	c, err := newCall(problem, grid, settings)
	if err != nil {
		return nil, err
	}
	ctx, cancel := c.limit(ctx)
	defer cancel()
	path, err := c.path(ctx, grid, sample{weights: c.Weights})
	if err != nil {
		return nil, err
	}
	splits, err := c.split(folds)
	if err != nil {
		return nil, err
	}
	grid.Alphas = nil
	for _, fit := range path.Fits {
		grid.Alphas = append(grid.Alphas, fit.Alpha)
	}
	v := &Validation{Path: *path, Losses: make([][]float64, len(splits))}
	paths, errs := make([]*Path, len(splits)), make([]error, len(splits))
	c.eachFold(len(splits), func(k int) { paths[k], errs[k] = c.fold(ctx, grid, splits[k], &v.Losses[k]) })
	for k, path := range paths {
		if errs[k] != nil {
			return nil, fmt.Errorf("fold %d of %d: %w", k+1, len(splits), errs[k])
		}
		v.Status, v.Iterations = worse(v.Status, path.Status), v.Iterations+path.Iterations
	}
	v.choose()
	v.Elapsed = time.Since(c.started)
	return v, nil
}

// eachFold runs the folds side by side, unless their working sets might not fit in memory together. The set of
// a large, tall and dense X grows to a whole copy, and its products keep all threads busy, so those folds take turns.
func (c *call) eachFold(count int, body func(fold int)) {
	const bytesPerEntry, largeEntries = 24, 1 << 22
	isLarge := c.entries >= largeEntries
	run := func(k int) {
		if isLarge { // The last working set makes room for this one.
			runtime.GC()
		}
		body(k)
	}
	isTall := isLarge && c.rows >= c.cols && c.entries == c.rows*c.cols
	if !isTall && int64(min(count, runtime.GOMAXPROCS(0)))*bytesPerEntry*int64(c.entries) <= limits.Available() {
		parallel.For(count, run)
		return
	}
	for k := range count {
		run(k)
	}
}

func (c *call) fold(ctx context.Context, grid Grid, split Split, losses *[]float64) (*Path, error) {
	var parts [2]response
	for k, rows := range [][]int{split.Train, split.Test} {
		weights := make([]float64, c.rows)
		for _, i := range rows {
			if i < 0 || i >= c.rows {
				return nil, fmt.Errorf("it names row %d, but the rows are 0 to %d", i, c.rows-1)
			}
			weights[i] += c.weight(i)
		}
		var err error
		if parts[k], err = newResponse(c, weights); err != nil {
			return nil, err
		}
	}
	return c.path(ctx, grid, sample{parts[0].weights, parts[1].weights, losses})
}

func (c *call) weight(row int) float64 {
	if c.Weights == nil {
		return 1
	}
	return c.Weights[row]
}

// split deals out the rows that have weight.
func (c *call) split(folds Folds) ([]Split, error) {
	if len(folds.Splits) > 0 {
		return folds.Splits, nil
	}
	rows := slices.DeleteFunc(rand.New(rand.NewPCG(folds.Seed, 0)).Perm(c.rows), func(i int) bool { return c.weight(i) == 0 })
	most := len(rows)
	if c.Family == Binomial {
		slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(c.Y[i], c.Y[j]) })
		var withOnes, withZeros int
		for _, i := range rows {
			withOnes, withZeros = withOnes+int(math.Ceil(c.Y[i])), withZeros+int(math.Ceil(1-c.Y[i]))
		}
		if most = min(withOnes, withZeros); most < 2 {
			return nil, fmt.Errorf("one class has %d row, and cross-validation needs two of each; give an alpha", most)
		}
	}
	count := cmp.Or(folds.Count, min(5, most))
	if count < 2 || count > len(rows) {
		return nil, fmt.Errorf("cannot make %d folds of %d rows; there must be two or more, each with a row", count, len(rows))
	}
	splits := make([]Split, count)
	for at, i := range rows {
		for k := range splits {
			if at%count == k {
				splits[k].Test = append(splits[k].Test, i)
			} else {
				splits[k].Train = append(splits[k].Train, i)
			}
		}
	}
	return splits, nil
}

// choose compares the alphas that every fold has reached.
func (v *Validation) choose() {
	reached := len(v.Fits)
	for _, losses := range v.Losses {
		reached = min(reached, len(losses))
	}
	across := make([]float64, len(v.Losses))
	for a := range reached {
		for k, losses := range v.Losses {
			losses[a] *= 2
			v.Losses[k], across[k] = losses[:reached], losses[a]
		}
		mean, deviation := stat.MeanStdDev(across, nil)
		if len(across) == 1 {
			deviation = 0
		}
		v.Mean, v.StandardError = append(v.Mean, mean), append(v.StandardError, stat.StdErr(deviation, float64(len(across))))
		if mean < v.Mean[v.Best] {
			v.Best = a
		}
	}
	v.Simplest = max(0, slices.IndexFunc(v.Mean, func(mean float64) bool { return mean <= v.Mean[v.Best]+v.StandardError[v.Best] }))
}
