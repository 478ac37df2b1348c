// Package simdtest helps to test code on every path through the vector kernels.
package simdtest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// EachPath runs test as a subtest on each path that the processor supports. The path is global, so
// neither may be a parallel test.
func EachPath(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, path := range simd.Paths() {
		t.Run(path, func(t *testing.T) {
			defer simd.Use(path)()
			test(t)
		})
	}
}

// Lengths returns loop lengths on both sides of every vector width and unrolling.
func Lengths() []int {
	return []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 23, 31, 32, 33, 47, 63, 64, 65, 100, 129, 257}
}

// Guarded returns n normal random numbers at an odd address, between guards. The guards are NaN, so
// that using one spoils a result, and the test fails at its end if one was overwritten.
func Guarded(t testing.TB, random *rand.Rand, n int) []float64 {
	t.Helper()
	const guard, pattern = 33, 0x7ff8_0000_dead_beef
	all := make([]float64, guard+n+guard)
	for i := range all {
		all[i] = math.Float64frombits(pattern)
	}
	inner := all[guard : guard+n : guard+n]
	for i := range inner {
		inner[i] = random.NormFloat64()
	}
	t.Cleanup(func() {
		for i := range guard {
			if math.Float64bits(all[i]) != pattern || math.Float64bits(all[guard+n+i]) != pattern {
				t.Errorf("a guard round a slice of length %d was overwritten", n)
				return
			}
		}
	})
	return inner
}

// Close fails the test unless each element of got is within tolerance·(1 + |want|) of want's.
// A NaN matches only a NaN.
func Close(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: length %d, want %d", what, len(got), len(want))
	}
	for i, w := range want {
		near := !math.IsInf(w, 0) && math.Abs(got[i]-w) <= tolerance*(1+math.Abs(w))
		if !near && got[i] != w && (!math.IsNaN(got[i]) || !math.IsNaN(w)) {
			t.Fatalf("%s: element %d of %d is %v, want %v", what, i, len(want), got[i], w)
		}
	}
}

// AgreeWithTwin checks that run gives the same numbers on every path as on the Go one, at each of
// [Lengths]. Run draws its slices from vector, calls a kernel and returns the kernel's results.
// Those and the final contents of all its slices are compared.
func AgreeWithTwin(t *testing.T, tolerance float64, run func(n int, vector func(n int) []float64) []float64) {
	t.Helper()
	outcome := func(path string, n int) []float64 {
		defer simd.Use(path)()
		random := rand.New(rand.NewPCG(1, uint64(n)))
		var drawn [][]float64
		all := run(n, func(n int) []float64 {
			drawn = append(drawn, Guarded(t, random, n))
			return drawn[len(drawn)-1]
		})
		for _, slice := range drawn {
			all = append(all, slice...)
		}
		return all
	}
	for _, n := range Lengths() {
		want := outcome("go", n)
		for _, path := range simd.Paths()[1:] {
			Close(t, path, outcome(path, n), want, tolerance)
		}
	}
}
