package prox

import (
	"errors"
	"math"
	"sync"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

// Affine returns the set Ax = b. Its conjugate is ⟨u, b⟩ at y = Aᵀu.
//
// A projection costs as much as the proximal map of [LeastSquares]. Each row must hold to the rounding of
// its own terms.
func Affine(a linop.Operator, b []float64) Function {
	s := &affine{system: &system{a: a, b: b}}
	s.entries = sync.OnceValue(func() *sparse.CSR { return cheapEntries(a) })
	s.invert = s.invertEvenly
	s.independent = sync.OnceValue(s.hasIndependentRows)
	return &pair{primal: s, dual: fitConjugate{s.system, 0}, serial: true, check: s.check}
}

type affine struct {
	*system
	entries     func() *sparse.CSR
	independent func() bool
}

// inconsistency is how far dependent rows may disagree, relative to b, before the set counts as empty.
const inconsistency = 1e-8

func (s *affine) check(n int) error {
	if err := s.system.check(n); err != nil || s.independent() {
		return err
	}
	if s.prepare(); vector.Norm(s.misfit) > inconsistency*vector.Norm(s.b) {
		return errors.New("the affine set is empty, or its matrix is too ill-conditioned: no x with Ax = b was found")
	}
	return nil
}

// hasIndependentRows is a quick proof that the set has members. It may miss one.
func (s *affine) hasIndependentRows() bool {
	if r, _ := trait.Grams(s.a); r > 0 {
		return true
	}
	a := s.entries()
	if a == nil || a.Rows > a.Cols {
		return false
	}
	var isDefinite definiteTest
	if raw, ok := dense.Of(s.a); ok {
		gram := dense.New(a.Rows, a.Rows)
		dense.Syrk(dense.N, 1, raw, 0, gram)
		isDefinite = denseDefiniteTest(gram)
	} else if columns := a.Transpose(); sparse.ProductWork(a, columns) <= mostTabulated {
		gram, _ := sparse.Product(a, columns, math.MaxInt)
		isDefinite = newDefiniteTest(gram)
	}
	lowered := make([]float64, a.Rows)
	for i := range lowered {
		_, values := a.Row(i)
		lowered[i] = (1 - 1e-10) * vector.Dot(values, values)
	}
	return isDefinite != nil && isDefinite(lowered)
}

func (s *affine) Value(x []float64) float64 {
	a, size := s.entries(), vector.AbsMax(x)
	if a == nil {
		s.prepare()
		return indicator(vector.Norm(s.residualAt(x, 1)) <= vector.Norm(s.misfit)+rounding*(s.norm()*vector.Norm(x)+vector.Norm(s.b)))
	}
	// Rounding passes from row to row if they are dependent, or if a fast transform applies them.
	shared, dependent := lastDigits*size, !s.independent()
	if dependent {
		s.prepare()
	} else if isStored(s.a) {
		shared *= 1e-6
	}
	for i, b := range s.b {
		index, values := a.Row(i)
		miss, terms, length := -b, math.Abs(b), 0.0
		for k, j := range index {
			term := values[k] * x[j]
			miss, terms, length = miss+term, terms+math.Abs(term), length+math.Abs(values[k])
		}
		slack := lastDigits*terms*(1+math.Sqrt(float64(len(index)))/8) + shared*length
		if dependent { // the rows' own disagreement, as far as a baseline has not bought it
			slack += min(math.Abs(s.misfit[i]), inconsistency*length*min(size, 1))
		}
		if !(math.Abs(miss) <= slack) {
			return inf
		}
	}
	return 0
}

// Prox goes on where the rounding of a far larger v is left.
func (s *affine) Prox(dst, v []float64, _ float64) {
	s.prepare()
	s.project(dst, v)
	for k := 0; k < 2 && s.Value(dst) != 0; k++ {
		s.project(dst, dst)
	}
}

func (s *affine) expand(to *expand.Builder, x expand.Vector) {
	if a, ok := to.Entries(s.a); ok {
		to.Zero(x.Through(a).Less(s.b))
	}
}

// invertEvenly first brings stored rows of unlike lengths to one, which leaves the set as it is.
func (s *affine) invertEvenly(a linop.Operator) inverse {
	if !isStored(a) || s.entries() == nil {
		return newInverse(a)
	}
	m, factors := s.entries(), make([]float64, len(s.b))
	for i := range factors {
		_, values := m.Row(i)
		factors[i] = 1 / svt.Unit(vector.Norm(values))
	}
	if spread(factors) <= 16 {
		return newInverse(a)
	}
	even, _ := sparse.Product(sparse.Diagonal(factors), m, math.MaxInt)
	if _, ok := dense.Of(a); ok {
		return evenRows{newInverse(linop.Dense(m.Rows, m.Cols, even.Dense())), factors}
	}
	return evenRows{newInverse(linop.Sparse(m.Rows, m.Cols, even.Start, even.Index, even.Values)), factors}
}

// evenRows solves consistent equations with A by those with diag(factors)·A.
type evenRows struct {
	inverse
	factors []float64
}

func (e evenRows) ridge(d, r []float64, shift float64) {
	vector.Mul(r, r, e.factors)
	e.inverse.ridge(d, r, shift)
}

func (e evenRows) adjoint(u, y []float64) {
	e.inverse.adjoint(u, y)
	vector.Mul(u, u, e.factors)
}
