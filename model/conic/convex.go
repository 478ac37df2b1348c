package conic

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/spida-solver/spida/internal/algebra/cholesky"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// lifts are the shares of its diagonal that P may lack to be semidefinite. The first is left to the
// proximal terms. The others are what printed digits do to a covariance, and are added.
var lifts = [...]float64{1e-10, 1e-8, 1e-7, 1e-6, 1e-5}

// A convexity is a triangle that has been checked, and what it became with its diagonal lifted.
type convexity struct {
	given, mended *sparse.CSR
	lift          float64
}

// convexify refuses a triangle that is not positive semidefinite but for rounding.
func (p *Problem) convexify(lower *sparse.CSR, earlier convexity) (convexity, error) {
	if a := earlier.given; a != nil && slices.Equal(a.Start, lower.Start) && slices.Equal(a.Index, lower.Index) && slices.Equal(a.Values, lower.Values) {
		return earlier, nil
	}
	checked := convexity{given: lower, mended: lower}
	diagonal, dominant, err := p.checkEntries(lower)
	if dominant || err != nil {
		return checked, err
	}
	n := lower.Rows
	positive, budget := slices.Repeat([]bool{true}, n), memoryBudget(n)
	plan := cholesky.AnalyzeSymmetric(lower, positive, budget)
	if plan == nil {
		need, exact := cholesky.Estimate(lower, budget)
		return checked, tooLarge(need, exact, budget)
	}
	factor, shift := plan.NewFactor(), make([]float64, n)
	// definite tries the first columns: a huge shift takes the others out.
	definite := func(lift float64, columns int) bool {
		for j, d := range diagonal {
			if shift[j] = lift * d; d == 0 {
				shift[j] = 1
			} else if j >= columns {
				shift[j] = 1e20 * d
			}
		}
		return factor.Compute(lower.Values, shift) == 0
	}
	switch k := slices.IndexFunc(lifts[:], func(lift float64) bool { return definite(lift, n) }); {
	case k < 0:
		j := sort.Search(n-1, func(j int) bool { return !definite(lifts[len(lifts)-1], j+1) })
		return checked, p.notConvex("it curves the wrong way along a mix of %s and those before it", p.columnName(j))
	case k > 0:
		checked.mended, checked.lift = lower.Scaled(1), lifts[k]
		for _, end := range lower.Start[1:] {
			checked.mended.Values[end-1] *= 1 + checked.lift
		}
	}
	return checked, nil
}

// checkEntries refuses what one or two columns show. It returns the diagonal, and whether that dominates.
func (p *Problem) checkEntries(lower *sparse.CSR) (diagonal []float64, dominant bool, err error) {
	diagonal, others := make([]float64, lower.Rows), make([]float64, lower.Rows)
	for i := range diagonal {
		columns, values := lower.Row(i)
		if diagonal[i] = values[len(values)-1]; diagonal[i] < 0 {
			return nil, false, p.notConvex("the square of %s has the coefficient %g", p.columnName(i), p.sense()*diagonal[i]/2)
		}
		for e, j := range columns[:len(columns)-1] {
			if values[e]*values[e] > (1+2*lifts[len(lifts)-1])*diagonal[i]*diagonal[j] {
				return nil, false, p.notConvex("the product of %s and %s outweighs their squares", p.columnName(int(j)), p.columnName(i))
			}
			others[i], others[j] = others[i]+math.Abs(values[e]), others[j]+math.Abs(values[e])
		}
	}
	for i, d := range diagonal {
		if others[i] > (1+lifts[0])*d {
			return diagonal, false, nil
		}
	}
	return diagonal, true, nil
}

func (p *Problem) notConvex(cause string, args ...any) error {
	if p.Maximize {
		return fmt.Errorf("the objective is not concave, as a maximisation's must be: "+cause, args...)
	}
	return fmt.Errorf("the objective is not convex: "+cause, args...)
}
