package rpca

import (
	"context"
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/machine/simd"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// twoBlockCopies is about how many arrays of the size of H the two-block form holds.
const twoBlockCopies = 40

// twoBlock is the form of He, Wang and Yu:
//
//	min over X, Z, max over Y, of ‖X‖_* + λ‖Z‖₁ + ⟨X + Z, Y⟩ − ⟨H, Y⟩ − δ‖Y‖.
//
// Where H is missing it counts as zero, and Z costs nothing.
type twoBlock struct {
	*input
	// data is H/unit, and scratch is as large.
	data, scratch []float64
	tol           float64
	spectrum      svt.Decomposition
}

func solveTwoBlock(ctx context.Context, in *input, settings spida.Settings) (*Result, error) {
	size := len(in.H)
	t := &twoBlock{input: in, tol: settings.Tol, data: make([]float64, size), scratch: make([]float64, size)}
	simd.Scale(t.data, 1/in.unit, in.H)
	if settings.MaxIter == 0 {
		settings.MaxIter = defaultMaxIter
	}
	if settings.Steps.Gamma == 0 && settings.Steps.Mu == 0 {
		settings.Steps.Mu = 1 / t.primalStep()
	}
	solved, err := spida.Solve(ctx, t.problem(), settings)
	if err != nil {
		return nil, err
	}
	return t.result(solved.Summary, solved.X[:size:size], solved.X[size:]), nil
}

// primalStep returns a step in proportion to the data: a share of the one at which a typical entry
// of H would take Y across its box.
func (t *twoBlock) primalStep() float64 {
	const share = 0.1
	clear(t.scratch)
	absolute, _, _ := simd.CutResidual(t.scratch, t.data, 0)
	if absolute == 0 {
		return 1
	}
	return share * absolute / t.known * t.unit / min(t.Lambda, 1)
}

func (t *twoBlock) problem() spida.Problem {
	size := len(t.H)
	filled, sparse := t.H, prox.L1(t.Lambda)
	if t.known < float64(size) {
		weights := make([]float64, size)
		filled = make([]float64, size)
		for i, value := range t.H {
			if !math.IsNaN(value) {
				filled[i], weights[i] = value, t.Lambda
			}
		}
		sparse = prox.WeightedL1(weights)
	}
	g := prox.Linear(filled)
	if t.Noise > 0 {
		g = prox.Tilt(prox.L2(t.Noise), filled)
	}
	return spida.Problem{
		F: prox.Separable(prox.Block{Size: size, Function: prox.Nuclear(1, t.Rows, t.Cols)}, prox.Block{Size: size, Function: sparse}),
		G: g, A: linop.HStack(linop.Identity(size), linop.Identity(size)), Certify: t.certify,
	}
}

// certify measures X with the best Z that the constraint allows, as the tuned method does: the
// iterate's own Z is not feasible.
func (t *twoBlock) certify(x, y []float64) (spida.Certificate, spida.Status) {
	simd.Scale(t.scratch, -1, y)
	value, squares := simd.ClipDual(t.scratch, t.data, t.Lambda)
	norm := t.spectrum.Norm(dense.View(t.Rows, t.Cols, t.scratch))
	bound := max(value-t.Noise/t.unit*math.Sqrt(squares), 0) / max(norm, 1)
	values, _, excess := t.split(x)
	c := t.certificate(simd.Sum(values)+t.Lambda*excess, bound)
	if floor := gapRounding / t.share; t.tol < floor && c.Error <= 4*floor {
		return c, spida.PrecisionLimit
	}
	return c, 0
}

// split leaves X/unit in the scratch, and returns its singular values and the cut and ‖Z‖₁ that go with it.
func (t *twoBlock) split(x []float64) (values []float64, cut, excess float64) {
	simd.Scale(t.scratch, 1/t.unit, x)
	try := func(cut float64) (count, squares float64) {
		excess, count, squares = simd.CutResidual(t.scratch, t.data, cut)
		return count, squares
	}
	count, squares := try(0)
	if t.Noise > 0 {
		cut = fitCut(0, t.Noise/t.unit, 1e-13*excess, count, squares, try)
	}
	return t.spectrum.Values(dense.View(t.Rows, t.Cols, t.scratch)), cut, excess
}

func (t *twoBlock) result(summary spida.Summary, lowRank, sparse []float64) *Result {
	const rounding = 1e-12
	values, cut, _ := t.split(lowRank)
	r := &Result{Summary: summary, LowRank: lowRank, Sparse: sparse, Lambda: t.Lambda}
	for _, value := range values {
		if value > rounding*values[0] {
			r.SingularValues = append(r.SingularValues, value*t.unit)
		}
	}
	r.Rank = len(r.SingularValues)
	r.Sparsity = simd.SparsePart(sparse, lowRank, t.H, cut*t.unit, t.negligible(t.tol)) / t.known
	return r
}
