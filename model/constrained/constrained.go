// Package constrained solves linearly constrained convex problems in one block or many,
//
//	min Σ fᵢ(xᵢ) subject to Σ Aᵢxᵢ = b.
//
// Each of its methods is the step of [spida.Solve] on the Lagrangian with another pair of kernels,
// as in section 4 of He, Wang and Yu, "A symmetric primal-dual algorithmic framework for saddle
// point problems". The blocks of a step do not depend on each other, so they run in parallel, and
// can be spread over the ranks of a group.
package constrained

import (
	"context"
	"time"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// The paper's schemes, all with constant steps. The primal kernel is weighted by Steps.Mu, and the
// dual kernel by Steps.Gamma. A is all blocks side by side, and ε is Steps.Epsilon.
const (
	// ALM is the augmented Lagrangian method: the primal kernel is AᵀA, with μ = 1/γ. Its step in x
	// is an inner solve over all blocks at once, so it does not run in a group.
	ALM spida.Method = "alm"
	// LALM is the linearised ALM: both kernels are Euclidean.
	LALM spida.Method = "lalm"
	// DBALM is the doubly balanced ALM: LALM with the dual kernel AAᵀ + εI.
	DBALM spida.Method = "dbalm"
	// LDBALM is the linearised DBALM, for blocks with a Smooth term. For ½‖Bx − q‖² its primal
	// kernel is τI − BᵀB, with Steps.Mu as τ.
	LDBALM spida.Method = "ldbalm"
	// PJSM is proximal Jacobian splitting: the primal kernel of block i is βᵢAᵢᵀAᵢ.
	PJSM spida.Method = "pjsm"
	// LPSM is linearised parallel splitting, which is LALM block by block.
	LPSM spida.Method = "lpsm"
	// PLJSM is partially linearised Jacobian splitting: PJSM, with βᵢI for the Linearized blocks.
	PLJSM spida.Method = "pljsm"
	// DBPLJSM is the doubly balanced PLJSM, with the dual kernel AAᵀ + εI.
	DBPLJSM spida.Method = "dbpljsm"
)

// A Block is one variable xᵢ, with fᵢ = F + Smooth and the matrix Aᵢ.
type Block struct {
	// F is convex, and may be a set. Nil is the zero function.
	F prox.Function
	// Smooth, if set, is a convex term that each step linearises. The default method, LALM, LDBALM
	// and LPSM take it.
	Smooth prox.Smooth
	A      linop.Operator

	// Linearized gives the block the Euclidean kernel in PLJSM and DBPLJSM, so that its step is F's
	// proximal map and not an inner solve.
	Linearized bool
	// Beta is βᵢ in PJSM, PLJSM and DBPLJSM, when Steps.Mu is 1. Zero chooses it to match the block's A.
	Beta float64
}

// A Problem is the blocks and the right-hand side. In a group, each rank gives its own blocks, which
// may be none, and all of B.
type Problem struct {
	Blocks []Block
	B      []float64
}

// A Result is the point that [Solve] found, and what is known about it.
type Result struct {
	spida.Summary
	// X holds the variable of each block.
	X [][]float64
	// Y is the multiplier in the Lagrangian Σ fᵢ(xᵢ) + ⟨Σ Aᵢxᵢ − b, y⟩.
	Y []float64
}

// Solve finds a minimiser, with the certificate and the default tolerance of [spida.Solve].
//
// The default method has adaptive steps and restarts, scales each block, and uses the balanced dual
// kernel where that is cheap. A named method chooses the steps that are not given, within its
// convergence condition. Steps without a method mean LPSM. Settings.X0 and the x of Settings.Observe
// are the blocks' variables end to end.
func Solve(ctx context.Context, problem Problem, settings spida.Settings) (*Result, error) {
	started := time.Now()
	l, err := newLagrangian(problem, settings)
	if err != nil {
		return nil, err
	}
	warnings := l.ignored(settings.Method)
	saddle, settings, err := l.configure(ctx, settings)
	if err != nil {
		return nil, err
	}
	setUp := time.Since(started)
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(settings.TimeLimit-setUp, time.Nanosecond)
	}
	solved, err := spida.Solve(ctx, saddle, settings)
	if err != nil {
		return nil, err
	}
	r := &Result{Summary: solved.Summary, Y: solved.Y}
	r.Elapsed, r.Warnings = r.Elapsed+setUp, append(warnings, r.Warnings...)
	for i := range l.blocks {
		r.X = append(r.X, l.part(solved.X, i))
	}
	return r, nil
}
