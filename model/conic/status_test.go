package conic_test

import (
	"math"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/conic"
)

// yearFit is the least-absolute fit of a polynomial in raw years to one point more than it can meet.
// The residuals that it cannot absorb are multiples of the alternating binomial coefficients.
func yearFit(degree int) (p conic.Problem, optimum float64) {
	points, binomial, largest := degree+2, 1.0, 0.0
	var rows [][]float64
	p.Cost = make([]float64, degree+1+points)
	for i := range points {
		target := binomial - 10*math.Pow(float64(i), float64(degree))
		for _, side := range []float64{1, -1} {
			row := make([]float64, len(p.Cost))
			for power := range degree + 1 {
				row[power] = side * math.Pow(float64(2000+5*i), float64(power))
			}
			row[degree+1+i], p.Cost[degree+1+i] = 1, 1
			rows, p.RowLower = append(rows, row), append(p.RowLower, side*target)
		}
		optimum, largest = optimum+binomial*binomial, max(largest, math.Abs(binomial))
		binomial *= -float64(points-1-i) / float64(i+1)
	}
	p.A = matrix(rows...)
	return p, optimum / largest
}

func TestFitOnRawYearsIsRightOrStops(t *testing.T) {
	for degree := 1; degree <= 4; degree++ {
		p, want := yearFit(degree)
		r, err := conic.Solve(t.Context(), p, spida.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if right := r.Status == spida.Optimal && math.Abs(r.Objective/want-1) < 1e-4; !right && (degree < 4 || r.Status != spida.PrecisionLimit) {
			t.Errorf("degree %d: %v at %g after %d steps, want %g", degree, r.Status, r.Objective, r.Iterations, want)
		}
	}
}
