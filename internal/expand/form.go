package expand

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/trait"
)

// form returns what has been built, as a function of the first n unknowns.
func (b *Builder) form(n int) Form {
	form := Form{Extra: b.unknowns - n}
	form.Cost, form.Constant = b.cost()
	var byKind [Semidefinite + 1][]part
	for _, p := range b.parts {
		byKind[p.Kind] = append(byKind[p.Kind], p)
	}
	for kind, parts := range byKind {
		for len(parts) > 0 {
			count := len(parts)
			if Kind(kind) == Quadratic || Kind(kind) == Semidefinite {
				count = 1
			}
			form.Pieces, parts = append(form.Pieces, b.join(parts[:count], n)), parts[count:]
		}
	}
	return form
}

// cost returns the linear term, which is nil if it is zero, and the constant.
func (b *Builder) cost() (cost []float64, constant float64) {
	if len(b.costs) == 0 {
		return nil, 0
	}
	cost = make([]float64, b.unknowns)
	for _, x := range b.costs {
		if constant += x.constant(0); x.m == nil {
			cost[x.start] += x.scale
		} else {
			x.m.AddRow(cost, x.scale, 0)
		}
	}
	if isZero(cost) {
		cost = nil
	}
	return cost, constant
}

// join makes one piece of parts of one kind.
func (b *Builder) join(parts []part, n int) Piece {
	piece, arguments := parts[0].Piece, make([]Vector, len(parts))
	rest := 0
	for _, p := range parts[1:] {
		rest += len(p.Lower)
	}
	piece.Lower, piece.Upper = slices.Grow(piece.Lower, rest), slices.Grow(piece.Upper, rest)
	for k, p := range parts {
		if arguments[k] = p.x; p.Kind == Squares {
			piece.Weights = append(piece.Weights, filled(p.x.n, p.weight)...)
		}
		if k > 0 {
			piece.Foreign = piece.Foreign || p.Foreign
			piece.Lower, piece.Upper = append(piece.Lower, p.Lower...), append(piece.Upper, p.Upper...)
			piece.Sizes, piece.Alphas = append(piece.Sizes, p.Sizes...), append(piece.Alphas, p.Alphas...)
		}
	}
	x := Stack(arguments...).unscaled()
	if x.m != nil || x.start != 0 || x.n != n {
		piece.Map = widened(x.flat().m, b.unknowns)
	}
	if piece.Len = x.n; !isZero(x.offset) {
		piece.Offset = x.offset
	}
	switch {
	case !b.kernel || piece.Kind == Quadratic:
	case piece.Kind == Bounds:
		piece.Function = b.catalogue.Bounds(piece.Lower, piece.Upper)
	default:
		piece.Function = b.sum(parts)
	}
	if piece.Kind == Whole && len(parts) > 1 {
		piece.Groups = groupsOf(parts, x.n)
	}
	return piece
}

// sum returns the separable sum of the parts' functions.
func (b *Builder) sum(parts []part) trait.Function {
	blocks := make([]trait.Block, len(parts))
	for k, p := range parts {
		if blocks[k] = (trait.Block{Function: p.Function, Size: p.x.n}); p.Kind == Squares {
			blocks[k].Function = b.catalogue.Square(p.weight)
		}
	}
	if len(blocks) == 1 {
		return blocks[0].Function
	}
	return b.catalogue.Separable(blocks)
}

func groupsOf(parts []part, n int) []int32 {
	groups, next := make([]int32, 0, n), int32(0)
	for _, p := range parts {
		first := next
		for i := range p.x.n {
			group := first
			if p.Groups != nil {
				group += p.Groups[i]
			}
			groups, next = append(groups, group), max(next, group+1)
		}
	}
	return groups
}

// widened returns m with more columns.
func widened(m *sparse.CSR, cols int) *sparse.CSR {
	wide := *m
	wide.Cols = cols
	return &wide
}
