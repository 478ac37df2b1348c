package everyday

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/format/array"
)

// A source makes up numbers.
type source struct{ *rand.Rand }

func (r source) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r source) uniform(n int, low, high float64) *array.Array {
	return vector(n, func(int) float64 { return r.between(low, high) })
}

func (r source) normal(rows, cols int, deviation float64) *array.Array {
	return matrix(rows, cols, func(_, _ int) float64 { return deviation * r.NormFloat64() })
}

// coins returns a matrix of zeros and ones.
func (r source) coins(rows, cols int, chance float64) *array.Array {
	return matrix(rows, cols, func(_, _ int) float64 { return oneIf(r.Float64() < chance) })
}

func (r source) noisy(a *array.Array, deviation float64) *array.Array {
	return mapped(a, func(v float64) float64 { return v + deviation*r.NormFloat64() })
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func vector(n int, entry func(i int) float64) *array.Array {
	a := &array.Array{Shape: []int{n}, Data: make([]float64, n)}
	for i := range a.Data {
		a.Data[i] = entry(i)
	}
	return a
}

func list(entries ...float64) *array.Array {
	return &array.Array{Shape: []int{len(entries)}, Data: entries}
}

func matrix(rows, cols int, entry func(i, j int) float64) *array.Array {
	a := vector(rows*cols, func(k int) float64 { return entry(k/cols, k%cols) })
	a.Shape = []int{rows, cols}
	return a
}

func identity(n int) *array.Array {
	return matrix(n, n, func(i, j int) float64 { return oneIf(i == j) })
}

func mapped(a *array.Array, f func(float64) float64) *array.Array {
	b := vector(len(a.Data), func(k int) float64 { return f(a.Data[k]) })
	b.Shape = a.Shape
	return b
}

func row(a *array.Array, i int) []float64 { return a.Data[i*a.Shape[1]:][:a.Shape[1]] }

func times(a, x *array.Array) *array.Array {
	return vector(a.Shape[0], func(i int) float64 { return floats.Dot(row(a, i), x.Data) })
}

func transposed(a *array.Array) *array.Array {
	return matrix(a.Shape[1], a.Shape[0], func(i, j int) float64 { return row(a, j)[i] })
}

// outer returns factor·ABᵀ.
func outer(factor float64, a, b *array.Array) *array.Array {
	return matrix(a.Shape[0], b.Shape[0], func(i, j int) float64 { return factor * floats.Dot(row(a, i), row(b, j)) })
}

// secondMoments returns the mean of xxᵀ over the rows x.
func secondMoments(samples *array.Array) *array.Array {
	series := transposed(samples)
	return outer(1/float64(samples.Shape[0]), series, series)
}

// normalised scales a so that its entries add up to total.
func normalised(a *array.Array, total float64) *array.Array {
	floats.Scale(total/floats.Sum(a.Data), a.Data)
	return a
}

func compressed(a *array.Array) *array.Array {
	return &array.Array{Shape: a.Shape, Sparse: sparse.FromDense(a.Shape[0], a.Shape[1], a.Data)}
}
