package job

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/expression"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/testkit/everyday"
	"github.com/spida-solver/spida/model/composite"
)

func TestEverydayProblems(t *testing.T) {
	const mostSteps, longSteps = 20_000, 3000
	var runs, long int
	for k, p := range everyday.All() {
		for _, scaled := range []bool{false, true} {
			if testing.Short() && (k%8 != 2 || scaled) {
				continue
			}
			model, err := p.Model(scaled)
			if err != nil {
				t.Fatal(err)
			}
			r, err := SolveFile(t.Context(), model, spida.Settings{MaxIter: mostSteps})
			if err != nil {
				t.Fatal(err)
			}
			if r.Status.String() != p.Status || r.Status == spida.Optimal && !(math.Abs(r.Objective-p.Optimum) <= 1e-5*math.Abs(p.Optimum)) {
				t.Errorf("%s, scaled %v: %v at %.9g after %d steps, want %s at %.9g", p.Name, scaled, r.Status, r.Objective, r.Iterations, p.Status, p.Optimum)
			}
			if runs++; r.Iterations > longSteps {
				long++
			}
		}
	}
	if 10*long > runs {
		t.Errorf("%d of %d runs take over %d steps", long, runs, longSteps)
	}
}

// These files have baselines, mixed units or ill-conditioning. Each says where its answer comes from.
func TestAwkwardFiles(t *testing.T) {
	for name, want := range map[string]float64{
		"trend": 0.66031972, "infeasible_times": math.Inf(1), "line_offset": 4, "least_squares_years": 0, "affine_units": 1.25,
		"min_jerk": 776.618, "equality_units": 1.25, "quadratic_units": -0.75,
	} {
		file, err := problem.Read(filepath.Join("testdata", name+".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		model, err := expression.Build(file, func(path string, _ bool) (*array.Array, error) { return array.Read(path, array.Options{}) })
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range []spida.Method{"", composite.Refitted, composite.MatrixFree, spida.PDHG} {
			r, err := SolveFile(t.Context(), model, spida.Settings{Method: method, MaxIter: 1500})
			if err != nil {
				t.Fatal(err)
			}
			right := r.Status == spida.Optimal && math.Abs(r.Objective-want) <= 2e-6*math.Abs(want)+1e-9 && r.Violation <= 1e-6
			if math.IsInf(want, 1) {
				right = r.Status == spida.Infeasible
			}
			mayStop := method == composite.MatrixFree || method == spida.PDHG
			if !right && (!mayStop || r.Status != spida.IterationLimit && r.Status != spida.PrecisionLimit) {
				t.Errorf("%s by %q: %v after %d steps, want %g: %+v", name, method, r.Status, r.Iterations, want, r.Certificate)
			}
		}
	}
}
