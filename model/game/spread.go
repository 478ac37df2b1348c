package game

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/linop"
)

// mostSampled is how many payoffs the spread is taken from.
const mostSampled = 1 << 13

// spreadOf returns the median of the nonzero distances between the payoffs and their median. It is
// never so small against that median that rounding would keep the gap open.
func spreadOf(payoff linop.Operator) float64 {
	sample := samplePayoffs(payoff)
	slices.Sort(sample)
	center := sample[len(sample)/2]
	for i, v := range sample {
		sample[i] = math.Abs(v - center)
	}
	sample = slices.DeleteFunc(sample, func(v float64) bool { return v == 0 })
	if len(sample) == 0 {
		return cmp.Or(math.Abs(center), 1)
	}
	slices.Sort(sample)
	return max(sample[(len(sample)-1)/2], 1e-8*math.Abs(center))
}

// samplePayoffs returns all payoffs of a small game, and a seeded sample of a large one's.
func samplePayoffs(payoff linop.Operator) []float64 {
	rows, cols := payoff.Dims()
	if a, ok := dense.Of(payoff); ok {
		return choose(rows*cols, mostSampled, func(k int) float64 { return a.At(k/cols, k%cols) })
	}
	if a, ok := payoff.(interface {
		RawCSR() ([]int, []int32, []float64)
	}); ok {
		// Enough zeros to be the median, if they are, need no more weight than the other entries.
		_, _, values := a.RawCSR()
		zeros := min(max(rows*cols-len(values), 0), len(values)+1)
		return choose(len(values)+zeros, mostSampled, func(k int) float64 {
			if k < len(values) {
				return values[k]
			}
			return 0
		})
	}
	const mostColumns = 32
	var sample []float64
	unit, column := make([]float64, cols), make([]float64, rows)
	for _, j := range choose(cols, mostColumns, func(j int) int { return j }) {
		columnOf(payoff, j, unit, column)
		sample = append(sample, choose(rows, mostSampled, func(i int) float64 { return column[i] })...)
	}
	return sample
}

func choose[T any](n, most int, at func(k int) T) []T {
	random := rand.New(rand.NewPCG(1, 1))
	chosen := make([]T, min(n, most))
	for i := range chosen {
		if n <= most {
			chosen[i] = at(i)
		} else {
			chosen[i] = at(random.IntN(n))
		}
	}
	return chosen
}

// columnOf writes column j of a into dst. unit is scratch that is zero before and after.
func columnOf(a linop.Operator, j int, unit, dst []float64) {
	unit[j] = 1
	a.Apply(dst, unit)
	unit[j] = 0
}
