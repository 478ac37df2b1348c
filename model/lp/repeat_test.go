package lp_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/lp"
)

// bits spells out all of a result but its time. %v writes a float64 so that it reads back the same.
func bits(r *lp.Result) string {
	copied := *r
	copied.Elapsed = 0
	return fmt.Sprint(copied)
}

func wantSameAfterResume(t *testing.T, p lp.Problem, settings spida.Settings, stops ...int) *lp.Result {
	t.Helper()
	unbroken, file := solve(t, p, settings), filepath.Join(t.TempDir(), "state")
	for _, stop := range stops {
		first, second := settings, settings
		first.MaxIter, first.Checkpoint, second.Resume = stop, file, file
		solve(t, p, first)
		if resumed := solve(t, p, second); bits(resumed) != bits(unbroken) {
			t.Errorf("%q, resumed at %d: %v after %d steps; unbroken, %v after %d",
				settings.Method, stop, resumed.Status, resumed.Iterations, unbroken.Status, unbroken.Iterations)
		}
	}
	return unbroken
}

func TestResume(t *testing.T) {
	p, _ := planted(t, rand.New(rand.NewPCG(5, 5)), 40, 70, 10)
	for _, method := range methods {
		wantSameAfterResume(t, p, spida.Settings{Method: method}, 1, 7, 20, 43, 301)
		for seed := range trials(30) {
			wantSameAfterResume(t, anyOutcome(t, rand.New(rand.NewPCG(6, uint64(seed)))), spida.Settings{Method: method}, 1, 25)
		}
	}
	// This tolerance is out of reach, so the origin moves and the run ends at the precision limit.
	p, _ = planted(t, rand.New(rand.NewPCG(12, 12)), 30, 50, 10)
	for _, method := range methods {
		r := solve(t, p, spida.Settings{Tol: 1e-30, Method: method})
		wantSameAfterResume(t, p, spida.Settings{Tol: 1e-30, Method: method}, r.Iterations-50, r.Iterations-1)
	}
}

func TestSwitchOfRecipes(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a factor that is dear")
	}
	p, optimum := planted(t, rand.New(rand.NewPCG(7, 7)), 2300, 4500, 10)
	if r := solve(t, p, spida.Settings{MaxIter: 10}); r.Method != lp.MatrixFree {
		t.Errorf("the run starts with %s", r.Method)
	}
	r := wantSameAfterResume(t, p, spida.Settings{Tol: 1e-9}, 1000, 6100)
	if verify(t, p, r); r.Method != lp.Balanced || !near(r.Objective, optimum, 1e-7) {
		t.Errorf("%s ends with %g, want %g", r.Method, r.Objective, optimum)
	}
}

// The checkpoints are of this problem after 25 steps. Every release must resume them.
func TestGoldenCheckpoints(t *testing.T) {
	p := lp.Problem{
		Cost: row{2, 3, 1, 4}, A: matrix(t, row{1, 2, 1, 0}, row{3, 1, 0, 2}, row{1, 0, 4, 1}),
		RowLower: row{4, 5, 3}, RowUpper: row{4, inf, 6},
	}
	for _, method := range methods {
		file := filepath.Join("testdata", string(method)+".checkpoint")
		r := solve(t, p, spida.Settings{Method: method, Resume: file})
		if verify(t, p, r); r.Status != spida.Optimal || r.Iterations <= 25 {
			t.Errorf("%s: %v after %d steps", method, r.Status, r.Iterations)
		}
	}
}

func TestThreadsChangeNoBits(t *testing.T) {
	sizes := map[spida.Method][3]int{lp.MatrixFree: {6000, 12000, 250}, lp.Balanced: {400, 12000, 25}}
	for method, size := range sizes {
		if testing.Short() {
			size[2] = 11
		}
		p, _ := planted(t, rand.New(rand.NewPCG(8, 8)), size[0], size[1], 10)
		var results []string
		for _, threads := range []int{1, 2, 7} {
			testenv.Threads(t, threads)
			results = append(results, bits(solve(t, p, spida.Settings{Method: method, MaxIter: size[2]})))
		}
		if len(slices.Compact(results)) != 1 {
			t.Errorf("%s: the results differ", method)
		}
	}
}

