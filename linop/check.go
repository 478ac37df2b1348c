package linop

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/probe"
)

// adjointTolerance is the relative mismatch that the adjoint test allows. It leaves room for an
// operator that works in single precision.
const adjointTolerance = 1e-5

// Check reports why a cannot be used, or returns nil if it can. An operator that is not a [Checker]
// is tested on fixed random vectors: its products must overwrite all of dst with finite numbers,
// leave their argument alone, and satisfy ⟨Ax, y⟩ = ⟨x, Aᵀy⟩.
func Check(a Operator) error {
	if a == nil {
		return errNil
	}
	if c, ok := a.(Checker); ok {
		return c.Check()
	}
	return testAdjoint(a)
}

var errNil = errors.New("the operator is nil")

func testAdjoint(a Operator) error {
	rows, cols := a.Dims()
	if err := checkShape(rows, cols); err != nil {
		return err
	}
	x, y := probe.Vector(cols, 11, 1), probe.Vector(rows, 12, 1)
	ax, err := testProduct("Apply", a.Apply, rows, x)
	if err != nil {
		return err
	}
	aty, err := testProduct("ApplyAdjoint", a.ApplyAdjoint, cols, y)
	if err != nil {
		return err
	}
	// A product with a random vector has about this size, whatever the dimension.
	size := vector.Norm(ax) + vector.Norm(aty)
	if left, right := vector.Dot(ax, y), vector.Dot(x, aty); !(math.Abs(left-right) <= adjointTolerance*size) {
		return fmt.Errorf("the operator fails the adjoint test: for random x and y, <Apply(x), y> = %.9g but <x, ApplyAdjoint(y)> = %.9g", left, right)
	}
	return nil
}

func testProduct(name string, product func(dst, x []float64), length int, x []float64) (dst []float64, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the operator's %s panics on a vector of length %d and a dst of length %d: %v", name, len(x), length, cause)
		}
	}()
	dst = make([]float64, length)
	for i := range dst {
		dst[i] = math.NaN()
	}
	argument := slices.Clone(x)
	product(dst, argument)
	if i := vector.FirstNonFinite(dst); i >= 0 {
		return nil, fmt.Errorf("the operator's %s leaves %g in dst[%d]; it must overwrite all of dst with finite numbers", name, dst[i], i)
	}
	if !slices.Equal(argument, x) {
		return nil, fmt.Errorf("the operator's %s changes its argument", name)
	}
	return dst, nil
}

// maxLength bounds a vector's length, far above any memory, so that sizes cannot overflow.
const maxLength = 1 << 40

func checkShape(rows, cols int) error {
	if rows < 0 || cols < 0 || rows > maxLength || cols > maxLength {
		return fmt.Errorf("an operator cannot be %d by %d", rows, cols)
	}
	return nil
}

func checkFinite(what string, v []float64) error {
	if i := vector.FirstNonFinite(v); i >= 0 {
		return fmt.Errorf("%s has %g at index %d", what, v[i], i)
	}
	return nil
}

// invalid stands for an operator that could not be built, until [Check] reports why.
type invalid struct{ err error }

func invalidf(format string, args ...any) Operator { return invalid{fmt.Errorf(format, args...)} }

func (invalid) Dims() (rows, cols int)      { return 0, 0 }
func (invalid) Apply(_, _ []float64)        {}
func (invalid) ApplyAdjoint(_, _ []float64) {}
func (a invalid) Check() error              { return a.err }

// firstInvalid returns the first of the operands of a rule that is nil or could not be built.
func firstInvalid(operands ...Operator) (Operator, bool) {
	if len(operands) == 0 {
		return invalidf("a rule needs at least one operator"), true
	}
	for _, a := range operands {
		if a == nil {
			return invalid{errNil}, true
		}
		if _, ok := a.(invalid); ok {
			return a, true
		}
		if err := checkShape(a.Dims()); err != nil {
			return invalid{err}, true
		}
	}
	return nil, false
}

// shape gives an operator its Dims.
type shape struct{ rows, cols int }

func (s shape) Dims() (rows, cols int) { return s.rows, s.cols }

func shapeOf(a Operator) shape {
	rows, cols := a.Dims()
	return shape{rows, cols}
}
