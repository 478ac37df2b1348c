package l1_test

import (
	"math"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/model/l1"
)

func TestMethodsConvergeWithTheirOwnSteps(t *testing.T) {
	d := gaussian(20, 60, 4).signal(3, 0).scaled(1e3, 1e-4)
	complexDesign := gaussian(10, 30, 4).complex().signal(2, 0)
	for _, c := range []testCase{{"exact", d, 0, 0}, {"denoise", d, 0.1, 0}, {"lasso", d, 0, 0.1}, {"complex", complexDesign, 0, 0}} {
		for _, method := range []spida.Method{l1.SPIDAI, l1.SPIDAII, spida.PDHG, spida.GRPDA, spida.BALM, spida.AHPD} {
			if method == spida.AHPD && c.lambda == 0 {
				continue // It converges only where g is strongly convex.
			}
			t.Run(c.name+"/"+string(method), func(t *testing.T) {
				p := c.problem(asDense)
				result := solve(t, p, spida.Settings{Method: method, MaxIter: 3000})
				if c.wantOptimal(t, p, result); (len(result.Warnings) > 0) != (method == spida.AHPD) {
					t.Errorf("warnings: %q", result.Warnings)
				}
			})
		}
	}
}

func TestMethodsProveInfeasibility(t *testing.T) {
	c := infeasibleCases(12)[0]
	p := c.problem(asDense)
	c.wantInfeasible(t, p, solve(t, p, spida.Settings{Method: spida.PDHG, MaxIter: 500}))
}

// The paper's table gives means of 10 runs at its smallest size. Counts follow 1/min|xᵢ| and are
// heavy-tailed, so this compares medians, loosely, and their ratios to PDHG's, closely.
func TestThePapersTable(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	table := []struct {
		method spida.Method
		steps  spida.Steps
		paper  [2]float64 // Gaussian and DCT
	}{
		{spida.PDHG, spida.Steps{Gamma: 1, Mu: 1}, [2]float64{690, 291}},
		{spida.GRPDA, spida.Steps{Gamma: math.Sqrt2 / 2, Mu: math.Sqrt2 / 2, Psi: 2}, [2]float64{588, 254}},
		{spida.BALM, spida.Steps{Mu: 1.5, Epsilon: 0.015}, [2]float64{293, 256}},
		{l1.SPIDAI, spida.Steps{Gamma: 0.6, Mu: 0.6}, [2]float64{348, 142}},
		{l1.SPIDAII, spida.Steps{Gamma: 0.6, Mu: 0.6, Epsilon: 0.01}, [2]float64{168, 144}},
	}
	const runs = 21
	for kind, generate := range []func(int, int, int, uint64) instance.Recovery{instance.GaussianRecovery, instance.DCTRecovery} {
		counts := make([][]float64, len(table))
		for seed := range uint64(runs) {
			r := generate(180, 960, 30, seed)
			for i, row := range table {
				// The limit cuts off the tail, which does not move the median.
				settings := spida.Settings{Method: row.method, Steps: row.steps, Tol: 1e-6, Stop: spida.StopOnSmallStep, MaxIter: int(2 * row.paper[kind])}
				result := solve(t, l1.Problem{A: r.A, B: r.B}, settings)
				if e := relativeError(result.X, r.X); result.Status != spida.IterationLimit && e > 1e-3 {
					t.Errorf("%s, seed %d: error %.1e", row.method, seed, e)
				}
				counts[i] = append(counts[i], float64(result.Iterations))
			}
		}
		median := func(i int) float64 { return slices.Sorted(slices.Values(counts[i]))[runs/2] }
		for i, row := range table {
			ratio, paperRatio := median(i)/median(0), row.paper[kind]/table[0].paper[kind]
			t.Logf("kind %d, %s: median %v, paper %v", kind, row.method, median(i), row.paper[kind])
			if math.Abs(median(i)/row.paper[kind]-1) > 0.35 || math.Abs(ratio/paperRatio-1) > 0.12 {
				t.Errorf("kind %d, %s: median %v and ratio %.2f; the paper has %v and %.2f", kind, row.method, median(i), ratio, row.paper[kind], paperRatio)
			}
		}
	}
}
