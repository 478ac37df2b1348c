package linop

import (
	"cmp"
	"math"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Gradient returns the forward differences x[i+1] − x[i] along each axis of an array of 1 to 3
// axes. The result holds one array of the same shape for each axis, in order.
func Gradient(boundary Boundary, shape ...int) Operator {
	g, err := newGrid(shape)
	if err := cmp.Or(err, boundary.check()); err != nil {
		return invalid{err}
	}
	var squared float64
	for _, n := range shape {
		squared += differenceNormSquared(boundary, float64(n))
	}
	a := &gradient{grid: g, first: len(g) - len(shape), boundary: boundary}
	a.rows, a.cols, a.bound = len(shape)*g.size(), g.size(), math.Sqrt(squared)*(1+1e-15)
	return a
}

// differenceNormSquared returns the largest eigenvalue of the second difference on n points.
func differenceNormSquared(boundary Boundary, n float64) float64 {
	angle := (n - 1) / n
	switch boundary {
	case Periodic:
		angle = 2 * math.Floor(n/2) / n
	case Dirichlet:
		angle = (2*n - 1) / (2*n + 1)
	}
	return 2 - 2*math.Cos(math.Pi*angle)
}

type gradient struct {
	built
	grid     grid
	first    int // the first axis of the grid that the array has
	boundary Boundary
}

type gradientArgs struct {
	*gradient
	dst, src []float64
}

var (
	differences = vector.NewLoop(func(a *gradientArgs, lo, hi int) {
		for line := lo; line < hi; line++ {
			a.difference(line)
		}
	})
	divergences = vector.NewLoop(func(a *gradientArgs, lo, hi int) {
		for line := lo; line < hi; line++ {
			a.divergence(line)
		}
	})
)

func (a *gradient) Apply(dst, x []float64) {
	differences.Run(a.grid.lines(), 2*a.grid[2], gradientArgs{a, dst, x})
}

func (a *gradient) ApplyAdjoint(dst, y []float64) {
	divergences.Run(a.grid.lines(), 2*a.grid[2], gradientArgs{a, dst, y})
}

// plane returns the differences along an axis, from the given element on.
func (a *gradient) plane(v []float64, axis, at int) []float64 { return v[(axis-a.first)*a.cols+at:] }

// place returns the index of a line along one of the two outer axes.
func (a *gradient) place(line, axis int) int {
	if axis == 0 {
		return line / a.grid[1]
	}
	return line % a.grid[1]
}

func (a *gradientArgs) difference(line int) {
	n := a.grid[2]
	at := line * n
	x := a.src[at : at+n]
	for axis := a.first; axis < 2; axis++ {
		dst, i := a.plane(a.dst, axis, at)[:n], a.place(line, axis)
		if next := a.boundary.source(i+1, a.grid[axis]); next >= 0 {
			simd.Axpby(dst, 1, a.src[at+(next-i)*a.grid.stride(axis):], -1, x)
		} else {
			simd.Scale(dst, -1, x)
		}
	}
	dst := a.plane(a.dst, 2, at)
	simd.Axpby(dst[:n-1], 1, x[1:], -1, x)
	dst[n-1] = -x[n-1]
	if next := a.boundary.source(n, n); next >= 0 {
		dst[n-1] += x[next]
	}
}

func (a *gradientArgs) divergence(line int) {
	n := a.grid[2]
	at := line * n
	dst, y := a.dst[at:at+n], a.plane(a.src, 2, at)
	dst[0] = -y[0]
	simd.Axpby(dst[1:], 1, y, -1, y[1:])
	switch {
	case a.boundary == Periodic:
		dst[0] += y[n-1]
	case a.boundary == Neumann && n > 1:
		dst[n-1] = y[n-2]
	case a.boundary == Neumann:
		dst[0] = 0
	}
	for axis := a.first; axis < 2; axis++ {
		i, count := a.place(line, axis), a.grid[axis]
		if i < count-1 || a.boundary != Neumann {
			simd.Axpy(dst, -1, a.plane(a.src, axis, at))
		}
		if i > 0 || a.boundary == Periodic {
			before := a.boundary.source(i-1, count)
			simd.Axpy(dst, 1, a.plane(a.src, axis, at+(before-i)*a.grid.stride(axis)))
		}
	}
}
