package l1_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/l1"
)

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	cases := typicalCases(sized(40, 150))
	if !testing.Short() { // Long columns are cut into pieces, and a large sparse matrix into shards.
		cases = append(cases, testCase{"long", gaussian(1600, 120, 1).correlated(0.9).signal(60, 0).noisy(0.1), 0.1, 0})
	}
	for _, c := range cases {
		for _, as := range []storage{asDense, asSparse} {
			p := c.problem(as)
			var first *l1.Result
			for _, threads := range []int{1, 2, 7} {
				testenv.Threads(t, threads)
				if result := solve(t, p, spida.Settings{}); first == nil {
					first = result
					c.wantOptimal(t, p, result)
				} else {
					wantSameBits(t, result, first)
				}
			}
		}
	}
}

func TestResumeEndsOnTheSameBits(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run.checkpoint")
	for _, c := range append(typicalCases(sized(16, 48)), infeasibleCases(12)[0], infeasibleCases(20)[7]) {
		for _, as := range storages[:sized(1, 3)] {
			t.Run(c.name+"/"+string(as), func(t *testing.T) {
				p := c.problem(as)
				want := solve(t, p, spida.Settings{})
				// The run stops many times, so that a stop falls in every phase.
				settings := spida.Settings{Checkpoint: file}
				for {
					settings.MaxIter += 1 + want.Iterations/sized(4, 20)
					if got := solve(t, p, settings); got.Status != spida.IterationLimit && settings.MaxIter >= want.Iterations {
						wantSameBits(t, got, want)
						return
					}
					settings.Resume = file
				}
			})
		}
	}
}

func TestForeignCheckpointsAreRefused(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run.checkpoint")
	for _, as := range storages {
		c := typicalCases(12)[3]
		p := c.problem(as)
		solve(t, p, spida.Settings{MaxIter: 1, Checkpoint: file})
		otherLambda, otherA := p, p
		otherLambda.Lambda *= 2
		c.re.Set(3, 4, 5)
		otherA.A = c.problem(as).A
		for _, other := range []l1.Problem{otherLambda, otherA} {
			if _, err := run(t.Context(), other, spida.Settings{Resume: file}); err == nil || !strings.Contains(err.Error(), "another problem") {
				t.Errorf("%s: error %v", as, err)
			}
		}
	}
}

// solveOnRanks gives rank k the columns from cuts[k] to cuts[k+1], and joins the ranks' results.
func solveOnRanks(t *testing.T, c testCase, as storage, cuts []int, settings spida.Settings) *l1.Result {
	t.Helper()
	whole, results := c.problem(as), make([]*l1.Result, len(cuts)-1)
	grouptest.Run(len(results), func(g group.Group) {
		p, own := whole, settings
		p.A, own.Group = c.columns(as, cuts[g.Rank()], cuts[g.Rank()+1]), g
		var err error
		if results[g.Rank()], err = run(t.Context(), p, own); err != nil {
			t.Error(err)
		}
	})
	if t.Failed() {
		t.FailNow()
	}
	joined := *results[0]
	for _, result := range results[1:] {
		joined.X = slices.Concat(joined.X, result.X)
		result.X = results[0].X
		wantSameBits(t, result, results[0])
	}
	return &joined
}

func TestRanksAgree(t *testing.T) {
	m := sized(16, 60)
	for _, c := range typicalCases(m) {
		_, n := c.re.Dims()
		for _, as := range storages {
			t.Run(c.name+"/"+string(as), func(t *testing.T) {
				p := c.problem(as)
				want := solve(t, p, spida.Settings{})
				for _, cuts := range [][]int{{0, n}, {0, n / 2, n}, {0, 3, n / 3, n}, {0, 0, n - 1, n}} {
					got := solveOnRanks(t, c, as, cuts, spida.Settings{MaxIter: 1000})
					if c.wantOptimal(t, p, got); math.Abs(got.Objective-want.Objective) > 1e-7*want.Objective {
						t.Errorf("cuts %v: objective %v, and %v on one process", cuts, got.Objective, want.Objective)
					}
				}
			})
		}
	}
}

func TestRanksProveInfeasibilityAndRunOtherMethods(t *testing.T) {
	for _, c := range infeasibleCases(16) {
		_, n := c.re.Dims()
		c.wantInfeasible(t, c.problem(asDense), solveOnRanks(t, c, asDense, []int{0, 5, 5, n}, spida.Settings{MaxIter: 1500}))
	}
	c := typicalCases(16)[3]
	c.wantOptimal(t, c.problem(asDense), solveOnRanks(t, c, asDense, []int{0, 20, 64}, spida.Settings{Method: spida.PDHG}))
}

func TestRanksResume(t *testing.T) {
	c, cuts, file := typicalCases(24)[1], []int{0, 30, 96}, filepath.Join(t.TempDir(), "run.checkpoint")
	want := solveOnRanks(t, c, asDense, cuts, spida.Settings{})
	for _, stop := range []int{3, want.Iterations / 2, want.Iterations - 3} {
		solveOnRanks(t, c, asDense, cuts, spida.Settings{MaxIter: stop, Checkpoint: file})
		wantSameBits(t, solveOnRanks(t, c, asDense, cuts, spida.Settings{Resume: file}), want)
	}
}

func TestAnErrorOnOneRankReachesAll(t *testing.T) {
	c := typicalCases(12)[0]
	c.re.Set(2, 40, math.NaN())
	grouptest.Run(2, func(g group.Group) {
		p := l1.Problem{A: c.columns(asDense, 24*g.Rank(), 24*g.Rank()+24), B: c.b}
		if _, err := run(t.Context(), p, spida.Settings{Group: g}); err == nil || !strings.Contains(err.Error(), "NaN") {
			t.Errorf("rank %d: error %v", g.Rank(), err)
		}
	})
}

// Checkpoints that this release wrote must resume in every later one. The data are whole numbers,
// so that they are the same on every processor.
func TestGoldenCheckpointsResume(t *testing.T) {
	d := gaussian(8, 24, 1).each(func(i, j int, _ float64) float64 { return float64((i*i*7+j*j*3+i*j*5+j)%19 - 9) })
	d.b = []float64{3, -1, 4, 1, -5, 9, 2, -6}
	for name, p := range map[string]l1.Problem{
		"basis-pursuit": {A: d.columns(asDense, 0, 24), B: d.b},
		"lasso":         {A: d.columns(asSparse, 0, 24), B: d.b, Lambda: 0.5},
	} {
		file := filepath.Join("testdata", name+".checkpoint")
		d.wantOptimal(t, p, solve(t, p, spida.Settings{Resume: file}))
	}
}
