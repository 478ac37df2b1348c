// Package linop is a catalogue of linear operators, and of rules that combine them.
//
// Any type with the three methods of [Operator] works wherever the catalogue does. The other
// interfaces here are optional abilities, which the solver finds by type assertion.
//
// Constructors do not fail. A bad parameter or a mismatch of shapes is reported by [Check], which
// every solver calls before it starts. Constructors keep the slices that they are given, without a
// copy. An operator may hold scratch space, so one value must not be used by two goroutines at
// once. Complex vectors are interleaved (real, imaginary) pairs, and arrays are stored by rows.
package linop

// An Operator is a linear map A from vectors of length cols to vectors of length rows.
// Its products overwrite dst, which never overlaps their argument.
type Operator interface {
	// Dims returns the shape of A.
	Dims() (rows, cols int)
	// Apply writes Ax into dst.
	Apply(dst, x []float64)
	// ApplyAdjoint writes Aᵀy into dst.
	ApplyAdjoint(dst, y []float64)
}

// A Bounded operator knows its spectral norm, or a tight upper bound on it.
type Bounded interface {
	// NormBound returns a number no smaller than ‖A‖₂, or NaN if none is known, as for a rule
	// applied to an operator that is not Bounded.
	NormBound() float64
}

// A Checker is an operator that can have bad parameters. An operator that checks itself is
// spared the adjoint test of [Check].
type Checker interface {
	// Check reports why the operator cannot be applied.
	Check() error
}
