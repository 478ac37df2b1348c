package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// randomMatrix returns a matrix built from unsorted, repeating triplets, and its dense twin.
func randomMatrix(t testing.TB, rng *rand.Rand, rows, cols, count int) (*CSR, *mat.Dense) {
	t.Helper()
	row, col, values := make([]int32, count), make([]int32, count), randomVector(rng, count)
	dense := mat.NewDense(rows, cols, nil)
	for k := range count {
		i, j := rng.IntN(rows), rng.IntN(cols)
		row[k], col[k] = int32(i), int32(j)
		dense.Set(i, j, dense.At(i, j)+values[k])
	}
	a, err := FromTriplets(rows, cols, row, col, values)
	if err != nil {
		t.Fatal(err)
	}
	return a, dense
}

func randomVector(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func TestAgainstDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][3]int{{1, 1, 3}, {5, 9, 0}, {30, 7, 100}, {400, 500, 90000}} {
		a, dense := randomMatrix(t, rng, size[0], size[1], size[2])
		if err := a.Check(); err != nil || !a.IsCanonical() {
			t.Fatalf("%v: canonical %v, error %v", size, a.IsCanonical(), err)
		}
		if !slices.Equal(a.Dense(), dense.RawMatrix().Data) {
			t.Errorf("%v: the entries differ", size)
		}
		if back := FromDense(a.Rows, a.Cols, a.Dense()); !slices.Equal(back.Index, a.Index) {
			t.Errorf("%v: FromDense gives another pattern", size)
		}
		x, y := randomVector(rng, a.Cols), randomVector(rng, a.Rows)
		var ax, aty mat.VecDense
		ax.MulVec(dense, mat.NewVecDense(a.Cols, x))
		aty.MulVec(dense.T(), mat.NewVecDense(a.Rows, y))
		product, scattered, gathered := randomVector(rng, a.Rows), randomVector(rng, a.Cols), randomVector(rng, a.Cols)
		a.MulVec(product, x)
		a.MulTransVec(scattered, y)
		a.Transpose().MulVec(gathered, y)
		if !floats.EqualApprox(product, ax.RawVector().Data, 1e-12) ||
			!floats.EqualApprox(scattered, aty.RawVector().Data, 1e-12) ||
			!floats.EqualApprox(gathered, aty.RawVector().Data, 1e-12) {
			t.Errorf("%v: a product differs from gonum's", size)
		}
		if allocs := testing.AllocsPerRun(3, func() { a.MulVec(product, x) }); allocs != 0 {
			t.Errorf("%v: MulVec allocates %v times", size, allocs)
		}
	}
}

func TestCheck(t *testing.T) {
	for want, a := range map[string]CSR{
		"row starts, not": {Rows: 2, Cols: 2, Start: []int{0}},
		"indices but":     {Rows: 1, Cols: 2, Start: []int{0, 1}, Index: []int32{0}},
		"run from 0":      {Rows: 1, Cols: 2, Start: []int{0, 1}},
		"out of order":    {Rows: 2, Cols: 2, Start: []int{0, 5, 1}, Index: []int32{0}, Values: []float64{1}},
		"has column 2":    {Rows: 1, Cols: 2, Start: []int{0, 1}, Index: []int32{2}, Values: []float64{1}},
		"is NaN":          {Rows: 1, Cols: 2, Start: []int{0, 1}, Index: []int32{1}, Values: []float64{math.NaN()}},
		"a side":          {Rows: -1},
	} {
		if err := a.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := FromTriplets(2, 2, []int32{2}, []int32{0}, []float64{1}); err == nil {
		t.Error("a triplet outside the matrix was accepted")
	}
}
