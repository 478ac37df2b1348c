package terms

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/collinear"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/trait"
)

// An Explicit is a problem restated, with nothing scaled or dropped, as
//
//	minimise Constant + ⟨Cost, x⟩ + Σ pieces(Kx + Offset).
//
// The unknowns that the restatement adds come after the problem's own.
type Explicit struct {
	K            *sparse.CSR
	Offset, Cost []float64
	Constant     float64
	Pieces       []Piece

	source *Problem
	terms  []restated
	// Change leads from the unknowns of K to those that were given, if Separate has made them differ.
	Change collinear.Change
}

// A Piece is a simple function of the rows from Lo to Hi.
type Piece struct {
	*expand.Piece
	Lo, Hi int
}

// Cut returns the piece's rows of v.
func (p Piece) Cut(v []float64) []float64 { return v[p.Lo:p.Hi:p.Hi] }

// A restated term has its form, the matrices of its parts, and the places of its first extra unknown and row.
type restated struct {
	expand.Form
	matrices   []*sparse.CSR // nil for the identity
	extra, row int
}

// A Restater is [expand.ToCones], or [ForKernel].
type Restater func(f trait.Function, n, budget int) (expand.Form, bool)

// ForKernel is [expand.ForKernel] as a [Restater].
func ForKernel(f trait.Function, n, budget int) (expand.Form, bool) {
	return expand.ForKernel(f, n, budget), true
}

// Forms returns each term's function in pieces, or nil if one has no such form within the budget.
func (p *Problem) Forms(restate Restater, budget int) []expand.Form {
	if p.Rows() > budget {
		return nil
	}
	forms := make([]expand.Form, len(p.Terms))
	for i, t := range p.Terms {
		var ok bool
		if forms[i], ok = restate(t.Weighted(), t.Len, budget); !ok {
			return nil
		}
	}
	return forms
}

// Write returns the problem in the given forms, or nil if K would have over budget nonzeros.
func (p *Problem) Write(forms []expand.Form, budget int) *Explicit {
	if forms == nil {
		return nil
	}
	e := &Explicit{terms: make([]restated, len(p.Terms))}
	cols, rows, nonzeros := len(p.Cost), 0, 0
	for i, t := range p.Terms {
		r := &e.terms[i]
		r.matrices = make([]*sparse.CSR, len(t.Parts))
		for k, part := range t.Parts {
			if part.Operator == nil {
				nonzeros += part.Len
			} else if matrix, ok := trait.Entries(part.Operator, budget-nonzeros); ok {
				r.matrices[k], nonzeros = matrix, nonzeros+matrix.Nonzeros()
			} else {
				return nil
			}
		}
		r.Form, r.extra, r.row, cols = forms[i], cols, rows, cols+forms[i].Extra
		for k := range r.Pieces {
			piece := &r.Pieces[k]
			e.Pieces, rows = append(e.Pieces, Piece{piece, rows, rows + piece.Len}), rows+piece.Len
			if piece.Q != nil {
				budget -= piece.Q.Nonzeros() / 2
			}
		}
	}
	if nonzeros > budget {
		return nil
	}
	e.K = sparse.NewRows(rows, cols, e.nonzeros(p, budget))
	e.source = p
	if !e.multiply(budget) {
		return nil
	}
	e.Offset, e.Cost = make([]float64, rows), make([]float64, cols)
	e.Move(p)
	return e
}

// nonzeros returns at least as many as K has, or the budget if that is less.
func (e *Explicit) nonzeros(p *Problem, budget int) (count int) {
	for i, r := range e.terms {
		length := func(row int) (entries int) {
			for _, a := range r.matrices {
				if entries++; a != nil {
					entries += a.Start[row+1] - a.Start[row] - 1
				}
			}
			return entries
		}
		for _, piece := range r.Pieces {
			for row := range piece.Len {
				entries := 0
				each(&piece, row, func(u int, _ float64) {
					if entries++; u < p.Terms[i].Len {
						entries += length(u) - 1
					}
				})
				count += min(entries, len(p.Cost)+r.Extra)
			}
		}
	}
	return min(count, budget)
}

// each visits the entries of a row of a piece's map.
func each(piece *expand.Piece, row int, visit func(u int, value float64)) {
	if piece.Map == nil {
		visit(row, 1)
		return
	}
	index, values := piece.Map.Row(row)
	for k, u := range index {
		visit(int(u), values[k])
	}
}