// share returns the problem with the columns [lo, hi) alone.
func share(p lp.Problem, lo, hi int) lp.Problem {
	a := p.A
	p.A = lp.Matrix{Rows: a.Rows, Cols: hi - lo, Index: a.Index[a.Start[lo]:a.Start[hi]], Values: a.Values[a.Start[lo]:a.Start[hi]]}
	for _, start := range a.Start[lo : hi+1] {
		p.A.Start = append(p.A.Start, start-a.Start[lo])
	}
	p.Cost, p.Lower, p.Upper = p.Cost[lo:hi], p.Lower[lo:hi], p.Upper[lo:hi]
	return p
}

// solveOnRanks gives rank k the columns from cuts[k] to cuts[k+1], and joins the results.
func solveOnRanks(t *testing.T, p lp.Problem, settings spida.Settings, cuts ...int) *lp.Result {
	t.Helper()
	results := make([]*lp.Result, len(cuts)-1)
	grouptest.Run(len(results), func(g group.Group) {
		own := settings
		own.Group = g
		var err error
		if results[g.Rank()], err = lp.Solve(t.Context(), share(p, cuts[g.Rank()], cuts[g.Rank()+1]), own); err != nil {
			t.Error(err)
		}
	})
	if t.Failed() {
		t.FailNow()
	}
	r := results[0]
	for _, other := range results[1:] {
		if other.Status != r.Status || !slices.Equal(other.Y, r.Y) || (other.PrimalRay == nil) != (r.PrimalRay == nil) {
			t.Errorf("the ranks disagree: %v and %v", r.Status, other.Status)
		}
		r.X, r.ReducedCosts = append(r.X, other.X...), append(r.ReducedCosts, other.ReducedCosts...)
		r.PrimalRay = append(r.PrimalRay, other.PrimalRay...)
	}
	return r
}

func TestRanks(t *testing.T) {
	p, optimum := planted(t, rand.New(rand.NewPCG(9, 9)), 25, 40, 10)
	for _, cuts := range [][]int{{0, 40}, {0, 13, 40}, {0, 5, 31, 40}, {0, 0, 40, 40}} {
		r := solveOnRanks(t, p, spida.Settings{}, cuts...)
		if verify(t, p, r); !near(r.Objective, optimum, 1e-5) {
			t.Errorf("cuts %v: objective %g, want %g", cuts, r.Objective, optimum)
		}
	}
	file := filepath.Join(t.TempDir(), "state")
	solveOnRanks(t, p, spida.Settings{MaxIter: 230, Checkpoint: file}, 0, 13, 40)
	if bits(solveOnRanks(t, p, spida.Settings{Resume: file}, 0, 13, 40)) != bits(solveOnRanks(t, p, spida.Settings{}, 0, 13, 40)) {
		t.Error("a resumed run on two ranks ends on other bits")
	}
	for seed := range trials(200) {
		p := anyOutcome(t, rand.New(rand.NewPCG(10, uint64(seed))))
		if verify(t, p, solveOnRanks(t, p, spida.Settings{}, 0, p.A.Cols/3, p.A.Cols/2, p.A.Cols)); t.Failed() {
			t.Fatalf("seed %d: %+v", seed, p)
		}
	}
}

func TestErrorOnOneRank(t *testing.T) {
	for _, second := range []lp.Problem{{Cost: row{inf}}, {A: lp.Matrix{Rows: 2}}} {
		grouptest.Run(2, func(g group.Group) {
			if _, err := lp.Solve(t.Context(), []lp.Problem{{}, second}[g.Rank()], spida.Settings{Group: g}); err == nil {
				t.Errorf("rank %d has no error", g.Rank())
			}
		})
	}
}
