package cholesky

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func TestSymmetricSolveInvertsEachKindOfMatrix(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for trial := range 90 {
			n, m := 1+rng.IntN(2+3*trial), rng.IntN(2+3*trial)
			var s saddle
			switch trial % 6 {
			case 0, 1:
				s = scattered(rng, n, m, 1+rng.IntN(8))
			case 2:
				s = dataBlock(rng, n, m/4, 1+rng.IntN(5), rng.Float64()/2)
			case 3:
				s = dataBlock(rng, 1+n/2, m, 1, float64(rng.IntN(3))*0.44)
			case 4:
				s = regression(rng, 1+n/4, m)
			default:
				s = stencil(rng, 1+n/8, 1+m/16)
			}
			f := s.analyze().NewFactor()
			for range 2 {
				want := positive(rng, s.lower.Rows)
				x, refined := s.times(want), make([]float64, len(want))
				if repaired := f.Compute(s.lower.Values, nil); repaired != 0 {
					t.Fatalf("trial %d: %d pivots were repaired", trial, repaired)
				}
				if f.Solve(x); !floats.EqualApprox(x, want, 1e-9) {
					t.Fatalf("trial %d: the solution is off by %g", trial, floats.Distance(x, want, 2))
				}
				f.Compute(s.lower.Values, slices.Repeat([]float64{1e-4}, len(x)))
				if residual := f.SolveRefined(refined, s.times(want), 1e-14, 9); residual > 1e-13 || !floats.EqualApprox(refined, want, 1e-9) {
					t.Fatalf("trial %d: refinement leaves %g, and is off by %g", trial, residual, floats.Distance(refined, want, 2))
				}
				floats.Scale(2, s.lower.Values)
			}
		}
	})
}

func TestSymmetricKeepsItsBitsAndAllocatesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for name, s := range map[string]saddle{
		"grid": stencil(rng, 60, 60), "filled": scattered(rng, 1200, 800, 5), "data": dataBlock(rng, 2000, 140, 1, 0), "band": stencil(rng, 9000, 2),
		"sparse data": dataBlock(rng, 300, 3000, 1, 0.92), "empty": scattered(rng, 0, 0, 0),
	} {
		want := positive(rand.New(rand.NewPCG(5, 6)), s.lower.Rows)
		plan, rhs := s.analyze(), s.times(want)
		var first []float64
		for _, threads := range []int{1, 2, 7} {
			testenv.Threads(t, threads)
			f, x := plan.NewFactor(), make([]float64, len(rhs))
			solve := func() { f.Compute(s.lower.Values, nil); f.SolveRefined(x, rhs, 0, 1) }
			if solve(); first == nil {
				first = slices.Clone(x)
				if allocs := testing.AllocsPerRun(1, solve); allocs != 0 {
					t.Errorf("%s: %v allocations", name, allocs)
				}
			}
			if !floats.EqualApprox(x, want, 1e-9) || !slices.Equal(x, first) {
				t.Errorf("%s, %d threads: off by %g, and by %g from one thread", name, threads, floats.Distance(x, want, 2), floats.Distance(x, first, 2))
			}
		}
	}
}

func TestDataBlocksNeedFewSupernodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for name, c := range map[string]struct {
		saddle
		long, short, nodes float64
	}{
		"tall":       {dataBlock(rng, 50, 1500, 1, 0), 1500, 50, 20},
		"wide":       {dataBlock(rng, 1500, 50, 1, 0), 1500, 50, 20},
		"holes":      {dataBlock(rng, 50, 1500, 1, 0.3), 1500, 50, 20},
		"sparse":     {dataBlock(rng, 200, 3000, 1, 0.92), 300, 200, 5},
		"all crowd":  {dataBlock(rng, 320, 500, 1, 0), 500, 320, 10},
		"groups":     {dataBlock(rng, 1500, 100, 3, 0), 1800, 100, 70},
		"regression": {regression(rng, 50, 1500), 1700, 50, 20},
	} {
		if p := c.analyze(); p.Entries > 1.05*c.short*(c.long+c.short/2) || float64(len(p.nodes)) > c.nodes {
			t.Errorf("%s: %v entries in %d supernodes", name, p.Entries, len(p.nodes))
		}
	}
}

func TestSymmetricBudget(t *testing.T) {
	s := stencil(rand.New(rand.NewPCG(7, 8)), 30, 30)
	cost := s.analyze().Cost
	for budget, fits := range map[Cost]bool{cost: true, {cost.Entries - 1, cost.Flops}: false, {cost.Entries, cost.Flops / 2}: false, {}: false} {
		if got := AnalyzeSymmetric(s.lower, s.positive, budget) != nil; got != fits {
			t.Errorf("a factor of %v in a budget of %v: %v", cost, budget, got)
		}
	}
}

// extreme gives the matrix the diagonal of a solver's last steps: no curvature on some variables,
// and weights from 1e-9 to 1e9 on the rows. Fewer rows are active than there are variables.
func extreme(rng *rand.Rand, n, m int) saddle {
	s := newSaddle(rng, n, m, func(link func(i, j int)) {
		for i := range m {
			link(n+i, i%n)
			link(n+i, rng.IntN(n))
			link(n+i, rng.IntN(n))
		}
	})
	for i := range n + m {
		switch {
		case i < n:
			*s.diagonal(i) = 1e-9 + float64(rng.IntN(2))
		case i < n+n*3/4:
			*s.diagonal(i) = -1e-9
		default:
			*s.diagonal(i) = -math.Pow(10, 9*rng.Float64())
		}
	}
	return s
}

