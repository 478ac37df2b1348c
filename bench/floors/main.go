// Floors measures what this machine can do on GOMAXPROCS threads, and prints one number:
//
//	floors flops            float64 operations a second
//	floors bandwidth BYTES  bytes a second, in repeated passes over that much memory
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"strconv"
	"time"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

func main() {
	log.SetFlags(0)
	switch {
	case len(os.Args) == 2 && os.Args[1] == "flops":
		fmt.Println(flops())
	case len(os.Args) == 3 && os.Args[1] == "bandwidth":
		bytes, err := strconv.Atoi(os.Args[2])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(bandwidth(bytes))
	default:
		log.Fatal("usage: floors flops | floors bandwidth BYTES")
	}
}

// bestRate runs body on every thread, again and again, and returns the most work done in a second.
func bestRate(workPerThread int, patience time.Duration, body func(thread int)) float64 {
	threads, best := runtime.GOMAXPROCS(0), time.Hour
	for rounds, begin := 0, time.Now(); rounds < 5 || time.Since(begin) < patience; rounds++ {
		start := time.Now()
		parallel.For(threads, body)
		best = min(best, time.Since(start))
	}
	return float64(threads*workPerThread) / best.Seconds()
}

// flops runs the tile of a matrix product on operands in the first-level cache. That is nothing but
// independent fused multiply-adds and their loads.
func flops() float64 {
	const depth, repeats = 96, 500
	rows, cols := simd.TileShape()
	tiles := make([]simd.Tile, runtime.GOMAXPROCS(0))
	for i := range tiles {
		tiles[i] = simd.Tile{
			A: ones(rows * depth), RowStep: 1, DepthStep: rows, B: ones(depth * cols), C: ones(rows * cols), Stride: cols,
			Rows: rows, Cols: cols, Depth: depth, Alpha: 1,
		}
	}
	return bestRate(2*rows*cols*depth*repeats, time.Second, func(thread int) {
		for range repeats {
			simd.MultiplyTile(&tiles[thread])
		}
	})
}

// bandwidth is the best of several ways through the memory, counting each byte read and each byte written.
func bandwidth(bytes int) float64 {
	threads := runtime.GOMAXPROCS(0)
	share := max(bytes/8/threads&^63, 64)
	data, passes := dense.View(threads, share, ones(threads*share)), 1+(1<<21)/share
	rate := func(bytesPerElement int, pass func(x []float64)) float64 {
		return bestRate(bytesPerElement*share*passes, time.Second/5, func(thread int) {
			for range passes {
				pass(data.Row(thread))
			}
		})
	}
	return max(
		rate(8, func(x []float64) { simd.Sum(x) }),
		rate(8, func(x []float64) { simd.Dot(x[:share/2], x[share/2:]) }),
		rate(8, func(x []float64) {
			var sums [simd.RowGroup]float64
			simd.DotRows(sums[:], 1, x, share/simd.RowGroup, 1, x[:share/simd.RowGroup])
		}),
		rate(12, func(x []float64) { simd.Axpy(x[:share/2], 1, x[share/2:]) }),
	)
}

func ones(n int) []float64 {
	x := dense.Alloc(n)
	for i := range x {
		x[i] = 1
	}
	return x
}
