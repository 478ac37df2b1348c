// Package simd holds the vector kernels. Each has an AVX-512, an AVX2 and a NEON routine, generated from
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

// A level is a path through the kernels.
type level int

const (
	plainGo level = iota
	avx2
	avx512
	neon
)

var levelNames = []string{plainGo: "go", avx2: "avx2", avx512: "avx512", neon: "neon"}

// active is the path in use.
var active = choose(os.Getenv("SPIDA_SIMD"), supported())

// choose returns the wanted path if it is one of paths, and otherwise the last, which is the widest.
func choose(wanted string, paths []level) level {
	if path := level(slices.Index(levelNames, wanted)); slices.Contains(paths, path) {
		return path
	}
	return paths[len(paths)-1]
}

// Path names the path in use: "avx512", "avx2", "neon" or "go".
func Path() string { return levelNames[active] }

// Paths names the paths that this build can run on this processor, starting with "go".
func Paths() (names []string) {
	for _, path := range supported() {
		names = append(names, levelNames[path])
	}
	return names
}

// Use switches to one of [Paths] and returns the function that switches back. It is for tests, and
// must not be called while any kernel runs.
func Use(path string) (restore func()) {
	previous := active
	active = choose(path, supported())
	return func() { active = previous }
}

// shortSlice is the panic of a kernel that would otherwise run past the end of a slice.
const shortSlice = "simd: a slice is too short"
