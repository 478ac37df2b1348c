package bregman_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const n = 6

func uniform(r *rand.Rand, n int, lo, hi float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = lo + (hi-lo)*r.Float64()
	}
	return v
}

func kernels(r *rand.Rand) map[string]bregman.Kernel {
	wide, tall := linop.Dense(n, 9, uniform(r, 9*n, -1, 1)), linop.Dense(n, 2, uniform(r, 2*n, -1, 1))
	root, square := mat.NewDense(n, 9, uniform(r, 9*n, -1, 1)), &mat.Dense{}
	square.Mul(root, root.T())
	return map[string]bregman.Kernel{
		"euclidean": bregman.Euclidean(),
		"diagonal":  bregman.Diagonal(uniform(r, n, 0.1, 5)),
		"matrix":    bregman.Matrix(linop.FromMatrix(square)),
		"balanced":  bregman.Balanced(wide, 0.1),
		"woodbury":  bregman.Balanced(tall, 0.1),
		"free":      bregman.Balanced(linop.Func(n, 2, tall.Apply, tall.ApplyAdjoint), 0.1),
		"frame":     bregman.Balanced(linop.Identity(n), 0.5),
		"entropy":   bregman.Entropy(),
		"scaled":    bregman.Scale(bregman.Entropy(), 3),
		"separable": bregman.Separable(bregman.Block{Kernel: bregman.Entropy(), Size: 2}, bregman.Block{Kernel: bregman.Euclidean(), Size: 4}),
	}
}

// TestMapsAreOptimal checks the condition z = prox_f(z − linear − (∇φ(z) − ∇φ(center))/step).
func TestMapsAreOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	functions := map[string]prox.Function{
		"zero": prox.Zero(), "linear": prox.Linear(uniform(r, n, -1, 1)), "quadratic": prox.Shift(prox.SquaredL2(2), uniform(r, n, 0, 1)),
		"l1": prox.L1(0.3), "box": prox.Box(0.1, 0.2), "simplex": prox.Simplex(2), "ball": prox.L2Ball(0.5), "orthant": prox.NonNegative(),
		"blocks": prox.Separable(prox.Block{Function: prox.Simplex(1), Size: 2}, prox.Block{Function: prox.L1(1), Size: 4}),
	}
	for kernelName, kernel := range kernels(r) {
		for functionName, f := range functions {
			r := rand.New(rand.NewPCG(2, 0))
			solve, err := bregman.Pair(kernel, f, n)
			if err != nil {
				t.Fatalf("%s with %s: %v", kernelName, functionName, err)
			}
			for _, step := range []float64{0.05, 1} {
				center, linear := uniform(r, n, 0.1, 0.2), uniform(r, n, -1, 1)
				z, slope, atCenter := make([]float64, n), make([]float64, n), make([]float64, n)
				solve(z, center, linear, step, 1e-12)
				kernel.Gradient(slope, z)
				kernel.Gradient(atCenter, center)
				for i := range slope {
					slope[i] = z[i] - linear[i] - (slope[i]-atCenter[i])/step
				}
				if f.Prox(slope, slope, 1); !floats.EqualApprox(slope, z, 1e-8) {
					t.Errorf("%s with %s at step %g: %v moves to %v", kernelName, functionName, step, z, slope)
				}
			}
		}
	}
}

// TestDistances checks B(a, b) + B(b, c) − B(a, c) = ⟨∇φ(c) − ∇φ(b), a − b⟩, far apart and close together.
func TestDistances(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for name, kernel := range kernels(r) {
		for _, spread := range []float64{2, 1e-6} {
			a, b, c := uniform(r, n, 1, 1+spread), uniform(r, n, 1, 1+spread), uniform(r, n, 1, 1+spread)
			atB, atC := make([]float64, n), make([]float64, n)
			kernel.Gradient(atB, b)
			kernel.Gradient(atC, c)
			got := kernel.Distance(a, b) + kernel.Distance(b, c) - kernel.Distance(a, c)
			if want := floats.Dot(floats.SubTo(atC, atC, atB), floats.SubTo(atB, a, b)); math.Abs(got-want) > 1e-7*spread*spread {
				t.Errorf("%s at spread %g: %g, want %g", name, spread, got, want)
			}
		}
	}
}

