package rpca_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/rpca"
)

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	skipIfShort(t)
	square, _ := synthetic(520, 500, 20)
	for _, p := range []rpca.Problem{square, messy(6000, 50), clipLike(3000, 140, rand.New(rand.NewPCG(1, 1)))} {
		testenv.Threads(t, 1)
		want := run(t, p, spida.Settings{MaxIter: 12})
		for _, threads := range []int{2, 7} {
			testenv.Threads(t, threads)
			sameBits(t, fmt.Sprint(threads, " threads"), run(t, p, spida.Settings{MaxIter: 12}), want)
		}
	}
}

func TestAResumedRunEndsOnTheSameBits(t *testing.T) {
	wide, _ := synthetic(40, 70, 20)
	still := rpca.Problem{Rows: 900, Cols: 4, H: make([]float64, 3600)} // It starts in float32 and outgrows it.
	for i := range still.H {
		still.H[i] = 1 + 1e-5*math.Sin(float64(i*i))
	}
	for name, c := range map[string]struct {
		p rpca.Problem
		s spida.Settings
	}{
		"float32": {messy(60, 30), spida.Settings{}}, "float64": {messy(60, 30), spida.Settings{Tol: 1e-6}},
		"crowded": {clipLike(500, 50, rand.New(rand.NewPCG(1, 1))), spida.Settings{}},
		"both":    {still, spida.Settings{Tol: 5e-6}}, "high rank": {wide, spida.Settings{}},
		"two blocks": {messy(12, 10), spida.Settings{Method: spida.SPIDA, Tol: 1e-3}},
	} {
		want := run(t, c.p, c.s)
		for _, stop := range []int{1, want.Iterations / 2, want.Iterations - 1, want.Iterations} {
			first, second := c.s, c.s
			first.MaxIter, first.Checkpoint = stop, filepath.Join(t.TempDir(), "state")
			second.Resume = first.Checkpoint
			run(t, c.p, first)
			sameBits(t, fmt.Sprint(name, ", stopped at ", stop), run(t, c.p, second), want)
		}
	}
}

func TestTheGoldenCheckpointResumes(t *testing.T) {
	p, path := rpca.Problem{Rows: 8, Cols: 6}, filepath.Join("testdata", "rpca.checkpoint")
	for i := range 48 {
		p.H = append(p.H, float64((1+i/6)*(1+i%6)+i*i%7/4*9))
	}
	if r := run(t, p, spida.Settings{Resume: path, MaxIter: 1}); r.Iterations != 7 || r.Gap > 0.2 {
		t.Errorf("the checkpoint holds %d steps, with gap %g", r.Iterations, r.Gap)
	}
	solve(t, p, spida.Settings{Resume: path}, 200)
	p.H[5]++
	if _, err := rpca.Solve(t.Context(), p, spida.Settings{Resume: path}); err == nil || !strings.Contains(err.Error(), "another problem") {
		t.Errorf("other data gave error %v", err)
	}
}

// onRanks solves with the given number of rows on each rank, and joins the results.
func onRanks(t *testing.T, p rpca.Problem, s spida.Settings, shares []int) *rpca.Result {
	t.Helper()
	results, failures := make([]*rpca.Result, len(shares)), make([]error, len(shares))
	grouptest.Run(len(shares), func(g group.Group) {
		mine, settings := p, s
		for _, rows := range shares[:g.Rank()] {
			mine.H = mine.H[rows*p.Cols:]
		}
		mine.Rows, settings.Group = shares[g.Rank()], g
		mine.H = mine.H[:mine.Rows*p.Cols]
		results[g.Rank()], failures[g.Rank()] = rpca.Solve(t.Context(), mine, settings)
	})
	for rank, r := range results {
		if failures[rank] != nil {
			t.Fatal(failures[rank])
		}
		if whole := results[0]; rank > 0 {
			if r.Certificate != whole.Certificate || r.Sparsity != whole.Sparsity || !slices.Equal(r.SingularValues, whole.SingularValues) {
				t.Fatalf("rank %d has %+v, and rank 0 %+v", rank, r.Certificate, whole.Certificate)
			}
			whole.LowRank, whole.Sparse = append(whole.LowRank, r.LowRank...), append(whole.Sparse, r.Sparse...)
		}
	}
	return results[0]
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	highRank, _ := synthetic(90, 40, 20)
	for _, p := range []rpca.Problem{messy(90, 24), highRank, messy(90, 100), clipLike(90, 20, rand.New(rand.NewPCG(1, 1)))} {
		want := run(t, p, spida.Settings{})
		for _, shares := range [][]int{{90}, {45, 45}, {7, 82, 1}, {0, 90, 0}} {
			r := onRanks(t, p, spida.Settings{}, shares)
			audit(t, p, r)
			if r.Status != spida.Optimal || r.Lambda != want.Lambda || math.Abs(r.Objective/want.Objective-1) > 1e-4 {
				t.Errorf("shares %v: %v with %+v, want %+v", shares, r.Status, r.Certificate, want.Certificate)
			}
		}
		if testing.Short() {
			break
		}
	}
}

func TestRanksShareATallNoisyMatrix(t *testing.T) {
	p := clipLike(600, 40, rand.New(rand.NewPCG(1, 1)))
	r := onRanks(t, p, spida.Settings{MaxIter: 100}, []int{401, 0, 199})
	if audit(t, p, r); r.Status != spida.Optimal || r.Rank < 16 {
		t.Errorf("%v with rank %d", r.Status, r.Rank)
	}
}

func TestRanksResume(t *testing.T) {
	p, shares, path := messy(50, 12), []int{13, 0, 37}, filepath.Join(t.TempDir(), "state")
	onRanks(t, p, spida.Settings{MaxIter: 9, Checkpoint: path}, shares)
	sameBits(t, "resumed", onRanks(t, p, spida.Settings{Resume: path}, shares), onRanks(t, p, spida.Settings{}, shares))
}

func TestAFaultOnOneRankStopsAll(t *testing.T) {
	for want, change := range map[string]func(p *rpca.Problem){
		"+Inf":     func(p *rpca.Problem) { p.H[3] = math.Inf(1) },
		"disagree": func(p *rpca.Problem) { p.Rows, p.Cols = p.Cols, p.Rows },
	} {
		grouptest.Run(2, func(g group.Group) {
			p := messy(6, 4)
			if g.Rank() == 1 {
				change(&p)
			}
			if _, err := rpca.Solve(t.Context(), p, spida.Settings{Group: g}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("rank %d got error %v, want %q", g.Rank(), err, want)
			}
		})
	}
}

// All that a solve allocates bounds its peak, and would be huge with a square of the long side.
func TestMemoryEstimateHolds(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		rows, cols int
		method     spida.Method
	}{{20000, 100, ""}, {100, 20000, ""}, {100000, 3, ""}, {900, 900, ""}, {5000, 40, spida.GRPDA}} {
		p, _ := synthetic(c.rows, c.cols, 2)
		settings := spida.Settings{Method: c.method, MaxIter: 10}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		run(t, p, settings)
		runtime.ReadMemStats(&after)
		used, estimate := float64(after.TotalAlloc-before.TotalAlloc)+8*float64(len(p.H)), float64(rpca.Memory(c.rows, c.cols, settings))
		if used > 1.15*estimate || used < 0.6*estimate {
			t.Errorf("%+v: %.0f bytes, estimated as %.0f", c, used, estimate)
		}
	}
}
