// Package rpca splits a matrix H into a low-rank part X and a sparse part Z by robust principal
// component analysis (Candès, Li, Ma and Wright, 2011):
//
//	minimise ‖X‖_* + λ‖Z‖₁ subject to ‖X + Z − H‖_F ≤ δ on the entries that are not missing.
//
// With one video frame in each row or column, X is the background and Z is what moves.
// A run stops on a duality gap, which is 1e-4 by default.
package rpca

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/limits"
)

const (
	defaultTol     = 1e-4
	defaultMaxIter = 10000
	jobName        = "robust PCA"
)

// A Problem is a matrix to split.
//
// With Settings.Group, each rank gives its own rows, or none, and gets the same rows back.
// The rows should then be the long side.
type Problem struct {
	// H holds the Rows × Cols matrix by rows. A NaN marks a missing entry. H is not changed.
	Rows, Cols int
	H          []float64
	// Lambda is λ; a larger one leaves less in Z. Zero means 1/√(p·max(Rows, Cols)), where p is the
	// share of the entries that are not missing.
	Lambda float64
	// Noise is δ, the Frobenius norm of the noise that neither part has to explain.
	Noise float64
}

// A Result is a split, with the certificate of its objective.
type Result struct {
	spida.Summary
	// LowRank is X and Sparse is Z, both in the shape of H. They meet the constraint, to rounding,
	// whatever the status. Where H is missing, X fills it in and Z is zero.
	LowRank, Sparse []float64
	// Rank is the rank of X, and SingularValues holds as many, in descending order.
	Rank           int
	SingularValues []float64
	// Sparsity is the share of H's known entries where |Z| is over the tolerance times the largest |H|.
	// That threshold is lower if a baseline makes up nearly all of H.
	Sparsity float64
	// Lambda is the λ that was used.
	Lambda float64
}

// Solve splits the matrix.
//
// The empty Settings.Method is the tuned one. [spida.SPIDA], [spida.PDHG] and [spida.GRPDA] run the
// two-block form of He, Wang and Yu on [spida.Solve], far more slowly. They work on one process, and
// only they take Steps, Average, Observe, StopOnSmallStep and a start. Their x is X and then Z, and
// their y is the multiplier of X + Z = H.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (_ *Result, err error) {
	defer limits.Rescue(&err)
	started := time.Now()
	if err := errors.Join(settings.Check(), checkMethod(settings)); err != nil {
		return nil, err
	}
	in, err := newInput(problem, settings.Group)
	if err != nil {
		return nil, err
	}
	if settings.Tol == 0 {
		settings.Tol = defaultTol
	}
	if settings.Method != "" {
		return solveTwoBlock(ctx, in, settings)
	}
	s := newStepper(in, settings)
	summary, err := spida.Run(ctx, spida.Job{
		Stepper: s, Name: jobName, MaxIter: defaultMaxIter, Started: started, Resumed: s.resume,
		Data: []any{problem.Rows, problem.Cols, problem.H, problem.Lambda, problem.Noise},
	}, settings)
	if err != nil {
		return nil, err
	}
	return s.result(summary), nil
}

func checkMethod(s spida.Settings) error {
	switch s.Method {
	case "":
		if s.Steps != (spida.Steps{}) || s.Average || s.X0 != nil || s.Y0 != nil {
			return errors.New("the default method for robust PCA takes no steps, averaging or start; choose spida, pdhg or grpda")
		}
	case spida.SPIDA, spida.PDHG, spida.GRPDA:
		if s.Group != nil && s.Group.Size() > 1 {
			return fmt.Errorf("method %s for robust PCA runs on one process; only the default runs on several", s.Method)
		}
	default:
		return fmt.Errorf("unknown method %q; choose one of spida, pdhg, grpda", s.Method)
	}
	return nil
}

// Memory estimates the most bytes that [Solve] holds at once for a matrix of the given size, H and
// the result included. In a group, give this rank's rows. A rank of X near the short side
// needs more, up to about half as much again.
func Memory(rows, cols int, settings spida.Settings) int64 {
	long, short := float64(max(rows, cols)), float64(min(rows, cols))
	numbers := twoBlockCopies*long*short + 6*short*short
	if settings.Method == "" {
		padded := float64(strideFor(min(rows, cols)))
		factors := 1.5 * max(short/4, colUnit)
		numbers = long*(short+2*padded+factors) + 2*short*short + batchSize
	}
	return int64(min(8*numbers, 1<<62))
}
