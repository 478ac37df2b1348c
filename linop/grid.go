package linop

import "fmt"

// A Boundary says what an array is taken to hold beyond its edges.
type Boundary int

// The boundaries.
const (
	// Neumann repeats the value at the edge, so that differences across it are zero.
	Neumann Boundary = iota
	// Periodic wraps round to the opposite edge.
	Periodic
	// Dirichlet holds zeros.
	Dirichlet
)

func (b Boundary) check() error {
	if b < Neumann || b > Dirichlet {
		return fmt.Errorf("unknown boundary %d", b)
	}
	return nil
}

// source returns the index in [0, n) that stands for i, or −1 for a zero.
func (b Boundary) source(i, n int) int {
	switch {
	case i >= 0 && i < n:
		return i
	case b == Periodic:
		return (i%n + n) % n
	case b == Neumann:
		return min(max(i, 0), n-1)
	}
	return -1
}

// A grid is the shape of an array stored by rows, with axes of length one put in front to make three.
type grid [3]int

func newGrid(shape []int) (grid, error) {
	g := grid{1, 1, 1}
	if len(shape) < 1 || len(shape) > len(g) {
		return g, fmt.Errorf("the shape %v must have 1 to 3 axes", shape)
	}
	size := 1.0
	for _, n := range shape {
		if size *= float64(n); n < 1 || size > maxLength {
			return g, fmt.Errorf("an array cannot have the shape %v", shape)
		}
	}
	copy(g[len(g)-len(shape):], shape)
	return g, nil
}

// perAxis aligns a parameter that has one number an axis with a grid, and checks its range.
func perAxis(what string, values, shape []int, least int) (grid, error) {
	g := grid{least, least, least}
	if len(values) != len(shape) || len(values) > len(g) {
		return g, fmt.Errorf("%s %v must have one number for each axis of the shape %v", what, values, shape)
	}
	for _, v := range values {
		if v < least || v > maxLength {
			return g, fmt.Errorf("%s %v must hold sizes of at least %d", what, values, least)
		}
	}
	copy(g[len(g)-len(values):], values)
	return g, nil
}

func (g grid) size() int { return g[0] * g[1] * g[2] }

// lines returns the number of rows, which run along the last axis.
func (g grid) lines() int { return g[0] * g[1] }

// stride returns the distance between neighbours along an axis.
func (g grid) stride(axis int) int {
	stride := 1
	for _, n := range g[axis+1:] {
		stride *= n
	}
	return stride
}

// built is the part of an operator whose constructor has checked all there is to check.
type built struct {
	shape
	bound float64
}

func (b built) NormBound() float64 { return b.bound }
func (built) Check() error         { return nil }

// orthogonal is the part of a square operator that keeps lengths.
type orthogonal struct{ built }

func newOrthogonal(n int) orthogonal     { return orthogonal{built{shape{n, n}, 1}} }
func (orthogonal) Grams() (r, c float64) { return 1, 1 }
