package game_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/bregman"
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/game"
)

var kernels = map[string]bregman.Kernel{"euclidean": nil, "entropy": bregman.Entropy()}

func gaussian(rows, cols int, seed uint64) *mat.Dense {
	random := rand.New(rand.NewPCG(seed, 0))
	a := mat.NewDense(rows, cols, dense.Alloc(rows*cols))
	a.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, a)
	return a
}

func solve(t *testing.T, p game.Problem, s spida.Settings, want spida.Status) *game.Result {
	t.Helper()
	r, err := game.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("status %v after %d steps, gap %g; want %v", r.Status, r.Iterations, r.Gap, want)
	}
	return r
}

// checkEquilibrium recomputes how much either player could gain by another strategy.
func checkEquilibrium(t *testing.T, a *mat.Dense, r *game.Result, within float64) {
	t.Helper()
	for _, strategy := range [][]float64{r.Row, r.Column} {
		if slices.Min(strategy) < 0 || math.Abs(floats.Sum(strategy)-1) > 1e-12 {
			t.Fatalf("%v is not a strategy", strategy)
		}
	}
	var rows, cols mat.VecDense
	rows.MulVec(a, mat.NewVecDense(len(r.Column), r.Column))
	cols.MulVec(a.T(), mat.NewVecDense(len(r.Row), r.Row))
	upper, lower := mat.Max(&rows), mat.Min(&cols)
	if !(max(upper-lower, math.Abs(r.Value-upper), math.Abs(r.Objective-upper), math.Abs(r.Bound-lower)) <= within) {
		t.Errorf("the value is between %v and %v; the result has %v between %v and %v", lower, upper, r.Value, r.Bound, r.Objective)
	}
}

func TestKnownGames(t *testing.T) {
	third := []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}
	for name, c := range map[string]struct {
		payoff      []float64
		row, column []float64
		value       float64
	}{
		"rock, paper, scissors": {[]float64{0, -1, 1, 1, 0, -1, -1, 1, 0}, third, third, 0},
		"mixed":                 {[]float64{3, -1, -2, 1}, []float64{3.0 / 7, 4.0 / 7}, []float64{2.0 / 7, 5.0 / 7}, 1.0 / 7},
		"saddle point":          {[]float64{4, 2, 5, 1, 0, 9}, []float64{1, 0}, []float64{0, 1, 0}, 2},
		"one row":               {[]float64{4, -2, 5}, []float64{1}, []float64{0, 1, 0}, -2},
		"one column":            {[]float64{4, -2, 5}, []float64{0, 0, 1}, []float64{1}, 5},
		"one payoff":            {[]float64{7}, []float64{1}, []float64{1}, 7},
		"a forbidden move":      {[]float64{3, -1, 1e6, -2, 1, 1e6}, []float64{3.0 / 7, 4.0 / 7}, []float64{2.0 / 7, 5.0 / 7, 0}, 1.0 / 7},
	} {
		for kernelName, kernel := range kernels {
			t.Run(name+"/"+kernelName, func(t *testing.T) {
				r := solve(t, game.Problem{Payoff: linop.Dense(len(c.row), len(c.column), c.payoff), Kernel: kernel}, spida.Settings{}, spida.Optimal)
				if !floats.EqualApprox(r.Row, c.row, 1e-12) || !floats.EqualApprox(r.Column, c.column, 1e-12) || math.Abs(r.Value-c.value) > 1e-12 {
					t.Errorf("row %v, column %v, value %v", r.Row, r.Column, r.Value)
				}
			})
		}
	}
}

func TestGamesWithManyEquilibria(t *testing.T) {
	for _, payoff := range [][]float64{make([]float64, 6), {5, 5, 5, 5, 5, 5}, {1, -1, -1, -1, 1, 1}} {
		for _, kernel := range kernels {
			r := solve(t, game.Problem{Payoff: linop.Dense(2, 3, payoff), Kernel: kernel}, spida.Settings{}, spida.Optimal)
			checkEquilibrium(t, mat.NewDense(2, 3, payoff), r, 2e-6)
		}
	}
}

