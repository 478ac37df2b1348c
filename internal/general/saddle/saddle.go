package saddle

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A saddle is a checked problem with its iterates: the algebra that all schemes are written in.
type saddle struct {
	// products multiplies as a does, but skips what meets the zeros of a sparse iterate.
	a, products  linop.Operator
	smooth       prox.Smooth
	primal, dual *side
	group        group.Group
	// gain and adjointGain are how much A and Aᵀ stretch a random vector.
	gain, adjointGain float64

	steps         int
	current, next *point
	force         []float64 // Aᵀy + ∇h(x), if there is a smooth term h
	sums          [2]float64
	partial       [parallel.MaxShards][3]float64
}

// A point is an iterate with the products that belong to it.
type point struct {
	x, y []float64
	// ax is Ax, and gradient is that of the smooth term, or empty if there is none.
	ax, gradient []float64
	// trialY is the dual point that is certified, ỹ for SPIDA, and aty its product with Aᵀ.
	trialY, aty []float64
}

func newSaddle(problem Problem, options Options) (*saddle, error) {
	s := &saddle{a: problem.A, smooth: problem.Smooth, group: group.Of(problem.Group)}
	if err := group.Agree(s.group, s.prepare(problem, options)); err != nil {
		return nil, err
	}
	rows := float64(s.dual.n)
	s.sums = [2]float64{rows, -rows}
	if s.group.Max(s.sums[:2]); s.sums[0] != -s.sums[1] {
		return nil, fmt.Errorf("operator A has %g rows on one rank and %g on another", -s.sums[1], s.sums[0])
	}
	s.products = trait.SkipZeros(s.a)
	s.measureGains()
	s.derive(s.current)
	if size := s.gain + s.primalNorm(s.current.gradient); !(size < blownUp) {
		return nil, errors.New("operator A or the smooth term gives numbers that are not finite, or too large to square")
	}
	return s, nil
}

// prepare does the part of the set-up that needs no other rank.
func (s *saddle) prepare(problem Problem, options Options) (err error) {
	rows, cols := s.a.Dims()
	if s.primal, err = newSide(problem.F, problem.PrimalKernel, cols, 1); err != nil {
		return fmt.Errorf("function F with the primal kernel: %w", err)
	}
	if s.dual, err = newSide(problem.G, problem.DualKernel, rows, -1); err != nil {
		return fmt.Errorf("function G with the dual kernel: %w", err)
	}
	s.current, s.next = s.newPoint(), s.newPoint()
	s.force = make([]float64, len(s.current.gradient))
	if err := s.primal.start(s.current.x, options.X0); err != nil {
		return fmt.Errorf("X0: %w", err)
	}
	if err := s.dual.start(s.current.y, options.Y0); err != nil {
		return fmt.Errorf("Y0: %w", err)
	}
	return nil
}

func (s *saddle) newPoint() *point {
	m, n := s.dual.n, s.primal.n
	p := &point{x: dense.Alloc(n), y: dense.Alloc(m), ax: dense.Alloc(m), trialY: dense.Alloc(m), aty: dense.Alloc(n)}
	if s.smooth != nil {
		p.gradient = dense.Alloc(n)
	}
	return p
}

// apply writes Ax, summed over the ranks, into dst.
func (s *saddle) apply(dst, x []float64) {
	s.products.Apply(dst, x)
	s.group.Sum(dst)
}

// derive computes what follows from p.x.
func (s *saddle) derive(p *point) {
	s.apply(p.ax, p.x)
	if s.smooth != nil {
		s.smooth.Gradient(p.gradient, p.x)
	}
}

// primalForce returns Aᵀy + ∇h(x), which is valid until the next call.
func (s *saddle) primalForce(aty, gradient []float64) []float64 {
	if s.smooth == nil {
		return aty
	}
	vector.Axpby(s.force, 1, aty, 1, gradient)
	return s.force
}

// symmetricStep takes one SPIDA step. Ax is carried along, so it costs one A and one Aᵀ.
func (s *saddle) symmetricStep(to, from *point, primalStep, dualStep float64) {
	s.dual.step(to.trialY, from.y, from.ax, dualStep, s.steps)
	s.products.ApplyAdjoint(to.aty, to.trialY)
	s.primal.step(to.x, from.x, s.primalForce(to.aty, from.gradient), primalStep, s.steps)
	s.derive(to)
	s.dual.step(to.y, from.y, to.ax, dualStep, s.steps)
}

// accept makes the next iterate the current one.
func (s *saddle) accept() { s.current, s.next = s.next, s.current }

// total returns the sum over the ranks of a number about this rank's share of x.
func (s *saddle) total(value float64) float64 {
	s.sums[0] = value
	s.group.Sum(s.sums[:1])
	return s.sums[0]
}

func (s *saddle) primalNorm(x []float64) float64 { return math.Sqrt(s.total(vector.Dot(x, x))) }

func norm(v []float64) float64 { return math.Sqrt(vector.Dot(v, v)) }
