package constrained_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/constrained"
	"github.com/spida-solver/spida/prox"
)

// planted returns a problem built around a known minimiser, which is scale times the same point.
// Blocks alternate between ½‖x − c‖² and ‖x‖₁ + ½‖x − c‖², with c chosen to meet the optimality
// conditions, and the third one's matrix is known only by its products.
func planted(rows int, scale float64, widths ...int) (p constrained.Problem, solution []float64) {
	y, b := times(scale, gaussian(rows, 1, 1)), mat.NewDense(rows, 1, nil)
	for i, cols := range widths {
		a, x := gaussian(rows, cols, uint64(10+i)), times(scale, shrink(gaussian(cols, 1, uint64(1000+i)), 0.3))
		center, f := sum(x, product(a.T(), y)), prox.Function(prox.SquaredL2(1))
		if i%2 == 1 {
			center.Add(center, each(x, func(v float64) float64 { return math.Copysign(scale*min(1, 1e300*math.Abs(v)), v) }))
			f = prox.ElasticNet(scale, 1)
		}
		block := constrained.Block{F: prox.Tilt(f, entries(times(-1, center))), A: linop.FromMatrix(a), Linearized: i%2 == 1}
		if i == 2 {
			block.A = linop.Func(rows, cols, block.A.Apply, block.A.ApplyAdjoint)
		}
		p.Blocks, solution = append(p.Blocks, block), append(solution, entries(x)...)
		b.Add(b, product(a, x))
	}
	p.B = entries(b)
	return p, solution
}

func checkNear(t *testing.T, method spida.Method, got, want []float64) {
	t.Helper()
	if distance := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(distance < 1e-3) {
		t.Errorf("%q ends %g from the solution", method, distance)
	}
}

func TestDefaultParametersAreSafeAtAnyScale(t *testing.T) {
	scales := []float64{1, 1e4, 1e-4}
	if testing.Short() {
		scales = scales[:1]
	}
	for _, scale := range scales {
		for _, rows := range []int{6, 20} { // A is wide, then tall.
			p, solution := planted(rows, scale, 3, 7, 2, 4)
			for _, method := range methods {
				r := solve(t, p, spida.Settings{Method: method, Tol: 1e-8, MaxIter: 5000}, spida.Optimal)
				if checkNear(t, method, slices.Concat(r.X...), solution); len(stepWarnings(r)) > 0 {
					t.Errorf("%q: warnings %q", method, r.Warnings)
				}
			}
		}
	}
}

func TestDefaultMethodOnUnevenBlocksAndRows(t *testing.T) {
	const rows = 30
	weights := make([]float64, rows)
	for i := range weights {
		weights[i] = math.Pow(100, -float64(i)/rows)
	}
	p, solution := planted(rows, 1, 20, 25, 10)
	floats.Mul(p.B, weights)
	for i, unit := range []float64{100, 1, 0.01} { // xᵢ is measured in this unit.
		block := &p.Blocks[i]
		block.F, block.A = prox.ScaleArgument(block.F, unit), linop.Scale(linop.Compose(linop.Diagonal(weights), block.A), unit)
	}
	r := solve(t, p, spida.Settings{Tol: 1e-8, MaxIter: 300}, spida.Optimal)
	floats.Scale(100, r.X[0])
	floats.Scale(0.01, r.X[2])
	checkNear(t, "", slices.Concat(r.X...), solution)
}

func TestRoundedDependentConstraints(t *testing.T) {
	p, solution := planted(40, 1, 5, 10)
	for i, v := range p.B {
		p.B[i] = float64(float32(v))
	}
	checkNear(t, "", slices.Concat(solve(t, p, spida.Settings{Tol: 1e-5, MaxIter: 300}, spida.Optimal).X...), solution)
}

func TestInconsistentConstraintsAreNeverOptimal(t *testing.T) {
	p, _ := planted(8, 1, 2, 3)
	p.B[0]++
	for _, method := range methods {
		if r := solve(t, p, spida.Settings{Method: method, MaxIter: 300}, spida.IterationLimit); r.PrimalResidual < 1e-3 {
			t.Errorf("%q: residual %g", method, r.PrimalResidual)
		}
	}
}

func TestSmoothTerms(t *testing.T) {
	p, solution := planted(6, 1, 4, 5)
	gradient := make([]float64, 4) // That of ½‖x − c‖² at zero is −c, and its proximal point there is c/2.
	p.Blocks[0].F.Prox(gradient, gradient, 1)
	floats.Scale(2, gradient)
	p.Blocks[0].F, p.Blocks[0].Smooth = nil, prox.LeastSquares(linop.Identity(4), gradient)
	for _, method := range []spida.Method{"", constrained.LALM, constrained.LDBALM, constrained.LPSM} {
		checkNear(t, method, slices.Concat(solve(t, p, spida.Settings{Method: method, Tol: 1e-8}, spida.Optimal).X...), solution)
	}
}

