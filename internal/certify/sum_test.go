package certify

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestSumKeepsWhatABaselineCancels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var sum Sum
		exact, magnitude := new(big.Rat), 0.0
		for range 20 {
			slope, time := random.NormFloat64(), 1.7e12+random.Float64()
			sum.AddProduct(slope, time)
			sum.Add(-slope * 1.7e12)
			exact.Add(exact, new(big.Rat).Mul(new(big.Rat).SetFloat64(slope), new(big.Rat).SetFloat64(time)))
			exact.Add(exact, new(big.Rat).SetFloat64(-slope*1.7e12))
			magnitude += math.Abs(slope) * 3.4e12
		}
		if want, _ := exact.Float64(); math.Abs(sum.Value()-want) > 1e-15 {
			t.Fatalf("the sum is %v, want %v", sum.Value(), want)
		}
		if math.Abs(sum.Magnitude()/magnitude-1) > 1e-9 {
			t.Fatalf("the magnitude is %v, want %v", sum.Magnitude(), magnitude)
		}
	}
}

func TestSumOfAnInfiniteTermIsInfinite(t *testing.T) {
	var sum Sum
	sum.Add(1)
	sum.AddProduct(2, math.Inf(-1))
	if !math.IsInf(sum.Value(), -1) {
		t.Errorf("the sum is %v", sum.Value())
	}
}
