package dense

import (
	"fmt"
	"math"
	"testing"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

func triangleSizes() []int { return sized([]int{0, 1, 2, 7, 8, 9, 23, 25, 50}, 192, 203, 411) }

func TestTriangularSolves(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range triangleSizes() {
			l := s.lower(n)
			spoilt := spoilUpper(clone(l))
			for _, op := range bothOps {
				for _, count := range []int{1, 24, 53} {
					left, right := s.matrix(n, count), s.matrix(count, n)
					wantLeft, wantRight := clone(left), clone(right)
					Trsm(Left, op, spoilt, left)
					near(t, fmt.Sprint("left ", n, op, count), times(op, N, l, left), wantLeft, 1e-13)
					Trsm(Right, op, spoilt, right)
					near(t, fmt.Sprint("right ", n, op, count), times(N, op, right, l), wantRight, 1e-13)
				}
				x := View(n, 1, s.vector(n))
				want := clone(x)
				Trsv(op, spoilt, x.Data)
				near(t, fmt.Sprint("vector ", n, op), times(op, N, l, x), want, 1e-13)
			}
		}
	})
}

func TestCholesky(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range triangleSizes() {
			want, l := s.lower(n), s.matrix(n, n)
			a := times(N, T, want, want)
			if Copy(l, a); !Cholesky(spoilUpper(l)) {
				t.Fatalf("size %d: refused", n)
			}
			near(t, fmt.Sprint("factor ", n), l, want, 1e-13)
			for _, known := range []int{n / 3, n} {
				extended := clone(a)
				Copy(extended.Slice(0, known, 0, n), want.Slice(0, known, 0, n))
				ExtendCholesky(spoilUpper(extended), known)
				near(t, fmt.Sprint("extend ", known, " to ", n), extended, want, 1e-13)
			}
			x := View(n, 1, s.vector(n))
			b := times(N, N, a, x)
			CholeskySolve(l, b.Data)
			near(t, fmt.Sprint("solve ", n), b, x, 1e-13)
			for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
				if spoilt := clone(a); n > 0 {
					if spoilt.Set(n-1, n-1, bad); Cholesky(spoilt) {
						t.Errorf("size %d: accepted a diagonal element of %v", n, bad)
					}
				}
			}
		}
	})
}

// orthogonal returns a random matrix with orthonormal columns.
func (s source) orthogonal(rows, cols int) Matrix {
	q := s.matrix(rows, cols)
	Orthonormalize(q, Matrix{})
	return q
}

// withSpectrum returns U·diag(value(0), value(1), …)·Vᵀ.
func withSpectrum(u, v Matrix, value func(i int) float64) Matrix {
	scaled := clone(u)
	for i := range u.Rows {
		for j := range u.Cols {
			scaled.Set(i, j, u.At(i, j)*value(j))
		}
	}
	return times(N, T, scaled, v)
}

func TestOrthonormalize(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, shape := range sized([][2]int{{1, 1}, {5, 0}, {7, 7}, {60, 13}}, [2]int{2500, 22}, [2]int{210, 200}) {
			rows, n := shape[0], shape[1]
			u, v := s.orthogonal(rows, n), s.orthogonal(n, n)
			for _, condition := range []float64{1, 1e4, 1e8, 1e9, 1e13, 1e20, math.Inf(1)} {
				a := withSpectrum(u, v, func(i int) float64 { return math.Pow(condition, -float64(i)/float64(n)) })
				for _, size := range []float64{1, 0, 1e-160, 1e200} {
					checkQR(t, fmt.Sprint(shape, condition, size), s, a, size)
				}
			}
		}
	})
}

func checkQR(t *testing.T, what string, s source, a Matrix, size float64) {
	t.Helper()
	q, r, want := s.matrix(a.Rows, a.Cols), s.matrix(a.Cols, a.Cols), clone(a)
	scale(want.Data, size)
	Copy(q, want)
	Orthonormalize(q, r)
	near(t, "QᵀQ "+what, times(T, N, q, q), identity(a.Cols), 1e-14)
	got := times(N, N, q, r)
	if size != 0 {
		scale(got.Data, 1/size)
		want = a
	}
	near(t, "QR "+what, got, want, 1e-14)
	for i := range r.Rows {
		simdtest.Close(t, "under the diagonal of R "+what, r.Row(i)[:i], make([]float64, i), 0)
	}
}
