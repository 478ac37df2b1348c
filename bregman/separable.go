package bregman

import (
	"errors"
	"fmt"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/prox"
)

// A Block is one term of a separable kernel, which acts on the next Size coordinates.
type Block struct {
	Kernel Kernel
	Size   int
}

// Separable returns the sum of the blocks' kernels. With a prox.Separable of the same sizes, each
// block is solved by itself. Blocks run in parallel unless two of them hold the same value; what
// they share through closures or global variables must be safe for concurrent use.
func Separable(blocks ...Block) Kernel {
	s := &separable{blocks: blocks, edges: make([]int, len(blocks)+1)}
	for i, block := range blocks {
		s.edges[i+1] = s.edges[i] + block.Size
	}
	return s
}

type separable struct {
	blocks []Block
	edges  []int
}

func (s *separable) part(v []float64, i int) []float64 { return v[s.edges[i]:s.edges[i+1]] }

func (s *separable) Gradient(dst, z []float64) {
	for i, block := range s.blocks {
		block.Kernel.Gradient(s.part(dst, i), s.part(z, i))
	}
}

func (s *separable) Distance(z, center []float64) (sum float64) {
	for i, block := range s.blocks {
		sum += block.Kernel.Distance(s.part(z, i), s.part(center, i))
	}
	return sum
}

// split returns the term of f on each block. If f does not split that way, the terms are zero.
func (s *separable) split(f prox.Function) (terms []prox.Function, ok bool) {
	if len(s.blocks) == 1 {
		return []prox.Function{f}, true
	}
	given := trait.Blocks(f)
	ok = len(given) == len(s.blocks)
	for i := 0; ok && i < len(given); i++ {
		ok = given[i].Size == s.blocks[i].Size
	}
	terms = make([]prox.Function, len(s.blocks))
	for i := range terms {
		if terms[i] = prox.Zero(); ok {
			terms[i] = given[i].Function
		}
	}
	return terms, ok
}

func (s *separable) Pair(f prox.Function, n int) (Map, error) {
	if err := checkLength("separable", s.edges[len(s.blocks)], n); err != nil {
		return nil, err
	}
	terms, splits := s.split(f)
	maps := make([]Map, len(terms))
	for i, block := range s.blocks {
		err := errors.New("its size is negative")
		if block.Size >= 0 {
			maps[i], err = Pair(block.Kernel, terms[i], block.Size)
		}
		if err != nil {
			return nil, fmt.Errorf("block %d: %w", i, err)
		}
	}
	if !splits {
		return nil, nil
	}
	lanes := 1
	if n >= parallelLength && s.independent(terms) {
		lanes = len(maps)
	}
	return func(dst, center, linear []float64, step, accuracy float64) {
		solveBlocks.Run(lanes, blockStep{s, maps, lanes, dst, center, linear, step, accuracy})
	}, nil
}

// parallelLength is the length from which blocks are worth a thread each.
const parallelLength = 256

// independent reports whether no two blocks can reach the same scratch space.
func (s *separable) independent(terms []prox.Function) bool {
	parts := make([]any, len(terms))
	for i, term := range terms {
		parts[i] = []any{term, s.blocks[i].Kernel}
	}
	return disjoint(parts)
}

type blockStep struct {
	*separable
	maps                []Map
	lanes               int
	dst, center, linear []float64
	step, accuracy      float64
}

var solveBlocks = parallel.NewTask(func(b *blockStep, lane int) {
	for i := lane; i < len(b.maps); i += b.lanes {
		b.maps[i](b.part(b.dst, i), b.part(b.center, i), b.part(b.linear, i), b.step, b.accuracy)
	}
})

func (s *separable) Start(dst []float64, f prox.Function) {
	terms, _ := s.split(f)
	for i, block := range s.blocks {
		start(block.Kernel, s.part(dst, i), terms[i])
	}
}

func (s *separable) Inverse(f prox.Function, _ int) func(dst, r []float64) {
	terms, _ := s.split(f)
	solves := make([]func(dst, r []float64), len(terms))
	for i, block := range s.blocks {
		if solves[i] = inverse(block.Kernel, terms[i], block.Size); solves[i] == nil {
			return nil
		}
	}
	return func(dst, r []float64) {
		for i, solve := range solves {
			solve(s.part(dst, i), s.part(r, i))
		}
	}
}
