package everyday

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// masses returns a row of masses between springs and walls, sampled each half second, with a force
// on every other one. The state is the positions and then the speeds.
func (r source) masses() files {
	const count, states, forces, period = 6, 12, 3, 0.5
	rates := mat.NewDense(states+forces, states+forces, nil)
	for i := range count {
		rates.Set(i, count+i, period)
		rates.Set(count+i, i, -2*period)
		if i > 0 {
			rates.Set(count+i, i-1, period)
			rates.Set(count+i-1, i, period)
		}
		if i%2 == 0 {
			rates.Set(count+i, states+i/2, period)
		}
	}
	var step mat.Dense
	step.Exp(rates)
	return files{
		"A.npy":     matrix(states, states, step.At),
		"B.npy":     matrix(states, forces, func(i, j int) float64 { return step.At(i, states+j) }),
		"start.npy": r.uniform(states, -1.5, 1.5),
	}
}

func (source) descent() files {
	return files{
		"gravity.npy": matrix(3, 80, func(i, _ int) float64 { return -9.81 * oneIf(i == 2) }),
		"start.npy":   list(400, -300, 1500),
		"speed.npy":   list(-30, 40, -75),
	}
}

func (source) corridor() files {
	const n = 200
	middle := vector(n, func(i int) float64 {
		t := float64(i) / (n - 1)
		return 10*t*t*(3-2*t) + 2*math.Sin(4*math.Pi*t)*math.Sin(math.Pi*t)
	})
	return files{
		"lower.npy": mapped(middle, func(v float64) float64 { return v - 0.5 }),
		"upper.npy": mapped(middle, func(v float64) float64 { return v + 0.5 }),
	}
}

// systems returns two matrices near each other, with eigenvalues within about 1 of centre.
func (r source) systems(n int, centre float64) files {
	a := matrix(n, n, func(i, j int) float64 { return r.NormFloat64()/math.Sqrt(float64(n)) + centre*oneIf(i == j) })
	return files{"A.npy": a, "B.npy": r.noisy(a, 0.08), "I.npy": identity(n)}
}
