package l1

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
)

// A problem is all three models in one saddle point form,
//
//	min over x, max over y, of ‖x‖₁ + ⟨Ax, y⟩ − g(y),  g(y) = ⟨b, y⟩ + σ‖y‖ + λ‖y‖²/2,
//
// where at most one of σ and λ is positive. This is the lasso divided by λ, so that y is feasible
// when ‖Aᵀy‖∞ ≤ 1 in every model.
type problem struct {
	layout
	user          linop.Operator
	a             matrix
	b             []float64
	sigma, lambda float64
	tol           float64
	group         spida.Group

	// rows and cols count real numbers, and cols only this rank's. An entry of x is width of them.
	rows, cols, width int
	normB             float64
	// correlation is Aᵀb, and lambdaMax its largest magnitude on any rank.
	correlation []float64
	lambdaMax   float64
	inverses    []float64 // of the columns' lengths, once they are needed
	scalars     [2]float64
}

func newProblem(user Problem, settings spida.Settings) (*problem, error) {
	a, layout, err := newMatrix(user.A)
	if err != nil {
		return nil, err
	}
	p := &problem{
		user: user.A, a: a, layout: layout, b: user.B, sigma: user.Sigma, lambda: user.Lambda, width: 1,
		tol: cmp.Or(settings.Tol, defaultTol), group: group.Of(settings.Group), normB: norm(user.B),
	}
	p.rows, p.cols = a.Dims()
	if layout.complex || user.Complex {
		p.width = 2
	}
	switch {
	case len(p.b) != p.rows:
		return nil, fmt.Errorf("the matrix A is %d×%d, but b has length %d", p.rows, p.cols, len(p.b))
	case p.rows%p.width != 0 || p.cols%p.width != 0:
		return nil, fmt.Errorf("the matrix A is %d×%d, but complex vectors are pairs and need even lengths", p.rows, p.cols)
	case p.rows == 0 || (p.cols == 0 && p.group.Size() == 1):
		return nil, fmt.Errorf("the matrix A is %d×%d; it needs at least one row and one column", p.rows, p.cols)
	case settings.X0 != nil && len(settings.X0) != p.cols:
		return nil, fmt.Errorf("the matrix A is %d×%d, but X0 has length %d", p.rows, p.cols, len(settings.X0))
	case settings.Y0 != nil && len(settings.Y0) != p.rows:
		return nil, fmt.Errorf("the matrix A is %d×%d, but Y0 has length %d", p.rows, p.cols, len(settings.Y0))
	}
	for i, v := range p.b {
		if !finite(v) {
			return nil, fmt.Errorf("b[%d] is %g", i, v)
		}
	}
	return p, nil
}

// maxMagnitude keeps the squares of the data, and of their quotients, within float64's range.
const maxMagnitude = 1e70

// correlate makes the first pass over A, which also shows whether its entries are finite.
func (p *problem) correlate() error {
	p.correlation = make([]float64, p.cols)
	p.a.ApplyAdjoint(p.correlation, p.b)
	var err error
	if !finite(simd.AbsMax(p.correlation)) {
		err = cmp.Or(linop.Check(p.user), errors.New("the product Aᵀb is not finite: A holds a NaN or an infinity, or it overflows"))
	}
	if err = group.Agree(p.group, err); err != nil {
		return err
	}
	if err := p.checkLayouts(); err != nil {
		return err
	}
	p.lambdaMax = p.largest(p.correlation)
	sizeB := simd.AbsMax(p.b)
	for _, size := range []float64{sizeB, p.lambdaMax / sizeB} {
		if size > maxMagnitude || (size > 0 && size < 1/maxMagnitude) {
			return fmt.Errorf("the data are of size %.0e; rescale A and b to between %g and %g", size, 1/maxMagnitude, maxMagnitude)
		}
	}
	return nil
}

