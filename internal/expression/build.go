package expression

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

// An evaluator turns formulas into the terms of a model.
type evaluator struct {
	model *Model
	file  *problem.File
	// names are those that a formula may use.
	names map[string]*value
	// formula is the objective or the constraint at hand, and has no expression before the first.
	formula problem.Formula
	// notes are the warnings about it.
	notes []string
	// infinite says where each datum has its first infinity, and suspect is that for the last one used.
	infinite map[string]string
	suspect  string
	// maxLen is the most floats in an array that a formula makes.
	maxLen int
	// totalLen counts the floats in the variables and terms.
	totalLen int
}

// solverCopies is about how many vectors of each length a solve holds.
const solverCopies = 24

// Build evaluates a file. Its errors are a *problem.Error.
func Build(file *problem.File, load Loader) (*Model, error) {
	return build(file, load, int(min(limits.Available()/(8*solverCopies), math.MaxInt32)))
}

func build(file *problem.File, load Loader, maxLen int) (*Model, error) {
	m := &Model{Maximize: len(file.Maximize) > 0}
	if file.HasEmptyObjective {
		m.Warnings = append(m.Warnings, file.Path+": the objective has no formula, so any feasible point will do; if that is meant, leave its key out")
	}
	if file.HasEmptyConstraints {
		m.Warnings = append(m.Warnings, file.Path+": subject_to has no formula, so there are no constraints; if that is meant, leave its key out")
	}
	ev := &evaluator{model: m, file: file, names: map[string]*value{}, infinite: map[string]string{}, maxLen: maxLen}
	for _, d := range file.Data {
		v, err := loadDatum(d, file, load)
		if err != nil {
			return nil, file.At(d.Line, err)
		}
		ev.names[d.Name] = v
		if k := vector.FirstNonFinite(v.data); k >= 0 {
			ev.infinite[d.Name] = fmt.Sprintf("entry %d of %s, counting from 1, is %v", k/length(nil, v.complex)+1, cmp.Or(d.Source, d.Name), v.data[k])
		}
	}
	for _, v := range file.Variables {
		if err := ev.declare(v); err != nil {
			return nil, file.At(v.Shape.Line, err)
		}
	}
	total := 0
	for _, v := range m.Variables {
		total += v.Len()
	}
	if err := ev.reserve(total); err != nil {
		return nil, file.At(file.Variables[len(file.Variables)-1].Shape.Line, err)
	}
	if err := ev.state(slices.Concat(file.Minimize, file.Maximize), ev.addObjective); err != nil {
		return nil, err
	}
	if err := ev.state(file.SubjectTo, ev.require); err != nil {
		return nil, err
	}
	return m, ev.checkUsed()
}

// state adds formulas to the model. An error carries the formula's warnings, which may explain it.
func (ev *evaluator) state(formulas []problem.Formula, add func(*problem.Expr) error) error {
	for _, f := range formulas {
		ev.formula, ev.notes, ev.suspect = f, nil, ""
		err := add(f.Expr)
		if err != nil && ev.suspect != "" {
			ev.notes = append(ev.notes, ev.suspect)
		}
		if err != nil && len(ev.notes) > 0 {
			err = fmt.Errorf("%w (%s)", err, strings.Join(ev.notes, "; "))
		}
		if err != nil {
			return ev.file.At(f.Line, err)
		}
		for _, note := range ev.notes {
			ev.model.Warnings = append(ev.model.Warnings, ev.file.At(f.Line, errors.New(note)).Error())
		}
	}
	return nil
}

func (ev *evaluator) warnf(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(ev.notes, note) {
		ev.notes = append(ev.notes, note)
	}
}

func loadDatum(d problem.Datum, file *problem.File, load Loader) (*value, error) {
	if d.Source == "" {
		return &value{shape: d.Shape, data: d.Values}, nil
	}
	a, err := d.Array, error(nil)
	if a == nil {
		a, err = load(file.Locate(d), d.Vector)
	}
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(a.Shape, 0):
		return nil, fmt.Errorf("%s holds no numbers", d.Source)
	case a.Sparse != nil || a.Operator != nil:
		return &value{shape: a.Shape, complex: a.Complex, sparse: a}, nil
	}
	return &value{shape: a.Shape, complex: a.Complex, data: a.Data}, nil
}

