package expression

import (
	"fmt"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/general/terms"
	"github.com/spida-solver/spida/model/composite"
)

// Composite returns the model as a composite problem, and the term that each of its constraints states.
func (m *Model) Composite() (p composite.Problem, constraints []Term) {
	p = composite.Problem{Constant: m.Constant, Maximize: m.Maximize}
	if m.Maximize {
		p.Constant = -p.Constant
	}
	for _, v := range m.Variables {
		cost := v.Cost
		if m.Maximize && cost != nil {
			cost = make([]float64, len(cost))
			vector.Scale(cost, -1, v.Cost)
		}
		p.Variables = append(p.Variables, composite.Variable{Name: v.Name, Len: v.Len(), Cost: cost})
	}
	for _, t := range m.Terms {
		term := composite.Term{Name: t.Label(), Function: t.Function, Offset: t.Offset}
		for _, part := range t.Parts {
			term.Parts = append(term.Parts, part.composite(t.Len))
		}
		if t.Kind < Set {
			term.Function = terms.WeightedFunction{Function: t.Function, Weight: t.Weight}
			p.Terms = append(p.Terms, term)
		} else {
			p.Constraints, constraints = append(p.Constraints, term), append(constraints, t)
		}
	}
	return p, constraints
}

func (p Part) composite(rows int) composite.Part {
	if p.Factor == 0 { // The methods divide by the factor of a bare variable.
		p.Operator, p.Factor = p.operator(rows), 1
	}
	operator := terms.StatedOperator{Operator: p.Operator, Factor: p.Factor, Even: p.Operator != nil && !p.Uneven}
	return composite.Part{Variable: p.Variable, Operator: operator}
}

// Label names the term for people, with its line.
func (t Term) Label() string {
	if t.Name != "" {
		return fmt.Sprintf("%s (line %d)", t.Name, t.Line)
	}
	return fmt.Sprintf("%s (line %d)", t.Text, t.Line)
}

// Argument returns Σ Parts + Offset at the values of the variables.
func (t Term) Argument(values [][]float64) []float64 {
	z, image := make([]float64, t.Len), make([]float64, t.Len)
	copy(z, t.Offset)
	for _, p := range t.Parts {
		p.operator(t.Len).Apply(image, values[p.Variable])
		vector.Axpby(z, 1, z, 1, image)
	}
	return z
}
