package linop

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/trait"
)

// The methods of this file make the operators [trait.Sparer]s. Dense matrices do the sparing, and the
// rules pass it on to their parts.

// Sparing leaves a matrix as it is where finding the zeros would cost as much as they save.
func (a *denseMatrix) Sparing() Operator {
	const shortestSide, fewestEntries = 32, 1 << 14
	if min(a.m.Rows, a.m.Cols) < shortestSide || a.m.Rows*a.m.Cols < fewestEntries {
		return a
	}
	products := dense.NewSparing(a.m)
	return Func(a.m.Rows, a.m.Cols, products.Apply, products.ApplyTransposed)
}

func (a *adjoint) Sparing() Operator { return Adjoint(trait.Sparing(a.of)) }
func (a *scaled) Sparing() Operator  { return Scale(trait.Sparing(a.of), a.factor) }
func (a *product) Sparing() Operator { return Compose(trait.Sparing(a.outer), trait.Sparing(a.inner)) }
func (a *sum) Sparing() Operator     { return Sum(sparingEach(a.terms)...) }
func (a *stack) Sparing() Operator   { return VStack(sparingEach(a.blocks)...) }

func (a *blockDiagonal) Sparing() Operator { return BlockDiagonal(sparingEach(a.blocks)...) }

// sparingEach gives a matrix that is repeated one set of copies, not one for each place.
func sparingEach(parts []Operator) []Operator {
	spared, matrices := make([]Operator, len(parts)), map[*denseMatrix]Operator{}
	for i, a := range parts {
		m, isDense := a.(*denseMatrix)
		if spared[i] = matrices[m]; spared[i] == nil {
			spared[i] = trait.Sparing(a)
		}
		if isDense {
			matrices[m] = spared[i]
		}
	}
	return spared
}
