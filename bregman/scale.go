package bregman

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/prox"
)

// Scale returns weight·φ, for a positive weight.
func Scale(kernel Kernel, weight float64) Kernel { return &scaled{kernel, weight} }

type scaled struct {
	kernel Kernel
	weight float64
}

func (s *scaled) Gradient(dst, z []float64) {
	s.kernel.Gradient(dst, z)
	simd.Scale(dst, s.weight, dst)
}

func (s *scaled) Distance(z, center []float64) float64 {
	return s.weight * s.kernel.Distance(z, center)
}

func (s *scaled) Pair(f prox.Function, n int) (Map, error) {
	if !(s.weight > 0) || math.IsInf(s.weight, 0) {
		return nil, fmt.Errorf("a kernel is scaled by %g; that must be finite and above zero", s.weight)
	}
	solve, err := Pair(s.kernel, f, n)
	if err != nil {
		return nil, err
	}
	return func(dst, center, linear []float64, step, accuracy float64) {
		solve(dst, center, linear, step/s.weight, accuracy)
	}, nil
}

func (s *scaled) Start(dst []float64, f prox.Function) { start(s.kernel, dst, f) }

func (s *scaled) Inverse(f prox.Function, n int) func(dst, r []float64) {
	solve := inverse(s.kernel, f, n)
	if solve == nil {
		return nil
	}
	return func(dst, r []float64) {
		solve(dst, r)
		simd.Scale(dst, 1/s.weight, dst)
	}
}

// start and inverse give a rule the abilities of the kernel inside it.

func start(kernel Kernel, dst []float64, f prox.Function) {
	if starter, ok := kernel.(Starter); ok {
		starter.Start(dst, f)
	} else {
		clear(dst)
	}
}

func inverse(kernel Kernel, f prox.Function, n int) func(dst, r []float64) {
	if curved, ok := kernel.(Curved); ok {
		return curved.Inverse(f, n)
	}
	return nil
}
