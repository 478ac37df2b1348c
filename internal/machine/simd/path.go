// Package simd holds the vector kernels. Each has an AVX-512 and an AVX2 routine, generated from
// one description under gen, and a twin in plain Go whose name ends in Go.
//
// The widest path that the processor supports is chosen at start-up. SPIDA_SIMD=avx2 or
// SPIDA_SIMD=go narrows the choice, and the purego build tag leaves the assembly out.
//
// On one path, a result depends on the arguments' values alone, not on their addresses. The paths
// differ from each other in rounding. No kernel starts a thread or allocates. A destination may be
// one of the sources, but must not overlap one in any other way.
package simd

import (
	"os"
	"slices"
)

// A level is a path through the kernels. A processor that supports one supports those below it.
type level int

const (
	plainGo level = iota
	avx2
	avx512
)

var levelNames = []string{plainGo: "go", avx2: "avx2", avx512: "avx512"}

// active is the path in use.
var active = choose(os.Getenv("SPIDA_SIMD"), widest())

func choose(wanted string, supported level) level {
	if i := slices.Index(levelNames, wanted); i >= 0 {
		return min(level(i), supported)
	}
	return supported
}

// Path names the path in use: "avx512", "avx2" or "go".
func Path() string { return levelNames[active] }

// Paths names the paths that this build can run on this processor, starting with "go".
func Paths() []string { return slices.Clone(levelNames[:widest()+1]) }

// Use switches to one of [Paths] and returns the function that switches back. It is for tests, and
// must not be called while any kernel runs.
func Use(path string) (restore func()) {
	previous := active
	active = choose(path, widest())
	return func() { active = previous }
}

// shortSlice is the panic of a kernel that would otherwise run past the end of a slice.
const shortSlice = "simd: a slice is too short"
