package linop

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/trait"
)

// Compose returns the product A₁A₂⋯Aₖ, in which the last factor acts first.
func Compose(factors ...Operator) Operator {
	if bad, ok := firstInvalid(factors...); ok {
		return bad
	}
	if len(factors) == 1 {
		return factors[0]
	}
	outer, inner := factors[0], Compose(factors[1:]...)
	if bad, ok := firstInvalid(inner); ok {
		return bad
	}
	left, right := shapeOf(outer), shapeOf(inner)
	if left.cols != right.rows {
		return invalidf("a %d by %d operator cannot follow a %d by %d one", left.rows, left.cols, right.rows, right.cols)
	}
	if _, ok := outer.(identity); ok {
		return inner
	}
	if _, ok := inner.(identity); ok {
		return outer
	}
	return &product{shape: shape{left.rows, right.cols}, outer: outer, inner: inner, between: left.cols}
}

type product struct {
	shape
	outer, inner Operator
	between      int
	scratch      []float64
}

func (a *product) Apply(dst, x []float64) {
	z := vector.Resize(&a.scratch, a.between)
	a.inner.Apply(z, x)
	a.outer.Apply(dst, z)
}

func (a *product) ApplyAdjoint(dst, y []float64) {
	z := vector.Resize(&a.scratch, a.between)
	a.outer.ApplyAdjoint(z, y)
	a.inner.ApplyAdjoint(dst, z)
}

func (a *product) Operands() []trait.Operator { return []trait.Operator{a.outer, a.inner} }

func (a *product) NormBound() float64 { return normBound(a.outer) * normBound(a.inner) }

func (a *product) Check() error {
	if err := Check(a.inner); err != nil {
		return err
	}
	return Check(a.outer)
}

func (a *product) Grams() (r, c float64) {
	outerRows, outerCols := trait.Grams(a.outer)
	innerRows, innerCols := trait.Grams(a.inner)
	return outerRows * innerRows, outerCols * innerCols
}

// Sum returns A₁ + A₂ + ⋯ + Aₖ.
func Sum(terms ...Operator) Operator {
	if bad, ok := firstInvalid(terms...); ok {
		return bad
	}
	first := shapeOf(terms[0])
	for _, a := range terms {
		if s := shapeOf(a); s != first {
			return invalidf("a %d by %d operator cannot be added to a %d by %d one", s.rows, s.cols, first.rows, first.cols)
		}
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return &sum{shape: first, terms: slices.Clone(terms)}
}

type sum struct {
	shape
	terms   []Operator
	scratch []float64
}

func (a *sum) Apply(dst, x []float64)        { a.add(dst, x, Operator.Apply) }
func (a *sum) ApplyAdjoint(dst, y []float64) { a.add(dst, y, Operator.ApplyAdjoint) }
func (a *sum) Check() error                  { return checkEach("term", a.terms) }

func (a *sum) add(dst, x []float64, product func(a Operator, dst, x []float64)) {
	product(a.terms[0], dst, x)
	for _, term := range a.terms[1:] {
		accumulate(dst, term, x, product, &a.scratch)
	}
}

func (a *sum) Operands() (operands []trait.Operator) {
	for _, term := range a.terms {
		operands = append(operands, term)
	}
	return operands
}

func (a *sum) NormBound() float64 {
	var bound float64
	for _, term := range a.terms {
		bound += normBound(term)
	}
	return bound
}

// accumulate adds one of the products of a to dst, and takes a factor along in the same pass.
func accumulate(dst []float64, a Operator, x []float64, product func(a Operator, dst, x []float64), scratch *[]float64) {
	factor := 1.0
	if s, ok := a.(*scaled); ok {
		a, factor = s.of, s.factor
	}
	if _, ok := a.(identity); !ok {
		z := vector.Resize(scratch, len(dst))
		product(a, z, x)
		x = z
	}
	vector.Axpby(dst, 1, dst, factor, x)
}

func checkEach(what string, parts []Operator) error {
	for i, a := range parts {
		if err := Check(a); err != nil {
			return fmt.Errorf("%s %d: %w", what, i, err)
		}
	}
	return nil
}
