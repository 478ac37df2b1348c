package svt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A known matrix is made from its singular values and vectors.
type known struct {
	left, right mat.Matrix
	values      []float64
}

func newKnown(rows, cols int, value func(i int) float64) known {
	random, short := rand.New(rand.NewPCG(uint64(rows), uint64(cols))), min(rows, cols)
	orthonormal := func(n int) mat.Matrix {
		a := mat.NewDense(n, short, nil)
		a.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, a)
		var svd mat.SVD
		svd.Factorize(a, mat.SVDThinU)
		svd.UTo(a)
		return a
	}
	k := known{orthonormal(rows), orthonormal(cols), make([]float64, short)}
	for i := range k.values {
		k.values[i] = value(i)
	}
	return k
}

// shrunk returns the matrix with its singular values lowered by threshold.
func (k known) shrunk(threshold float64) dense.Matrix {
	values := make([]float64, len(k.values))
	simd.SoftThreshold(values, k.values, threshold)
	var product mat.Dense
	product.Product(k.left, mat.NewDiagDense(len(values), values), k.right.T())
	raw := product.RawMatrix()
	return dense.View(raw.Rows, raw.Cols, raw.Data)
}

func distance(a, b dense.Matrix) float64 { return floats.Distance(a.Data, b.Data, math.Inf(1)) }

var spectra = map[string]func(i int) float64{
	"flat":      func(int) float64 { return 1 },
	"gentle":    func(i int) float64 { return 1 / float64(1+i) },
	"steep":     func(i int) float64 { return math.Pow(10, -float64(i)/2) },
	"clustered": func(i int) float64 { return math.Pow(1e-5, float64(i/8)) },
	"rank 3":    func(i int) float64 { return float64(max(3-i, 0)) / 3 },
	"zero":      func(int) float64 { return 0 },
}

func TestDecompositionIsAccurate(t *testing.T) {
	var d Decomposition
	for name, spectrum := range spectra {
		for _, shape := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {30, 30}, {70, 33}, {33, 70}} {
			k := newKnown(shape[0], shape[1], spectrum)
			for _, scale := range []float64{1, 1e-200, 1e200} {
				what, a := fmt.Sprint(name, shape, scale), k.shrunk(0)
				simd.Scale(a.Data, scale, a.Data)
				for i, got := range d.Values(a) {
					if !(math.Abs(got/scale-k.values[i]) <= 1e-13) {
						t.Fatalf("%s: value %d is %g, want %g", what, i, got/scale, k.values[i])
					}
				}
				if got := d.Norm(a) / scale; !(math.Abs(got-k.values[0]) <= 1e-14) {
					t.Fatalf("%s: norm %g, want %g", what, got, k.values[0])
				}
				for _, threshold := range []float64{2, 0.3, 2e-2, 3e-9, 0} {
					got := dense.View(a.Rows, a.Cols, append([]float64(nil), a.Data...))
					d.Apply(got, got, func(values []float64) { simd.SoftThreshold(values, values, threshold*scale) })
					simd.Scale(got.Data, 1/scale, got.Data)
					if miss := distance(got, k.shrunk(threshold)); !(miss <= 1e-13) {
						t.Fatalf("%s, threshold %g: off by %g", what, threshold, miss)
					}
				}
			}
		}
	}
}

func TestDecompositionPassesOnWhatIsNotFinite(t *testing.T) {
	var d Decomposition
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		a := dense.View(2, 2, []float64{1, 2, bad, 4})
		norm, value := d.Norm(a), d.Values(a)[1]
		if d.Apply(a, a, func([]float64) {}); !math.IsNaN(norm) || !math.IsNaN(value) || !math.IsNaN(a.Data[0]) {
			t.Errorf("%g gave norm %g, value %g and matrix %v", bad, norm, value, a.Data)
		}
	}
}

func times(opA, opB dense.Op, a, b dense.Matrix, rows, cols int) dense.Matrix {
	c := dense.View(rows, cols, make([]float64, rows*cols))
	dense.Gemm(opA, opB, 1, a, b, 0, c)
	return c
}

func imageOf(m dense.Matrix, s *Subspace) dense.Matrix {
	return times(dense.N, dense.T, m, s.Basis(), m.Rows, s.Basis().Rows)
}

func resultOf(image dense.Matrix, s *Subspace) dense.Matrix {
	left := times(dense.N, dense.T, image, s.Mix(), image.Rows, s.Mix().Rows)
	return times(dense.N, dense.N, left, s.Right(), image.Rows, s.cols)
}

func TestSubspaceWidensToTheRank(t *testing.T) {
	const rank, threshold = 37, 1e-9
	k := newKnown(120, 100, func(i int) float64 {
		if i < rank {
			return math.Pow(1e-8, float64(i)/(rank-1))
		}
		return 1e-11
	})
	m, s := k.shrunk(0), NewSubspace(100)
	for call := range 9 {
		image := imageOf(m, s)
		width := image.Cols
		sound := s.Threshold(times(dense.T, dense.N, image, image, width, width), times(dense.T, dense.N, image, m, width, m.Cols),
			threshold, Accuracy{Rounding: epsilon, Wanted: 1e-6})
		if sound && len(s.Values()) != rank {
			t.Fatalf("call %d is called sound at rank %d", call, len(s.Values()))
		}
		if miss := distance(resultOf(image, s), k.shrunk(threshold)); call == 8 && (!sound || width != 48 || !(miss <= 1e-14)) {
			t.Fatalf("sound %v, width %d, off by %g", sound, width, miss)
		}
	}
}

func TestSubspaceThroughTheGramMatrix(t *testing.T) {
	k := newKnown(60, 40, spectra["gentle"])
	m, s := k.shrunk(0), NewSubspace(40)
	s.ThresholdGram(times(dense.T, dense.N, m, m, 40, 40), 0.045)
	if miss := distance(resultOf(imageOf(m, s), s), k.shrunk(0.045)); len(s.Values()) != 22 || !(miss <= 1e-14) {
		t.Fatalf("rank %d, off by %g", len(s.Values()), miss)
	}
}

func TestCeilingIsNeverUnderTheNorm(t *testing.T) {
	var c Ceiling
	for _, n := range []int{20, directSize + 2} {
		gram := dense.View(n, n, make([]float64, n*n))
		for i := range n {
			gram.Set(i, i, 1.21-float64(i)*1e-3)
		}
		for _, hinted := range []int{0, 1, n - 1} { // Only the first hint is the top vector.
			hints := dense.View(1, n, make([]float64, n))
			hints.Data[hinted] = 1
			if got := c.Above(gram, hints, dense.New(n, n), 1e-4); got < 1.1-1e-15 || got > 1.101 {
				t.Errorf("size %d, hint %d: bound %v on a norm of 1.1", n, hinted, got)
			}
		}
	}
}
