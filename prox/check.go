package prox

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
)

// anyLength returns the check of a function that takes every length, given what is wrong with its
// parameters.
func anyLength(faults ...error) func(n int) error {
	return func(int) error { return cmp.Or(faults...) }
}

func checkNonNegative(what string, value float64) error {
	if value >= 0 && value <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be finite and not negative", what, value)
}

func checkPositive(what string, value float64) error {
	if value > 0 && value <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be finite and positive", what, value)
}

func checkLength(what string, length, n int) error {
	if length != n {
		return fmt.Errorf("%s has length %d, but the function is applied to a vector of length %d", what, length, n)
	}
	return nil
}

// checkVector reports a parameter that is not n finite numbers.
func checkVector(what string, v []float64, n int) error {
	if i := vector.FirstNonFinite(v); i >= 0 {
		return fmt.Errorf("%s has %g at index %d", what, v[i], i)
	}
	return checkLength(what, len(v), n)
}

// checkNonNegativeVector reports a parameter that is not n finite numbers, none below zero.
func checkNonNegativeVector(what string, v []float64, n int) error {
	for i, value := range v {
		if value < 0 {
			return fmt.Errorf("%s has %g at index %d; it must not be negative", what, value, i)
		}
	}
	return checkVector(what, v, n)
}
