package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// A vectorSet is the rows of a matrix, some of which have been changed.
type vectorSet struct {
	matrix, crossing *sparse.CSR // crossing is the transpose
	changed          map[int]sparseVector
	length           int // of a vector: that of the matrix's rows, and the entries added since
	searched         int
	fitness          func(k int) fitness
}

func newVectorSet(matrix, crossing *sparse.CSR, fitness func(k int) fitness) *vectorSet {
	return &vectorSet{matrix: matrix, crossing: crossing, changed: map[int]sparseVector{}, length: matrix.Cols, fitness: fitness}
}

type sparseVector struct {
	index  []int32
	values []float64
}

func (s *vectorSet) at(k int) sparseVector {
	if v, ok := s.changed[k]; ok {
		return v
	}
	index, values := s.matrix.Row(k)
	return sparseVector{index, values}
}

// extend lengthens the vectors by an entry, which is one in vector k and zero in the others.
func (s *vectorSet) extend(k int) {
	v := s.at(k)
	s.changed[k] = sparseVector{append(slices.Clip(v.index), int32(s.length)), append(slices.Clip(v.values), 1)}
	s.length++
}

// centre subtracts vectors from those that are nearly parallel to them. The fittest pivots are tried
// first, and the smallest of those. prepare is called before one is used.
func (s *vectorSet) centre(prepare func(k int)) (list subtractions) {
	type candidate struct {
		fitness fitness
		size    float64
		k       int
	}
	var pivots []candidate
	for k := range s.matrix.Rows {
		_, values := s.matrix.Row(k)
		if fitness := s.fitness(k); fitness != unfit && len(values) >= 2 && (fitness != confined || len(values) >= many) {
			pivots = append(pivots, candidate{fitness, math.Abs(values[0]), k})
		}
	}
	slices.SortFunc(pivots, func(a, b candidate) int {
		return cmp.Or(int(a.fitness-b.fitness), cmp.Compare(a.size, b.size), a.k-b.k)
	})
	used := make([]bool, s.matrix.Rows)
	for _, pivot := range pivots {
		k := pivot.k
		if s.searched > searchAtLeast+searchPerEntry*s.matrix.Nonzeros() {
			break
		}
		found := s.parallelTo(k, used)
		if used[k] = len(found) > 0; used[k] {
			prepare(k)
		}
		for _, step := range found {
			s.changed[step.target] = s.at(step.target).less(step.factor, s.at(k))
		}
		list = append(list, found...)
	}
	return list
}

// parallelTo returns the subtractions with pivot k. Exact multiples, such as the two halves of a
// split variable, do no harm alone, but must keep in step with the pivot if it is used.
func (s *vectorSet) parallelTo(k int, used []bool) (found subtractions) {
	pivot := s.at(k)
	stated, _ := slices.BinarySearch(pivot.index, int32(s.matrix.Cols))
	if pivot = (sparseVector{pivot.index[:stated], pivot.values[:stated]}); stated < 2 {
		return nil
	}
	limit, inexact, plain, split := closely, false, false, false
	if stated >= many {
		limit = roughly
	}
	rarest := slices.MinFunc(pivot.index, func(a, b int32) int {
		return s.crossing.Start[a+1] - s.crossing.Start[a] - (s.crossing.Start[b+1] - s.crossing.Start[b])
	})
	candidates, _ := s.crossing.Row(int(rarest))
	for _, j := range candidates {
		if int(j) == k || used[j] {
			continue
		}
		if factor, spread := s.compare(s.at(int(j)), pivot, limit); spread <= limit {
			if found = append(found, subtraction{k, int(j), factor}); spread > blur {
				inexact = true
				plain = plain || spread <= closely && math.Abs(factor) >= baseline
			} else if factor < 0 {
				split = true
			}
		}
	}
	if !inexact || s.fitness(k) == confined && !plain && !split {
		return nil
	}
	return found
}

// compare returns the ratio of v's entry to the pivot's first, and by what share the ratios at its
// other entries differ from that. It stops once that is above limit.
func (s *vectorSet) compare(v, pivot sparseVector, limit float64) (factor, spread float64) {
	for k, i := range pivot.index {
		s.searched++
		at, present := slices.BinarySearch(v.index, i)
		if !present {
			return 0, math.Inf(1)
		}
		ratio := v.values[at] / pivot.values[k]
		factor = cmp.Or(factor, ratio)
		if spread = max(spread, math.Abs(ratio/factor-1)); spread > limit {
			break
		}
	}
	return factor, spread
}

// less returns v − factor·pivot.
func (v sparseVector) less(factor float64, pivot sparseVector) (result sparseVector) {
	take := func(v *sparseVector, i int32) (value float64) {
		if len(v.index) > 0 && v.index[0] == i {
			value, v.index, v.values = v.values[0], v.index[1:], v.values[1:]
		}
		return value
	}
	for _, i := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(v.index, pivot.index)))) {
		if value := lessMultiple(take(&v, i), factor, take(&pivot, i)); value != 0 {
			result.index, result.values = append(result.index, i), append(result.values, value)
		}
	}
	return result
}

// result returns the vectors as a matrix.
func (s *vectorSet) result() *sparse.CSR {
	a := &sparse.CSR{Rows: s.matrix.Rows, Cols: s.length, Start: make([]int, s.matrix.Rows+1)}
	for k := range a.Rows {
		v := s.at(k)
		a.Index, a.Values = append(a.Index, v.index...), append(a.Values, v.values...)
		a.Start[k+1] = len(a.Index)
	}
	return a
}
