package linop

// Func returns the rows by cols operator whose products are the two functions: apply writes Ax
// into dst, and adjoint writes Aᵀy. [Check] tests that they match.
func Func(rows, cols int, apply, adjoint func(dst, x []float64)) Operator {
	if apply == nil || adjoint == nil {
		return invalidf("an operator needs both its product and its adjoint's")
	}
	return &function{shape{rows, cols}, apply, adjoint}
}

type function struct {
	shape
	apply, adjoint func(dst, x []float64)
}

func (a *function) Apply(dst, x []float64)        { a.apply(dst, x) }
func (a *function) ApplyAdjoint(dst, y []float64) { a.adjoint(dst, y) }
