package iterate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// mixedUnits returns the columns of a matrix of ±1 and ±2, with its rows and columns in units from
// 1e-6 to 1e6. It has a stored zero.
func mixedUnits(m, n int) *sparse.CSR {
	random := rand.New(rand.NewPCG(1, 2))
	units, values := make([]float64, m+n), make([]float64, m*n)
	for k := range units {
		units[k] = math.Pow(1e6, 2*random.Float64()-1)
	}
	for k := range values {
		values[k] = []float64{-2, -1, 1, 2}[random.IntN(4)] * units[k%m] * units[m+k/m]
	}
	columns := sparse.FromDense(n, m, values)
	columns.Values[3] = 0
	return columns
}

func scaledMatrix(columns *sparse.CSR, s Scaling) *mat.Dense {
	a := mat.NewDense(columns.Rows, columns.Cols, columns.Dense())
	a.Apply(func(j, i int, v float64) float64 { return math.Abs(v) * s.Rows[i] * s.Columns[j] }, a)
	return a
}

func spectralNorm(a mat.Matrix) float64 {
	var svd mat.SVD
	svd.Factorize(a, mat.SVDNone)
	return svd.Values(nil)[0]
}

func TestEquilibrateUndoesUnits(t *testing.T) {
	columns := mixedUnits(7, 9)
	a := scaledMatrix(columns, Equilibrate(System{Columns: columns}))
	entries := slices.DeleteFunc(slices.Clone(a.RawMatrix().Data), func(v float64) bool { return v == 0 })
	if spread, norm := slices.Max(entries)/slices.Min(entries), spectralNorm(a); !(spread < 5 && norm > 0.9 && norm <= 1+1e-12) {
		t.Errorf("the entries spread by %g, and the norm is %g", spread, norm)
	}
}

func TestTiedRowsShareAUnit(t *testing.T) {
	columns := mixedUnits(7, 9)
	s := Equilibrate(System{Columns: columns, Tied: [][2]int{{2, 5}}})
	if norm := spectralNorm(scaledMatrix(columns, s)); s.Rows[2] != s.Rows[3] || s.Rows[2] != s.Rows[4] || s.Rows[2] == s.Rows[5] || !(norm <= 1+1e-12) {
		t.Errorf("the rows' units are %v, and the norm is %g", s.Rows, norm)
	}
}

func TestQuadraticSetsTheUnitsThatNoRowDoes(t *testing.T) {
	p := sparse.FromDense(2, 2, []float64{1e10, 1, 1, 1e-8})
	s := Equilibrate(System{Columns: sparse.FromDense(2, 0, nil), Quadratic: p})
	if math.Abs(s.Columns[0]/1e-5-1) > 1e-9 || math.Abs(s.Columns[1]/1e4-1) > 1e-9 {
		t.Errorf("the columns' units are %v", s.Columns)
	}
}
