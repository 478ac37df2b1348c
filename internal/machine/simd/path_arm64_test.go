//go:build !purego

package simd

import (
	"slices"
	"testing"
)

// Without this path, the comparisons with the twins would compare nothing.
func TestNEONIsAPath(t *testing.T) {
	if got := Paths(); !slices.Equal(got, []string{"go", "neon"}) {
		t.Errorf("the paths are %v", got)
	}
}
