package l1_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/l1"
)

// sized returns the first size in a short run, and otherwise the second.
func sized(short, full int) int {
	if testing.Short() {
		return short
	}
	return full
}

func TestHardCases(t *testing.T) {
	ceilings := map[storage]int{asDense: 1500, asSparse: 1500, asOperator: 2500}
	for seed := range sized(1, 2) {
		for _, c := range hardCases(sized(24, 96), uint64(seed)) {
			for _, as := range storages {
				t.Run(fmt.Sprintf("%s/%s/%d", c.name, as, seed), func(t *testing.T) {
					p := c.problem(as)
					c.wantOptimal(t, p, solve(t, p, spida.Settings{MaxIter: ceilings[as]}))
				})
			}
		}
	}
}

func TestEveryVectorPath(t *testing.T) {
	cases := typicalCases(sized(30, 80))
	simdtest.EachPath(t, func(t *testing.T) {
		for _, c := range cases {
			for _, as := range []storage{asDense, asSparse} {
				p := c.problem(as)
				c.wantOptimal(t, p, solve(t, p, spida.Settings{}))
			}
		}
	})
}

func TestRecoversTheExactSupport(t *testing.T) {
	i := sized(1, 3)
	for seed := range sized(1, 5) {
		r := instance.GaussianRecovery(180*i, 960*i, 30*i, uint64(seed))
		result := solve(t, l1.Problem{A: r.A, B: r.B}, spida.Settings{MaxIter: 200})
		sameZeros := slices.EqualFunc(result.X, r.X, func(a, b float64) bool { return (a == 0) == (b == 0) })
		if e := relativeError(result.X, r.X); result.Status != spida.Optimal || e > 1e-13 || !sameZeros {
			t.Errorf("seed %d: %v with error %.1e; same zeros: %v", seed, result.Status, e, sameZeros)
		}
	}
}

// The support is too large for a factor to pay, so polishing runs conjugate gradients.
// Newton's method alone would stop at the tolerance.
func TestGuessedSignsFinishACorrelatedLasso(t *testing.T) {
	c := testCase{"lasso", gaussian(300, 600, 3).correlated(0.99).signal(20, 0).noisy(0.3), 0, 0.005}
	p := c.problem(storages[0])
	result := solve(t, p, spida.Settings{MaxIter: 60})
	if c.wantOptimal(t, p, result); result.Gap > 1e-12 {
		t.Errorf("the gap is %g after %d steps", result.Gap, result.Iterations)
	}
}

func TestRecoversThroughALargeSparseMatrix(t *testing.T) {
	rows := sized(1500, 12000)
	a, random := randomSparse(rows, 4*rows, 8)
	x, b := make([]float64, 4*rows), make([]float64, rows)
	for _, j := range random.Perm(len(x))[:rows/8] {
		x[j] = random.NormFloat64()
	}
	a.Apply(b, x)
	result := solve(t, l1.Problem{A: a, B: b}, spida.Settings{MaxIter: 300})
	if e := relativeError(result.X, x); result.Status != spida.Optimal || e > 1e-11 {
		t.Errorf("%v after %d iterations, with error %.1e", result.Status, result.Iterations, e)
	}
}

func TestRecoversThroughAFastTransform(t *testing.T) {
	i := sized(1, 40)
	r := instance.DCTRecovery(180*i, 960*i, 30*i, 1)
	result := solve(t, l1.Problem{A: r.A, B: r.B}, spida.Settings{MaxIter: 400})
	if e := relativeError(result.X, r.X); result.Status != spida.Optimal || e > 1e-7 {
		t.Errorf("%v after %d iterations, with error %.1e", result.Status, result.Iterations, e)
	}
}

func TestAgreesWithTheSimplexMethod(t *testing.T) {
	for seed := range uint64(10) {
		d := gaussian(8, 20, seed).signal(20, 0)
		var negative, both mat.Dense
		negative.Scale(-1, d.re)
		both.Augment(d.re, &negative)
		want, _, err := lp.Simplex(slices.Repeat([]float64{1}, 40), &both, d.b, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := solve(t, testCase{design: d}.problem(asDense), spida.Settings{}).Objective; math.Abs(got-want) > 1e-8*want {
			t.Errorf("seed %d: objective %v, want %v", seed, got, want)
		}
	}
}

func TestLassoOnTheIdentityIsASoftThreshold(t *testing.T) {
	for _, c := range []struct {
		complex bool
		want    []float64
	}{{false, []float64{2, -3, 0, 0}}, {true, []float64{2.4, -3.2, 0, 0}}} {
		identity := linop.Dense(4, 4, []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1})
		for _, a := range []linop.Operator{identity, linop.Identity(4)} {
			result := solve(t, l1.Problem{A: a, B: []float64{3, -4, 0.5, 0.5}, Lambda: 1, Complex: c.complex}, spida.Settings{Tol: 1e-12})
			if !floats.EqualApprox(result.X, c.want, 1e-5) {
				t.Errorf("complex %v, %T: x = %v, want %v", c.complex, a, result.X, c.want)
			}
		}
	}
}

