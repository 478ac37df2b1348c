// Column generates the kernels that read scattered vectors four at a time.
package main

import (
	"fmt"

	"github.com/spida-solver/spida/internal/machine/simd/gen/vec"
)

const (
	// lineFloats is the length of a cache line, which each round of a loop covers.
	lineFloats = 8
	// ahead is how many elements in advance a vector is asked for.
	ahead = 256
)

func main() {
	f := vec.NewFamily("column")
	f.Kernel("DotFour", func(k *vec.Kernel) {
		dot, finish := dotter(k)
		k.Each(k.Len("v"), lineFloats/k.Width, dot)
		finish()
	})
	f.Kernel("AddFour", func(k *vec.Kernel) {
		four := vectors(k, "f")
		add := adder(k, "f", four)
		k.Each(k.Len("y"), lineFloats/k.Width, func(at vec.Lanes) {
			prefetch(k, at, four)
			add(at)
		})
	})
	f.Kernel("AddThenDotFour", func(k *vec.Kernel) {
		add := adder(k, "old", vectors(k, "old"))
		dot, finish := dotter(k)
		k.Each(k.Len("y"), lineFloats/k.Width, func(at vec.Lanes) {
			add(at)
			dot(at)
		})
		finish()
	})
	f.Write()
}

func vectors(k *vec.Kernel, name string) (four [4]vec.Array) {
	for i := range four {
		four[i] = k.Array(fmt.Sprintf("%s.Vectors[%d]", name, i))
	}
	return four
}

func prefetch(k *vec.Kernel, at vec.Lanes, four [4]vec.Array) {
	for _, x := range four {
		if at.Copy == 0 {
			k.Asm.PREFETCHT1(at.Mem(x.Unchecked().Offset(ahead)))
		}
	}
}

// dotter returns the loop body for the inner products of v with f, and what returns them.
func dotter(k *vec.Kernel) (body func(at vec.Lanes), finish func()) {
	v, four := k.Array("v"), vectors(k, "f")
	sums := [4]vec.Value{k.Zero(), k.Zero(), k.Zero(), k.Zero()}
	body = func(at vec.Lanes) {
		prefetch(k, at, four)
		factor := at.Load(v)
		for i, x := range four {
			k.MulAddTo(sums[i], factor, at.Load(x))
		}
	}
	return body, func() {
		for _, sum := range sums {
			k.Return(k.SumLanes(sum))
		}
	}
}

// adder returns the loop body that adds the named four vectors to y.
func adder(k *vec.Kernel, name string, four [4]vec.Array) func(at vec.Lanes) {
	y := k.Array("y")
	var weights [4]vec.Value
	for i := range weights {
		weights[i] = k.Float(fmt.Sprintf("%s.Weights[%d]", name, i))
	}
	return func(at vec.Lanes) {
		sum := at.Load(y)
		for i, x := range four {
			k.MulAddTo(sum, weights[i], at.Load(x))
		}
		at.Store(y, sum)
	}
}
