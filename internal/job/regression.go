package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/regression"
)

var (
	// Families names the losses. The default is Gaussian, or binomial for a response of two words.
	Families = Choices[*regression.Family]{
		{"auto", nil}, {"gaussian", new(regression.Gaussian)}, {"binomial", new(regression.Binomial)}, {"poisson", new(regression.Poisson)},
	}
	// Selections says whether cross-validation picks the largest alpha within one standard error of the best.
	Selections = Choices[bool]{{"best", false}, {"1se", true}}
)

// A Regression is the options of regress. A column is named as in Frame: by name, or by number from 1.
type Regression struct {
	// Problem has the options that need no data: L2Ratio, Positive, NoIntercept and NoStandardize.
	Problem regression.Problem
	Family  *regression.Family
	Grid    regression.Grid
	// Folds has a Count of zero for the default, which is to cross-validate unless there is one alpha.
	Folds                      regression.Folds
	NoValidation, PickSimplest bool

	// Response and Weights, if set, name columns of the table. Its entries are then overwritten.
	Response, Weights string
	// Factors gives columns a penalty factor other than 1, and Groups lists those that enter together.
	Factors map[string]float64
	Groups  [][]string
	// GroupWords makes a group of the indicators of each column of words.
	GroupWords, DropMissing bool
}

// Data is what a regression is fitted to. Y and Weights are single columns, unless Regression names them in the table.
type Data struct{ Table, Y, Weights Frame }

// Solve fits one alpha, a path, or a cross-validated path.
func (r Regression) Solve(ctx context.Context, data Data, settings spida.Settings) (*Fitted, *Outcome, error) {
	f := &Fitted{named: data.Table.ColumnNames != nil, dropsMissing: r.DropMissing}
	// Each column gets a name and a record before the model makes its own estimate.
	const bytesPerColumn = 400
	rows, cols := data.Table.size()
	if err := limits.Check(fmt.Sprintf("%s: fitting %d rows and %d columns", data.Table.Source, rows, cols), bytesPerColumn, cols); err != nil {
		return nil, nil, err
	}
	problem, err := r.prepare(f, data)
	if err != nil {
		return nil, nil, err
	}
	if err := r.Trace(ctx, f, problem, settings); err != nil {
		return nil, nil, err
	}
	o := f.outcome()
	if r.Family == nil && problem.Family == regression.Gaussian && !slices.ContainsFunc(problem.Y, func(y float64) bool { return y != 0 && y != 1 }) {
		o.Hint = "the response is all 0 and 1; --family binomial predicts the chance of a 1"
	}
	return f, o, nil
}

// Validates reports whether there are folds.
func (r Regression) Validates() bool {
	return !r.NoValidation && (len(r.Grid.Alphas) != 1 || r.Folds.Count > 0)
}

// Trace sets the fit, the path and the validation of f, for a problem that is already in numbers.
func (r Regression) Trace(ctx context.Context, f *Fitted, problem regression.Problem, settings spida.Settings) (err error) {
	f.problem = problem
	if !r.Validates() {
		if f.Path, err = regression.SolvePath(ctx, problem, r.Grid, settings); err == nil {
			f.Fit = &f.Path.Fits[len(f.Path.Fits)-1]
		}
	} else if f.Validation, err = regression.CrossValidate(ctx, problem, r.Grid, r.Folds, settings); err == nil {
		if f.Path, f.Fit = &f.Validation.Path, &f.Validation.Fits[f.Validation.Best]; r.PickSimplest {
			f.Fit = &f.Path.Fits[f.Validation.Simplest]
		}
	}
	if errors.Is(err, regression.ErrSeparated) {
		err = fmt.Errorf("%w; penalise them, with an --alpha and penalty factors above 0", err)
	}
	return err
}

// prepare makes the problem, and notes in f how.
func (r Regression) prepare(f *Fitted, data Data) (p regression.Problem, err error) {
	taken, err := r.takeColumns(&data)
	if err != nil {
		return p, err
	}
	frames := slices.DeleteFunc([]Frame{data.Table, data.Y, data.Weights}, func(f Frame) bool { return f.Array == nil })
	if at := slices.IndexFunc(frames, func(f Frame) bool { return f.Complex }); at >= 0 {
		return p, fmt.Errorf("%s is complex; regression takes real numbers, and lasso takes both", frames[at].Source)
	}
	rows, err := completeRows(r.DropMissing, nil, frames...)
	if err != nil {
		return p, err
	}
	height, cols := data.Table.size()
	p, f.width, f.dropped = r.Problem, cols, height-len(rows)
	if p.Family, p.Y, err = r.response(f, data.Y, rows); err != nil {
		return p, err
	}
	if p.Weights, err = weightsOf(data.Weights, rows); err != nil {
		return p, err
	}
	// All the indicators of a column add up to the intercept, which only a penalty can settle.
	unpenalised := len(r.Grid.Alphas) == 1 && r.Grid.Alphas[0] == 0
	f.baseline = func(words int) bool {
		return (words == 2 || unpenalised) && (!p.NoIntercept || f.hasWords()) && !p.Positive
	}
	for j := range cols {
		if !slices.Contains(taken, j) {
			f.add(data.Table, j, rows)
		}
	}
	if len(f.names) == 0 {
		return p, fmt.Errorf("%s has no column left to predict from", data.Table.Source)
	}
	if err := r.penalise(&p, data.Table, &f.encoding); err != nil {
		return p, err
	}
	x, _, err := f.matrix(data.Table, rows, len(taken) > 0)
	if err != nil {
		return p, err
	}
	p.X = OperatorOf(x)
	f.question(x)
	return p, nil
}