func TestTinyPivotsAgainstPivotedLU(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for trial := range 40 {
		s := extreme(rng, 20+2*trial, 30+4*trial)
		size := s.lower.Rows
		x, want := positive(rng, size), mat.NewVecDense(size, nil)
		for i := range x {
			x[i] /= max(1, -*s.diagonal(i)) // A slack row has a small multiplier.
		}
		rhs := s.times(x)
		var lu mat.LU
		lu.Factorize(s.dense())
		_ = lu.SolveVecTo(want, false, mat.NewVecDense(size, rhs)) // The error only warns of the condition.
		f := s.analyze().NewFactor()
		for _, shift := range [][]float64{nil, slices.Repeat([]float64{1e-9}, size)} {
			f.Compute(s.lower.Values, shift)
			residual := f.SolveRefined(x, rhs, 0, 10)
			if off := floats.Distance(x, want.RawVector().Data, 2); !(residual < 1e-14 && off < 1e-5) {
				t.Errorf("trial %d: the residual is %g, and the solution is off by %g", trial, residual, off)
			}
		}
	}
}

// Hundreds of pivots in a row are noise here, and must not feed on each other.
func TestDenseRankDeficiencyStaysBounded(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	for _, active := range []int{5, 100, 280} {
		s := dataBlock(rng, 300, 600, 1, 0)
		x := positive(rng, 900)
		for i := range x {
			if *s.diagonal(i) *= 1e-9; i >= 300+active {
				*s.diagonal(i), x[i] = -1e9, 1e-9*x[i]
			}
		}
		f := s.analyze().NewFactor()
		repaired := f.Compute(s.lower.Values, nil)
		if residual := f.SolveRefined(x, s.times(x), 0, 10); !(residual < 1e-6) {
			t.Errorf("%d active rows: %d repairs, and the residual %g", active, repaired, residual)
		}
	}
}

func TestLostPivotsAreRepaired(t *testing.T) {
	for _, n := range []int{3, 40} { // as twigs, and in a supernode
		s := dataBlock(rand.New(rand.NewPCG(11, 12)), n, 0, n, 0)
		for k := range s.lower.Values {
			s.lower.Values[k] = 1
		}
		f, x := s.analyze().NewFactor(), make([]float64, n)
		repaired := f.Compute(s.lower.Values, nil)
		if residual := f.SolveRefined(x, slices.Repeat([]float64{2}, n), 0, 3); residual > 1e-14 || math.Abs(floats.Sum(x)-2) > 1e-13 {
			t.Errorf("a matrix of %d² ones: %d repairs, and the residual %g", n, repaired, residual)
		}
		*s.diagonal(0) = -1
		if repaired := f.Compute(s.lower.Values, nil); repaired == 0 || !(floats.Min(f.pivots) > 0) {
			t.Errorf("an indefinite matrix of %d²: %d repairs", n, repaired)
		}
		clear(s.lower.Values)
		if repaired := f.Compute(s.lower.Values, nil); repaired != n || !(floats.Min(f.pivots) > 0) {
			t.Errorf("a matrix of %d² zeros: %d repairs", n, repaired)
		}
	}
}

func TestDissectionBeatsMinimumDegreeInThreeDimensions(t *testing.T) {
	if testing.Short() {
		t.Skip("it factors 2 million entries")
	}
	rng := rand.New(rand.NewPCG(15, 16))
	s := stencil(rng, 18, 18, 18)
	o := ordering{graph: graphOf(s.lower.Start, s.lower.Index)}
	o.peel(o.size())
	o.findCrowd(o.size())
	plan, plain := s.analyze(), o.minimumDegree(nil, noBudget)
	if plan.Flops > 0.8*plain.Flops {
		t.Errorf("%g multiply-adds, against %g by minimum degree", plan.Flops, plain.Flops)
	}
	f, want := plan.NewFactor(), positive(rng, o.size())
	x := s.times(want)
	f.Compute(s.lower.Values, nil)
	if f.Solve(x); !floats.EqualApprox(x, want, 1e-9) {
		t.Errorf("the solution is off by %g", floats.Distance(x, want, 2))
	}
}

func TestSeparatorsSeparate(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 18))
	for trial := range 24 { // from scattered points, over forests, to graphs with no good cut
		s := scattered(rng, 100+rng.IntN(400), rng.IntN(400), trial%6)
		if trial%8 == 0 {
			s = dataBlock(rng, 3+trial*10, 250, 1, 0)
		}
		g := graphOf(s.lower.Start, s.lower.Index)
		ones := filled(g.size()+len(g.neighbours), 1)
		b := (&weighted{g, ones[:g.size()], ones}).bisect(trial%2 == 0)
		var counts [3]int
		for v, side := range b.side {
			counts[side]++
			if side != separator && slices.ContainsFunc(g.of(int32(v)), func(u int32) bool { return b.side[u] == 1-side }) {
				t.Fatalf("trial %d: an edge of node %d crosses the cut", trial, v)
			}
		}
		if counts != b.weight {
			t.Errorf("trial %d: the sides have %v nodes, not %v", trial, counts, b.weight)
		}
	}
}