func TestScalingChangesOnlyTheScale(t *testing.T) {
	for _, c := range typicalCases(sized(24, 60)) {
		for _, as := range storages {
			want := solve(t, c.problem(as), spida.Settings{})
			for _, scales := range [][2]float64{{1e6, 1}, {1e-6, 1}, {1, 1e6}, {1, 1e-6}, {1e-30, 1e30}} {
				scaled := c
				scaled.design = c.scaled(scales[0], scales[1])
				p := scaled.problem(as)
				got := solve(t, p, spida.Settings{})
				scaled.wantOptimal(t, p, got)
				floats.Scale(scales[0]/scales[1], got.X)
				if e := relativeError(got.X, want.X); e > 1e-5 || got.Iterations > want.Iterations*5/4+5 {
					t.Errorf("%s, %s, scales %v: x moves by %.1e, and %d iterations become %d", c.name, as, scales, e, want.Iterations, got.Iterations)
				}
			}
		}
	}
}

func TestZeroSolutions(t *testing.T) {
	d := gaussian(6, 10, 1).signal(2, 0)
	for _, as := range storages {
		noB := testCase{design: d}.problem(as)
		noB.B = make([]float64, 6)
		noBLasso, noA := noB, l1.Problem{A: linop.Dense(6, 10, make([]float64, 60)), B: d.b, Lambda: 1}
		noBLasso.Lambda = 1
		for name, p := range map[string]l1.Problem{
			"b = 0": noB, "lasso with b = 0": noBLasso, "lasso with A = 0": noA,
			"large sigma":  testCase{design: d, sigma: 1.01}.problem(as),
			"large lambda": testCase{design: d, lambda: 1.01}.problem(as),
		} {
			result := solve(t, p, spida.Settings{})
			if result.Status != spida.Optimal || floats.Norm(result.X, 1) != 0 || result.Iterations != 1 || (len(result.Warnings) == 1) != (p.Lambda > 0) {
				t.Errorf("%s, %s: %+v", name, as, result)
			}
		}
	}
}

func TestWarmStart(t *testing.T) {
	for _, c := range typicalCases(sized(24, 60)) {
		for _, as := range storages {
			p := c.problem(as)
			cold := solve(t, p, spida.Settings{})
			again := solve(t, p, spida.Settings{X0: cold.X, Y0: cold.Y, Tol: 2e-8})
			if c.wantOptimal(t, p, again); again.Iterations != 1 {
				t.Errorf("%s, %s: %d iterations from the solution", c.name, as, again.Iterations)
			}
			p.Lambda, p.Sigma = 0.9*p.Lambda, 0.9*p.Sigma
			for _, start := range []spida.Settings{{X0: cold.X}, {Y0: cold.Y}, {X0: normals(c.random, len(cold.X))}} {
				c.wantOptimal(t, p, solve(t, p, start))
			}
		}
	}
}

func TestOtherLayoutsOfTheMatrix(t *testing.T) {
	c := testCase{design: gaussian(30, 90, 2).thinned(0.3).signal(5, 0).noisy(0.1), lambda: 0.05}
	p := c.problem(asDense)
	want := solve(t, p, spida.Settings{})
	byColumns := mat.DenseCopyOf(c.re.T())
	csc := sparse.FromDense(90, 30, byColumns.RawMatrix().Data)
	// Each row lists its entries twice, at half their value.
	start, csr := []int{0}, sparse.FromDense(30, 90, c.re.RawMatrix().Data)
	var index []int32
	var halves []float64
	for i := range 30 {
		columns, values := csr.Row(i)
		index, halves = slices.Concat(index, columns, columns), slices.Concat(halves, values, values)
		start = append(start, len(index))
	}
	floats.Scale(0.5, halves)
	wider := mat.NewDense(30, 100, slices.Repeat([]float64{math.NaN()}, 3000)).Slice(0, 30, 3, 93).(*mat.Dense)
	wider.Copy(c.re)
	for name, a := range map[string]linop.Operator{
		"transposed": linop.FromMatrix(byColumns.T()), "slice": linop.FromMatrix(wider),
		"by columns": linop.Adjoint(linop.Sparse(90, 30, csc.Start, csc.Index, csc.Values)),
		"repeats":    linop.Sparse(30, 90, start, index, halves),
	} {
		p.A = a
		got := solve(t, p, spida.Settings{})
		if c.wantOptimal(t, p, got); got.Iterations > want.Iterations+2 {
			t.Errorf("%s: %d iterations, against %d by rows", name, got.Iterations, want.Iterations)
		}
	}
}

