package dense

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// symmetricCases returns matrices of norm about one, with the spectra that trouble eigensolvers.
func symmetricCases(s source, n int) map[string]Matrix {
	q, size := s.orthogonal(n, n), float64(n)
	rotated := func(value func(i float64) float64) Matrix {
		a := withSpectrum(q, q, func(i int) float64 { return value(float64(i)) })
		mirror(a)
		return a
	}
	// Wilkinson matrices glued end to end have clusters of eigenvalues that agree to the last bit.
	glued, diagonal := New(n, n), New(n, n)
	for i := range n {
		diagonal.Set(i, i, float64(i%3)/2)
		glued.Set(i, i, math.Abs(float64(i%21-10))/10)
		if i%21 > 0 {
			glued.Set(i, i-1, 0.1)
		} else if i > 0 {
			glued.Set(i, i-1, 1e-15)
		}
	}
	mirror(glued)
	return map[string]Matrix{
		"zero":       New(n, n),
		"identity":   identity(n),
		"diagonal":   diagonal,
		"glued":      glued,
		"indefinite": rotated(func(i float64) float64 { return math.Cos(i) }),
		"negative":   rotated(func(i float64) float64 { return -1 - i/size }),
		"graded":     rotated(func(i float64) float64 { return math.Pow(1e-20, i/size) }),
		"low rank":   rotated(func(i float64) float64 { return max(1-i/3, 0) }),
		"repeated":   rotated(func(i float64) float64 { return math.Mod(i, 2) }),
		"clustered":  rotated(func(i float64) float64 { return 1 + 1e-15*i }),
	}
}

func gonumValues(t *testing.T, a Matrix) []float64 {
	t.Helper()
	var oracle mat.EigenSym
	if !oracle.Factorize(mat.NewSymDense(a.Rows, clone(a).Data), false) {
		t.Fatal("gonum did not converge")
	}
	values := oracle.Values(nil)
	slices.Reverse(values)
	return values
}

func checkVectors(t *testing.T, what string, a, v Matrix, values []float64) {
	t.Helper()
	near(t, "VVᵀ "+what, times(N, T, v, v), identity(v.Rows), 5e-14)
	want := clone(v)
	for i := range v.Rows {
		scale(want.Row(i), values[i])
	}
	near(t, "VA "+what, times(N, N, v, a), want, 5e-14)
}

func TestEigen(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		var e Eigen
		for _, n := range sized([]int{1, 2, 3, 5, 8, 22}, 51, 200) {
			for name, a := range symmetricCases(s, n) {
				what, want := fmt.Sprint(name, " ", n), gonumValues(t, a)
				lower := spoilUpper(clone(a))
				simdtest.Close(t, "largest "+what, []float64{e.Largest(lower)}, want[:1], 2e-14)
				simdtest.Close(t, "values "+what, e.Values(lower), want, 2e-14)
				for _, count := range []int{n / 4, n} {
					v := s.matrix(count, n)
					e.Vectors(v)
					checkVectors(t, what, a, v, want)
				}
			}
		}
	})
}

func TestEigenvectorsByRotations(t *testing.T) {
	var e Eigen
	for name, a := range symmetricCases(newSource(t), 22) {
		values := e.Values(a)
		z, v := New(22, 9), New(9, 22)
		if !e.rotateIdentity(z) {
			t.Fatalf("%s: no convergence", name)
		}
		e.transformBack(z)
		Transpose(v, z)
		checkVectors(t, name, a, v, values)
	}
}

// The rotations take ten times as long, so the spectra of Gram matrices must not need them.
func TestInverseIterationSuffices(t *testing.T) {
	var e Eigen
	for _, n := range sized([]int{30}, 200, 400) {
		for name, a := range symmetricCases(newSource(t), n) {
			if e.Values(a); !e.inverseIteration(New(n, n)) {
				t.Errorf("%s of size %d needs the rotations", name, n)
			}
		}
	}
}

func TestEigenAtExtremes(t *testing.T) {
	var e Eigen
	for _, size := range []float64{1e-300, 1e300, math.NaN(), math.Inf(1)} {
		values, v := e.Values(View(2, 2, []float64{2 * size, 0, size, 2 * size})), New(1, 2)
		e.Vectors(v)
		got, want := []float64{values[0] / size, values[1] / size, v.At(0, 0) * v.At(0, 1)}, []float64{3, 1, 0.5}
		if size-size != 0 {
			fillNaN(want)
		}
		simdtest.Close(t, fmt.Sprint(size), got, want, 1e-15)
	}
	if len(e.Values(Matrix{})) != 0 || e.Largest(Matrix{}) != 0 {
		t.Error("an empty matrix has an eigenvalue")
	}
}
