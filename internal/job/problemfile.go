package job

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/model/composite"
)

// ProblemFileMethods are those of solve, besides the default.
var ProblemFileMethods = []spida.Method{
	composite.Refitted, composite.Barrier, composite.MatrixFree, spida.SPIDA, spida.PDHG, spida.GRPDA, spida.AHPD, spida.BALM,
}

// endlessAlong begins the hint that lists what moves along a primal ray.
const endlessAlong = "the objective improves without end along a ray in "

// mostNamed is how many constraints or variables a hint lists.
const mostNamed = 8

// A Named array is a variable, a multiplier or a ray of a problem file.
type Named struct {
	Name    string
	Shape   []int
	Complex bool
	Data    []float64
}

// A FileSolution is a solved problem file.
type FileSolution struct {
	*Outcome
	// Variables are those that the file declares, and Multipliers are those of its constraints.
	Variables, Multipliers []Named
	// DualRay has the names of the multipliers, and PrimalRay those of the variables. One is set with a proof that there is no optimum.
	DualRay, PrimalRay []Named
	// Violation is the farthest that an entry of a constraint is from its set, in the constraint's own units.
	Violation float64
}

// SolveFile solves the model of a problem file.
func SolveFile(ctx context.Context, model *expression.Model, settings spida.Settings) (*FileSolution, error) {
	problem, constraints := model.Composite()
	r, err := composite.Solve(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	r.Warnings = slices.Concat(model.Warnings, r.Warnings)
	s := &FileSolution{Outcome: &Outcome{Summary: r.Summary}}
	variables, multipliers := VariablesOf(model), MultipliersOf(model)
	stated := func(vectors [][]float64) (own [][]float64) {
		for k, v := range vectors {
			if !constraints[k].Hidden {
				own = append(own, v)
			}
		}
		return own
	}
	s.Variables, s.PrimalRay = filled(variables, r.Values), filled(variables, r.PrimalRay)
	for k, t := range constraints {
		if t.Price != nil && !t.Hidden {
			r.Multipliers[k] = t.Price.Of(t.Argument(r.Values), r.Multipliers[k])
		}
	}
	s.Multipliers, s.DualRay = filled(multipliers, stated(r.Multipliers)), filled(setsOf(model), stated(r.DualRay))
	worst := ""
	for k, violation := range r.Violations {
		if violation > s.Violation {
			s.Violation, worst = violation, constraints[k].Label()
		}
	}
	s.Add("violation", s.Violation)

	involved := slices.Compact(slices.DeleteFunc(r.Involved, func(name string) bool {
		return slices.ContainsFunc(model.Variables, func(v expression.Variable) bool { return v.Hidden && v.Name == name })
	}))
	switch {
	case r.Status == spida.Infeasible && len(involved) > 0:
		needed := conflict(ctx, problem, r)
		for k, t := range constraints {
			isNeeded := func(other int) bool { return constraints[other].Label() == t.Label() }
			if !slices.Contains(needed, k) && !slices.ContainsFunc(needed, isNeeded) {
				involved = slices.DeleteFunc(involved, func(name string) bool { return name == t.Label() })
			}
		}
		s.Hint = "these cannot all hold: " + listed(involved, "; ")
	case len(involved) > 0:
		s.Hint = endlessAlong + listed(involved, ", ")
	case r.Status != spida.Optimal && r.PrimalResidual > r.Tol && worst != "":
		s.Hint = fmt.Sprintf("the point misses %s by %.3g", worst, s.Violation)
	}
	return s, nil
}

// VariablesOf returns the names and shapes of the variables that a file declares.
func VariablesOf(model *expression.Model) (variables []Named) {
	for _, v := range model.Variables {
		if !v.Hidden {
			variables = append(variables, Named{Name: v.Name, Shape: v.Shape, Complex: v.Complex})
		}
	}
	return variables
}

// MultipliersOf returns the names and shapes of the multipliers of a file's constraints. One without a
// name is constraint_K, for the K-th from 1. The links of a named chain are NAME_1 and NAME_2.
func MultipliersOf(model *expression.Model) []Named {
	multipliers := setsOf(model)
	for k, t := range statedConstraints(model) {
		if t.Price != nil {
			multipliers[k].Shape, multipliers[k].Complex = t.Price.Shape, false
		}
	}
	return multipliers
}

func statedConstraints(model *expression.Model) []expression.Term {
	return slices.DeleteFunc(slices.Clone(model.Terms), func(t expression.Term) bool { return t.Kind < expression.Set || t.Hidden })
}

// setsOf is [MultipliersOf] with the shapes of the sets' arguments, which a dual ray has.
func setsOf(model *expression.Model) (multipliers []Named) {
	links, seen, stated := map[string]int{}, map[string]int{}, statedConstraints(model)
	for _, t := range stated {
		links[t.Name]++
	}
	for k, t := range stated {
		m := Named{Name: t.Name, Shape: t.Shape}
		if seen[t.Name]++; t.Name == "" {
			m.Name = fmt.Sprintf("constraint_%d", k+1)
		} else if links[t.Name] > 1 {
			m.Name = fmt.Sprintf("%s_%d", t.Name, seen[t.Name])
		}
		size := 1
		for _, side := range t.Shape {
			size *= side
		}
		if m.Complex = t.Len == 2*size; len(t.Shape) == 0 {
			m.Shape = []int{1}
		}
		multipliers = append(multipliers, m)
	}
	return multipliers
}

// filled returns the arrays with the first of the vectors as their data, or nil if there are none.
func filled(arrays []Named, vectors [][]float64) []Named {
	if vectors == nil {
		return nil
	}
	arrays = slices.Clone(arrays)
	for k := range arrays {
		arrays[k].Data = vectors[k]
	}
	return arrays
}

func listed(names []string, separator string) string {
	if len(names) > mostNamed {
		return fmt.Sprintf("%s%sand %d more", strings.Join(names[:mostNamed], separator), separator, len(names)-mostNamed)
	}
	return strings.Join(names, separator)
}
