package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

func randomMatrix(op Op, rows, cols int) Matrix {
	if op == T {
		rows, cols = cols, rows
	}
	m, random := New(rows, cols), rand.New(rand.NewPCG(5, 6))
	for i := range m.Data {
		m.Data[i] = random.Float64() - 0.5
	}
	return m
}

// timeFlops also reports the rate of the fastest run, which other work on the machine disturbs least.
func timeFlops(b *testing.B, flops int, run func()) {
	best := time.Hour
	for b.Loop() {
		start := time.Now()
		run()
		best = min(best, time.Since(start))
	}
	b.ReportMetric(float64(flops)/float64(best.Nanoseconds()), "best-Gflop/s")
}

func (op Op) letter() string { return map[Op]string{N: "N", T: "T"}[op] }

func BenchmarkGemm(b *testing.B) {
	for _, c := range []struct {
		opA, opB          Op
		rows, cols, depth int
	}{
		{N, N, 1024, 1024, 1024}, {T, N, 1024, 1024, 1024}, {N, T, 1024, 1024, 1024}, {N, N, 200, 200, 200},
		{N, N, 20480, 22, 200}, {T, N, 200, 22, 20480}, {T, N, 22, 200, 20480}, {N, T, 20480, 200, 12},
		{N, N, 1024, 61, 1024}, {T, N, 1024, 61, 1024}, {N, T, 1024, 1024, 61},
	} {
		b.Run(fmt.Sprintf("%s%s-%dx%dx%d", c.opA.letter(), c.opB.letter(), c.rows, c.cols, c.depth), func(b *testing.B) {
			x, y, z := randomMatrix(c.opA, c.rows, c.depth), randomMatrix(c.opB, c.depth, c.cols), New(c.rows, c.cols)
			timeFlops(b, 2*c.rows*c.cols*c.depth, func() { Gemm(c.opA, c.opB, 1, x, y, 0, z) })
		})
	}
}

func BenchmarkSyrk(b *testing.B) {
	for _, op := range bothOps {
		for _, shape := range [][2]int{{200, 20480}, {300, 1800}, {1800, 1800}} {
			n, depth := shape[0], shape[1]
			b.Run(fmt.Sprintf("%s-%dx%d", op.letter(), n, depth), func(b *testing.B) {
				a, c := randomMatrix(op, n, depth), New(n, n)
				timeFlops(b, n*n*depth, func() { Syrk(op, 1, a, 0, c) })
			})
		}
	}
}

func BenchmarkGemv(b *testing.B) {
	for _, op := range bothOps {
		for _, shape := range [][2]int{{1800, 9600}, {1800, 300}, {180, 960}, {20480, 200}} {
			b.Run(fmt.Sprintf("%s-%dx%d", op.letter(), shape[0], shape[1]), func(b *testing.B) {
				a := randomMatrix(N, shape[0], shape[1])
				rows, cols := operand{a, op}.shape()
				x, y := randomMatrix(N, 1, cols).Data, Alloc(rows)
				timeFlops(b, 2*rows*cols, func() { Gemv(op, 1, a, x, 0, y) })
			})
		}
	}
}

func randomGram(n int) Matrix {
	gram := New(n, n)
	Syrk(N, 1, randomMatrix(N, n, 2*n), 0, gram)
	return gram
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{300, 1800} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, l := randomGram(n), New(n, n)
			timeFlops(b, n*n*n/3, func() { Copy(l, a); Cholesky(l) })
		})
	}
}

func BenchmarkOrthonormalize(b *testing.B) {
	for _, shape := range [][2]int{{2048, 128}, {20480, 22}, {1024, 61}} {
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			a, q := randomMatrix(N, shape[0], shape[1]), New(shape[0], shape[1])
			for i := range a.Rows {
				a.Set(i, 0, a.At(i, 0)+a.At(i, 1)) // two passes are then needed
			}
			timeFlops(b, 4*a.Rows*a.Cols*a.Cols, func() { Copy(q, a); Orthonormalize(q, Matrix{}) })
		})
	}
}

func BenchmarkEigen(b *testing.B) {
	for _, n := range []int{22, 61, 200, 512} {
		var e Eigen
		a, v := randomGram(n), New(n, n)
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"largest", func() { e.Largest(a) }},
			{"values", func() { e.Values(a) }},
			{"vectors", func() { e.Values(a); e.Vectors(v) }},
		} {
			b.Run(fmt.Sprint(c.name, "-", n), func(b *testing.B) { timeFlops(b, 4*n*n*n/3, c.run) })
		}
	}
}
