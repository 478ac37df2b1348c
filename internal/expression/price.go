package expression

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/prox"
)

// A Price turns the multiplier y of a set, at its argument z, into that of the inequality w·f(z) ≤ level that the set stands for.
type Price struct {
	Shape []int
	Of    func(z, y []float64) []float64
}

func scalarPrice(weight float64, of func(z, y []float64) float64) *Price {
	return &Price{[]int{1}, func(z, y []float64) []float64 { return []float64{max(0, of(z, y)/weight)} }}
}

// epigraphPrice is for a set whose first entry is the level.
func epigraphPrice(weight float64) *Price {
	return scalarPrice(weight, func(_, y []float64) float64 { return -y[0] })
}

// boxPrice is for |z| ≤ level, entry by entry.
func boxPrice(weight float64, shape []int) *Price {
	return &Price{shape, func(_, y []float64) []float64 {
		prices := make([]float64, len(y))
		for i, multiplier := range y {
			prices[i] = math.Abs(multiplier) / weight
		}
		return prices
	}}
}

// ballPrice is for an f that is homogeneous of a degree, so that ⟨∇f(z), z⟩ = degree·f(z).
func ballPrice(weight, degree, level float64) *Price {
	return scalarPrice(weight, func(z, y []float64) float64 { return vector.Dot(z, y) / (degree * level) })
}

// levelPrice is for any f. y is λ times a subgradient, so the proximal map of ελ·f takes z + εy back to the level.
func levelPrice(weight float64, f prox.Function, level float64) *Price {
	return scalarPrice(weight, func(z, y []float64) float64 {
		if vector.AbsMax(y) == 0 {
			return 0
		}
		pushed, back := make([]float64, len(z)), make([]float64, len(z))
		push := max(vector.AbsMax(z), 1e-300) / max(vector.AbsMax(y), 1e-300) / 10
		vector.Axpby(pushed, 1, z, push, y)
		low, high := -100.0, 100.0 // log λ
		for range 40 {
			middle := (low + high) / 2
			if f.Prox(back, pushed, push*math.Exp(middle)); f.Value(back) > level {
				low = middle
			} else {
				high = middle
			}
		}
		return math.Exp(low)
	})
}
