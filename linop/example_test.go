package linop_test

import (
	"fmt"

	"github.com/spida-solver/spida/linop"
)

func Example() {
	// The differences of a signal, above two of its samples.
	a := linop.VStack(linop.Gradient(linop.Neumann, 4), linop.Mask(4, []int{0, 3}))
	y := make([]float64, 6)
	a.Apply(y, []float64{1, 2, 4, 8})
	fmt.Println(y, linop.Check(a))
	// Output: [1 2 4 0 1 8] <nil>
}

func ExampleFunc() {
	// A running sum, whose adjoint is the running sum from the other end.
	a := linop.Func(2, 2,
		func(dst, x []float64) { dst[0], dst[1] = x[0], x[0]+x[1] },
		func(dst, y []float64) { dst[0], dst[1] = y[0]+y[1], y[1] })
	fmt.Printf("%v %.3f\n", linop.Check(a), linop.Norm(a))
	// Output: <nil> 1.618
}
