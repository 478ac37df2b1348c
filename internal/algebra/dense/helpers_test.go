package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

// A source makes random matrices with guards round them and between their rows.
type source struct {
	*rand.Rand
	t testing.TB
}

func newSource(t testing.TB) source { return source{rand.New(rand.NewPCG(3, 4)), t} }

func (s source) vector(n int) []float64 { return simdtest.Guarded(s.t, s.Rand, n) }

func (s source) matrix(rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols, Stride: cols}
	}
	const pattern = 0x7ff8_0000_0bad_cafe
	m := Matrix{Rows: rows, Cols: cols, Stride: cols + s.IntN(3)}
	m.Data = s.vector((rows-1)*m.Stride + cols)
	eachGap := func(visit func(gap *float64)) {
		for i := range rows - 1 {
			for j := cols; j < m.Stride; j++ {
				visit(&m.Data[i*m.Stride+j])
			}
		}
	}
	eachGap(func(gap *float64) { *gap = math.Float64frombits(pattern) })
	s.t.Cleanup(func() {
		eachGap(func(gap *float64) {
			if math.Float64bits(*gap) != pattern {
				s.t.Fatalf("a gap between the rows of a %d×%d matrix was overwritten", rows, cols)
			}
		})
	})
	return m
}

// operand returns a matrix that op turns into rows×cols.
func (s source) operand(op Op, rows, cols int) Matrix {
	if op == T {
		return s.matrix(cols, rows)
	}
	return s.matrix(rows, cols)
}

// lower returns a well-conditioned lower triangular matrix.
func (s source) lower(n int) Matrix {
	l := s.matrix(n, n)
	for i := range n {
		scale(l.Row(i), 1/float64(n))
		clear(l.Row(i)[i:])
		l.Set(i, i, 1+s.Float64())
	}
	return l
}

func clone(m Matrix) Matrix {
	c := New(m.Rows, m.Cols)
	Copy(c, m)
	return c
}

func identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// spoilUpper fills the upper triangle with NaNs, to show that it is not read.
func spoilUpper(m Matrix) Matrix {
	for i := range m.Rows {
		fillNaN(m.Row(i)[i+1:])
	}
	return m
}

// reference returns alpha·opA(A)·opB(B) + beta·C by gonum.
func reference(opA, opB Op, alpha float64, a, b Matrix, beta float64, c Matrix) Matrix {
	general := func(m Matrix) blas64.General {
		return blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: max(m.Stride, 1), Data: m.Data}
	}
	ops := map[Op]blas.Transpose{N: blas.NoTrans, T: blas.Trans}
	want := clone(c)
	if a.empty() {
		scale(want.Data, beta)
		return want
	}
	blas64.Gemm(ops[opA], ops[opB], alpha, general(a), general(b), beta, general(want))
	return want
}

// times returns opA(A)·opB(B) by gonum.
func times(opA, opB Op, a, b Matrix) Matrix {
	rows, _ := operand{a, opA}.shape()
	_, cols := operand{b, opB}.shape()
	return reference(opA, opB, 1, a, b, 0, New(rows, cols))
}

func near(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	simdtest.Close(t, what, clone(got).Data, clone(want).Data, tolerance)
}

// sized returns the small cases, and the large ones too unless the tests are short.
func sized[Case any](small []Case, large ...Case) []Case {
	if testing.Short() {
		return small
	}
	return append(small, large...)
}