func TestEntropyRecoversFromUnderflow(t *testing.T) {
	solve, err := bregman.Pair(bregman.Entropy(), prox.Simplex(1), 2)
	if err != nil {
		t.Fatal(err)
	}
	z, back := make([]float64, 2), make([]float64, 2)
	solve(z, []float64{0.5, 0.5}, []float64{1e9, -1e9}, 1, 0)
	solve(back, z, []float64{-400, 0}, 1, 0)
	if !(z[0] > 0 && z[1] == 1 && back[0] > 0.99) {
		t.Errorf("the steps give %v and then %v", z, back)
	}
}

func TestBlocksThatShareAKernel(t *testing.T) {
	const size, count = 100, 6
	r := rand.New(rand.NewPCG(4, 0))
	a := linop.Dense(size, 10, uniform(r, 10*size, -1, 1))
	center, linear, results := uniform(r, size*count, 0, 1), uniform(r, size*count, -1, 1), [][]float64{}
	for _, shared := range []bool{true, false} {
		var blocks []bregman.Block
		var terms []prox.Block
		kernel := bregman.Balanced(a, 1)
		for range count {
			if !shared {
				kernel = bregman.Balanced(linop.FromMatrix(mat.NewDense(size, 10, denseCopy(a))), 1)
			}
			blocks, terms = append(blocks, bregman.Block{Kernel: kernel, Size: size}), append(terms, prox.Block{Function: prox.L1(0.1), Size: size})
		}
		solve, err := bregman.Pair(bregman.Separable(blocks...), prox.Separable(terms...), size*count)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, make([]float64, size*count))
		solve(results[len(results)-1], center, linear, 1, 1e-6)
	}
	if !floats.Equal(results[0], results[1]) {
		t.Error("blocks that share a kernel differ from blocks with a kernel each")
	}
}

func denseCopy(a linop.Operator) []float64 {
	rows, cols := a.Dims()
	data := make([]float64, rows*cols)
	for i := range rows {
		unit := make([]float64, rows)
		unit[i] = 1
		a.ApplyAdjoint(data[i*cols:][:cols], unit)
	}
	return data
}

func TestPairsThatCannotWork(t *testing.T) {
	matrix := func(entries ...float64) bregman.Kernel { return bregman.Matrix(linop.Dense(2, 2, entries)) }
	for want, c := range map[string]struct {
		kernel bregman.Kernel
		f      prox.Function
	}{
		"is nil":              {nil, prox.Zero()},
		"length 3, not 2":     {bregman.Diagonal([]float64{1, 1, 1}), prox.Zero()},
		"weight 1":            {bregman.Diagonal([]float64{1, 0}), prox.Zero()},
		"not symmetric":       {matrix(1, 1, 0, 1), prox.Zero()},
		"negative eigenvalue": {matrix(1, 2, 2, 1), prox.Zero()},
		"singular":            {matrix(1, 1, 1, 1), prox.Linear([]float64{1, 0})},
		"epsilon":             {bregman.Balanced(linop.Identity(2), -1), prox.Zero()},
		"domain has none":     {bregman.Entropy(), prox.Point([]float64{1, 0})},
		"block 0":             {bregman.Separable(bregman.Block{Kernel: bregman.Scale(bregman.Euclidean(), 0), Size: 2}), prox.Zero()},
	} {
		if _, err := bregman.Pair(c.kernel, c.f, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// On a simplex, the entropy kernel's step multiplies by exp(−step·linear) and normalises.
func ExamplePair() {
	step, err := bregman.Pair(bregman.Entropy(), prox.Simplex(1), 2)
	if err != nil {
		fmt.Println(err)
		return
	}
	z := make([]float64, 2)
	step(z, []float64{0.5, 0.5}, []float64{math.Log(3), 0}, 1, 0)
	fmt.Printf("%.2f\n", z)
	// Output: [0.25 0.75]
}
