package l1

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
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
	*columns.Matrix
	rowUnits
	user          linop.Operator
	b             []float64
	sigma, lambda float64
	tol           float64
	normB         float64

	// correlation is Aᵀb, and lambdaMax its largest magnitude on any rank.
	correlation []float64
	lambdaMax   float64
}

func newProblem(user Problem, settings spida.Settings) (*problem, error) {
	a, err := columns.New(user.A, user.Complex, settings.Group)
	if err != nil {
		return nil, err
	}
	p := &problem{
		Matrix: a, user: user.A, b: user.B, sigma: user.Sigma, lambda: user.Lambda,
		tol: cmp.Or(settings.Tol, defaultTol), normB: norm(user.B),
	}
	switch {
	case len(p.b) != p.Rows:
		return nil, fmt.Errorf("the matrix A is %d×%d, but b has length %d", p.Rows, p.Cols, len(p.b))
	case p.Rows%p.Width != 0 || p.Cols%p.Width != 0:
		return nil, fmt.Errorf("the matrix A is %d×%d, but complex vectors are pairs and need even lengths", p.Rows, p.Cols)
	case p.Rows == 0 || (p.Cols == 0 && p.Group.Size() == 1):
		return nil, fmt.Errorf("the matrix A is %d×%d; it needs at least one row and one column", p.Rows, p.Cols)
	case settings.X0 != nil && len(settings.X0) != p.Cols:
		return nil, fmt.Errorf("the matrix A is %d×%d, but X0 has length %d", p.Rows, p.Cols, len(settings.X0))
	case settings.Y0 != nil && len(settings.Y0) != p.Rows:
		return nil, fmt.Errorf("the matrix A is %d×%d, but Y0 has length %d", p.Rows, p.Cols, len(settings.Y0))
	}
	for i, v := range p.b {
		if !finite(v) {
			return nil, fmt.Errorf("b[%d] is %g", i, v)
		}
	}
	return p, p.checkMemory(settings.Method)
}

// checkMemory refuses a problem that the method's vectors and a typical working set would not fit for.
func (p *problem) checkMemory(method spida.Method) error {
	rows, cols := float64(p.Rows), float64(p.Cols)
	need := 256*rows + 64*cols + columns.TypicalBytes(rows, cols, p.Stored())
	if method != "" {
		need = 200 * (rows + cols)
	}
	if side := min(rows, cols); (method == SPIDAII || method == spida.BALM) && !p.Sparse && !p.Opaque {
		need += 8 * side * side // They factor AAᵀ or AᵀA.
	}
	return limits.CheckEstimate(fmt.Sprintf("solving with a %d×%d matrix", p.Rows/p.Width, p.Cols/p.Width), need)
}

// maxMagnitude keeps the squares of the data, and of their quotients, within float64's range.
const maxMagnitude = 1e70

// correlate makes the first pass over A, which also shows whether its entries are finite.
func (p *problem) correlate() error {
	p.correlation = make([]float64, p.Cols)
	p.ApplyAdjoint(p.correlation, p.b)
	var err error
	if !finite(simd.AbsMax(p.correlation)) {
		err = cmp.Or(linop.Check(p.user), errors.New("the product Aᵀb is not finite: A holds a NaN or an infinity, or it overflows"))
	}
	if err = group.Agree(p.Group, err); err != nil {
		return err
	}
	if err := p.Join(); err != nil {
		return err
	}
	p.lambdaMax = p.Largest(p.correlation)
	sizeB := simd.AbsMax(p.b)
	for _, size := range []float64{sizeB, p.lambdaMax / sizeB} {
		if size > maxMagnitude || (size > 0 && size < 1/maxMagnitude) {
			return fmt.Errorf("the data are of size %.0e; rescale A and b to between %g and %g", size, 1/maxMagnitude, maxMagnitude)
		}
	}
	p.measureRows()
	return nil
}

func (p *problem) name() string {
	if p.lambda > 0 {
		return "lasso"
	}
	return "basis pursuit"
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

func norm(v []float64) float64 { return math.Sqrt(simd.SumSquares(v)) }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
