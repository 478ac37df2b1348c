package lp

import "testing"

// Eliminations counts the changes of each kind that the presolve's second part makes to p.
func Eliminations(t testing.TB, p Problem) (counts [4]int) {
	if e := newTestSolver(t, p, MatrixFree).core.elimination; e != nil {
		for _, c := range e.changes {
			counts[c.kind]++
		}
	}
	return counts
}