// multiply fills K with each piece's map times its term's matrix.
func (e *Explicit) multiply(budget int) bool {
	k := e.K
	place := slices.Repeat([]int{-1}, k.Cols) // where each column was last put
	first := 0
	put := func(column int, value float64) {
		if at := place[column]; at >= first {
			k.Values[at] = withoutRounding(k.Values[at]+value, value)
		} else {
			place[column], k.Index, k.Values = len(k.Values), append(k.Index, int32(column)), append(k.Values, value)
		}
	}
	for i, r := range e.terms {
		t := &e.source.Terms[i]
		add := func(u int, value float64) {
			if u >= t.Len {
				put(r.extra+u-t.Len, value)
				return
			}
			for at, part := range t.Parts {
				if r.matrices[at] == nil {
					put(part.Start+u, value*part.Factor)
					continue
				}
				index, values := r.matrices[at].Row(u)
				for n, j := range index {
					put(part.Start+int(j), value*part.Factor*values[n])
				}
			}
		}
		for _, piece := range r.Pieces {
			for row := range piece.Len {
				first = len(k.Values)
				each(&piece, row, add)
				dropZeros(k, first, place)
				if k.EndRow(); len(k.Values) > budget {
					return false
				}
			}
		}
	}
	k.Canonicalize()
	return true
}

// withoutRounding returns zero for a sum that is only the rounding of its last term. The two halves of
// a symmetric matrix may differ by that much, and their difference must not become a constraint.
func withoutRounding(sum, term float64) float64 {
	if math.Abs(sum) <= 1e-13*math.Abs(term) {
		return 0
	}
	return sum
}

// dropZeros removes the zeros of the row that is being built, from its first entry on.
func dropZeros(k *sparse.CSR, first int, place []int) {
	kept := first
	for at := first; at < len(k.Values); at++ {
		if place[k.Index[at]] = -1; k.Values[at] != 0 {
			k.Index[kept], k.Values[kept] = k.Index[at], k.Values[at]
			kept++
		}
	}
	k.Index, k.Values = k.Index[:kept], k.Values[:kept]
}

// Move takes the costs, the constant and the offsets from a problem that differs in nothing else.
func (e *Explicit) Move(p *Problem) {
	var constant certify.Sum
	constant.Add(p.Constant)
	e.source = p
	clear(e.Cost[copy(e.Cost, p.Cost):])
	for i, r := range e.terms {
		t, row := &p.Terms[i], r.row
		constant.Add(r.Constant)
		for _, piece := range r.Pieces {
			for k := range piece.Len {
				var offset certify.Sum
				each(&piece, k, func(u int, value float64) {
					if u < len(t.Offset) {
						offset.AddProduct(value, t.Offset[u])
					}
				})
				if piece.Offset != nil {
					offset.Add(piece.Offset[k])
				}
				e.Offset[row+k] = offset.Value()
			}
			row += piece.Len
		}
		if r.Cost == nil {
			continue
		}
		copy(e.Cost[r.extra:], r.Cost[t.Len:])
		for u, cost := range r.Cost[:t.Len] {
			if t.Offset != nil {
				constant.AddProduct(cost, t.Offset[u])
			}
			for at, part := range t.Parts {
				if a := r.matrices[at]; a != nil {
					a.AddRow(e.Cost[part.Start:], cost*part.Factor, u)
				} else {
					e.Cost[part.Start+u] += cost * part.Factor
				}
			}
		}
	}
	e.Change.Costs(e.Cost)
	e.Constant = constant.Value()
}

// Separate replaces the columns that are nearly combinations of others.
func (e *Explicit) Separate() {
	transposed := e.K.Transpose()
	if e.Change = collinear.Find(e.K, transposed, nil); e.Change != nil {
		e.K = e.Change.Transposed(transposed).Transpose()
		e.Change.Costs(e.Cost)
	}
}

// Hessian returns the lower triangle of Σ KᵀQK over the Quadratic pieces that count, or false if that
// is over the budget.
func (e *Explicit) Hessian(budget int, counts func(Piece) bool) (*sparse.CSR, bool) {
	sum := &sparse.CSR{Rows: e.K.Cols, Cols: e.K.Cols, Start: make([]int, e.K.Cols+1)}
	for _, piece := range e.Pieces {
		if piece.Kind != expand.Quadratic || !counts(piece) {
			continue
		}
		k := e.Rows(piece)
		right, ok := sparse.Product(piece.Q, k, 2*budget)
		if !ok {
			return nil, false
		}
		whole, ok := sparse.Product(k.Transpose(), right, 2*budget)
		if !ok {
			return nil, false
		}
		lower := whole.Lower()
		if sum.Nonzeros() > 0 {
			lower = sparse.Sum(sum, lower)
		}
		sum = lower
	}
	return sum, true
}

// Rows returns a piece's rows of K, which share its entries.
func (e *Explicit) Rows(piece Piece) *sparse.CSR {
	lo, hi := e.K.Start[piece.Lo], e.K.Start[piece.Hi]
	start := slices.Clone(e.K.Start[piece.Lo : piece.Hi+1])
	for i := range start {
		start[i] -= lo
	}
	return &sparse.CSR{Rows: piece.Len, Cols: e.K.Cols, Start: start, Index: e.K.Index[lo:hi], Values: e.K.Values[lo:hi]}
}