func TestBlocksOverRanks(t *testing.T) {
	dir := t.TempDir()
	for _, rows := range []int{6, 20} {
		for _, edges := range [][]int{{0, 4}, {0, 1, 4}, {0, 0, 3, 4}} {
			for _, method := range slices.Delete(slices.Clone(methods), 1, 2) {
				if testing.Short() && method != "" && method != constrained.DBPLJSM {
					continue
				}
				shares := make([][]float64, len(edges)-1)
				grouptest.Run(len(shares), func(g group.Group) {
					p, _ := planted(rows, 1, 3, 7, 2, 4)
					p.Blocks = p.Blocks[edges[g.Rank()]:edges[g.Rank()+1]]
					s := spida.Settings{Method: method, Tol: 1e-8, Group: g, MaxIter: 7, Checkpoint: filepath.Join(dir, "run.ckpt")}
					r, err := constrained.Solve(t.Context(), p, s)
					if s.MaxIter, s.Resume, s.Checkpoint = 5000, s.Checkpoint, ""; err == nil {
						r, err = constrained.Solve(t.Context(), p, s)
					}
					if err != nil || r.Status != spida.Optimal {
						t.Errorf("%q on %v: %v, %v", method, edges, r, err)
						return
					}
					shares[g.Rank()] = slices.Concat(r.X...)
				})
				if _, solution := planted(rows, 1, 3, 7, 2, 4); !t.Failed() {
					checkNear(t, method, slices.Concat(shares...), solution)
				}
			}
		}
	}
}

func TestEveryRankGetsTheError(t *testing.T) {
	for want, spoil := range map[string]func(*constrained.Problem){
		"block 0: operator A":        func(p *constrained.Problem) { p.Blocks[0].A = nil },
		"different right-hand sides": func(p *constrained.Problem) { p.B[0]++ },
		"takes no smooth term":       func(p *constrained.Problem) { p.Blocks[0].Smooth = prox.SquaredL2(1) },
		"singular": func(p *constrained.Problem) {
			p.Blocks[0] = constrained.Block{F: prox.Linear([]float64{1}), A: linop.Dense(20, 1, make([]float64, 20))}
		},
	} {
		grouptest.Run(2, func(g group.Group) {
			p, _ := planted(20, 1, 3)
			if g.Rank() == 1 {
				spoil(&p)
			}
			if _, err := constrained.Solve(t.Context(), p, spida.Settings{Method: constrained.DBPLJSM, Group: g}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("rank %d: the error %v lacks %q", g.Rank(), err, want)
			}
		})
	}
}

func sameResult(a, b *constrained.Result) bool {
	return slices.EqualFunc(a.X, b.X, slices.Equal) && slices.Equal(a.Y, b.Y) && a.Error == b.Error && a.Iterations == b.Iterations
}

func TestResumedRunEndsOnTheSameBits(t *testing.T) {
	p, _ := planted(6, 1, 3, 7, 2, 4)
	path := filepath.Join(t.TempDir(), "run.ckpt")
	for _, method := range methods {
		solve(t, p, spida.Settings{Method: method, Tol: 1e-300, MaxIter: 3, Checkpoint: path}, spida.IterationLimit)
		s := spida.Settings{Method: method, Tol: 1e-300, MaxIter: 9}
		whole := solve(t, p, s, spida.IterationLimit)
		if s.Resume = path; !sameResult(solve(t, p, s, spida.IterationLimit), whole) {
			t.Errorf("%q: the resumed run differs", method)
		}
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	p, _ := planted(100, 1, slices.Repeat([]int{30}, 24)...)
	for _, method := range []spida.Method{"", constrained.PLJSM} {
		var first *constrained.Result
		for _, threads := range []int{1, 2, 7} {
			testenv.Threads(t, threads)
			if r := solve(t, p, spida.Settings{Method: method, MaxIter: 3}, spida.IterationLimit); first == nil {
				first = r
			} else if !sameResult(r, first) {
				t.Errorf("%q: %d threads give other bits", method, threads)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	type problem = constrained.Problem
	for want, spoil := range map[string]func(*problem, *spida.Settings){
		"no blocks":              func(p *problem, _ *spida.Settings) { p.Blocks = nil },
		"B is empty":             func(p *problem, _ *spida.Settings) { p.B = nil },
		"B[1] is NaN":            func(p *problem, _ *spida.Settings) { p.B[1] = math.NaN() },
		"block 1: operator A is": func(p *problem, _ *spida.Settings) { p.Blocks[1].A = linop.Identity(2) },
		"block 0: function F":    func(p *problem, _ *spida.Settings) { p.Blocks[0].F = prox.L1(-1) },
		"beta is -1":             func(p *problem, _ *spida.Settings) { p.Blocks[0].Beta = -1 },
		"choose one of alm":      func(_ *problem, s *spida.Settings) { s.Method = "admm" },
		"lpsm has no epsilon":    func(_ *problem, s *spida.Settings) { s.Steps.Epsilon = 1 },
		"X0":                     func(_ *problem, s *spida.Settings) { s.X0 = []float64{1} },
		"give gamma alone": func(_ *problem, s *spida.Settings) {
			s.Method, s.Steps = constrained.ALM, spida.Steps{Gamma: 2, Mu: 2}
		},
	} {
		p, _ := planted(6, 1, 3, 7)
		var s spida.Settings
		spoil(&p, &s)
		if _, err := constrained.Solve(t.Context(), p, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error %v lacks %q", err, want)
		}
	}
}
