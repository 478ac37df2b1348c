package expand

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A ceiling is the bound on the costs from firstCost on.
type ceiling struct {
	bound     Vector
	firstCost int
	// met is set once Level has handed the bound to a function.
	met bool
}

// room removes the costs under the ceiling, and returns the bound less those.
func (b *Builder) room(c *ceiling) Vector {
	if len(b.costs) == c.firstCost {
		return c.bound
	}
	spent := total(b.costs[c.firstCost:])
	b.costs = b.costs[:c.firstCost]
	return c.bound.Minus(spent)
}

// Level adds a positive weight times t, and returns t, for a function that is the least t in a set. The function
// adds that set, and no other term. Under [Builder.Below], t needs no new unknown.
func (b *Builder) Level(weight float64) Vector {
	if c := b.ceiling; c != nil {
		c.met = true
		return b.room(c).Times(1 / (weight * b.weight))
	}
	t := b.New(1)
	b.Cost(t.Times(weight))
	return t
}

// Below adds the set on which the function that body adds is at most the single entry of bound.
func (b *Builder) Below(bound Vector, body func()) {
	c, before := &ceiling{bound: bound, firstCost: len(b.costs)}, *b
	b.conic, b.weight, b.ceiling = true, 1, c
	body()
	b.conic, b.weight, b.ceiling = before.conic, before.weight, before.ceiling
	if c.met || b.failed {
		return
	}
	room, roots := b.room(c), b.takeSquares(len(before.parts))
	level, fixed := room.constant(0), room.nonzeros() == 0
	switch {
	case len(roots) == 0 && fixed && level >= 0:
	case len(roots) == 0:
		b.NonNegative(room)
	case fixed:
		b.SecondOrder(Given(math.Copysign(math.Sqrt(2*math.Abs(level)), level)), Stack(roots...))
	default:
		// The two sides of the cone should be of one size, of which the bound's constant is the only hint.
		size := math.Sqrt(max(level, 1))
		b.Rotated(room.Times(1/size), Given(size), Stack(roots...))
	}
}

// takeSquares removes the quadratic parts from first on, and returns vectors r with Σ½‖r‖² equal to them.
func (b *Builder) takeSquares(first int) (roots []Vector) {
	kept := b.parts[:first]
	for _, p := range b.parts[first:] {
		if p.Kind != Squares && p.Kind != Quadratic {
			kept = append(kept, p)
			continue
		}
		if p.x.m != nil {
			b.budget += p.x.nonzeros()
		}
		if p.Kind == Squares {
			roots = append(roots, p.x.Times(math.Sqrt(p.weight)))
		} else if b.budget += p.Q.Nonzeros(); p.Q.Nonzeros() > 0 {
			if root := b.root(p.Q); root != nil {
				roots = append(roots, p.x.Through(root))
			}
		}
	}
	b.parts = kept
	return roots
}

// root returns an F with FᵀF = Q, or fails. The rows of Q that meet another are factored as a dense matrix.
func (b *Builder) root(q *sparse.CSR) *sparse.CSR {
	f := sparse.NewRows(q.Rows, q.Cols, q.Nonzeros())
	var coupled []int32
	for i := range q.Rows {
		if index, values := q.Row(i); len(index) > 1 {
			coupled = append(coupled, int32(i))
		} else if len(index) == 1 && values[0] > 0 {
			f.Append(i, math.Sqrt(values[0]))
			f.EndRow()
		}
	}
	if !b.Affords(Triangle(len(coupled))) {
		return nil
	}
	block := dense.New(len(coupled), len(coupled))
	for at, i := range coupled {
		index, values := q.Row(int(i))
		for k, j := range index {
			if to, ok := slices.BinarySearch(coupled, j); ok {
				block.Set(at, to, values[k])
			}
		}
	}
	factor := dense.Root(block)
	for i := range factor.Rows {
		for at, value := range factor.Row(i) {
			f.Append(int(coupled[at]), value)
		}
		f.EndRow()
	}
	return f
}
