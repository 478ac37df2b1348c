package twofold

import (
	"math"
	"math/big"
	"testing"
)

func exact(a Number) *big.Float {
	return new(big.Float).SetPrec(300).Add(big.NewFloat(a.Hi), big.NewFloat(a.Lo))
}

func TestArithmeticHasThirtyDigits(t *testing.T) {
	a, b := Number{math.Pi, 1.2e-16}, Number{math.E * 1e5, -3e-12}
	wide := func() *big.Float { return new(big.Float).SetPrec(300) }
	for i, c := range []struct {
		got  Number
		want *big.Float
	}{
		{a.Sub(b), wide().Sub(exact(a), exact(b))}, {a.Mul(b), wide().Mul(exact(a), exact(b))},
		{a.Div(b), wide().Quo(exact(a), exact(b))}, {b.Sqrt(), wide().Sqrt(exact(b))},
	} {
		if miss, _ := wide().Sub(exact(c.got), c.want).Float64(); math.Abs(miss/c.got.Hi) > 1e-30 {
			t.Errorf("operation %d is off by %g", i, miss/c.got.Hi)
		}
	}
}

// The powers of calendar years, with a condition far beyond float64, still give whole coefficients.
func TestQRFitsAPolynomialInYears(t *testing.T) {
	const rows = 12
	f, b, want := QR{Rows: rows}, NewVector(rows), []float64{3, -2, 0, 7, 1}
	for power, weight := range want {
		column, c := NewVector(rows), NewVector(power)
		for i := range rows {
			column.Set(i, Of(math.Pow(float64(2000+i), float64(power))))
		}
		b.Axpy(Of(weight), column)
		f.Split(c, column)
		f.Append(c, column)
	}
	f.Delete(2)
	x := NewVector(4)
	f.Split(x, b)
	f.Solve(x)
	for j, weight := range []float64{3, -2, 7, 1} {
		if math.Abs(x.At(j).Hi-weight) > 1e-6 || b.Norm().Hi > 1e-15 {
			t.Errorf("coefficient %d is %v, want %v; the residual is %v", j, x.At(j), weight, b.Norm())
		}
	}
}
