package linop

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/trait"
)

// The methods of this file make the operators [trait.ZeroSkipper]s. Dense matrices do the skipping, and the
// rules pass it on to their parts.

// SkipZeros leaves a matrix as it is where finding the zeros would cost as much as they save.
func (a *denseMatrix) SkipZeros() Operator {
	const shortestSide, fewestEntries = 32, 1 << 14
	if min(a.m.Rows, a.m.Cols) < shortestSide || a.m.Rows*a.m.Cols < fewestEntries {
		return a
	}
	products := dense.NewZeroSkipper(a.m)
	return Func(a.m.Rows, a.m.Cols, products.Apply, products.ApplyTransposed)
}

func (a *adjoint) SkipZeros() Operator { return Adjoint(trait.SkipZeros(a.of)) }
func (a *scaled) SkipZeros() Operator  { return Scale(trait.SkipZeros(a.of), a.factor) }
func (a *product) SkipZeros() Operator {
	return Compose(trait.SkipZeros(a.outer), trait.SkipZeros(a.inner))
}
func (a *sum) SkipZeros() Operator   { return Sum(skipZerosInEach(a.terms)...) }
func (a *stack) SkipZeros() Operator { return VStack(skipZerosInEach(a.blocks)...) }

func (a *blockDiagonal) SkipZeros() Operator { return BlockDiagonal(skipZerosInEach(a.blocks)...) }

// skipZerosInEach gives a matrix that is repeated one set of copies, not one for each place.
func skipZerosInEach(parts []Operator) []Operator {
	skipping, matrices := make([]Operator, len(parts)), map[*denseMatrix]Operator{}
	for i, a := range parts {
		m, isDense := a.(*denseMatrix)
		if skipping[i] = matrices[m]; skipping[i] == nil {
			skipping[i] = trait.SkipZeros(a)
		}
		if isDense {
			matrices[m] = skipping[i]
		}
	}
	return skipping
}
