package terms

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
)

// Collect writes the terms' multipliers into dst, from y, those of the pieces. costs is 1, or 0 for a ray.
func (e *Explicit) Collect(dst, y []float64, costs float64) {
	for i, r := range e.terms {
		n, row := e.source.Terms[i].Len, r.row
		own := dst[:n]
		if clear(own); r.Cost != nil {
			vector.Scale(own, costs, r.Cost[:n])
		}
		for _, piece := range r.Pieces {
			for k, multiplier := range y[row : row+piece.Len] {
				each(&piece, k, func(u int, value float64) {
					if u < n {
						own[u] += value * multiplier
					}
				})
			}
			row += piece.Len
		}
		dst = dst[n:]
	}
}

// Distribute is the reverse of Collect, for the terms whose pieces take each entry once and as it is.
// The pieces of any other term get zeros.
func (e *Explicit) Distribute(y, multipliers []float64) {
	clear(y)
	for i, r := range e.terms {
		n, row, rows, plain := e.source.Terms[i].Len, r.row, 0, r.Extra == 0
		for _, piece := range r.Pieces {
			rows, plain = rows+piece.Len, plain && (piece.Map == nil || piece.Map.Nonzeros() == piece.Len)
		}
		for _, piece := range r.Pieces {
			for k := 0; plain && rows <= n && k < piece.Len; k++ {
				each(&piece, k, func(u int, value float64) {
					if y[row+k] = multipliers[u] / value; r.Cost != nil {
						y[row+k] -= r.Cost[u] / value
					}
				})
			}
			row += piece.Len
		}
		multipliers = multipliers[n:]
	}
}

// Restated reports whether the pieces have unknowns of their own, so that their sum at a point may
// differ from the terms' by what that point misses.
func (e *Explicit) Restated() bool { return e.K.Cols > len(e.source.Cost) || e.Change != nil }

// Objective returns the value at x of the terms as they were given, without the constraints. It
// returns false if x is just outside a function's domain, or if a value is not known.
func (p *Problem) Objective(x []float64, scratch *[]float64) (float64, bool) {
	var sum certify.Sum
	sum.Add(p.Constant)
	for j, cost := range p.Cost {
		sum.AddProduct(cost, x[j])
	}
	for _, t := range p.Terms {
		if !t.Constraint {
			room := vector.Resize(scratch, 2*t.Len)
			t.Argument(room[:t.Len:t.Len], room[t.Len:], x)
			sum.Add(t.Weight * t.Function.Value(room[:t.Len:t.Len]))
		}
	}
	return sum.Value(), finite(sum.Value())
}

// Source returns the problem as it was given.
func (e *Explicit) Source() *Problem { return e.source }
