package lp_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/format/mps"
	"github.com/spida-solver/spida/internal/testkit/testenv"
	"github.com/spida-solver/spida/model/lp"
)

// eachReal calls use for each problem of a set that has at most the given nonzeros.
func eachReal(t *testing.T, set string, nonzeros int, use func(t *testing.T, p lp.Problem, optimum float64)) {
	t.Helper()
	if testing.Short() {
		t.Skip("it solves a whole set")
	}
	table, err := os.ReadFile(testenv.Data(t, "lp/optima.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		fields := strings.Split(line, "\t")
		if count, _ := strconv.Atoi(fields[4]); fields[0] != set || count > nonzeros {
			continue
		}
		t.Run(fields[1], func(t *testing.T) {
			p, _, err := mps.ReadFile(testenv.Data(t, "lp/"+set+"/"+fields[1]+".mps.gz"))
			if err != nil {
				t.Fatal(err)
			}
			if strconv.Itoa(p.A.Rows) != fields[2] || strconv.Itoa(p.A.Cols) != fields[3] {
				t.Errorf("read %d×%d, want %s×%s", p.A.Rows, p.A.Cols, fields[2], fields[3])
			}
			optimum, _ := strconv.ParseFloat(fields[6], 64)
			use(t, p, optimum)
		})
	}
}

func TestNetlib(t *testing.T) {
	solved := 0
	eachReal(t, "netlib", 1e6, func(t *testing.T, p lp.Problem, optimum float64) {
		r := solve(t, p, spida.Settings{Tol: 1e-8, MaxIter: 1000, Method: lp.Balanced})
		if r.Status == spida.IterationLimit {
			return
		}
		if verify(t, p, r); r.Status != spida.Optimal || !near(r.Objective, optimum, 1e-6) {
			t.Errorf("%v with %.10g, want %.10g", r.Status, r.Objective, optimum)
		}
		solved++
	})
	if solved < 74 {
		t.Errorf("%d of 74 are solved in 1000 steps", solved)
	}
}

func TestNetlibMatrixFree(t *testing.T) {
	solved := 0
	eachReal(t, "netlib", 3000, func(t *testing.T, p lp.Problem, optimum float64) {
		r := solve(t, p, spida.Settings{MaxIter: 30_000, Method: lp.MatrixFree})
		if r.Status == spida.IterationLimit {
			return
		}
		if verify(t, p, r); r.Status != spida.Optimal || !near(r.Objective, optimum, 1e-4) {
			t.Errorf("%v with %.10g, want %.10g", r.Status, r.Objective, optimum)
		}
		solved++
	})
	if solved < 18 {
		t.Errorf("%d of the small ones are solved in 30,000 steps", solved)
	}
}

func TestInfeasibleSet(t *testing.T) {
	proved := 0
	eachReal(t, "infeasible", 1e6, func(t *testing.T, p lp.Problem, _ float64) {
		r := solve(t, p, spida.Settings{MaxIter: 1000, Method: lp.Balanced})
		if r.Status == spida.IterationLimit {
			return
		}
		if verify(t, p, r); r.Status != spida.Infeasible {
			t.Errorf("status %v", r.Status)
		}
		proved++
	})
	if proved < 21 {
		t.Errorf("%d of 23 are proved infeasible in 1000 steps", proved)
	}
}
