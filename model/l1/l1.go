package l1

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/linop"
)

const (
	defaultTol     = 1e-8
	defaultMaxIter = 100_000
)

// A Problem asks for a sparse x with Ax close to B. The solvers do not change its data.
//
// In a group, A holds this rank's columns, which may be none, and B is whole on every rank.
type Problem struct {
	// A is any operator. The dense and sparse matrices of package linop take the fastest path.
	A linop.Operator
	B []float64
	// Sigma is the largest ‖Ax − B‖₂ that [BasisPursuit] allows. Zero asks for Ax = B.
	Sigma float64
	// Lambda is the weight of ‖x‖₁ in [Lasso].
	Lambda float64
	// Complex says that x and B are interleaved (real, imaginary) pairs, and that ‖x‖₁ is the sum
	// of the moduli. The complex matrices of package linop imply it.
	Complex bool
}

// A Result is the best point that a run found, with its certificate.
//
// PrimalResidual is max(0, ‖Ax − B‖ − Sigma)/‖B‖; for Ax = B, the same with the rows evened out if
// that is more. Y is dual feasible but for its rounding to float64, so Bound is a true lower bound on
// the optimum.
type Result struct {
	spida.Summary
	// X is the solution, or if there is none, the point found with the least residual.
	// In a group it is this rank's share.
	X []float64
	// Y is the dual point. For basis pursuit, ‖AᵀY‖∞ ≤ 1 and Bound = −⟨B, Y⟩ − Sigma·‖Y‖.
	// For the lasso, ‖AᵀY‖∞ ≤ Lambda and Bound = −⟨B, Y⟩ − ½‖Y‖².
	Y []float64
	// Ray is the proof of the status Infeasible, and otherwise nil. It has length 1, AᵀRay = 0 to
	// rounding, and −⟨B, Ray⟩, which is a lower bound on every ‖Ax − B‖, exceeds Sigma.
	Ray []float64
	// LambdaMax is ‖AᵀB‖∞, the smallest Lambda at which the lasso's solution is zero.
	LambdaMax float64
}

// BasisPursuit minimises ‖x‖₁ subject to ‖Ax − B‖₂ ≤ Sigma.
func BasisPursuit(ctx context.Context, p Problem, settings spida.Settings) (*Result, error) {
	switch {
	case p.Lambda != 0:
		return nil, errors.New("basis pursuit has no lambda; use the lasso, or set sigma")
	case !(p.Sigma >= 0) || math.IsInf(p.Sigma, 0):
		return nil, fmt.Errorf("sigma is %g; it must be finite and not negative", p.Sigma)
	}
	return solve(ctx, p, settings)
}

// Lasso minimises Lambda·‖x‖₁ + ½‖Ax − B‖₂².
func Lasso(ctx context.Context, p Problem, settings spida.Settings) (*Result, error) {
	switch {
	case p.Sigma != 0:
		return nil, errors.New("the lasso has no sigma; use basis pursuit, or set lambda")
	case !(p.Lambda > 0) || math.IsInf(p.Lambda, 0):
		return nil, fmt.Errorf("lambda is %g; it must be finite and positive", p.Lambda)
	}
	return solve(ctx, p, settings)
}

func solve(ctx context.Context, user Problem, settings spida.Settings) (result *Result, err error) {
	defer limits.Rescue(&err)
	started := time.Now()
	if err := errors.Join(settings.Check(), checkMethod(settings)); err != nil {
		return nil, err
	}
	p, err := newProblem(user, settings)
	if err = group.Agree(settings.Group, err); err != nil {
		return nil, err
	}
	if err := p.correlate(); err != nil {
		return nil, err
	}
	if settings.Method == "" {
		result, err = solveTuned(ctx, p, settings, started)
	} else {
		result, err = solveByMethod(ctx, p, settings, started)
	}
	if err != nil {
		return nil, err
	}
	result.LambdaMax = p.lambdaMax
	if p.lambda > 0 && p.lambda >= p.lambdaMax {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the solution is zero for every lambda from %.6g up", p.lambdaMax))
	}
	return result, nil
}
