package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/internal/report"
)

type regress struct {
	job.Regression
	output, path, predict, predictions string
}

func newRegress(a *app) *cobra.Command {
	r := &regress{}
	cmd := a.command(solving{
		use:   "regress TABLE [y] [--response NAME]",
		short: "Fit a cross-validated linear, logistic or Poisson model to a table",
		long: `Minimise the mean loss + alpha·(R·‖w‖₁ + (1 − R)/2·‖w‖²), where R is --l1-ratio, with an intercept
and on standardised columns. Coefficients are reported in the data's own units.

The response is a column of TABLE, a second file, or the labels of a LIBSVM file. A column of words
becomes indicator columns. Without --alpha, a path of alphas is cross-validated and the best is
reported. Each alpha has its own duality gap; the default tolerance is 1e-6.`,
		example: `  spida regress houses.csv --response price
  spida regress houses.csv --response sold --predict new.csv --predictions chances.csv
  spida regress X.npy y.npy --l1-ratio 0.5 --alpha 0.1 -o coefficients.csv
  spida regress train.svm --family binomial --cv 0 --path path.npz`,
		operands: []string{"TABLE", "y"}, optional: 1, run: r.run,
	})
	r.addModelFlags(cmd)
	r.addPathFlags(cmd)
	set := cmd.Flags()
	set.StringVarP(&r.output, "output", "o", "", "write the intercept and then the coefficients to this `file`: .csv, .npy or .mat")
	set.StringVar(&r.path, "path", "", "write every alpha's fit to this `file`: .npz, .mat or .csv")
	set.StringVar(&r.predict, "predict", "", "predict the response for the rows of this `table`")
	set.StringVar(&r.predictions, "predictions", "", "write those predictions to this `file`")
	cmd.MarkFlagsRequiredTogether("predict", "predictions")
	for _, unused := range []string{"method", "checkpoint", "checkpoint-every", "resume"} {
		set.Lookup(unused).Hidden = true
	}
	addTableFlags(cmd)
	return cmd
}

func (r *regress) addModelFlags(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&r.Response, "response", "", "the `column` to predict, by name or number")
	set.StringVar(&r.Weights, "weights", "", "the `column`, or the file, that weighs the rows")
	choiceFlag(cmd, &r.Family, "family", "the loss; auto is gaussian, or binomial for two words", job.Families)
	set.Var(floatFlag(new(float64), "a number from 0 to 1", func(ratio float64) bool {
		r.Problem.L2Ratio = 1 - ratio
		return ratio >= 0 && ratio <= 1
	}), "l1-ratio", "1 for the lasso (default), 0 for ridge, and between them the elastic net")
	set.BoolVar(&r.Problem.NoIntercept, "no-intercept", false, "fit no intercept")
	set.BoolVar(&r.Problem.NoStandardize, "no-standardize", false, "penalise the coefficients in the data's own units")
	set.BoolVar(&r.Problem.Positive, "positive", false, "allow no negative coefficient")
	set.BoolVar(&r.DropMissing, "drop-missing", false, "leave out the rows that have a missing cell")
	set.BoolVar(&r.GroupWords, "group-words", false, "let the indicators of each column of words enter together")
	set.Var(&checkedFlag{kind: "list", parse: func(text string) error {
		r.Groups = append(r.Groups, strings.Split(text, ","))
		return nil
	}}, "group", "columns that enter the model together, as in lat,long; may be repeated")
	set.Var(&checkedFlag{kind: "list", parse: r.parseFactors}, "penalty-factor", "multiply columns' penalties, as in age=0,dose=2; 0 keeps one in the model")
}

func (r *regress) addPathFlags(cmd *cobra.Command) {
	set := cmd.Flags()
	set.Var(floatFlag(new(float64), "a number, 0 or more", func(alpha float64) bool {
		r.Grid.Alphas = []float64{alpha}
		return alpha >= 0
	}), "alpha", "fit this one alpha; 0 is no penalty")
	set.Var(positiveInt(&r.Grid.Count), "alphas", "how many alphas the path has (default 100)")
	set.Var(floatFlag(&r.Grid.MinRatio, "a number above 0 and under 1", func(v float64) bool { return v > 0 && v < 1 }),
		"alpha-min-ratio", "the least alpha over the largest (default 0.001, or 0.01 with fewer rows than columns)")
	set.Var(&checkedFlag{kind: "count", parse: func(text string) error {
		err := parseCount(&r.Folds.Count, text)
		if r.NoValidation = r.Folds.Count == 0; r.Folds.Count == 1 {
			return errors.New("want 2 or more folds, or 0 for none")
		}
		return err
	}}, "cv", "folds of the cross-validation (default 5); 0 gives the path alone")
	set.Uint64Var(&r.Folds.Seed, "seed", 0, "the `number` that shuffles the rows into folds")
	choiceFlag(cmd, &r.PickSimplest, "select", "the alpha to report; 1se is the largest within a standard error of the best", job.Selections)
	cmd.MarkFlagsMutuallyExclusive("alpha", "alphas")
	cmd.MarkFlagsMutuallyExclusive("alpha", "alpha-min-ratio")
}

