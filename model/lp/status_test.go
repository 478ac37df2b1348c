package lp_test

import (
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/format/mps"
	"github.com/spida-solver/spida/model/lp"
)

func readStatusCase(t *testing.T, name string) lp.Problem {
	t.Helper()
	p, _, err := mps.ReadFile(filepath.Join("testdata", "status", name+".mps"))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDeceptiveModels(t *testing.T) {
	for name, want := range map[string]struct {
		status    spida.Status
		objective float64
	}{
		"arbitrage": {spida.Unbounded, 0}, "transport_short": {spida.Infeasible, 0},
		"line_unix3": {spida.Optimal, 0.5}, "forcing81": {spida.Optimal, 1},
	} {
		for method, steps := range map[spida.Method]int{"": 150, lp.MatrixFree: 3000} {
			p := readStatusCase(t, name)
			r := solve(t, p, spida.Settings{Method: method, MaxIter: steps})
			if r.Status != want.status || r.Status == spida.Optimal && !near(r.Objective, want.objective, 1e-6) {
				t.Errorf("%s, %q: %v with %g, want %v", name, method, r.Status, r.Objective, want)
			} else if r.Status != spida.Optimal {
				verify(t, p, r)
			}
		}
	}
}

// These checkpoints are of version 1, after 25 steps on a problem that the presolve now changes more.
func TestCheckpointsOfAWeakerPresolve(t *testing.T) {
	for name, optimum := range map[string]float64{"line_unix3": 0.5, "forcing81": 1} {
		r := solve(t, readStatusCase(t, name), spida.Settings{Resume: filepath.Join("testdata", "status", name+".checkpoint")})
		if r.Status != spida.Optimal || r.Iterations < 25 || r.Iterations > 200 || !near(r.Objective, optimum, 1e-6) {
			t.Errorf("%s: %v with %g after %d steps", name, r.Status, r.Objective, r.Iterations)
		}
	}
}

func TestPrecisionLimitComesSoon(t *testing.T) {
	p, optimum := planted(t, rand.New(rand.NewPCG(5, 4)), 40, 70, 10)
	// A third of a unit above 1e12 is between two float64s, which are 1e-4 apart.
	thirds := lp.Problem{Cost: row{1, -1}, A: matrix(t, row{3, -3}), RowLower: row{1}, Lower: row{0, 1e12}, Upper: row{inf, 1e12 + 8}}
	for method, steps := range map[spida.Method]int{lp.Balanced: 500, lp.MatrixFree: 100_000} {
		if r := solve(t, p, spida.Settings{Method: method, Tol: 1e-20, MaxIter: steps}); r.Status != spida.PrecisionLimit || !near(r.Objective, optimum, 1e-12) {
			t.Errorf("%s: %v with %g, want %g", method, r.Status, r.Objective, optimum)
		}
		if r := solve(t, thirds, spida.Settings{Method: method, MaxIter: steps}); r.Status != spida.PrecisionLimit || !near(r.Objective, 1.0/3, 1e-3) {
			t.Errorf("%s: %v with %g, want a third", method, r.Status, r.Objective)
		}
	}
}

// Data that were rounded may conflict by that rounding, which the modeller did not mean.
func TestRoundedDataAreNoConflict(t *testing.T) {
	for _, origin := range []float64{0, 1.7e9} {
		p := lp.Problem{
			Cost: row{1, 2, 3}, A: matrix(t, row{1, -1, 0}, row{0, 1, -1}, row{1, 0, -1}), Lower: row{origin, origin, origin},
			RowLower: row{0.3333333333, 0.3333333333, 0.6666666667},
		}
		p.RowUpper = p.RowLower
		if r := solve(t, p, spida.Settings{}); r.Status != spida.Optimal {
			t.Errorf("from %g: %v", origin, r.Status)
		}
	}
}

// A program that computes a model leaves 1e-16 where it means zero. A model that is small throughout means it.
func TestNoiseForZeroIsNoConflict(t *testing.T) {
	for _, size := range []float64{1, 1e-16} {
		for want, p := range map[spida.Status]lp.Problem{
			spida.Infeasible: {
				Cost: row{1, 1, 1}, A: matrix(t, row{1, 2, 0}, row{0, 1, 1}), RowLower: row{-2e-16, size}, RowUpper: row{-2e-16, inf},
			},
			spida.Unbounded: {Cost: row{-2e-16, 0, size}, A: matrix(t, row{1, -1, 1}), RowLower: row{1}, RowUpper: row{1}},
		} {
			if size == 1 {
				want = spida.Optimal
			}
			if r := solve(t, p, spida.Settings{MaxIter: 200}); r.Status != want {
				t.Errorf("beside %g: %v, want %v", size, r.Status, want)
			}
		}
	}
}

// The model is a regression on timestamps in milliseconds, with an intercept for each of three groups.
// Each group has as many points one above its line as one below, at every time.
func TestLeastDeviationsOnTimestamps(t *testing.T) {
	const groups, points = 3, 600
	p := filledIn(lp.Problem{}, points, 1+groups+2*points)
	var entries []lp.Entry
	for i := range points {
		group, time, above := i/2%groups, float64(i/2*1000), 1+groups+2*i
		for column, value := range map[int]float64{0: 1.7e12 + time, 1 + group: 1, above: 1, above + 1: -1} {
			entries = append(entries, lp.Entry{Row: i, Col: column, Value: value})
		}
		p.Cost[above], p.Cost[above+1], p.Lower[0], p.Lower[1+group] = 1, 1, -inf, -inf
		p.RowLower[i] = time/1e4 + float64(5*group+2*(i%2)-1)
	}
	p.RowUpper = p.RowLower
	var err error
	if p.A, err = lp.SparseMatrix(points, len(p.Cost), entries); err != nil {
		t.Fatal(err)
	}
	if r := solve(t, p, spida.Settings{MaxIter: 200}); r.Status != spida.Optimal || !near(r.Objective, points, 1e-6) {
		t.Errorf("%v with %g after %d steps", r.Status, r.Objective, r.Iterations)
	}
}

// beyondTheOptimum gives a solved model one more row, which asks for an objective just better than it has.
func beyondTheOptimum(t *testing.T, seed int, by float64) lp.Problem {
	t.Helper()
	p, optimum := planted(t, rand.New(rand.NewPCG(13, uint64(seed))), 60, 300, 1)
	p = withRows(t, p, 1, func(j int) lp.Entry { return lp.Entry{Col: j, Value: p.Cost[j]} })
	p.RowLower, p.RowUpper = append(p.RowLower, -inf), append(p.RowUpper, optimum-by)
	return p
}

func TestJustBeyondTheOptimum(t *testing.T) {
	for seed := range trials(30) {
		p := beyondTheOptimum(t, seed, 1e-5)
		r := solve(t, p, spida.Settings{MaxIter: 2000})
		if verify(t, p, r); r.Status != spida.Infeasible {
			t.Errorf("seed %d: %v after %d steps, with a miss of %g", seed, r.Status, r.Iterations, r.MaxViolation)
		}
	}
}

// The matrix-free recipe passes the tolerance here while its misses are stuck, and before they make a ray.
func TestStuckMissesWaitForARay(t *testing.T) {
	proved := 0
	for _, seed := range []int{5, 15, 23} {
		if solve(t, beyondTheOptimum(t, seed, 1e-5), spida.Settings{Method: lp.MatrixFree}).Status == spida.Infeasible {
			proved++
		}
	}
	if proved == 0 {
		t.Error("none is proved infeasible")
	}
}
