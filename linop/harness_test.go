package linop_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
)

func random(seed uint64, n int) []float64 {
	r := rand.New(rand.NewPCG(seed, 2))
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func matrixOf(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return m
}

// realForm returns the real matrix that acts on interleaved pairs as a complex one does.
func realForm(rows, cols int, entry func(i, j int) complex128) *mat.Dense {
	return matrixOf(2*rows, 2*cols, func(i, j int) float64 {
		z := entry(i/2, j/2)
		return [2][2]float64{{real(z), -imag(z)}, {imag(z), real(z)}}[i%2][j%2]
	})
}

func image(product func(dst, x []float64), rows int, x []float64) []float64 {
	dst := slices.Repeat([]float64{math.NaN()}, rows)
	product(dst, x)
	return dst
}

// testOperator is the shared harness: it holds an operator to a dense form built independently.
func testOperator(t *testing.T, a linop.Operator, want mat.Matrix) {
	t.Helper()
	if err := linop.Check(a); err != nil {
		t.Fatal(err)
	}
	rows, cols := a.Dims()
	if r, c := want.Dims(); r != rows || c != cols {
		t.Fatalf("the shape is %d by %d, want %d by %d", rows, cols, r, c)
	}
	testProduct(t, "Apply", a.Apply, want)
	testProduct(t, "ApplyAdjoint", a.ApplyAdjoint, want.T())
	testEntries(t, a, want)

	var svd mat.SVD
	svd.Factorize(want, mat.SVDNone)
	values := svd.Values(nil)
	low, high := values[0]*(1-2e-4), values[0]*(1+2e-4)
	if b, ok := a.(linop.Bounded); ok && !math.IsNaN(b.NormBound()) {
		low, high = values[0]*(1-1e-13), 2*values[0]
	}
	if norm := linop.Norm(a); !(norm >= low && norm <= high+1e-300) {
		t.Errorf("the norm is given as %g, and is %g", norm, values[0])
	}
	r, c := trait.Grams(a)
	for side, gram := range map[int]float64{rows: r, cols: c} {
		if gram != 0 && (side > len(values) || math.Abs(values[0]*values[0]-gram)+values[0]-values[side-1] > 1e-11*gram) {
			t.Errorf("the Gram matrix of side %d is not %g times the identity", side, gram)
		}
	}
}

func testProduct(t *testing.T, name string, product func(dst, x []float64), want mat.Matrix) {
	t.Helper()
	rows, cols := want.Dims()
	for seed := range uint64(2) {
		var expected mat.VecDense
		x := random(seed, cols)
		expected.MulVec(want, mat.NewVecDense(cols, x))
		if got := image(product, rows, x); !floats.EqualApprox(got, expected.RawVector().Data, 1e-11) {
			t.Fatalf("%s is %g from the dense form", name, floats.Distance(got, expected.RawVector().Data, 2))
		}
	}
	testRepeatable(t, product, rows, cols)
}

// testRepeatable asks for the same bits on any number of threads, and no allocation.
func testRepeatable(t *testing.T, product func(dst, x []float64), rows, cols int) {
	t.Helper()
	x, dst := random(3, cols), make([]float64, rows)
	if allocations := testing.AllocsPerRun(2, func() { product(dst, x) }); allocations > 0 {
		t.Errorf("%g allocations a product", allocations)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	if !slices.Equal(image(product, rows, x), dst) || !slices.Equal(x, random(3, cols)) {
		t.Error("a product depends on the number of threads, or changes its argument")
	}
}

// testEntries holds the explicit matrix to the dense form.
func testEntries(t *testing.T, a linop.Operator, want mat.Matrix) {
	t.Helper()
	rows, cols := a.Dims()
	m, ok := trait.Entries(a, math.MaxInt)
	if !ok {
		if rows*cols <= 1e5 {
			t.Error("a small operator has no entries")
		}
		return
	}
	if err := m.Check(); err != nil || !m.IsCanonical() || !mat.EqualApprox(mat.NewDense(m.Rows, m.Cols, m.Dense()), want, 1e-11) {
		t.Fatalf("the entries are not the canonical form of the matrix (%v)", err)
	}
	if _, ok := trait.Entries(a, m.Nonzeros()-1); ok {
		t.Error("the entries overrun their budget")
	}
}
