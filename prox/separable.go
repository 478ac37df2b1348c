package prox

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
)

// A Block is one term of a [Separable] sum: a function of the next Size coordinates.
type Block struct {
	Function Function
	Size     int
}

// Separable returns f(x) = Σ fᵢ(xᵢ), where x is the blocks' vectors xᵢ end to end. Its conjugate is
// the separable sum of their conjugates. One function may appear in several blocks.
//
// Blocks run in parallel, unless one of them is the user's own or keeps a factorisation.
func Separable(blocks ...Block) Function {
	primal, dual := &separable{start: []int{0}}, &separable{}
	serial, longest := false, 0
	for i, b := range blocks {
		p := pairOf(b.Function)
		primal.parts, dual.parts = append(primal.parts, p), append(dual.parts, p.swapped())
		primal.start = append(primal.start, primal.start[i]+b.Size)
		serial, longest = serial || p.serial, max(longest, b.Size)
	}
	// A long block shares its own work among the threads, and more evenly.
	total := primal.start[len(blocks)]
	if !serial && total*algebraic >= 2*vector.Grain && (longest < 2*vector.Grain || total >= 8*longest) {
		primal.blockCost = total * algebraic / len(blocks)
	}
	dual.start, dual.blockCost = primal.start, primal.blockCost
	return &pair{primal: primal, dual: dual, check: primal.check, serial: serial}
}

type separable struct {
	parts []*pair
	// Block i covers [start[i], start[i+1]).
	start []int
	// blockCost is the mean work of a block, or zero if the blocks run in turn.
	blockCost int
}

func (s *separable) check(n int) error {
	for i, p := range s.parts {
		size := s.start[i+1] - s.start[i]
		if size < 0 {
			return fmt.Errorf("block %d has size %d", i, size)
		}
		if err := p.Check(size); err != nil {
			return fmt.Errorf("block %d: %w", i, err)
		}
	}
	return checkLength("the separable sum", s.start[len(s.parts)], n)
}

func (s *separable) cut(v []float64, i int) []float64 { return v[s.start[i]:s.start[i+1]:s.start[i+1]] }

type blockArgs struct {
	*separable
	dst, v, steps []float64
	step          float64
}

func (a *blockArgs) run(lo, hi int) {
	for i := lo; i < hi; i++ {
		if a.steps == nil {
			a.parts[i].Prox(a.cut(a.dst, i), a.cut(a.v, i), a.step)
		} else {
			a.parts[i].ProxEach(a.cut(a.dst, i), a.cut(a.v, i), a.cut(a.steps, i))
		}
	}
}

var blockProx = vector.NewLoop((*blockArgs).run)

func (s *separable) prox(args blockArgs) {
	if s.blockCost == 0 {
		args.run(0, len(s.parts))
		return
	}
	blockProx.Run(len(s.parts), s.blockCost, args)
}

func (s *separable) Prox(dst, v []float64, step float64) { s.prox(blockArgs{s, dst, v, nil, step}) }
func (s *separable) ProxEach(dst, v, steps []float64)    { s.prox(blockArgs{s, dst, v, steps, 0}) }

func (s *separable) IsElementwise() bool {
	return !slices.ContainsFunc(s.parts, func(p *pair) bool { return !p.IsElementwise() })
}

func (s *separable) Value(x []float64) float64 {
	var sum float64
	for i, p := range s.parts {
		sum += p.Value(s.cut(x, i))
	}
	return sum
}

func (s *separable) Reach(x []float64) float64 {
	t := 1.0
	for i, p := range s.parts {
		t = min(t, p.Reach(s.cut(x, i)))
	}
	return t
}

func (s *separable) Repair() (most float64) {
	for _, p := range s.parts {
		most = max(most, p.Repair())
	}
	return most
}

func (s *separable) Blocks() []trait.Block {
	blocks := make([]trait.Block, len(s.parts))
	for i, p := range s.parts {
		blocks[i] = trait.Block{Function: p, Size: s.start[i+1] - s.start[i]}
	}
	return blocks
}

// mapBlocks applies a rule to each block of f, which covers the coordinates [lo, hi).
func mapBlocks(f Function, rule func(f Function, lo, hi int) Function) []trait.Block {
	blocks, lo := trait.Blocks(f), 0
	for i, b := range blocks {
		blocks[i].Function = rule(b.Function, lo, lo+b.Size)
		lo += b.Size
	}
	return blocks
}

// Form joins blocks that are all of one kind, where linear ones count as quadratic.
func (s *separable) Form(int) trait.Form {
	forms := make([]trait.Form, len(s.parts))
	for i, p := range s.parts {
		forms[i] = p.Form(s.start[i+1] - s.start[i])
	}
	if len(forms) == 1 {
		return forms[0]
	}
	var joined trait.Form
	for i, form := range forms {
		if i == 0 {
			joined.Kind, joined.Weight = form.Kind, form.Weight
		}
		switch {
		case form.Kind == trait.Unknown || form.Kind == trait.Simplex:
			return trait.Form{}
		case form.Kind == joined.Kind && form.Weight == joined.Weight:
		case isQuadratic(form.Kind) && isQuadratic(joined.Kind):
			joined.Kind, joined.Weight = trait.Quadratic, 0
		default:
			return trait.Form{}
		}
		joined.Tilt, joined.Center = append(joined.Tilt, form.Tilt...), append(joined.Center, form.Center...)
	}
	if joined.Kind == trait.Quadratic {
		joined.Hessian = func(dst, x []float64) {
			for i, form := range forms {
				if form.Kind == trait.Linear {
					clear(s.cut(dst, i))
				} else {
					form.Hessian(s.cut(dst, i), s.cut(x, i))
				}
			}
		}
	}
	return joined
}

func isQuadratic(k trait.Kind) bool { return k == trait.Linear || k == trait.Quadratic }

func (s *separable) expand(to *expand.Builder, x expand.Vector) {
	to.Several(func() {
		for i, p := range s.parts {
			p.Expand(to, x.Slice(s.start[i], s.start[i+1]))
		}
	})
}