// checkLayouts makes sure that the ranks will take the same path.
func (p *problem) checkLayouts() error {
	for _, trait := range []float64{indicator(p.opaque), indicator(p.sparse), float64(p.width), float64(p.rows)} {
		if p.maximum(trait) != -p.maximum(-trait) {
			return errors.New("every rank must hold the same kind of matrix, with the same number of rows")
		}
	}
	return nil
}

func (p *problem) name() string {
	if p.lambda > 0 {
		return "lasso"
	}
	return "basis pursuit"
}

// inverseNorms returns 1/‖a‖ for each column a, or 0 for a zero column.
func (p *problem) inverseNorms() []float64 {
	if p.inverses == nil {
		p.inverses = make([]float64, p.cols)
		p.a.columnSquares(p.inverses)
		for j, squares := range p.inverses {
			if squares > 0 {
				p.inverses[j] = 1 / math.Sqrt(squares)
			}
		}
	}
	return p.inverses
}

// isEquality reports whether the problem is plain basis pursuit, whose g is linear.
func (p *problem) isEquality() bool { return p.sigma == 0 && p.lambda == 0 }

// zeroIsOptimal reports whether x = 0 solves the problem.
func (p *problem) zeroIsOptimal() bool {
	return p.normB <= p.sigma || (p.lambda > 0 && p.lambda >= p.lambdaMax)
}

// userScale is the factor from the objective and the dual point here to those that the user sees.
func (p *problem) userScale() float64 { return cmp.Or(p.lambda, 1) }

// dualStep sets dst to the proximal map of step·g at y + step·Ax, given r = Ax − b.
func (p *problem) dualStep(dst, y, r []float64, step float64) {
	simd.Axpby(dst, 1, y, step, r)
	switch {
	case p.lambda > 0:
		simd.Scale(dst, 1/(1+step*p.lambda), dst)
	case p.sigma > 0:
		simd.Scale(dst, max(0, 1-step*p.sigma/norm(dst)), dst)
	}
}

// certify returns the certificate of a primal point x with residual r, and of the dual point
// y/max(1, reach), where reach is ‖Aᵀy‖∞.
func (p *problem) certify(x, r, y []float64, reach float64) spida.Certificate {
	objective, distance := p.sum(p.norm1(x)), norm(r)
	shrink := 1 / max(1, reach)
	length := shrink * norm(y)
	bound := 0 - shrink*simd.Dot(p.b, y) - p.sigma*length - p.lambda*length*length/2
	var c spida.Certificate
	if p.lambda > 0 {
		objective += distance * distance / (2 * p.lambda)
	} else if distance > p.sigma || math.IsNaN(distance) {
		c.PrimalResidual = (distance - p.sigma) / p.normB
	}
	if objective != bound {
		c.Gap = math.Abs(objective-bound) / cmp.Or(objective, math.Abs(bound))
	}
	c.Objective, c.Bound = objective*p.userScale(), bound*p.userScale()
	c.Error = max(c.Gap, c.PrimalResidual)
	return c
}

// sum returns the sum of v over the ranks.
func (p *problem) sum(v float64) float64 {
	v, _ = p.sum2(v, 0)
	return v
}

// sum2 is two sums in one message.
func (p *problem) sum2(u, v float64) (float64, float64) {
	p.scalars[0], p.scalars[1] = u, v
	p.group.Sum(p.scalars[:2])
	return p.scalars[0], p.scalars[1]
}

// maximum returns the largest v of any rank.
func (p *problem) maximum(v float64) float64 {
	p.scalars[0] = v
	p.group.Max(p.scalars[:1])
	return p.scalars[0]
}

func norm(v []float64) float64 { return math.Sqrt(simd.SumSquares(v)) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }

// resized returns v with length n. It keeps the old values, and the new ones are zero.
func resized[T any](v []T, n int) []T {
	if n <= len(v) {
		return v[:n]
	}
	grown := slices.Grow(v, n-len(v))[:n]
	clear(grown[len(v):])
	return grown
}
