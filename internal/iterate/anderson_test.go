package iterate_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/iterate"
)

func TestAndersonFindsALinearMapsFixedPointInAFewSteps(t *testing.T) {
	rates, want := []float64{0.99, 0.9, 0.5}, []float64{100, 10, 2} // u ← rates∘u + 1
	mixer, u, residual := iterate.NewAnderson(5, 3), make([]float64, 3), make([]float64, 3)
	for range 8 {
		for i := range u {
			residual[i] = rates[i]*u[i] + 1 - u[i]
		}
		floats.Add(u, residual)
		mixer.Mix(u, residual)
	}
	if !floats.EqualApprox(u, want, 1e-4) {
		t.Errorf("got %v, want %v", u, want)
	}
}

func TestRefinerMendsAFactorThatIsWrongInOneDirection(t *testing.T) {
	refiner := iterate.Refiner{
		Apply: productWithDiagonal(1, 2, 1e-12), Solve: func(x []float64) { floats.Div(x, []float64{1, 2, 1e-6}) }, Weights: []float64{1, 1, 1},
	}
	x := make([]float64, 3)
	if _, steps := refiner.Refine(x, []float64{1, 1, 1}, 1e-9, 10); steps > 3 || !floats.EqualApprox(x, []float64{1, 0.5, 1e12}, 1e-6) {
		t.Errorf("got %v in %d steps", x, steps)
	}
}