func (r *regress) parseFactors(text string) error {
	factors := map[string]float64{}
	maps.Copy(factors, r.Factors)
	for item := range strings.SplitSeq(text, ",") {
		at := strings.LastIndexByte(item, '=')
		factor, err := strconv.ParseFloat(item[at+1:], 64)
		if at <= 0 || err != nil || !(factor >= 0) || math.IsInf(factor, 0) {
			return errors.New("want COLUMN=FACTOR, with a factor of 0 or more")
		}
		factors[item[:at]] = factor
	}
	r.Factors = factors
	return nil
}

func (r *regress) run(s *session, args []string) (*job.Outcome, error) {
	switch {
	case len(args) == 2 && r.Response != "":
		return nil, usagef("give the response as a file or with --response, not both")
	case r.PickSimplest && (r.NoValidation || r.Grid.Alphas != nil):
		return nil, usagef("--select needs a cross-validated path")
	}
	var weightsFile string
	if _, err := os.Stat(array.Path(r.Weights)); err == nil && array.IsFormat(r.Weights) {
		weightsFile, r.Weights = r.Weights, ""
	}
	if err := s.declareArrays(append([]string{weightsFile, r.predict}, args...), []string{r.output, r.path, r.predictions}); err != nil {
		return nil, err
	}
	data, err := r.read(s, args, weightsFile)
	if err != nil {
		return nil, err
	}
	fitted, o, err := r.Solve(s.ctx, data, s.settings)
	if err != nil {
		return nil, err
	}
	s.figures = func() []report.Figure { return regressionFigures(fitted) }
	return o, errors.Join(s.writeArray(r.output, "coefficient", coefficientArray(fitted)), writePath(r.path, fitted), r.writePredictions(s, fitted))
}

var frameOptions = array.Options{AllowMissing: true, AllowWords: true}

func (r *regress) read(s *session, args []string, weightsFile string) (data job.Data, err error) {
	x, err := readDesign(s, args[0])
	if err != nil {
		return data, err
	}
	data.Table = job.Frame{Array: x, Source: args[0]}
	switch {
	case len(args) == 2:
		data.Y, err = readColumn(s, args[1], data.Table)
	case r.Response != "":
	case x.Labels != nil:
		data.Y = job.Frame{Array: &array.Array{Shape: []int{len(x.Labels)}, Data: x.Labels}, Source: args[0]}
	default:
		err = usagef("missing the response; name its column with --response, or give a second file")
	}
	if err == nil && weightsFile != "" {
		data.Weights, err = readColumn(s, weightsFile, data.Table)
	}
	return data, err
}

// readDesign takes a first column that counts 1, 2, 3, … for data if it has a heading such as day or dose.
// Its coefficient is shown by that name, so a wrong guess does not go unseen.
func readDesign(s *session, arg string) (*array.Array, error) {
	x, err := s.readMatrix(arg, frameOptions)
	if info, missing := os.Stat(array.Path(arg)); err == nil || missing != nil || !info.Mode().IsRegular() {
		return x, err
	}
	options := frameOptions
	options.Table.RowNames = table.No
	x, again := s.readMatrix(arg, options)
	if again != nil || len(x.ColumnNames) == 0 || x.ColumnNames[0] == "" || table.IsIndexName(x.ColumnNames[0]) {
		return nil, err
	}
	s.notes = append(s.notes, fmt.Sprintf("%s: %q is read as data; if it is the names of the rows, give --row-names %[1]s=yes", arg, x.ColumnNames[0]))
	return x, nil
}

// readColumn reads a vector that has a number or a word for each row of x.
func readColumn(s *session, arg string, x job.Frame) (job.Frame, error) {
	a, err := s.readVectorWith(arg, frameOptions)
	if err != nil {
		return job.Frame{}, err
	}
	if len(a.Levels) > 1 { // It was a row.
		if slices.ContainsFunc(a.Levels, func(words []string) bool { return words != nil }) {
			return job.Frame{}, fmt.Errorf("%s: words must be in a column, not a row", arg)
		}
		a.Levels, a.Lines = nil, nil
	}
	a.ColumnNames = []string{"y"}
	return job.Frame{Array: a, Source: arg}, checkRows(x.Source, x.Array, arg, a)
}

func (r *regress) writePredictions(s *session, fitted *job.Fitted) error {
	if r.predict == "" {
		return nil
	}
	notes := len(s.notes)
	predictions, err := r.predictWith(s, fitted, table.Auto)
	if err != nil { // In a short table, a first column that the model needs can pass for the rows' names.
		s.notes = s.notes[:notes]
		var again error
		if predictions, again = r.predictWith(s, fitted, table.No); again != nil {
			return err
		}
	}
	return s.writeArray(r.predictions, "prediction", predictions)
}

func (r *regress) predictWith(s *session, fitted *job.Fitted, rowNames table.Choice) (*array.Array, error) {
	options := frameOptions
	options.Table.RowNames, options.Table.SkipsMayBeAbsent = rowNames, true
	a, err := s.readMatrix(r.predict, options)
	if err != nil {
		return nil, err
	}
	means, warnings, err := fitted.Predict(job.Frame{Array: a, Source: r.predict})
	s.notes = append(s.notes, warnings...)
	return &array.Array{Shape: []int{len(means)}, Data: means, RowNames: a.RowNames, ColumnNames: []string{"prediction"}}, err
}
