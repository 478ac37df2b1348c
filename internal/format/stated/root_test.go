package stated

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/model/lp"
)

// gram returns BᵀB for a random B, whose columns have units far apart.
func gram(rng *rand.Rand, rows, n int, density float64) *mat.Dense {
	b, q := mat.NewDense(rows, n, nil), new(mat.Dense)
	for j := range n {
		unit := math.Pow(10, float64(rng.IntN(7)-3))
		for i := range rows {
			if rng.Float64() < density {
				b.Set(i, j, unit*rng.NormFloat64())
			}
		}
	}
	q.Mul(b.T(), b)
	return q
}

func termsOf(q *mat.Dense) (terms Terms) {
	n := q.RawMatrix().Rows
	for k, value := range q.RawMatrix().Data {
		terms = append(terms, lp.Entry{Row: k / n, Col: k % n, Value: value})
	}
	return terms
}

func TestRootSquaresToItsMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 120 {
		n, digits, tolerance := 1+rng.IntN(70), 0.0, 1e-10
		q := gram(rng, 1+rng.IntN(n+5), n, []float64{0.04, 0.2, 1}[trial%3])
		if trial%4 == 0 {
			digits, tolerance = 1e-7, 1.01e-5
		}
		q.Apply(func(i, j int, v float64) float64 { return v * (1 + digits*math.Sin(float64(i*j+i+j))) }, q)
		r, err := newSymmetric(termsOf(q), 1).root()
		if err != nil || r.lift > 0 && digits == 0 {
			t.Errorf("trial %d: %v, or lifted", trial, err)
			continue
		}
		factor, square := mat.NewDense(r.rank+1, n, nil), new(mat.Dense)
		for _, e := range r.entries {
			factor.Set(e.Row, e.Col, e.Value)
		}
		square.Mul(factor.T(), factor)
		for k, want := range q.RawMatrix().Data {
			if i, j := k/n, k%n; math.Abs(square.At(i, j)-want) > tolerance*math.Sqrt(q.At(i, i)*q.At(j, j)) {
				t.Fatalf("trial %d: (%d, %d) is %g, want %g", trial, i, j, square.At(i, j), want)
			}
		}
	}
}

func TestRootRefusesAnIndefiniteMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 20 {
		n := 4 + rng.IntN(70)
		q := gram(rng, n/2, n, 1)
		q.Set(1, 1, 0.99*q.At(1, 1))
		if _, err := newSymmetric(termsOf(q), 1).root(); !errors.As(err, new(indefinite)) {
			t.Errorf("trial %d: got %v", trial, err)
		}
	}
}

func TestRootOfABandIsSparse(t *testing.T) {
	const n = 5000
	var terms Terms
	for j := range n {
		terms = append(terms, lp.Entry{Row: j, Col: j, Value: 1}, lp.Entry{Row: j + 1, Col: j + 1, Value: 1}, lp.Entry{Row: j, Col: j + 1, Value: -2})
	}
	if r, err := newSymmetric(terms, 1).root(); err != nil || r.rank != n || len(r.entries) != 2*n {
		t.Errorf("got %v, or a root that is not the differences", err)
	}
}
