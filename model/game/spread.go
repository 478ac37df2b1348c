package game

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/linop"
)

// mostSampled is how many payoffs the spread is taken from.
const mostSampled = 1 << 13

// A spread gives the size of the differences between payoffs, which a baseline does not change.
type spread struct {
	// typical is the median of the nonzero distances between the payoffs and their median.
	typical float64
	// levels holds the different payoffs, in order.
	levels []float64
}

func spreadOf(payoff linop.Operator) spread {
	sample := samplePayoffs(payoff)
	slices.Sort(sample)
	center, levels := sample[len(sample)/2], slices.Compact(slices.Clone(sample))
	if len(levels) == 1 {
		return spread{cmp.Or(math.Abs(center), 1), levels}
	}
	for i, v := range sample {
		sample[i] = math.Abs(v - center)
	}
	sample = slices.DeleteFunc(sample, func(v float64) bool { return v == 0 })
	slices.Sort(sample)
	return spread{sample[(len(sample)-1)/2], levels}
}

// spreadAt returns the spread of a game with about this value. Most payoffs may be penalties, so it
// is at most the range that all levels would have if they were as dense as those nearest the value.
func (s spread) spreadAt(value float64) float64 {
	const nearShare = 16
	if len(s.levels) == 1 {
		return s.typical
	}
	steps := 1 + len(s.levels)/nearShare
	first := sort.Search(len(s.levels)-1-steps, func(i int) bool { return value-s.levels[i] <= s.levels[i+steps+1]-value })
	return min(s.typical, (s.levels[first+steps]-s.levels[first])*float64(len(s.levels))/float64(steps))
}

// samplePayoffs returns all payoffs of a small game, and a seeded sample of a large one's.
func samplePayoffs(payoff linop.Operator) []float64 {
	rows, cols := payoff.Dims()
	if a, ok := dense.Of(payoff); ok {
		return choose(rows*cols, mostSampled, func(k int) float64 { return a.At(k/cols, k%cols) })
	}
	if a, ok := dense.Of(linop.Adjoint(payoff)); ok {
		return choose(rows*cols, mostSampled, func(k int) float64 { return a.At(k%cols, k/cols) })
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
