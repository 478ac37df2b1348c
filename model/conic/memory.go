package conic

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/machine/limits"
)

const (
	// smallMemory is taken for granted, since to ask the system would cost more than a small solve.
	smallMemory = 16 << 20
	// bytesPerFactorEntry includes the scratch that comes with it.
	bytesPerFactorEntry = 12
)

// memoryBudget returns the largest factor that fits, for a matrix of about the given order.
func memoryBudget(order int) cholesky.Cost {
	budget := cholesky.Cost{Entries: math.Inf(1), Flops: math.Inf(1)}
	if bytesPerFactorEntry*float64(order)*float64(order) > smallMemory {
		budget.Entries = float64(limits.Available()) / bytesPerFactorEntry
	}
	return budget
}

func tooLarge(need cholesky.Cost, exact bool, budget cholesky.Cost) error {
	about := "about"
	if !exact {
		if about = "over"; need.Entries <= budget.Entries {
			return fmt.Errorf("the factor of this problem has over %.0f entries, which is the most that one can hold", need.Entries)
		}
	}
	return fmt.Errorf("the factor of this problem needs %s %s of memory, and %s is available",
		about, limits.Bytes(bytesPerFactorEntry*max(need.Entries, budget.Entries)), limits.Bytes(bytesPerFactorEntry*budget.Entries))
}
