package constrained

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// A lagrangian is a checked problem as a saddle point problem, with the blocks end to end.
type lagrangian struct {
	blocks []Block
	edges  []int // block i is [edges[i], edges[i+1])
	rows   int
	group  group.Group
	// saddle has Euclidean kernels.
	saddle spida.Problem
	// norms holds each ‖Aᵢ‖², or 1 for a zero matrix. It is computed on first use.
	norms []float64
}

func newLagrangian(problem Problem, settings spida.Settings) (*lagrangian, error) {
	l := &lagrangian{blocks: slices.Clone(problem.Blocks), edges: []int{0}, rows: len(problem.B), group: group.Of(settings.Group)}
	if err := group.Agree(l.group, cmp.Or(settings.Check(), l.check(problem.B))); err != nil {
		return nil, err
	}
	size := vector.Norm(problem.B)
	extremes := []float64{float64(l.rows), -float64(l.rows), size, -size}
	if l.group.Max(extremes); extremes[0] != -extremes[1] || extremes[2]+extremes[3] > 1e-12*extremes[2] {
		return nil, errors.New("the ranks have different right-hand sides; each needs all of B")
	}
	if l.total(float64(len(l.blocks))) == 0 {
		return nil, errors.New("the problem has no blocks")
	}
	terms, operators := make([]prox.Block, len(l.blocks)), make([]linop.Operator, len(l.blocks))
	for i, block := range l.blocks {
		terms[i], operators[i] = prox.Block{Function: block.F, Size: l.size(i)}, block.A
	}
	l.saddle = spida.Problem{F: prox.Separable(terms...), G: prox.Linear(problem.B), A: sideBySide(l.rows, operators)}
	if l.any(func(b Block) bool { return b.Smooth != nil }) {
		l.saddle.Smooth = smoothSum{l}
	}
	return l, nil
}

func (l *lagrangian) check(b []float64) error {
	if len(b) == 0 {
		return errors.New("the problem has no constraints: B is empty")
	}
	if i := vector.FirstNonFinite(b); i >= 0 {
		return fmt.Errorf("the right-hand side B[%d] is %g", i, b[i])
	}
	for i := range l.blocks {
		block := &l.blocks[i]
		if block.F == nil {
			block.F = prox.Zero()
		}
		if err := block.check(l.rows); err != nil {
			return fmt.Errorf("block %d: %w", i, err)
		}
		_, cols := block.A.Dims()
		l.edges = append(l.edges, l.edges[i]+cols)
	}
	return nil
}

func (b *Block) check(rows int) error {
	if err := linop.Check(b.A); err != nil {
		return fmt.Errorf("operator A: %w", err)
	}
	height, cols := b.A.Dims()
	if height != rows || cols == 0 {
		return fmt.Errorf("operator A is %d×%d; it needs a row for each of the %d entries of B, and a column", height, cols, rows)
	}
	if err := prox.Check(b.F, cols); err != nil {
		return fmt.Errorf("function F, on the %d columns of A: %w", cols, err)
	}
	if checker, ok := b.Smooth.(prox.Checker); ok {
		if err := checker.Check(cols); err != nil {
			return fmt.Errorf("smooth term, on the %d columns of A: %w", cols, err)
		}
	}
	if !(b.Beta >= 0) || math.IsInf(b.Beta, 0) {
		return fmt.Errorf("beta is %g; it must be finite and not negative", b.Beta)
	}
	return nil
}

func (l *lagrangian) size(i int) int { return l.edges[i+1] - l.edges[i] }

func (l *lagrangian) part(x []float64, i int) []float64 {
	return x[l.edges[i]:l.edges[i+1]:l.edges[i+1]]
}

// total returns the sum of a number over the ranks.
func (l *lagrangian) total(value float64) float64 {
	sum := []float64{value}
	l.group.Sum(sum)
	return sum[0]
}

// any reports whether a block on any rank has a property.
func (l *lagrangian) any(has func(Block) bool) bool {
	if slices.ContainsFunc(l.blocks, has) {
		return l.total(1) > 0
	}
	return l.total(0) > 0
}

func (l *lagrangian) squaredNorms() []float64 {
	for _, block := range l.blocks[len(l.norms):] {
		l.norms = append(l.norms, cmp.Or(math.Pow(linop.Norm(block.A), 2), 1))
	}
	return l.norms
}

// smoothSum is the sum of the blocks' smooth terms.
type smoothSum struct{ *lagrangian }

func (s smoothSum) Value(x []float64) (sum float64) {
	for i, block := range s.blocks {
		if block.Smooth != nil {
			sum += block.Smooth.Value(s.part(x, i))
		}
	}
	return sum
}

func (s smoothSum) Gradient(dst, x []float64) {
	for i, block := range s.blocks {
		if block.Smooth != nil {
			block.Smooth.Gradient(s.part(dst, i), s.part(x, i))
		} else {
			clear(s.part(dst, i))
		}
	}
}

func (s smoothSum) Lipschitz() (largest float64) {
	for _, block := range s.blocks {
		if block.Smooth != nil {
			largest = max(largest, block.Smooth.Lipschitz())
		}
	}
	return largest
}
