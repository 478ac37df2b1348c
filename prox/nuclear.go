package prox

import (
	"cmp"
	"fmt"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/svt"
	"github.com/spida-solver/spida/internal/expand"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Nuclear returns f(X) = weight·‖X‖_*, the sum of the singular values of a rows × cols matrix.
// Its conjugate is the set of matrices whose largest singular value is at most weight.
// Every call is accurate to rounding, and none forms a square matrix of the long side.
func Nuclear(weight float64, rows, cols int) Function {
	s := &singularValues{weight: weight, rows: rows, cols: cols}
	return &pair{primal: nuclearNorm{s}, dual: spectralBall{s}, serial: true, check: func(n int) error {
		return cmp.Or(checkNonNegative("the weight", weight), checkShape(rows, cols, n))
	}}
}

func checkShape(rows, cols, n int) error {
	if rows < 1 || cols < 1 || n/rows != cols || n%rows != 0 {
		return fmt.Errorf("the matrix is %d × %d, but the function is applied to a vector of length %d", rows, cols, n)
	}
	return nil
}

// singularValues is what the two sides of [Nuclear] share.
type singularValues struct {
	svt.Decomposition
	weight     float64
	rows, cols int
}

func (s *singularValues) view(x []float64) dense.Matrix { return dense.View(s.rows, s.cols, x) }

func (s *singularValues) shrink(dst, v []float64, threshold float64) {
	s.Apply(s.view(dst), s.view(v), func(values []float64) { simd.SoftThreshold(values, values, threshold) })
}

type nuclearNorm struct{ *singularValues }

func (n nuclearNorm) Value(x []float64) float64           { return n.weight * simd.Sum(n.Values(n.view(x))) }
func (n nuclearNorm) Prox(dst, v []float64, step float64) { n.shrink(dst, v, step*n.weight) }

type spectralBall struct{ *singularValues }

func (b spectralBall) Value(x []float64) float64 { return inBall(b.Norm(b.view(x)), b.weight) }
func (b spectralBall) Reach(x []float64) float64 { return reachInBall(b.Norm(b.view(x)), b.weight) }

// Prox caps the singular values. Rounding errors are relative to v, which may be far larger than the
// ball, so a last scaling brings the result inside.
func (b spectralBall) Prox(dst, v []float64, _ float64) {
	b.Apply(b.view(dst), b.view(v), func(values []float64) { simd.Clip(values, values, 0, b.weight) })
	simd.Scale(dst, b.Reach(dst), dst)
}

// border adds the set on which [U, X; Xᵀ, V] is positive semidefinite. For j ≤ i, corner returns the place
// in corners of an entry of U or V, counted in the whole matrix, or −1 for a zero.
func (s *singularValues) border(to *expand.Builder, x, corners expand.Vector, corner func(i, j int) int) {
	to.Semidefinite(s.rows+s.cols, expand.Stack(x, corners), func(i, j int) int {
		if i >= s.rows && j < s.rows {
			return j*s.cols + i - s.rows
		}
		if at := corner(i, j); at >= 0 {
			return x.Len() + at
		}
		return -1
	})
}

// addSum adds the sum of the singular values, which is the least (tr U + tr V)/2.
func (s *singularValues) addSum(to *expand.Builder, x expand.Vector) {
	if !to.Affords(expand.Triangle(s.rows + s.cols)) {
		return
	}
	corners := to.New(expand.Triangle(s.rows) + expand.Triangle(s.cols))
	corner := func(i, j int) int {
		if i < s.rows {
			return inTriangle(i, j)
		}
		return expand.Triangle(s.rows) + inTriangle(i-s.rows, j-s.rows)
	}
	to.Cost(corners.Pick(s.rows+s.cols, func(i int) int { return corner(i, i) }).Times(0.5))
	s.border(to, x, corners, corner)
}

// addCap adds the set in which no singular value exceeds t: U = tI and V = tI.
func (s *singularValues) addCap(to *expand.Builder, x, t expand.Vector) {
	s.border(to, x, t, func(i, j int) int { return max(j-i, -1) })
}

func (n nuclearNorm) expandCones(to *expand.Builder, x expand.Vector) {
	if n.weight > 0 {
		to.Weighted(n.weight, func() { n.addSum(to, x) })
	}
}

func (b spectralBall) expandCones(to *expand.Builder, x expand.Vector) {
	b.addCap(to, x, expand.Given(b.weight))
}
