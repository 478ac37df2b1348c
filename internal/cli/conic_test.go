package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

// disc has its optimum at (3, 4), where the objective rises by 1/2 with the row's bound.
const disc = "Maximize\n gain: 3 x + 4 y\nSubject To\n disc: [ x^2 + y^2 ] <= 25\nEnd\n"

func TestConicWritesWhatLPWrites(t *testing.T) {
	folder := t.TempDir()
	output := filepath.Join(folder, "s.json")
	summary := solveJSON(t, 0, "qp", tempFile(t, "disc.lp", disc), "-o", output, "--tol", "1e-9", "--report", filepath.Join(folder, "r.html"))
	if summary["rows"] != 1.0 || summary["columns"] != 2.0 || summary["cones"] != 1.0 {
		t.Errorf("the summary is %v", summary)
	}
	if s := readLPSolution(t, output); len(s.Dual) != 1 || len(s.Primal) != 2 || math.Abs(s.Primal["y"]-4) > 1e-3 || math.Abs(s.Dual["disc"]-0.5) > 1e-3 {
		t.Errorf("got %+v", s)
	}
	solveJSON(t, 0, "conic", millModel, "-o", output)
	wantMillSolution(t, output)
}

func TestConicWithoutOptimum(t *testing.T) {
	output := filepath.Join(t.TempDir(), "s.json")
	solveJSON(t, 4, "conic", tempFile(t, "m.lp", strings.Replace(disc, "End", " far: x >= 6\nEnd", 1)), "-o", output)
	if s := readLPSolution(t, output); s.Status != "infeasible" || len(s.DualRay) != 2 || s.DualRay["far"] <= 0 || s.DualRay["disc"] >= 0 {
		t.Errorf("got %+v", s)
	}
	solveJSON(t, 4, "conic", tempFile(t, "m.lp", strings.Replace(disc, "End", "Bounds\n 2 <= x <= 1\nEnd", 1)), "-o", output)
	solveJSON(t, 4, "conic", tempFile(t, "m.lp", strings.Replace(disc, "4 y", "4 y + z", 1)), "-o", output)
	if s := readLPSolution(t, output); s.PrimalRay["z"] <= 0 {
		t.Errorf("got %+v", s)
	}
}

func TestConicRefusals(t *testing.T) {
	execute(t, "lp", tempFile(t, "m.lp", disc)).wantFailure(t, 1, `line 4: row "disc" is quadratic`, "spida conic")
	execute(t, "lp", tempFile(t, "m.qps", fmt.Sprintf(smallMPS, "", "QUADOBJ\n x x 1\n"))).wantFailure(t, 1, "section QUADOBJ", "spida conic")
	execute(t, "conic", tempFile(t, "m.lp", strings.Replace(disc, "<=", ">=", 1))).wantFailure(t, 1, `m.lp: line 4: row "disc" is not convex`)
	execute(t, "conic", tempFile(t, "m.lp", "min\n [ wide^2 - tall^2 ] / 2\nend\n")).wantFailure(t, 1, "m.lp", "convex", `"tall"`)
}

const smallMPS = "NAME t\nROWS\n N obj\n L c1\n%s G c2\nCOLUMNS\n x obj -1 c1 1\n x c2 1\n y obj -2 c1 1\nRHS\n rhs c1 4 c2 1\n%sENDATA\n"

const (
	pulpLP  = "\\* plan *\\\nMaximize\nOBJ: 3 chairs + 5 tables\nSubject To\n_C1: 2 tables <= 12\n_C2: 3 chairs + 2 tables <= 18\n_C3: chairs <= 4\nEnd\n"
	pulpMPS = "*SENSE:Maximize\nNAME plan\nROWS\n N OBJ\n L _C1\n L _C2\n L _C3\nCOLUMNS\n chairs _C2 3 _C3 1\n chairs OBJ 3\n" +
		" tables _C1 2 _C2 2\n tables OBJ 5\nRHS\n RHS _C1 12 _C2 18\n RHS _C3 4\nBOUNDS\nENDATA\n"
)

func TestOtherProgramsFiles(t *testing.T) {
	for _, c := range []struct {
		name, text, flag, warning string
		objective                 float64
	}{
		{"pulp.lp", pulpLP, "", "", 36},
		{"unnamed", pulpLP, "", "", 36},
		{"pulp.mps", pulpMPS, "", "--maximize", 0},
		{"pulp.mps", pulpMPS, "--maximize", "", 36},
		{"misnamed.lp", pulpMPS, "--maximize", "", 36},
		{"dollar.mps", fmt.Sprintf(smallMPS, "", "BOUNDS\n FR bnd y $ no limit here\n"), "", "", -7},
		{"lazy.mps", fmt.Sprintf(smallMPS, "LAZYCONS\n", ""), "", "", -7},
		{"empty.mps", fmt.Sprintf(smallMPS, "", "QUADOBJ\n"), "", "", -7},
		{"linear.dat-s", "1\n1\n-1\n2\n0 1 1 1 3\n1 1 1 1 1\n", "", "", 6},
	} {
		for _, command := range []string{"lp", "conic"} {
			summary := solveJSON(t, 0, append([]string{command, tempFile(t, c.name, c.text)}, strings.Fields(c.flag)...)...)
			warnings := strings.Trim(fmt.Sprint(summary["warnings"]), "[]")
			if objective, _ := summary["objective"].(float64); math.Abs(objective-c.objective) > 1e-3 ||
				!strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Errorf("%s %s %s: got %v", command, c.name, c.flag, summary)
			}
		}
	}
}

func TestLPFormatOnRanks(t *testing.T) {
	model, output := tempFile(t, "m.lp", pulpLP), filepath.Join(t.TempDir(), "s.json")
	grouptest.Run(3, func(g group.Group) {
		if r := executeOn(t.Context(), g, "lp", model, "-o", output); r.exitCode != 0 {
			t.Errorf("rank %d: %+v", g.Rank(), r)
		}
	})
	if s := readLPSolution(t, output); math.Abs(s.Primal["chairs"]-2) > 1e-3 || math.Abs(s.Primal["tables"]-6) > 1e-3 {
		t.Errorf("got %+v", s)
	}
}
