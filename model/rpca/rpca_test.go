package rpca_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/video"
	"github.com/spida-solver/spida/internal/machine/simd/simdtest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/rpca"
)

func TestRecoversThePapersProblems(t *testing.T) {
	skipIfShort(t)
	for n, rank := range map[int]int{256: 13, 512: 26} {
		p, want := synthetic(n, n, rank)
		r := solve(t, p, spida.Settings{}, 32)
		if miss := relativeError(r.LowRank, want); r.Rank != rank || miss > 1e-4 || math.Abs(r.Sparsity-0.1) > 2e-3 {
			t.Errorf("n = %d: rank %d, error %g, sparsity %g", n, r.Rank, miss, r.Sparsity)
		}
	}
}

func TestReachesTheKnownOptimaOfTheClips(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		name      string
		low, high float64
		steps     int
	}{{"lobby", 1118.417, 1118.432, 60}, {"lobby_switch", 1001.545, 1001.572, 110}} {
		clip, err := video.Read(t.Context(), testenv.Data(t, "video/"+c.name), video.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r := run(t, rpca.Problem{Rows: 20480, Cols: 200, H: clip.Matrix}, spida.Settings{MaxIter: c.steps})
		if r.Status != spida.Optimal || r.Objective < c.low || r.Objective > c.low*(1+1e-4) || r.Bound > c.high {
			t.Errorf("%s: %v after %d steps, with %+v", c.name, r.Status, r.Iterations, r.Certificate)
		}
	}
}

func TestEveryVectorPathRecovers(t *testing.T) {
	simdtest.EachPath(t, func(t *testing.T) {
		p, want := synthetic(83, 61, 2)
		for _, tol := range []float64{1e-4, 1e-7} { // One for each precision.
			if r := solve(t, p, spida.Settings{Tol: tol}, 90); r.Rank != 2 || relativeError(r.LowRank, want) > 30*tol {
				t.Errorf("rank %d and error %g at tolerance %g", r.Rank, relativeError(r.LowRank, want), tol)
			}
		}
	})
}

func TestWideIsTallTransposed(t *testing.T) {
	tall := messy(150, 21)
	wide := tall
	wide.Rows, wide.Cols, wide.H = 21, 150, transpose(150, 21, tall.H)
	got := solve(t, wide, spida.Settings{}, 200)
	got.LowRank, got.Sparse = transpose(21, 150, got.LowRank), transpose(21, 150, got.Sparse)
	sameBits(t, "wide", got, run(t, tall, spida.Settings{}))
}

func TestScaleDoesNotMatter(t *testing.T) {
	p := messy(40, 25)
	want := solve(t, p, spida.Settings{}, 200)
	for _, scale := range []float64{1e-300, 1e-9, 255, 1e300} {
		scaled := p
		scaled.H, scaled.Noise = floats.ScaleTo(make([]float64, len(p.H)), scale, p.H), scale*p.Noise
		if r := solve(t, scaled, spida.Settings{}, want.Iterations+10); math.Abs(r.Objective/scale/want.Objective-1) > 1e-4 {
			t.Errorf("scale %g: objective %g, want %g times that", scale, r.Objective, want.Objective)
		}
	}
}

func TestHugeOutliersDoNotHideTheLowRankPart(t *testing.T) {
	for _, size := range []float64{1e3, 1e6, 1e9} {
		p, want := synthetic(90, 70, 2)
		for i := range p.H {
			p.H[i] += size * (p.H[i] - want[i])
		}
		if r := solve(t, p, spida.Settings{}, 200); r.Rank != 2 || relativeError(r.LowRank, want) > 1e-3 {
			t.Errorf("outliers of %g: rank %d and error %g", size, r.Rank, relativeError(r.LowRank, want))
		}
	}
}

func TestCompletesMissingEntries(t *testing.T) {
	p, want := synthetic(130, 90, 2)
	r := solve(t, spoil(p, 0, 0.3), spida.Settings{}, 50)
	if miss := relativeError(r.LowRank, want); r.Rank != 2 || miss > 1e-3 || math.Abs(r.Lambda*math.Sqrt(0.7*130)-1) > 0.02 {
		t.Errorf("rank %d, error %g, lambda %g", r.Rank, miss, r.Lambda)
	}
}

func TestANoiseLevelKeepsTheRankLow(t *testing.T) {
	p, want := synthetic(120, 60, 3)
	p = spoil(p, 0.1, 0)
	plain := solve(t, p, spida.Settings{}, 150)
	p.Noise = 0.1 * math.Sqrt(120*60)
	stable := solve(t, p, spida.Settings{}, 70)
	if miss := relativeError(stable.LowRank, want); plain.Rank < 20 || stable.Rank > 6 || miss > 0.06 {
		t.Errorf("rank %d without the level; rank %d and error %g with it", plain.Rank, stable.Rank, miss)
	}
}

