// Package terms holds a problem as a sum of terms f(Kx + b), and writes it out with one explicit
// matrix for the methods that factor.
package terms

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A Problem is to minimise Constant + ⟨Cost, x⟩ + Σ terms. Its parts have been checked.
type Problem struct {
	// Cost has an entry for each unknown.
	Cost     []float64
	Constant float64
	Terms    []Term
	// Sizes are the lengths of the variables, which the unknowns are end to end.
	Sizes []int
}

// A Term is Weight·Function(Σ Parts + Offset), on vectors of length Len.
type Term struct {
	Function prox.Function
	Weight   float64
	Len      int
	Parts    []Part
	// Offset is nil for zeros.
	Offset []float64
	// Constraint marks a function that is a set.
	Constraint bool
}

// A Part is Factor·Operator applied to the Len unknowns from Start on. A nil Operator is the identity.
type Part struct {
	Start, Len int
	Factor     float64
	Operator   linop.Operator
	// Even says that the operator is known to hold none of the user's data, so that its rows and columns need no scaling.
	Even bool
}

// WeightedFunction and StatedOperator take a problem file's terms through package composite, which
// unpacks them into a [Term] and its [Part]s. Their methods are never called.
type (
	WeightedFunction struct {
		prox.Function
		Weight float64
	}
	StatedOperator struct {
		linop.Operator
		Factor float64
		Even   bool
	}
)

// Weighted returns Weight·Function.
func (t *Term) Weighted() prox.Function {
	if t.Weight == 1 {
		return t.Function
	}
	return prox.Scale(t.Function, t.Weight)
}

// A Point is the unknowns, and the terms' multipliers end to end: Cost + Σ Kᵀy = 0 at an optimum.
// With a proof that there is none, it also has a ray of the one or of the other.
type Point struct{ X, Y, RayX, RayY []float64 }

// NewPoint returns the origin.
func (p *Problem) NewPoint() Point {
	return Point{X: make([]float64, len(p.Cost)), Y: make([]float64, p.Rows())}
}

// Rows returns the total length of the terms.
func (p *Problem) Rows() (rows int) {
	for _, t := range p.Terms {
		rows += t.Len
	}
	return rows
}

// Argument writes Σ Parts + Offset at x into z. The scratch is as long as z.
func (t *Term) Argument(z, scratch, x []float64) {
	if copy(z, t.Offset); t.Offset == nil {
		clear(z)
	}
	for _, p := range t.Parts {
		image := p.cut(x)
		if p.Operator != nil {
			p.Operator.Apply(scratch, image)
			image = scratch
		}
		vector.Axpby(z, 1, z, p.Factor, image)
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
