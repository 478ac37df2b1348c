package l1_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/testkit/property"
	"github.com/spida-solver/spida/model/l1"
)

// years fits a noisy parabola by the raw powers of the years 1970 to 2024, the highest first.
func years(features int, sigma, lambda float64) table {
	p := table{sigma: sigma, lambda: lambda, b: []float64{
		0.1, -0.1, 0.7, 0.3, -0.2, 0.9, 2.0, 1.9, 0.6, 0.4, 1.4, 2.5, 0.6, 3.2, 2.7, 3.8, 4.6, 5.5, 6.9, 8.3, 7.9, 10.2, 9.0, 10.9,
		12.4, 12.6, 12.8, 13.7, 15.2, 17.0, 17.0, 19.0, 20.3, 22.3, 23.3, 24.9, 25.3, 27.3, 29.7, 31.9, 30.7, 35.1, 36.6, 37.8,
		39.0, 40.2, 43.8, 46.1, 47.9, 49.3, 50.4, 50.8, 54.1, 56.8, 57.0,
	}}
	for power := features - 1; power >= 0; power-- {
		column := make([]float64, len(p.b))
		for i := range column {
			column[i] = math.Pow(float64(1970+i), float64(power))
		}
		p.columns = append(p.columns, column)
	}
	return p
}

func wantAnswer(t *testing.T, got *l1.Result, want property.Answer) {
	t.Helper()
	if finished, wrong := want.Check(got.Summary); !finished || wrong != nil {
		t.Errorf("%v after %d steps with %+v, for %+v: %v", got.Status, got.Iterations, got.Certificate, want, wrong)
	}
}

func TestRawPolynomialFeatures(t *testing.T) {
	if got := years(3, 8, 0).answer().Optimum; math.Abs(got-67761.9) > 0.05 {
		t.Fatalf("the oracle gives %v", got)
	}
	for features := 2; features <= 6; features++ {
		for _, weights := range [][2]float64{{8, 0}, {6.5, 0}, {5, 0}, {0, 0}, {0, 1e-6}, {0, 1}} {
			p := years(features, weights[0], weights[1])
			want := p.answer()
			for _, as := range storages {
				t.Run(fmt.Sprint(features, weights, as), func(t *testing.T) {
					wantAnswer(t, solve(t, p.problem(as), spida.Settings{MaxIter: 1000}), want)
				})
			}
		}
	}
}

// Turning each column and b by a phase leaves the optimum as it is.
func TestComplexPolynomialFeatures(t *testing.T) {
	p := years(4, 6.5, 0)
	d := p.design()
	d.im, d.b = mat.DenseCopyOf(d.re), nil
	for _, v := range p.b {
		d.b = append(d.b, 3*v, 4*v)
	}
	d.re.Scale(12, d.re)
	d.im.Scale(-5, d.im)
	want := p.answer()
	want.Optimum *= 5.0 / 13
	wantAnswer(t, solve(t, l1.Problem{A: d.columns(asDense, 0, 4), B: d.b, Sigma: 5 * p.sigma}, spida.Settings{MaxIter: 1000}), want)
}

func TestTheActiveSetMethodOnRanksAndResumed(t *testing.T) {
	p := years(4, 6.5, 0)
	c := testCase{design: p.design(), sigma: p.sigma / floats.Norm(p.b, 2)}
	wantAnswer(t, solveOnRanks(t, c, asDense, []int{0, 1, 1, 4}, spida.Settings{}), p.answer())
	want, file := solve(t, p.problem(asOperator), spida.Settings{}), filepath.Join(t.TempDir(), "run.checkpoint")
	for stop := want.Iterations - 12; stop < want.Iterations; stop++ {
		solve(t, p.problem(asOperator), spida.Settings{MaxIter: stop, Checkpoint: file})
		wantSameBits(t, solve(t, p.problem(asOperator), spida.Settings{Resume: file}), want)
	}
}

// Each case is wrong without the guard that names it.
func TestGuards(t *testing.T) {
	const epoch = 1.7e9
	for name, p := range map[string]table{
		"the repair":          {columns: [][]float64{{epoch, epoch, epoch}, {1, -1, 0}, {0, 1, -1}}, b: []float64{epoch + 2, epoch + 1, epoch - 3}},
		"forgiving no mean":   {columns: [][]float64{{1, 1, 0, 0}, {0, 0, 1, 1}}, b: []float64{epoch, epoch + 1, epoch, epoch}},
		"forgiving no column": {columns: [][]float64{{1, 2, 1}}, b: []float64{epoch, 2*epoch + 1, epoch}},
		"even rows":           {columns: [][]float64{{1e20, 0}, {0, 1}}, b: []float64{1e20, 5}},
		"even rays":           {columns: [][]float64{{1e17, 1}, {1e17, 2}}, b: []float64{0, 5}, sigma: 1},
	} {
		t.Run(name, func(t *testing.T) {
			wantAnswer(t, solve(t, p.problem(asDense), spida.Settings{MaxIter: 1000}), p.answer())
		})
	}
}

// The optimum needs an x of 1e9 to 19 digits.
func TestAnAnswerBeyondFloat64(t *testing.T) {
	const epoch = 1.7e9
	p := table{columns: [][]float64{{epoch, epoch + 1}, {epoch + 1, epoch + 2}}, b: []float64{1, 0}, lambda: 1e-12}
	got, want := solve(t, p.problem(asDense), spida.Settings{MaxIter: 300}), p.answer().Optimum
	if got.Status != spida.PrecisionLimit || got.Bound > want || got.Objective < want {
		t.Errorf("%v with %+v, for the optimum %v", got.Status, got.Certificate, want)
	}
}

func TestAnImpossibleToleranceEndsSoon(t *testing.T) {
	for _, c := range typicalCases(24) {
		for _, method := range []spida.Method{"", l1.SPIDAI}[:1+int(c.lambda*10)] {
			got := solve(t, c.problem(asDense), spida.Settings{Method: method, Tol: 1e-18, MaxIter: 3000})
			if got.Status != spida.PrecisionLimit || got.Error > 1e-12 {
				t.Errorf("%s %s: %v after %d steps, with the error %g", c.name, method, got.Status, got.Iterations, got.Error)
			}
		}
	}
}

func TestWatchingChangesNothing(t *testing.T) {
	for _, p := range []l1.Problem{typicalCases(24)[0].problem(asDense), typicalCases(24)[4].problem(asSparse), years(4, 6.5, 0).problem(asDense)} {
		watched := spida.Settings{History: true, Progress: func(spida.Record) {}, Observe: func(int, []float64, []float64) {}}
		wantSameBits(t, solve(t, p, watched), solve(t, p, spida.Settings{}))
	}
}

func TestIgnoredSettingsGetAWarning(t *testing.T) {
	p, all := typicalCases(12)[3].problem(asDense), spida.Steps{Theta: 1, Psi: 1.5, Epsilon: 0.1}
	for want, settings := range map[string]spida.Settings{
		"Theta Psi Epsilon": {Method: l1.SPIDAI, Steps: all}, "Theta Psi": {Method: l1.SPIDAII, Steps: all},
		"Psi Epsilon": {Method: spida.PDHG, Steps: all}, "Y0": {Y0: p.B},
	} {
		settings.MaxIter = 1
		var names []string
		for _, warning := range solve(t, p, settings).Warnings {
			names = append(names, strings.Fields(warning)[0])
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%q warns of %q, not %q", settings.Method, got, want)
		}
	}
}