func TestIterationCeilings(t *testing.T) {
	if testing.Short() {
		t.Skip("takes thousands of steps")
	}
	a := gaussian(200, 300, 1)
	for name, ceiling := range map[string]int{"euclidean": 5000, "entropy": 25000} {
		r := solve(t, game.Problem{Payoff: linop.FromMatrix(a), Kernel: kernels[name]}, spida.Settings{MaxIter: ceiling}, spida.Optimal)
		checkEquilibrium(t, a, r, 1e-6)
		t.Log(name, r.Iterations, r.Gap)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	base := gaussian(12, 17, 2)
	want := solve(t, game.Problem{Payoff: linop.FromMatrix(base)}, spida.Settings{}, spida.Optimal)
	for _, c := range []struct{ scale, shift float64 }{{1e6, 0}, {1e-6, 0}, {1, 1e5}} {
		var a mat.Dense
		a.Apply(func(_, _ int, v float64) float64 { return c.scale*v + c.shift }, base)
		for _, kernel := range kernels {
			r := solve(t, game.Problem{Payoff: linop.FromMatrix(&a), Kernel: kernel}, spida.Settings{MaxIter: 10000}, spida.Optimal)
			if checkEquilibrium(t, &a, r, 1e-6*c.scale); !floats.EqualApprox(r.Row, want.Row, 1e-8) {
				t.Errorf("%+v changes the strategy to %v", c, r.Row)
			}
		}
	}
}

func TestSparseAndMatrixFreePayoffs(t *testing.T) {
	a := gaussian(15, 20, 3)
	a.Apply(func(i, j int, v float64) float64 { return v * float64((i+2*j)%3/2) }, a)
	csr, stored := sparse.FromDense(15, 20, a.RawMatrix().Data), linop.FromMatrix(a)
	want := solve(t, game.Problem{Payoff: stored}, spida.Settings{}, spida.Optimal)
	for _, payoff := range []linop.Operator{linop.Sparse(15, 20, csr.Start, csr.Index, csr.Values), linop.Func(15, 20, stored.Apply, stored.ApplyAdjoint)} {
		r := solve(t, game.Problem{Payoff: payoff}, spida.Settings{}, spida.Optimal)
		if checkEquilibrium(t, a, r, 1e-6); r.Spread != want.Spread {
			t.Errorf("spread %v, want %v", r.Spread, want.Spread)
		}
	}
}

func TestConstantSteps(t *testing.T) {
	a := gaussian(6, 8, 4)
	for _, method := range []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA} {
		for _, kernel := range kernels {
			r := solve(t, game.Problem{Payoff: linop.FromMatrix(a), Kernel: kernel}, spida.Settings{Method: method, Tol: 1e-2}, spida.Optimal)
			checkEquilibrium(t, a, r, 1e-2)
		}
	}
}

func sameResult(a, b *game.Result) bool {
	return slices.Equal(a.Row, b.Row) && slices.Equal(a.Column, b.Column) && a.Certificate == b.Certificate && a.Iterations == b.Iterations
}

func TestResumedRunEndsOnTheSameBits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "game.ckpt")
	for name, kernel := range kernels {
		p := game.Problem{Payoff: linop.FromMatrix(gaussian(12, 17, 2)), Kernel: kernel}
		solve(t, p, spida.Settings{MaxIter: 37, Checkpoint: path}, spida.IterationLimit)
		if !sameResult(solve(t, p, spida.Settings{Resume: path}, spida.Optimal), solve(t, p, spida.Settings{}, spida.Optimal)) {
			t.Errorf("%s: the resumed run differs", name)
		}
		p.Payoff = linop.FromMatrix(gaussian(12, 17, 3))
		if _, err := game.Solve(t.Context(), p, spida.Settings{Resume: path}); err == nil {
			t.Errorf("%s: another game's checkpoint was resumed", name)
		}
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	p := game.Problem{Payoff: linop.FromMatrix(gaussian(400, 700, 5))}
	var first *game.Result
	for _, threads := range []int{1, 2, 7} {
		testenv.Threads(t, threads)
		if r := solve(t, p, spida.Settings{MaxIter: 20}, spida.IterationLimit); first == nil {
			first = r
		} else if !sameResult(r, first) {
			t.Errorf("%d threads give other bits", threads)
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, payoff := range map[string]linop.Operator{
		"is nil": nil, "each player needs a move": linop.Dense(0, 2, nil), "NaN": linop.Dense(1, 2, []float64{1, math.NaN()}),
	} {
		if _, err := game.Solve(t.Context(), game.Problem{Payoff: payoff}, spida.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error %v lacks %q", err, want)
		}
	}
}
