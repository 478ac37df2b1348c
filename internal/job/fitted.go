package job

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/model/regression"
)

// Fitted is a regression's result, and the means to apply it to another table.
type Fitted struct {
	// Fit is the one chosen from Path: by Validation if there is one, and else the last.
	Fit        *regression.Fit
	Path       *regression.Path
	Validation *regression.Validation

	problem regression.Problem
	encoding
	named, dropsMissing bool
	// width is how many columns the table had, and dropped how many of its rows were left out.
	width, dropped int
	// event is the class whose probability a binomial model gives.
	event              string
	constant, warnings []string
}

// Names returns those of the coefficients.
func (f *Fitted) Names() []string { return f.names }

// Deviations returns those of the columns, which put the coefficients on one scale. A constant column gets its size.
func (f *Fitted) Deviations() []float64 {
	x, _ := columns.New(f.problem.X, false, nil) // It has been fitted, so it is valid.
	weights := slices.Repeat([]float64{1}, x.Rows)
	copy(weights, f.problem.Weights)
	floats.Scale(1/floats.Sum(weights), weights)
	means, deviations := x.Moments(weights)
	for j, variance := range deviations {
		deviations[j] = cmp.Or(math.Sqrt(variance), math.Abs(means[j]))
	}
	return deviations
}

// question warns of columns that cannot help: constant ones, and words that hardly repeat.
func (f *Fitted) question(x *nd.Array) {
	const fewRows = 20
	rows, cols := nd.Flat(x.Shape)
	for j := 0; j < cols && x.Sparse == nil; j++ {
		i := 1
		for i < rows && x.Data[i*cols+j] == x.Data[j] {
			i++
		}
		if i == rows {
			f.constant = append(f.constant, f.names[j])
		}
	}
	for _, t := range f.features {
		if rows >= fewRows && t.width > rows/2 {
			f.warnings = append(f.warnings, fmt.Sprintf(
				"%q has %d different words in %d rows, and each gets a coefficient; if they are names or dates, give --skip-columns", t.name, t.width, rows))
		}
	}
}

func (f *Fitted) outcome() *Outcome {
	p, o := f.problem, &Outcome{Summary: f.Path.Summary}
	if len(f.constant) > 0 && !p.NoIntercept {
		f.warnings = append(f.warnings, "a constant column adds nothing to the intercept, and gets a coefficient of 0: "+someOf(f.constant))
	}
	o.Certificate, o.Warnings = f.Fit.Certificate, append(f.warnings, o.Warnings...)
	o.Add("family", Families[1+p.Family].Name)
	if f.event != "" {
		o.Add("event", f.event)
	}
	if o.Add("rows", len(p.Y)); f.dropsMissing {
		o.Add("dropped_rows", f.dropped)
	}
	if o.Add("alpha", f.Fit.Alpha); f.Path.AlphaMax > 0 && p.L2Ratio < 1 {
		o.Add("alpha_max", f.Path.AlphaMax)
	}
	if len(f.Path.Fits) > 1 {
		o.History = nil // It is of many problems, and would not show one converging.
		o.Add("alphas", len(f.Path.Fits))
		o.Add("largest_gap", f.Path.Gap)
	}
	if v := f.Validation; v != nil {
		at := slices.IndexFunc(v.Fits, func(fit regression.Fit) bool { return fit.Alpha == f.Fit.Alpha })
		o.Add("folds", len(v.Losses))
		o.Add("alpha_best", v.Fits[v.Best].Alpha)
		o.Add("alpha_1se", v.Fits[v.Simplest].Alpha)
		o.Add("cv_error", v.Mean[at])
		o.Add("cv_standard_error", v.StandardError[at])
		if v.Best > 0 && v.Best == len(v.Fits)-1 {
			o.Hint = "the least alpha predicts best; a smaller --alpha-min-ratio, or --alpha 0, may do better still"
		}
	}
	if o.Status != spida.Optimal && f.Fit.Status == spida.Optimal {
		o.Hint = "this alpha's fit is certified; the status is that of another alpha, or of a fold"
	}
	o.Add("nonzeros", len(f.Fit.Support))
	o.Add("intercept", f.Fit.Intercept)
	o.Add("coefficients", ByName{f.names, f.Fit.Coefficients()})
	return o
}

// Predict returns the expected response for each row of a table. Its columns are matched by name, or by
// position if either table has no names. If rows with missing cells are dropped, those get NaN.
func (f *Fitted) Predict(table Frame) (means []float64, warnings []string, err error) {
	e, used, err := f.match(table)
	if err != nil {
		return nil, nil, err
	}
	rows, err := completeRows(f.dropsMissing, used, table)
	if err != nil {
		return nil, nil, err
	}
	x, warnings, err := e.matrix(table, rows, false)
	if err != nil {
		return nil, nil, err
	}
	known, err := f.Fit.Predict(OperatorOf(x))
	if err != nil {
		return nil, nil, err
	}
	means = slices.Repeat([]float64{math.NaN()}, table.Shape[0])
	for k, i := range rows {
		means[i] = known[k]
	}
	return means, warnings, nil
}

// match returns the encoding for another table, and which of its columns that uses.
func (f *Fitted) match(table Frame) (e *encoding, used map[int]bool, err error) {
	index, err := table.index()
	if err != nil {
		return nil, nil, err
	}
	_, cols := table.size()
	e, used = &encoding{features: slices.Clone(f.features), names: f.names}, map[int]bool{}
	for k := range e.features {
		t, found := &e.features[k], true
		switch {
		case table.Complex:
			return nil, nil, fmt.Errorf("%s is complex", table.Source)
		case f.named && table.ColumnNames != nil:
			t.source, found = index[t.name]
		case cols == len(e.features):
			t.source = k
		case cols != f.width && table.Labels == nil: // A LIBSVM file is as wide as its last entry.
			return nil, nil, fmt.Errorf("%s has %d columns, with no names to match, but the model has %d", table.Source, cols, len(e.features))
		}
		switch used[t.source] = true; {
		case !found:
			return nil, nil, fmt.Errorf("%s has no column %q, which the model needs", table.Source, t.name)
		case t.words == nil && table.levels(t.source) != nil:
			return nil, nil, fmt.Errorf("%s: %q holds words, but the model was fitted to numbers", table.Source, t.name)
		case t.words != nil && table.Sparse != nil:
			return nil, nil, fmt.Errorf("%s is sparse, but the model needs words for %q", table.Source, t.name)
		}
	}
	return e, used, nil
}

// ByName is numbers by name: an object in JSON, and for people a line for each that is not zero.
type ByName struct {
	Names  []string
	Values []float64
}

// MarshalJSON keeps the names in order.
func (n ByName) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for k, name := range n.Names {
		pair, err := json.Marshal(map[string]float64{name: n.Values[k]})
		if err != nil {
			return nil, err
		}
		if k > 0 {
			text = append(text, ',')
		}
		text = append(text, pair[1:len(pair)-1]...)
	}
	return append(text, '}'), nil
}

// lines yields the first of the numbers that are not zero, indented.
func (n ByName) lines(yield func(label, text string) bool) {
	const most = 100
	shown := 0
	for k, v := range n.Values {
		if v == 0 {
			continue
		}
		if shown++; shown <= most && !yield("  "+strings.Map(printable, n.Names[k]), fmt.Sprintf("%.6g", v)) {
			return
		}
	}
	if shown > most {
		yield("  …", fmt.Sprintf("and %d more, which -o and --json give", shown-most))
	}
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
