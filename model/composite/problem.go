// Package composite minimises a sum of convex terms under constraints,
//
//	minimise Σ ⟨costⱼ, xⱼ⟩ + Σ fᵢ(Kᵢx + bᵢ)  subject to  Kₖx + bₖ ∈ Cₖ,
//
// with functions and sets from package prox and operators from package linop, or the caller's own.
// [Solve] solves a problem once. [Prepare] returns a [Solver], which can take new data and solve again
// from its last point. Problem files are translated to this form.
package composite

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A Problem is to minimise Constant + Σ ⟨Cost, variable⟩ + Σ Terms, subject to the Constraints.
type Problem struct {
	Variables []Variable
	// Terms have convex functions, and Constraints have sets. prox.Box(0, 0) states an equation,
	// and prox.NonNegative() an inequality.
	Terms, Constraints []Term
	Constant           float64
	// Maximize asks for the maximum of Constant + Σ ⟨Cost, variable⟩ − Σ Terms instead.
	Maximize bool
}

// A Variable is a vector of unknowns.
type Variable struct {
	// Name, if set, stands for the variable in messages and in [Result.Involved].
	Name string
	Len  int
	// Cost holds its coefficients in the objective. Nil is zeros.
	Cost []float64
}

// A Term is Function(Σ Parts + Offset). A weight belongs to the function: prox.L1(λ), or [prox.Scale] of any.
type Term struct {
	// Name, if set, stands for the term in messages and in [Result.Involved].
	Name     string
	Function prox.Function
	Parts    []Part
	// Offset is nil for zeros.
	Offset []float64
}

// A Part is an operator applied to a variable, which is given by its place in Problem.Variables.
type Part struct {
	Variable int
	// Operator is nil for the identity. [linop.Scale] gives it a factor. One of the caller's own gets an adjoint test.
	Operator linop.Operator
}

// term returns term i of the objective's followed by the constraints.
func (p *Problem) term(i int) *Term {
	if i < len(p.Terms) {
		return &p.Terms[i]
	}
	return &p.Constraints[i-len(p.Terms)]
}

func (p *Problem) termName(i int) string {
	switch name := p.term(i).Name; {
	case name != "":
		return name
	case i < len(p.Terms):
		return fmt.Sprintf("term %d", i)
	}
	return fmt.Sprintf("constraint %d", i-len(p.Terms))
}

func (p *Problem) variableName(j int) string {
	return cmp.Or(p.Variables[j].Name, fmt.Sprintf("variable %d", j))
}

// sum checks the problem, and returns it as a minimisation over all unknowns end to end. It spares the
// checks of what is the same in the earlier sum, if there is one, and reports whether all
// functions, weights and operators are.
func (p *Problem) sum(earlier *terms.Problem) (sum *terms.Problem, same bool, err error) {
	if len(p.Variables) == 0 {
		return nil, false, errors.New("the problem has no variables")
	}
	sum = &terms.Problem{Constant: p.Constant}
	var starts []int
	for j, v := range p.Variables {
		if err := checkVector("the cost", v.Cost, v.Len); err != nil || v.Len <= 0 {
			return nil, false, fmt.Errorf("%s: %w", p.variableName(j), cmp.Or(err, fmt.Errorf("its length is %d", v.Len)))
		}
		starts, sum.Sizes = append(starts, len(sum.Cost)), append(sum.Sizes, v.Len)
		sum.Cost = append(sum.Cost, make([]float64, v.Len)...)
		copy(sum.Cost[starts[j]:], v.Cost)
	}
	if math.IsNaN(p.Constant) || math.IsInf(p.Constant, 0) {
		return nil, false, fmt.Errorf("the constant is %g", p.Constant)
	}
	if p.Maximize {
		vector.Scale(sum.Cost, -1, sum.Cost)
		sum.Constant = -sum.Constant
	}
	count := len(p.Terms) + len(p.Constraints)
	same = earlier != nil && len(earlier.Terms) == count && slices.Equal(earlier.Sizes, sum.Sizes)
	sum.Terms = make([]terms.Term, count)
	for i := range sum.Terms {
		t := &sum.Terms[i]
		err := p.term(i).translate(t, starts, sum.Sizes, i >= len(p.Terms))
		if same = same && err == nil && sameTerm(t, &earlier.Terms[i]); err == nil && !same {
			err = checkTerm(t)
		}
		if err != nil {
			return nil, false, fmt.Errorf("%s: %w", p.termName(i), err)
		}
	}
	return sum, same, nil
}

func (t *Term) translate(into *terms.Term, starts, sizes []int, constraint bool) error {
	*into = terms.Term{Function: t.Function, Weight: 1, Offset: slices.Clone(t.Offset), Constraint: constraint}
	if f, ok := t.Function.(terms.WeightedFunction); ok {
		into.Function, into.Weight = f.Function, f.Weight
	}
	switch {
	case len(t.Parts) == 0:
		return errors.New("it has no parts")
	case !(into.Weight > 0) || math.IsInf(into.Weight, 0):
		return fmt.Errorf("the weight is %g; it must be positive and finite", into.Weight)
	}
	for k, given := range t.Parts {
		if given.Variable < 0 || given.Variable >= len(sizes) {
			return fmt.Errorf("part %d names variable %d, and there are %d", k, given.Variable, len(sizes))
		}
		part := terms.Part{Start: starts[given.Variable], Len: sizes[given.Variable], Factor: 1, Operator: given.Operator}
		if stated, ok := given.Operator.(terms.StatedOperator); ok {
			part.Operator, part.Factor, part.Even = stated.Operator, stated.Factor, stated.Even
		}
		rows, cols := part.Len, part.Len
		if part.Operator != nil {
			rows, cols = part.Operator.Dims()
		}
		switch {
		case math.IsNaN(part.Factor) || math.IsInf(part.Factor, 0):
			return fmt.Errorf("the factor of part %d is %g", k, part.Factor)
		case cols != part.Len:
			return fmt.Errorf("the operator of part %d has %d columns, and its variable has length %d", k, cols, part.Len)
		case k > 0 && rows != into.Len:
			return fmt.Errorf("part %d has length %d, and those before it %d", k, rows, into.Len)
		}
		into.Len, into.Parts = rows, append(into.Parts, part)
	}
	return checkVector("the offset", t.Offset, into.Len)
}

func checkTerm(t *terms.Term) error {
	for k, part := range t.Parts {
		if part.Operator == nil {
			continue
		}
		if err := linop.Check(part.Operator); err != nil {
			return fmt.Errorf("the operator of part %d: %w", k, err)
		}
	}
	return prox.Check(t.Function, t.Len)
}

func checkVector(name string, v []float64, n int) error {
	if v != nil && len(v) != n {
		return fmt.Errorf("%s has length %d, not %d", name, len(v), n)
	}
	if i := vector.FirstNonFinite(v); i >= 0 {
		return fmt.Errorf("entry %d of %s is %g", i, name, v[i])
	}
	return nil
}
