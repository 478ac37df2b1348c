package conic_test

import (
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/modelfile"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/conic"
)

// yearFit is the least-absolute fit of a polynomial in raw years to one point more than it can meet.
// The residuals that it cannot absorb are multiples of the alternating binomial coefficients.
func yearFit(degree int) (p conic.Problem, optimum float64) {
	points, binomial, largest := degree+2, 1.0, 0.0
	var rows [][]float64
	p.Cost = make([]float64, degree+1+points)
	for i := range points {
		target := binomial - 10*math.Pow(float64(i), float64(degree))
		for _, side := range []float64{1, -1} {
			row := make([]float64, len(p.Cost))
			for power := range degree + 1 {
				row[power] = side * math.Pow(float64(2000+5*i), float64(power))
			}
			row[degree+1+i], p.Cost[degree+1+i] = 1, 1
			rows, p.RowLower = append(rows, row), append(p.RowLower, side*target)
		}
		optimum, largest = optimum+binomial*binomial, max(largest, math.Abs(binomial))
		binomial *= -float64(points-1-i) / float64(i+1)
	}
	p.A = matrix(rows...)
	return p, optimum / largest
}

func TestFitOnRawYearsIsRightOrStops(t *testing.T) {
	for degree := 1; degree <= 4; degree++ {
		p, want := yearFit(degree)
		r, err := conic.Solve(t.Context(), p, spida.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if right := r.Status == spida.Optimal && math.Abs(r.Objective/want-1) < 1e-4; !right && (degree < 3 || r.Status != spida.PrecisionLimit) {
			t.Errorf("degree %d: %v at %g after %d steps, want %g", degree, r.Status, r.Objective, r.Iterations, want)
		}
	}
}

func readModel(t *testing.T, file string) conic.Problem {
	t.Helper()
	model, err := modelfile.Read(file)
	if err != nil {
		t.Fatal(err)
	}
	translated, err := model.Conic()
	if err != nil {
		t.Fatal(err)
	}
	return translated.Problem
}

// Each of these has a point whose residuals and gap are within the tolerance, and which is not optimal.
func TestTrapsOfLinearPrograms(t *testing.T) {
	trap := func(name string) conic.Problem { return readModel(t, "../lp/testdata/status/"+name+".mps") }
	solve(t, trap("arbitrage"), spida.Settings{}, spida.Unbounded)
	solve(t, trap("transport_short"), spida.Settings{}, spida.Infeasible)
	for _, tol := range []float64{1e-4, 1e-6, 1e-7, 1e-8} {
		r := solve(t, trap("forcing81"), spida.Settings{Tol: tol}, spida.Optimal)
		if math.Abs(r.Objective-1) > 10*tol {
			t.Errorf("at %g, the end of a doubling chain is %g after %d steps: %+v", tol, r.Objective, r.Iterations, r.Certificate)
		}
	}
	r, err := conic.Solve(t.Context(), trap("line_unix3"), spida.Settings{})
	if err != nil || r.Status != spida.PrecisionLimit && (r.Status != spida.Optimal || math.Abs(r.Objective-0.5) > 1e-5) {
		t.Errorf("a line through Unix times: %+v, with error %v", r.Summary, err)
	}
}

// The least t ≥ x² with x ≥ far is feasible, though a ray that misses by far⁻² says otherwise.
func TestFarSolutionIsNotInfeasible(t *testing.T) {
	for _, far := range []float64{1e2, 1e4, 1e6} {
		r, err := conic.Solve(t.Context(), conic.Problem{
			Cost: []float64{1, 0}, Lower: []float64{-inf, far}, G: matrix([]float64{1, 0}, []float64{0, 0}, []float64{0, 1}),
			H: []float64{0, 0.5, 0}, Cones: []conic.Cone{{Kind: conic.Rotated, Size: 3}},
		}, spida.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if right := r.Status == spida.Optimal && math.Abs(r.Objective/(far*far)-1) < 1e-5; !right && (far < 1e6 || r.Status != spida.PrecisionLimit) {
			t.Errorf("from %g: %v at %g after %d steps", far, r.Status, r.Objective, r.Iterations)
		}
	}
}

func TestRealModels(t *testing.T) {
	for set, ceilings := range map[string]map[string]int{
		"qp/%s.qps.gz":    {"HS268": 25, "QBORE3D": 25, "QPILOTNO": 45, "LISWET1": 35, "QGFRDXPN": 40, "CVXQP3_M": 15, "STADAT1": 45},
		"conic/%s.cbf.gz": {"HMCR-n20-m400": 25, "demb763": 25, "isil01": 30, "chainsing_1000_3": 18, "sched_50_50_orig": 35},
		"sdp/%s.dat-s.gz": {"control2": 35, "gpp100": 35, "theta1": 16, "truss2": 28, "infp1": 25, "infd1": 30},
	} {
		table, err := os.ReadFile(testenv.Data(t, path.Dir(set)+"/optima.tsv"))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(table)) {
			fields := strings.Split(line, "\t")
			most := ceilings[fields[0]]
			if most == 0 || testing.Short() && most != 25 {
				continue
			}
			r, err := conic.Solve(t.Context(), readModel(t, testenv.Data(t, fmt.Sprintf(set, fields[0]))), spida.Settings{MaxIter: most})
			if err != nil {
				t.Fatal(err)
			}
			want, noNumber := strconv.ParseFloat(fields[1], 64)
			if noNumber != nil && r.Status.String() != fields[1] ||
				noNumber == nil && (r.Status != spida.Optimal || math.Abs(r.Objective-want) > 1e-5*max(math.Abs(want), 0.1)) {
				t.Errorf("%s: %v at %.9g after %d steps, want %s", fields[0], r.Status, r.Objective, r.Iterations, fields[1])
			}
		}
	}
}
