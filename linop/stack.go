package linop

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/trait"
)

// VStack returns the operators one above the other: x ↦ (A₁x, A₂x, …).
func VStack(blocks ...Operator) Operator {
	if bad, ok := firstInvalid(blocks...); ok {
		return bad
	}
	a := &stack{blocks: slices.Clone(blocks), cols: shapeOf(blocks[0]).cols}
	for i, block := range blocks {
		rows, cols := block.Dims()
		if cols != a.cols {
			return invalidf("stacked operators must match: block %d has %d where block 0 has %d", i, cols, a.cols)
		}
		a.rows += rows
	}
	if len(blocks) == 1 {
		return blocks[0]
	}
	return a
}

// HStack returns the operators side by side: (x₁, x₂, …) ↦ A₁x₁ + A₂x₂ + ….
func HStack(blocks ...Operator) Operator {
	adjoints := make([]Operator, len(blocks))
	for i, block := range blocks {
		adjoints[i] = Adjoint(block)
	}
	return Adjoint(VStack(adjoints...))
}

type stack struct {
	shape
	blocks  []Operator
	scratch []float64
}

func (a *stack) Apply(dst, x []float64) {
	for _, block := range a.blocks {
		rows, _ := block.Dims()
		block.Apply(dst[:rows:rows], x)
		dst = dst[rows:]
	}
}

func (a *stack) ApplyAdjoint(dst, y []float64) {
	for i, block := range a.blocks {
		rows, _ := block.Dims()
		if i == 0 {
			block.ApplyAdjoint(dst, y[:rows:rows])
		} else {
			accumulate(dst, block, y[:rows:rows], Operator.ApplyAdjoint, &a.scratch)
		}
		y = y[rows:]
	}
}

func (a *stack) Check() error { return checkEach("block", a.blocks) }

func (a *stack) NormBound() float64 {
	var bound float64
	for _, block := range a.blocks {
		bound = math.Hypot(bound, normBound(block))
	}
	return bound
}

func (a *stack) Grams() (r, c float64) {
	for _, block := range a.blocks {
		_, gram := trait.Grams(block)
		if gram == 0 {
			return 0, 0
		}
		c += gram
	}
	return 0, c
}

// BlockDiagonal returns the operator (x₁, x₂, …) ↦ (A₁x₁, A₂x₂, …).
func BlockDiagonal(blocks ...Operator) Operator {
	if bad, ok := firstInvalid(blocks...); ok {
		return bad
	}
	a := &blockDiagonal{blocks: slices.Clone(blocks)}
	for _, block := range blocks {
		rows, cols := block.Dims()
		a.rows, a.cols = a.rows+rows, a.cols+cols
	}
	return a
}

type blockDiagonal struct {
	shape
	blocks []Operator
}

func (a *blockDiagonal) Apply(dst, x []float64) {
	for _, block := range a.blocks {
		rows, cols := block.Dims()
		block.Apply(dst[:rows:rows], x[:cols:cols])
		dst, x = dst[rows:], x[cols:]
	}
}

func (a *blockDiagonal) ApplyAdjoint(dst, y []float64) {
	for _, block := range a.blocks {
		rows, cols := block.Dims()
		block.ApplyAdjoint(dst[:cols:cols], y[:rows:rows])
		dst, y = dst[cols:], y[rows:]
	}
}

func (a *blockDiagonal) Check() error { return checkEach("block", a.blocks) }

func (a *blockDiagonal) NormBound() float64 {
	var bound float64
	for _, block := range a.blocks {
		bound = max(bound, normBound(block))
	}
	return bound
}