func TestLimitsReturnAMeasuredPoint(t *testing.T) {
	c := testCase{design: gaussian(40, 200, 3).signal(8, 0).noisy(0.1)}
	result := solve(t, c.problem(asDense), spida.Settings{MaxIter: 7})
	if result.Status != spida.IterationLimit || math.Abs(result.Objective-floats.Norm(result.X, 1)) > 1e-12 {
		t.Errorf("%v with objective %v, where ‖x‖₁ = %v", result.Status, result.Objective, floats.Norm(result.X, 1))
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result, err := run(ctx, c.problem(asDense), spida.Settings{}); err != nil || result.Status != spida.Interrupted {
		t.Errorf("got %+v, %v; want an interrupted run", result, err)
	}
}

func TestBadInput(t *testing.T) {
	a, b := linop.Dense(2, 3, []float64{1, 2, 3, 4, 5, 6}), []float64{1, 0}
	wrongAdjoint := linop.Func(2, 3, a.Apply, func(dst, _ []float64) { clear(dst) })
	for _, c := range []struct {
		problem  l1.Problem
		settings spida.Settings
		want     string
	}{
		{l1.Problem{B: b}, spida.Settings{}, "nil"},
		{l1.Problem{A: a, B: b[:1]}, spida.Settings{}, "2×3, but b has length 1"},
		{l1.Problem{A: a, B: []float64{1, math.NaN()}}, spida.Settings{}, "b[1] is NaN"},
		{l1.Problem{A: linop.Dense(2, 2, []float64{1, 2, 3, math.Inf(1)}), B: b}, spida.Settings{}, "row 1, column 1"},
		{l1.Problem{A: linop.ComplexDense(1, 1, []float64{1, math.NaN()}), B: b}, spida.Settings{}, "NaN"},
		{l1.Problem{A: linop.Sparse(2, 2, []int{0, 1, 1}, []int32{2}, []float64{1}), B: b}, spida.Settings{}, "2"},
		{l1.Problem{A: linop.Sparse(2, 2, []int{0, 0, 1}, []int32{1}, []float64{math.NaN()}), B: b}, spida.Settings{}, "NaN"},
		{l1.Problem{A: linop.Sparse(2, 2, []int{0, 2, 1}, []int32{1}, []float64{1}), B: b}, spida.Settings{}, "row"},
		{l1.Problem{A: linop.Dense(2, 2, nil), B: b}, spida.Settings{}, "cannot be made"},
		{l1.Problem{A: linop.Dense(2, 0, nil), B: b}, spida.Settings{}, "at least one"},
		{l1.Problem{A: wrongAdjoint, B: b}, spida.Settings{}, "adjoint test"},
		{l1.Problem{A: a, B: b, Complex: true}, spida.Settings{}, "even lengths"},
		{l1.Problem{A: a, B: []float64{1e200, 1}}, spida.Settings{}, "rescale"},
		{l1.Problem{A: a, B: b, Sigma: -1}, spida.Settings{}, "sigma is -1"},
		{l1.Problem{A: a, B: b, Lambda: -1}, spida.Settings{}, "no lambda"},
		{l1.Problem{A: a, B: b, Lambda: math.Inf(1)}, spida.Settings{}, "lambda is +Inf"},
		{l1.Problem{A: a, B: b, Lambda: 1, Sigma: 1}, spida.Settings{}, "no sigma"},
		{l1.Problem{A: a, B: b}, spida.Settings{X0: b}, "X0 has length 2"},
		{l1.Problem{A: a, B: b}, spida.Settings{Y0: b[:1]}, "Y0 has length 1"},
		{l1.Problem{A: a, B: b}, spida.Settings{Method: "ista"}, `unknown method "ista"`},
		{l1.Problem{A: a, B: b}, spida.Settings{Average: true}, "need a method"},
	} {
		if _, err := run(t.Context(), c.problem, c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want one with %q", err, c.want)
		}
	}
}
