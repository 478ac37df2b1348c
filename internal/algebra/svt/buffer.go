package svt

import "github.com/spida-solver/spida/internal/algebra/dense"

// A buffer is scratch space that only grows. What it lends holds old contents.
type buffer []float64

func (b *buffer) vector(n int) []float64 {
	if n > cap(*b) {
		*b = dense.Alloc(n)
	}
	return (*b)[:n]
}

func (b *buffer) matrix(rows, cols int) dense.Matrix {
	return dense.View(rows, cols, b.vector(rows*cols))
}

func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