func TestTightToleranceWithSingularValuesSpanning1e8(t *testing.T) {
	skipIfShort(t)
	const rows, cols = 120, 70
	random := rand.New(rand.NewPCG(4, 5))
	gaussian := mat.NewDense(rows, cols, nil)
	gaussian.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, gaussian)
	var svd mat.SVD
	var u, v mat.Dense
	svd.Factorize(gaussian, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	for _, rank := range []int{5, cols} {
		values := make([]float64, cols)
		floats.LogSpan(values[:rank], 1e8, 1)
		var lowRank mat.Dense
		lowRank.Product(&u, mat.NewDiagDense(cols, values), v.T())
		for _, outlier := range []float64{0, 50, 1e7} {
			p := rpca.Problem{Rows: rows, Cols: cols, H: slices.Clone(lowRank.RawMatrix().Data)}
			for range rows * cols / 30 {
				p.H[random.IntN(len(p.H))] += outlier * random.NormFloat64()
			}
			r := solve(t, p, spida.Settings{Tol: 1e-9}, 2000)
			if rank == 5 && (r.Rank < rank || math.Abs(r.SingularValues[rank-1]-1) > 0.1) {
				t.Errorf("outliers of %g: singular values %v", outlier, r.SingularValues)
			}
		}
	}
}

func TestClosedForms(t *testing.T) {
	ramp := make([]float64, 50)
	floats.Span(ramp, -1, 3)
	ones := slices.Repeat([]float64{-2}, 9*20)
	for name, c := range map[string]struct {
		rpca.Problem
		objective float64
		rank      int
	}{
		"zero":                {rpca.Problem{Rows: 5, Cols: 4, H: make([]float64, 20)}, 0, 0},
		"constant":            {rpca.Problem{Rows: 9, Cols: 20, H: ones}, 2 * math.Sqrt(180), 1},
		"one entry":           {rpca.Problem{Rows: 1, Cols: 1, H: []float64{-3}, Lambda: 2}, 3, 1},
		"one row":             {rpca.Problem{Rows: 1, Cols: 50, H: ramp}, floats.Norm(ramp, 1) / math.Sqrt(50), -1},
		"one column":          {rpca.Problem{Rows: 50, Cols: 1, H: ramp}, floats.Norm(ramp, 1) / math.Sqrt(50), -1},
		"large lambda":        {rpca.Problem{Rows: 50, Cols: 1, H: ramp, Lambda: 7}, floats.Norm(ramp, 2), 1},
		"small lambda":        {rpca.Problem{Rows: 10, Cols: 5, H: ramp, Lambda: 1e-9}, 1e-9 * floats.Norm(ramp, 1), 0},
		"diagonal":            {rpca.Problem{Rows: 2, Cols: 2, H: []float64{3, 0, 0, -1}}, 4 / math.Sqrt2, 0},
		"all noise":           {rpca.Problem{Rows: 10, Cols: 5, H: ramp, Noise: 1e300}, 0, 0},
		"constant with noise": {rpca.Problem{Rows: 9, Cols: 20, H: ones, Noise: 5}, 2*math.Sqrt(180) - 5, 1},
	} {
		for _, method := range []spida.Method{"", spida.SPIDA} {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				r := solve(t, c.Problem, spida.Settings{Method: method}, 500)
				if r.Bound > c.objective*(1+1e-12) || r.Objective < c.objective*(1-1e-12) || c.rank >= 0 && r.Rank != c.rank {
					t.Errorf("rank %d and %+v, want %d and %v", r.Rank, r.Certificate, c.rank, c.objective)
				}
			})
		}
	}
}

// The methods share no step, so each checks the others' bounds.
func TestMethodsAgree(t *testing.T) {
	clean, _ := synthetic(30, 24, 1)
	for _, p := range []rpca.Problem{clean, messy(20, 26)} {
		want := solve(t, p, spida.Settings{Tol: 1e-8}, 1000)
		for _, method := range []spida.Method{spida.SPIDA, spida.PDHG, spida.GRPDA} {
			r := solve(t, p, spida.Settings{Method: method, Tol: 1e-3}, 1000)
			if r.Bound > want.Objective || r.Objective < want.Bound || len(r.Warnings) > 0 {
				t.Errorf("%s: %+v and warnings %q, against %+v", method, r.Certificate, r.Warnings, want.Certificate)
			}
		}
	}
}

// clipLike returns a bright, still background with sensor noise and a few bright spots, which is
// where the refinements of the dual point apply.
func clipLike(rows, cols int, random *rand.Rand) rpca.Problem {
	p := rpca.Problem{Rows: rows, Cols: cols}
	for range rows {
		level := random.Float64()
		for range cols {
			p.H = append(p.H, level+0.01*random.NormFloat64()+float64(random.IntN(20)/19))
		}
	}
	return p
}

// Noise in a long matrix gives X a high rank, with many more values just under the threshold.
func TestACrowdedSpectrum(t *testing.T) {
	skipIfShort(t)
	if r := solve(t, clipLike(4000, 80, rand.New(rand.NewPCG(1, 1))), spida.Settings{}, 110); r.Rank < 32 {
		t.Errorf("rank %d is too low to test what it should", r.Rank)
	}
}