func (ev *evaluator) declare(declared problem.Variable) error {
	shape, err := ev.sizes(declared.Shape.Expr)
	if err != nil {
		return err
	}
	if err := ev.checkSize(shape, declared.Complex); err != nil {
		return fmt.Errorf("%s: %w", declared.Name, err)
	}
	ev.names[declared.Name] = ev.model.append(Variable{Name: declared.Name, Shape: shape, Complex: declared.Complex})
	return nil
}

// append adds a variable, and returns its value.
func (m *Model) append(v Variable) *value {
	m.Variables = append(m.Variables, v)
	return &value{shape: squeeze(v.Shape), complex: v.Complex, parts: []Part{{Variable: len(m.Variables) - 1, Factor: 1}}}
}

func (ev *evaluator) addObjective(e *problem.Expr) error {
	v, err := ev.dense(e)
	if err != nil {
		return err
	}
	if v.len() != 1 {
		return fmt.Errorf("%s is %s, but the objective must be one real number; apply a function such as sum, l1 or sum_squares", e.Text, v)
	}
	if ev.model.Maximize {
		v = v.times(-1)
	}
	if t, found := v.bentDown(); found {
		return t.notConvexObjective(ev.model.Maximize)
	}
	if v, err = v.gathered(); err != nil {
		return err
	}
	rest := &value{data: v.data, parts: v.parts}
	for _, t := range v.terms {
		if t.function == nil {
			rest.terms = append(rest.terms, t)
		} else if err := ev.add(t); err != nil {
			return err
		}
	}
	if rest, err = ev.linearised(rest); err != nil {
		return err
	}
	return ev.model.addCost(rest)
}

func (m *Model) addCost(v *value) error {
	if v.data != nil {
		if m.Constant += v.data[0]; !isFinite(m.Constant) {
			return errOverflow
		}
	}
	for _, p := range v.parts {
		variable := &m.Variables[p.Variable]
		cost := make([]float64, variable.Len())
		p.operator(1).ApplyAdjoint(cost, []float64{1})
		if variable.Cost != nil {
			vector.Axpby(cost, 1, cost, 1, variable.Cost)
		}
		if variable.Cost = cost; vector.FirstNonFinite(cost) >= 0 {
			return errOverflow
		}
	}
	return nil
}

var errOverflow = errors.New("the numbers overflow, or are infinite where only a bound may be")

// add puts a term in the model, with hidden variables for the functions in its argument.
func (ev *evaluator) add(t term) error {
	if t.weight == 0 {
		return nil
	}
	z, err := ev.linearised(t.argument)
	if err != nil {
		return err
	}
	if z.isConstant() {
		return errNoVariable
	}
	for _, p := range z.parts {
		if err := linop.Check(p.operator(z.len())); err != nil {
			return err
		}
	}
	if vector.FirstNonFinite(z.data) >= 0 || !isFinite(t.weight) {
		return errOverflow
	}
	if err := ev.reserve(z.len()); err != nil {
		return err
	}
	ev.model.Terms = append(ev.model.Terms, Term{
		Function: t.function, Weight: t.weight, Parts: z.parts, Offset: z.data, Len: z.len(), Kind: t.kind,
		Line: ev.formula.Line, Text: t.text, Name: ev.formula.Label, Shape: z.axes(), Hidden: t.hidden, Price: t.price,
	})
	return nil
}

// checkUsed refuses a variable that no formula uses.
func (ev *evaluator) checkUsed() error {
	used := make([]bool, len(ev.model.Variables))
	for _, t := range ev.model.Terms {
		for _, p := range t.Parts {
			used[p.Variable] = true
		}
	}
	for j, declared := range ev.file.Variables {
		v := ev.model.Variables[j]
		if !used[j] && v.Cost == nil {
			return ev.file.At(declared.Shape.Line, fmt.Errorf("the variable %s appears in no term and no constraint", v.Name))
		}
	}
	return nil
}

// reserve counts the floats of a variable or a term, and refuses a problem that memory cannot hold.
func (ev *evaluator) reserve(n int) error {
	if ev.totalLen += n; ev.totalLen <= ev.maxLen {
		return nil
	}
	return fmt.Errorf("the variables and terms up to here need about %s of memory, and only %s is available",
		limits.Bytes(8*solverCopies*float64(ev.totalLen)), limits.Bytes(8*solverCopies*float64(ev.maxLen)))
}
