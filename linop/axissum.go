package linop

import (
	"math"

	"github.com/spida-solver/spida/internal/machine/simd"
)

// AxisSum returns the operator that adds up an array of 1 to 3 axes along one of them. On a matrix,
// axis 0 gives the sum of each column and axis 1 the sum of each row.
func AxisSum(axis int, shape ...int) Operator {
	g, err := newGrid(shape)
	if err != nil {
		return invalid{err}
	}
	if axis < 0 || axis >= len(shape) {
		return invalidf("the shape %v has no axis %d; axes count from 0", shape, axis)
	}
	a := &axisSum{count: shape[axis], stride: g.stride(len(g) - len(shape) + axis)}
	a.rows, a.cols, a.bound = g.size()/a.count, g.size(), math.Sqrt(float64(a.count))
	return a
}

// axisSum adds count entries that lie stride apart.
type axisSum struct {
	built
	count, stride int
}

func (a *axisSum) Grams() (r, c float64) { return float64(a.count), 0 }

func (a *axisSum) Apply(dst, x []float64) {
	for at := 0; at < a.rows; at += a.stride {
		sums, slab := dst[at:at+a.stride], x[at*a.count:]
		if a.stride == 1 {
			sums[0] = simd.Sum(slab[:a.count])
			continue
		}
		copy(sums, slab)
		for i := 1; i < a.count; i++ {
			simd.Axpy(sums, 1, slab[i*a.stride:])
		}
	}
}

func (a *axisSum) ApplyAdjoint(dst, y []float64) {
	for at := 0; at < a.rows; at += a.stride {
		slab := dst[at*a.count:][:a.count*a.stride]
		for done := copy(slab, y[at:at+a.stride]); done < len(slab); {
			done += copy(slab[done:], slab[:done])
		}
	}
}
