package barrier

import "math"

// entanglements counts, for each column, its entries in P and in the cones' rows, and its bounds.
func entanglements(p *Problem) []int32 {
	uses := make([]int32, p.A.Cols)
	for _, j := range p.A.Index[p.A.Start[len(p.RowLower)]:] {
		uses[j]++
	}
	for j := range uses {
		if !math.IsInf(p.Lower[j], 0) || !math.IsInf(p.Upper[j], 0) {
			uses[j]++
		}
		if p.P != nil {
			columns, _ := p.P.Row(j)
			for _, other := range columns {
				uses[j]++
				uses[other]++
			}
		}
	}
	return uses
}
