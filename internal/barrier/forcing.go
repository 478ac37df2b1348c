package barrier

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/certify"
)

// A forcing row can be met only with its columns at their bounds. It leaves no interior, and a chain of
// them can double a miss at each link.
type forcing struct {
	row int32
	// side is 1 if the least activity is the upper bound, and −1 if the most is the lower one.
	side    float64
	columns []int32 // those that it fixed
}

// fixForced returns the problem with those columns fixed and those rows free, or nil if it has none.
func fixForced(p *Problem, transposed *sparse.CSR) *reduction {
	q, linear := *p, int32(len(p.RowLower))
	var r *reduction
	var again []int32
	for next := int32(0); next < linear || len(again) > 0; {
		i := next
		if last := len(again) - 1; next == linear {
			i, again = again[last], again[:last]
		} else {
			next++
		}
		side := q.forcedSide(i)
		if side == 0 {
			continue
		}
		if r == nil {
			r = &reduction{given: p, inner: &q, column: make([]int32, p.A.Cols), row: make([]int32, linear), reduced: make([]float64, p.A.Cols)}
			renumber(r.column)
			renumber(r.row)
			q.Lower, q.Upper, q.RowLower, q.RowUpper = slices.Clone(p.Lower), slices.Clone(p.Upper), slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
		}
		f := forcing{row: i, side: side}
		q.RowLower[i], q.RowUpper[i] = math.Inf(-1), math.Inf(1)
		columns, values := p.A.Row(int(i))
		for e, j := range columns {
			if values[e] == 0 || q.Lower[j] == q.Upper[j] {
				continue
			}
			bound, _ := pick(side*values[e] < 0, q.Lower[j], q.Upper[j])
			q.Lower[j], q.Upper[j], f.columns = bound, bound, append(f.columns, j)
			rows, _ := transposed.Row(int(j))
			for _, other := range rows {
				if other < next && p.A.Start[other+1]-p.A.Start[other] <= longestRevisited {
					again = append(again, other)
				}
			}
		}
		r.forcings = append(r.forcings, f)
	}
	return r
}

// longestRevisited keeps the search linear in the entries.
const longestRevisited = 50

// forcedSide returns the side of a forcing row, and zero for any other.
func (p *Problem) forcedSide(row int32) float64 {
	columns, values := p.A.Row(int(row))
	for _, side := range [2]float64{1, -1} {
		limit, _ := pick(side < 0, p.RowUpper[row], p.RowLower[row])
		var room certify.Sum
		for e := 0; e < len(columns) && !math.IsInf(limit, 0); e++ {
			if bound, _ := pick(side*values[e] < 0, p.Lower[columns[e]], p.Upper[columns[e]]); math.IsInf(bound, 0) {
				limit = bound
			} else if bound != 0 {
				room.AddProduct(-values[e], bound)
			}
		}
		if room.Add(limit); room.Value() == 0 {
			return side
		}
	}
	return 0
}

// forcingMultipliers sets the least that give the fixed columns' reduced costs the signs of their bounds.
func (r *reduction) forcingMultipliers(y, x []float64) {
	for _, f := range r.forcings {
		y[f.row] = 0
	}
	a, reduced := r.given.A, r.reducedCosts(y, x)
	for _, f := range slices.Backward(r.forcings) {
		columns, values := a.Row(int(f.row))
		least := 0.0
		for _, j := range f.columns {
			e, _ := slices.BinarySearch(columns, j)
			least = min(least, f.side*reduced[j]/values[e])
		}
		y[f.row] = 0 + f.side*least
		a.AddRow(reduced, -y[f.row], int(f.row))
	}
}
