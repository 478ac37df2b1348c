package saddle

import (
	"errors"
	"math"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/prox"
)

// A side is the primal or the dual half of a problem: a function and a kernel on vectors of length n.
type side struct {
	f      prox.Function
	kernel bregman.Kernel
	n      int
	// sign is 1 where the force is descended, and −1 where it is climbed.
	sign    float64
	solve   bregman.Map // nil for the Euclidean kernel, whose step is f's own proximal map
	scratch []float64
}

func newSide(f prox.Function, kernel bregman.Kernel, n int, sign float64) (*side, error) {
	s := &side{f: f, kernel: bregman.Euclidean(), n: n, sign: sign}
	if kernel == nil || kernel == s.kernel {
		return s, nil
	}
	solve, err := bregman.Pair(kernel, f, n)
	s.kernel, s.solve, s.scratch = kernel, solve, make([]float64, n)
	return s, err
}

func (s *side) euclidean() bool { return s.solve == nil }

// step writes into dst the z that minimises f(z) + sign·⟨force, z⟩ + B(z, center)/size.
// The errors allowed to an inner solver have a finite sum over the iterations.
func (s *side) step(dst, center, force []float64, size float64, iteration int) {
	if s.euclidean() {
		s.euclideanStep(dst, center, force, size)
		return
	}
	vector.Scale(s.scratch, s.sign, force)
	s.solve(dst, center, s.scratch, size, 1e-6*math.Pow(float64(iteration), -1.1))
}

func (s *side) euclideanStep(dst, center, force []float64, size float64) {
	vector.Axpby(dst, 1, center, -s.sign*size, force)
	s.f.Prox(dst, dst, size)
}

// start writes the first point into dst: the given one, or else zero or the kernel's own choice.
func (s *side) start(dst, given []float64) error {
	copy(dst, given)
	if s.euclidean() {
		return nil
	}
	if starter, ok := s.kernel.(bregman.Starter); ok && given == nil {
		starter.Start(dst, s.f)
	}
	s.kernel.Gradient(s.scratch, dst)
	if vector.FirstNonFinite(s.scratch) >= 0 {
		return errors.New("the start is outside the interior of the kernel's domain; the entropy kernel, for one, needs every entry above zero")
	}
	return nil
}

func (s *side) probe() []float64 {
	inside := func(dst, v []float64) {
		for i := range v {
			v[i] = (1.5 + v[i]) / float64(4*len(v))
		}
		s.kernel.Gradient(dst, v)
	}
	return append(probe.Function(s.f, s.n), probe.Map(s.n, s.n, 1, inside)...)
}
