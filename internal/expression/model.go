// Package expression evaluates the formulas of a problem file into a sum of terms f(Kx + offset),
// whose functions and operators come from packages prox and linop.
package expression

import (
	"github.com/spida-solver/spida/internal/format/array"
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
	// Price is set for a set that stands for a bound on a function.
	Price *Price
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