// takeColumns moves the response and the weights out of the table, and returns where they were.
func (r Regression) takeColumns(data *Data) (taken []int, err error) {
	if _, err := data.Table.index(); err != nil {
		return nil, err
	}
	for k, dst := range []*Frame{&data.Y, &data.Weights} {
		if name := []string{r.Response, r.Weights}[k]; name != "" {
			j, err := data.Table.find(name)
			if err != nil {
				return nil, err
			}
			*dst, taken = data.Table.column(j), append(taken, j)
		}
	}
	return taken, nil
}

// response returns the family and its y. Of two classes, the later word or the larger number is 1.
func (r Regression) response(f *Fitted, y Frame, rows []int) (family regression.Family, values []float64, err error) {
	isWords := y.levels(0) != nil
	if isWords {
		family = regression.Binomial
	}
	family = *cmp.Or(r.Family, &family)
	for _, i := range rows {
		if values = append(values, y.Data[i]); family == regression.Poisson && y.Data[i] < 0 {
			return 0, nil, fmt.Errorf("%s: the response is %g, but a count cannot be negative", y.place(i), y.Data[i])
		}
	}
	if family != regression.Binomial {
		if isWords {
			err = fmt.Errorf("%s: the response holds words, such as %q, so its family can only be binomial", y.Source, y.word(0, values[0]))
		}
		return family, values, err
	}
	switch classes := slices.Compact(slices.Sorted(slices.Values(values))); {
	case len(classes) == 1:
		err = fmt.Errorf("%s: the response has one class only, %s, and a binomial model needs two", y.Source, y.word(0, classes[0]))
	case len(classes) == 2 && (isWords || classes[0] <= 0 && classes[1] >= 1 || classes[0] < 0 || classes[1] > 1):
		f.event = y.word(0, classes[1])
		for i, v := range values {
			values[i] = float64(slices.Index(classes, v))
		}
	case isWords || classes[0] < 0 || classes[len(classes)-1] > 1:
		var names []string
		for _, class := range classes {
			names = append(names, y.word(0, class))
		}
		err = fmt.Errorf("%s: the response has %d classes (%s), and a binomial model takes two, or proportions", y.Source, len(classes), someOf(names))
	}
	return family, values, err
}

func weightsOf(column Frame, rows []int) (weights []float64, err error) {
	if column.Array == nil {
		return nil, nil
	}
	for _, i := range rows {
		if weights = append(weights, column.Data[i]); column.Data[i] < 0 || column.levels(0) != nil {
			return nil, fmt.Errorf("%s: the weight is %s; it must be a number, 0 or more", column.place(i), column.word(0, column.Data[i]))
		}
	}
	return weights, nil
}

// penalise sets the problem's penalty factors and groups. What is said of a column of words holds for all its indicators.
func (r Regression) penalise(p *regression.Problem, table Frame, e *encoding) error {
	if len(r.Factors)+len(r.Groups) == 0 && !r.GroupWords {
		return nil
	}
	p.PenaltyFactors, p.Groups = slices.Repeat([]float64{1}, len(e.names)), make([]int, len(e.names))
	for _, t := range e.features {
		for j := t.first; j < t.first+t.width; j++ {
			if p.Groups[j] = j; r.GroupWords {
				p.Groups[j] = t.first
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Factors)) {
		if err := e.each(table, name, func(j int) { p.PenaltyFactors[j] = r.Factors[name] }); err != nil {
			return err
		}
	}
	for g, names := range r.Groups {
		for _, name := range names {
			overlaps := false
			if err := e.each(table, name, func(j int) { overlaps, p.Groups[j] = p.Groups[j] < 0, -1-g }); err != nil {
				return err
			}
			if overlaps {
				return fmt.Errorf("%q is named for a group twice, and groups cannot overlap", name)
			}
		}
	}
	return nil
}

// each visits the design's columns that come from a named column of the table, or the indicator of that name.
func (e *encoding) each(table Frame, name string, visit func(column int)) error {
	if j := slices.Index(e.names, name); j >= 0 {
		visit(j)
		return nil
	}
	source, err := table.find(name)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(e.features, func(t feature) bool { return t.source == source })
	if at < 0 {
		return fmt.Errorf("%q is the response or the weights, and has no coefficient", name)
	}
	for k := range e.features[at].width {
		visit(e.features[at].first + k)
	}
	return nil
}

func (e *encoding) hasWords() bool {
	return slices.ContainsFunc(e.features, func(t feature) bool { return t.words != nil })
}

// someOf lists the first few names, quoted.
func someOf(names []string) string {
	const few = 5
	var quoted []string
	for _, name := range names[:min(few, len(names))] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-few)
	}
	return strings.Join(quoted, ", ")
}
