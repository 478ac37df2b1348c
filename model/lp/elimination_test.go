package lp_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/lp"
)

// thin returns a model with two to four small entries a row, most of which the presolve can eliminate.
// It is built around a point and multipliers that meet the optimality conditions.
func thin(t *testing.T, rng *rand.Rand) (p lp.Problem, optimum float64) {
	t.Helper()
	const m, n = 200, 240
	p = filledIn(p, m, n)
	// around returns bounds on the value, and a multiplier of the sign that they allow.
	around := func(value float64, kind int) (lower, upper, multiplier float64) {
		room, size := []float64{1, 5, inf}[rng.IntN(3)], float64(rng.IntN(4))
		return []float64{value, value - room, value - 1 - size, value}[kind],
			[]float64{value + room, value, value + room, value}[kind], []float64{size, -size, 0, size - 1}[kind]
	}
	x := make([]float64, n)
	for j := range x {
		x[j] = float64(rng.IntN(9) - 3)
		p.Lower[j], p.Upper[j], p.Cost[j] = around(x[j], min(rng.IntN(4), 2))
	}
	var entries []lp.Entry
	for i := range m {
		from, activity := len(entries), 0.0
		for _, j := range rng.Perm(n)[:2+rng.IntN(3)] {
			value := []float64{1, -1, 1, -1, 3, -0.7}[rng.IntN(6)]
			entries, activity = append(entries, lp.Entry{Row: i, Col: j, Value: value}), activity+value*x[j]
		}
		var y float64
		p.RowLower[i], p.RowUpper[i], y = around(activity, min(rng.IntN(6), 3))
		for _, e := range entries[from:] {
			p.Cost[e.Col] += e.Value * y
		}
	}
	for j, cost := range p.Cost {
		optimum += cost * x[j]
	}
	var err error
	if p.A, err = lp.SparseMatrix(m, n, entries); err != nil {
		t.Fatal(err)
	}
	return p, optimum
}

// The limits end a run before it could give up its elimination, so the way back must be right.
func TestEliminationKeepsTheOptimum(t *testing.T) {
	var total [4]int
	for seed := range trials(100) {
		p, optimum := thin(t, rand.New(rand.NewPCG(14, uint64(seed))))
		for kind, count := range lp.Eliminations(t, p) {
			total[kind] += count
		}
		for method, steps := range map[spida.Method]int{lp.Balanced: 120, lp.MatrixFree: 20_000} {
			r := solve(t, p, spida.Settings{Method: method, MaxIter: steps, Tol: 1e-8})
			if verify(t, p, r); r.Status != spida.Optimal || !near(r.Objective, optimum, 1e-6) {
				t.Fatalf("seed %d, %s: %v with %g, want %g", seed, method, r.Status, r.Objective, optimum)
			}
			warm := solve(t, p, spida.Settings{Method: method, X0: r.X, Y0: r.Y, MaxIter: steps})
			if warm.Status != spida.Optimal || warm.Iterations > max(r.Iterations/2, 40) {
				t.Errorf("seed %d, %s: %v after %d steps from the optimum", seed, method, warm.Status, warm.Iterations)
			}
		}
	}
	if slices.Contains(total[:], 0) {
		t.Errorf("the kinds of change occur %v times", total)
	}
}

// A row that asks for a better objective leaves no point, and a column that undoes another at a profit leaves no bound.
func TestEliminationKeepsRays(t *testing.T) {
	eliminated := map[spida.Status]int{}
	for seed := range trials(100) {
		rng := rand.New(rand.NewPCG(15, uint64(seed)))
		p, optimum := thin(t, rng)
		if seed%2 == 0 {
			p = withRows(t, p, 1, func(j int) lp.Entry { return lp.Entry{Col: j, Value: p.Cost[j]} })
			p.RowLower, p.RowUpper = append(p.RowLower, -inf), append(p.RowUpper, optimum-0.1)
		} else {
			from, to := p.A.Start[0], p.A.Start[1]
			for k := from; k < to; k++ {
				p.A.Index, p.A.Values = append(p.A.Index, p.A.Index[k]), append(p.A.Values, -p.A.Values[k])
			}
			p.A.Start, p.A.Cols, p.Upper[0] = append(p.A.Start, len(p.A.Index)), p.A.Cols+1, inf
			p.Cost, p.Lower, p.Upper = append(p.Cost, -p.Cost[0]-0.1), append(p.Lower, 0), append(p.Upper, inf)
		}
		r := solve(t, p, spida.Settings{MaxIter: 200})
		if verify(t, p, r); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
		if lp.Eliminations(t, p) != [4]int{} {
			eliminated[r.Status]++
		}
	}
	if !testing.Short() && (eliminated[spida.Infeasible] == 0 || eliminated[spida.Unbounded] == 0) {
		t.Errorf("the statuses after an elimination are %v", eliminated)
	}
}

// This tolerance is out of reach, so the run gives up its elimination before it ends.
func TestResumeAroundAnUndoneElimination(t *testing.T) {
	p, optimum := thin(t, rand.New(rand.NewPCG(14, 0)))
	r := wantSameAfterResume(t, p, spida.Settings{Tol: 1e-20}, 1, 20, 100, 200, 300)
	if r.Status != spida.PrecisionLimit || r.Iterations > 1000 || !near(r.Objective, optimum, 1e-12) {
		t.Errorf("%v with %g after %d steps", r.Status, r.Objective, r.Iterations)
	}
}
