package prox_test

import (
	"fmt"

	"github.com/spida-solver/spida/prox"
)

func Example() {
	// f(x) = ‖x − b‖₁, whose proximal map moves each entry one step towards b.
	f := prox.Shift(prox.L1(1), []float64{1, 1, 1})
	z := make([]float64, 3)
	f.Prox(z, []float64{4, 1.5, -2}, 1)
	fmt.Println(z, f.Value(z))
	// Output: [3 1 -1] 4
}

func ExampleSeparable() {
	// The first two coordinates are not negative, and the last two lie on a simplex.
	f := prox.Separable(prox.Block{Function: prox.NonNegative(), Size: 2}, prox.Block{Function: prox.Simplex(1), Size: 2})
	v := []float64{-1, 2, 1, 0.5}
	f.Prox(v, v, 1)
	fmt.Println(v)
	// Output: [0 2 0.75 0.25]
}
