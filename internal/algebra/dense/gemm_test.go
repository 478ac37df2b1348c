package dense

import (
	"fmt"
	"runtime"
	"testing"
	"unsafe"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
)

var bothOps = []Op{N, T}

// productShapes are rows, columns and depth: every edge of a tile, and both sides of each way to block and share.
func productShapes() [][3]int {
	shapes := [][3]int{{0, 3, 2}, {3, 0, 2}, {3, 4, 0}, {1, 1, 1}, {9, 270, 5}, {101, 75, 3}, {11, 13, 300}, {15, 17, 2100}}
	for n := 1; n <= 25; n++ {
		shapes = append(shapes, [3]int{n, 26 - n, 1 + n%5})
	}
	return sized(shapes, [3]int{290, 301, 263}, [3]int{1003, 22, 200}, [3]int{200, 22, 4100}, [3]int{64, 61, 520}, [3]int{700, 9, 31}, [3]int{5, 600, 130})
}

func TestGemm(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, shape := range append(productShapes(), [3]int{2, 8500, 8}) {
			for i := range 8 {
				opA, opB, beta := Op(i&1 != 0), Op(i&2 != 0), float64(i/4)*0.5
				a, b, c := s.operand(opA, shape[0], shape[2]), s.operand(opB, shape[2], shape[1]), s.matrix(shape[0], shape[1])
				want := reference(opA, opB, -1.5, a, b, beta, c)
				if beta == 0 && !c.empty() {
					fillNaN(c.Row(c.Rows - 1))
				}
				Gemm(opA, opB, -1.5, a, b, beta, c)
				near(t, fmt.Sprint(shape, opA, opB, beta), c, want, 1e-11)
			}
		}
	})
}

func TestSyrk(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, shape := range productShapes() {
			n, depth := shape[1], shape[2]
			for _, op := range bothOps {
				a, c := s.operand(op, n, depth), s.matrix(n, n)
				mirror(c)
				want := reference(op, !op, 2, a, a, 0.5, c)
				Syrk(op, 2, a, 0.5, spoilUpper(c))
				near(t, fmt.Sprint(shape, op), c, want, 1e-11)
			}
		}
	})
}

func TestGemv(t *testing.T) {
	shapes := [][2]int{{0, 3}, {3, 0}, {1, 1}, {3001, 13}, {9, 4100}}
	for _, n := range simdtest.Lengths()[1:] {
		shapes = append(shapes, [2]int{n, 19}, [2]int{17, n})
	}
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, shape := range sized(shapes, [2]int{515, 1030}) {
			for i := range 4 {
				op, beta := Op(i&1 != 0), float64(i/2)*0.5
				a := s.matrix(shape[0], shape[1])
				rows, cols := operand{a, op}.shape()
				x, y := s.vector(cols), s.vector(rows)
				want := reference(op, N, -1.5, a, View(cols, 1, x), beta, View(rows, 1, y))
				if beta == 0 {
					fillNaN(y)
				}
				Gemv(op, -1.5, a, x, beta, y)
				simdtest.Close(t, fmt.Sprint(shape, op, beta), y, want.Data, 1e-11)
			}
		}
	})
}

func TestTranspose(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		s := newSource(t)
		for _, shape := range productShapes() {
			src, dst := s.matrix(shape[0], shape[1]), s.matrix(shape[1], shape[0])
			Transpose(dst, src)
			near(t, fmt.Sprint(shape), dst, times(T, N, src, identity(src.Rows)), 0)
		}
	})
}

func TestShapesThatDoNotFitPanic(t *testing.T) {
	square, short := New(3, 3), Matrix{Rows: 3, Cols: 3, Stride: 3, Data: make([]float64, 8)}
	for name, call := range map[string]func(){
		"depth":      func() { Gemm(N, N, 1, New(3, 2), square, 0, New(3, 3)) },
		"short data": func() { Gemm(N, N, 1, short, square, 0, New(3, 3)) },
		"vector":     func() { Gemv(T, 1, New(3, 2), make([]float64, 2), 0, make([]float64, 3)) },
		"triangle":   func() { Trsm(Right, N, square, New(3, 2)) },
		"slice":      func() { square.Slice(0, 1, 2, 4) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestAllocIsAligned(t *testing.T) {
	for _, n := range []int{1, 3, 100, hugeFloats, 2*hugeFloats - 1, 2*hugeFloats + 5} {
		data := Alloc(n)
		if address := uintptr(unsafe.Pointer(&data[0])); len(data) != n || address%64 != 0 {
			t.Errorf("Alloc(%d) has length %d at %#x", n, len(data), address)
		}
	}
}

// threadedWork returns a function that runs every threaded operation, and the memory that it writes.
func threadedWork(t *testing.T) (run func(), results []float64) {
	s, n := newSource(t), 331
	if testing.Short() {
		n = 83
	}
	square, tall := s.matrix(n, n), s.matrix(4100, 21)
	all := New(4*n+2*21+4100+2, n)
	used := 0
	next := func(rows, cols int) Matrix {
		used += rows
		return all.Slice(used-rows, used, 0, cols)
	}
	product, gram, factor, vectors := next(n, n), next(n, n), next(n, n), next(n, n)
	small, r, q, sums := next(21, 21), next(21, 21), next(4100, 21), next(2, n)
	x := s.vector(4100)
	var eigen Eigen
	return func() {
		Gemm(T, N, 1, square, square, 0, product)
		Gemm(T, N, 1, tall, tall, 0, small)
		Gemv(N, 1, square, x[:n], 0, sums.Row(0))
		Gemv(T, 1, tall, x, 0, sums.Row(1)[:21])
		Syrk(N, 1, square, 0, gram)
		Copy(factor, gram)
		Cholesky(factor)
		Trsm(Left, T, factor, product)
		Copy(q, tall)
		Orthonormalize(q, r)
		eigen.Values(gram)
		eigen.Vectors(vectors)
	}, all.Data
}

func TestSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	simdtest.EachPath(t, func(t *testing.T) {
		var want []float64
		for _, threads := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(threads)
			run, got := threadedWork(t)
			if run(); want == nil {
				want = got
			}
			simdtest.Close(t, fmt.Sprint(threads, " threads"), got, want, 0)
		}
	})
}

func TestNoAllocationOnceWarm(t *testing.T) {
	run, _ := threadedWork(t)
	run()
	if allocations := testing.AllocsPerRun(2, run); allocations > 0 {
		t.Errorf("%v allocations a run", allocations)
	}
}