// A swing's objective rises and falls. The best one is reported, and the audit holds it to the point returned.
func TestTheBestPointOutlastsLaterSteps(t *testing.T) {
	skipIfShort(t)
	p := clipLike(1500, 50, rand.New(rand.NewPCG(1, 1)))
	for _, steps := range []int{75, 85, 95, 130} {
		r := run(t, p, spida.Settings{Tol: 1e-6, MaxIter: steps, History: true})
		audit(t, p, r)
		for _, record := range r.History {
			if record.Objective < r.Objective || record.Bound > r.Bound {
				t.Errorf("step %d had %+v, and step %d ends with %+v", record.Iteration, record.Certificate, steps, r.Certificate)
			}
		}
	}
}

func TestEveryBoundOnTheWayHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 7))
	trials := 60
	if testing.Short() {
		trials = 4
	}
	for trial := range trials {
		rows, cols := 1+random.IntN(70), 1+random.IntN(40)
		p := clipLike(rows, cols, random)
		if trial%2 == 1 {
			p, _ = synthetic(rows, cols, 1+random.IntN(4))
		}
		p = spoil(p, 0, 0.2*float64(trial/2%2))
		p.H[0] = 1
		p.Noise = 0.01 * math.Sqrt(float64(rows*cols)) * float64(trial/4%2)
		p.Lambda = math.Exp(random.NormFloat64()/2) / math.Sqrt(float64(max(rows, cols)))
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			best := run(t, p, spida.Settings{Tol: 1e-7, MaxIter: 1500})
			for _, record := range solve(t, p, spida.Settings{History: true}, 3000).History {
				if record.Bound > best.Objective*(1+1e-12) || record.Objective < best.Bound*(1-1e-12) {
					t.Errorf("step %d claims %+v, against %+v", record.Iteration, record.Certificate, best.Certificate)
				}
			}
		})
	}
}

func TestAwkwardInputs(t *testing.T) {
	const rows, cols = 33, 18
	base, _ := synthetic(rows, cols, 2)
	nan, norm := math.NaN(), floats.Norm(base.H, 2)
	where := func(test func(i int) bool, value float64) rpca.Problem {
		p := base
		p.H = slices.Clone(p.H)
		for i := range p.H {
			if test(i) {
				p.H[i] = value
			}
		}
		return p
	}
	with := func(p rpca.Problem, lambda, noise float64) rpca.Problem {
		p.Lambda, p.Noise = lambda, noise
		return p
	}
	for name, p := range map[string]rpca.Problem{
		"a missing row and column": where(func(i int) bool { return i < cols || i%cols == 4 }, nan),
		"one known entry":          where(func(i int) bool { return i != 40 }, nan),
		"one nonzero":              where(func(i int) bool { return i != 40 }, 0),
		"zero columns":             where(func(i int) bool { return i%cols > 2 }, 0),
		"one vast entry":           where(func(i int) bool { return i == 40 }, 1e200),
		"completion":               with(where(func(i int) bool { return i%7 == 0 }, nan), 2, 0),
		"lambda 1e4":               with(base, 1e4, 0),
		"lambda 1e-200":            with(base, 1e-200, 0),
		"noise 1e-200":             with(base, 0, 1e-200),
		"nearly all noise":         with(base, 0, 0.95*norm),
		"noise and large lambda":   with(base, 1e6, 0.1*norm),
	} {
		t.Run(name, func(t *testing.T) { solve(t, p, spida.Settings{}, 600) })
	}
}

func TestALimitStillReturnsAFeasiblePoint(t *testing.T) {
	p := messy(40, 30)
	for _, method := range []spida.Method{"", spida.PDHG} {
		r := run(t, p, spida.Settings{Method: method, MaxIter: 3})
		if audit(t, p, r); r.Status != spida.IterationLimit || !(r.Gap > r.Tol) {
			t.Errorf("%q: %v with gap %g", method, r.Status, r.Gap)
		}
	}
}

func TestRefusesBadInput(t *testing.T) {
	nan, four := math.NaN(), []float64{1, 2, 3, 4}
	good := rpca.Problem{Rows: 2, Cols: 2, H: four}
	for want, c := range map[string]struct {
		p rpca.Problem
		s spida.Settings
	}{
		"needs a row":        {p: rpca.Problem{Cols: 3}},
		"H holds 4":          {p: rpca.Problem{Rows: 3, Cols: 2, H: four}},
		"lambda is -1":       {p: rpca.Problem{Rows: 2, Cols: 2, H: four, Lambda: -1}},
		"noise level is NaN": {p: rpca.Problem{Rows: 2, Cols: 2, H: four, Noise: nan}},
		"row 2, column 1":    {p: rpca.Problem{Rows: 2, Cols: 2, H: []float64{nan, 2, math.Inf(-1), 4}}},
		"every entry":        {p: rpca.Problem{Rows: 1, Cols: 2, H: []float64{nan, nan}}},
		"unknown method":     {good, spida.Settings{Method: spida.BALM}},
		"takes no steps":     {good, spida.Settings{Steps: spida.Steps{Mu: 1}}},
		"no iterates":        {good, spida.Settings{Stop: spida.StopOnSmallStep}},
		"tolerance":          {good, spida.Settings{Tol: -1}},
	} {
		if _, err := rpca.Solve(t.Context(), c.p, c.s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
