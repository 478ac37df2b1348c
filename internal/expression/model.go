// Package expression evaluates the formulas of a problem file into a sum of terms f(Kx + offset),
// whose functions and operators come from packages prox and linop.
package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A Model is the problem: minimise Constant + Σ ⟨Cost, variable⟩ + Σ terms.
type Model struct {
	Variables []Variable
	Terms     []Term
	Constant  float64
	// Maximize says that the file maximises, so that the model holds the negative of its objective.
	Maximize bool
	// Warnings tell the user of what was accepted, but may not be what was meant.
	Warnings []string
}

// A Variable is an unknown array.
type Variable struct {
	Name    string
	Shape   []int
	Complex bool
	// Cost holds its coefficients in the objective, or is nil for zeros.
	Cost []float64
	// Hidden marks an unknown that the file does not declare. These come after the file's own.
	Hidden bool
}

// Len returns the number of floats in the variable.
func (v Variable) Len() int { return length(v.Shape, v.Complex) }

// A Term is Weight·Function(Σ Parts + Offset), on vectors of length Len.
type Term struct {
	Function prox.Function
	Weight   float64
	Parts    []Part
	// Offset is nil for zeros.
	Offset []float64
	Len    int
	Kind   Kind
	// Line is where the file states the term.
	Line int
	// Text is the term as it was written; for a chain of comparisons, its link.
	Text string
	// Name is what the file calls a constraint, or is empty. The links of a chain share it.
	Name string
	// Shape is that of the argument, which has two floats for each entry if it is complex.
	Shape []int
	// Hidden marks a constraint that the file does not state, and which defines a hidden variable.
	Hidden bool
}

// A Kind tells the terms apart that a solver can treat specially.
type Kind int

// The kinds. From Set on, they are constraints.
const (
	Penalty    Kind = iota // any function of the objective
	Squares                // ‖z‖²
	Set                    // any constraint
	AtMostZero             // z ≤ 0
	Zero                   // z = 0
)

// A Part is Factor·Operator applied to a variable. A term has one for each variable that it uses.
type Part struct {
	Variable int
	Factor   float64
	// Operator is nil for the identity.
	Operator linop.Operator
	// Uneven says that the user's data are in the operator, so that its rows and columns may differ
	// in size by any factor.
	Uneven bool
}

// A Loader reads the array in a file, or in FILE:NAME. vector says that a vector is expected.
type Loader func(path string, vector bool) (*array.Array, error)

// An evaluator knows the names that a formula may use.
type evaluator struct {
	names map[string]*value
	// maxLen is the most floats in an array that a formula makes.
	maxLen int
}

// solverCopies is about how many vectors of each length a solve holds.
const solverCopies = 16

// Build evaluates a file. Its errors are a *problem.Error.
func Build(file *problem.File, load Loader) (*Model, error) {
	return build(file, load, int(min(limits.Available()/(8*solverCopies), math.MaxInt32)))
}

func build(file *problem.File, load Loader, maxLen int) (*Model, error) {
	ev, m := &evaluator{map[string]*value{}, maxLen}, &Model{}
	for _, d := range file.Data {
		v, err := loadDatum(d, file, load)
		if err != nil {
			return nil, file.At(d.Line, err)
		}
		ev.names[d.Name] = v
	}
	for _, v := range file.Variables {
		if err := m.declare(ev, v); err != nil {
			return nil, file.At(v.Shape.Line, err)
		}
	}
	for _, f := range file.Minimize {
		if err := m.minimize(ev, f); err != nil {
			return nil, file.At(f.Line, err)
		}
	}
	for _, f := range file.SubjectTo {
		if err := m.require(ev, f); err != nil {
			return nil, file.At(f.Line, err)
		}
	}
	return m, m.checkTotals(file, maxLen)
}

func loadDatum(d problem.Datum, file *problem.File, load Loader) (*value, error) {
	if d.Source == "" {
		return &value{shape: d.Shape, data: d.Values}, nil
	}
	a, err := load(file.Locate(d), d.Vector)
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(a.Shape, 0):
		return nil, fmt.Errorf("%s holds no numbers", d.Source)
	case a.Sparse != nil:
		return &value{shape: a.Shape, complex: a.Complex, sparse: a}, nil
	}
	return &value{shape: a.Shape, complex: a.Complex, data: a.Data}, nil
}

func (m *Model) declare(ev *evaluator, declared problem.Variable) error {
	shape, err := ev.sizes(declared.Shape.Expr)
	if err != nil {
		return err
	}
	if err := ev.checkSize(shape, declared.Complex); err != nil {
		return fmt.Errorf("%s: %w", declared.Name, err)
	}
	ev.names[declared.Name] = &value{shape: squeeze(shape), complex: declared.Complex, parts: []Part{{Variable: len(m.Variables), Factor: 1}}}
	m.Variables = append(m.Variables, Variable{Name: declared.Name, Shape: shape, Complex: declared.Complex})
	return nil
}

func (m *Model) minimize(ev *evaluator, f problem.Formula) error {
	v, err := ev.dense(f.Expr)
	switch {
	case err != nil:
		return err
	case v.len() != 1:
		return fmt.Errorf("%s is %s, but the objective must be one real number; apply a function such as sum, l1 or sum_squares", f.Text, v)
	case v.data != nil:
		m.Constant += v.data[0]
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
	for _, t := range v.terms {
		if t.weight < 0 {
			return fmt.Errorf("%s has the negative weight %g, so the problem is not convex", t.text, t.weight)
		}
		if err := m.add(t, f.Line); err != nil {
			return err
		}
	}
	return nil
}

var errOverflow = errors.New("the numbers overflow")

func (m *Model) add(t term, line int) error {
	if t.function == nil {
		return fmt.Errorf("%s can only be bounded in a constraint", t.text)
	}
	if t.weight == 0 {
		return nil
	}
	z := t.argument
	for _, p := range z.parts {
		if err := linop.Check(p.operator(z.len())); err != nil {
			return err
		}
	}
	if vector.FirstNonFinite(z.data) >= 0 || !(t.weight <= math.MaxFloat64) {
		return errOverflow
	}
	m.Terms = append(m.Terms, Term{Function: t.function, Weight: t.weight, Parts: z.parts, Offset: z.data, Len: z.len(), Kind: t.kind, Line: line, Text: t.text, Shape: z.axes()})
	return nil
}

// checkTotals refuses a variable that no formula uses, and a problem that memory cannot hold.
func (m *Model) checkTotals(file *problem.File, maxLen int) error {
	used, total := make([]bool, len(m.Variables)), 0
	for _, t := range m.Terms {
		total += t.Len
		for _, p := range t.Parts {
			used[p.Variable] = true
		}
	}
	for j, v := range m.Variables {
		line := file.Variables[j].Shape.Line
		if total += v.Len(); total > maxLen {
			return file.At(line, fmt.Errorf("the variables and terms need more than %s of memory", limits.Bytes(8*solverCopies*float64(maxLen))))
		}
		if !used[j] && v.Cost == nil {
			return file.At(line, fmt.Errorf("the variable %s appears in no term and no constraint", v.Name))
		}
	}
	return nil
}
