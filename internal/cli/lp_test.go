package cli

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

const millModel = "../../format/mps/testdata/mill.mps"

type lpSolution struct {
	Status       string
	Objective    *float64
	Primal, Dual map[string]float64
	ReducedCost  map[string]float64 `json:"reduced_cost"`
	DualRay      map[string]float64 `json:"dual_ray"`
	PrimalRay    map[string]float64 `json:"primal_ray"`
}

func readLPSolution(t *testing.T, path string) (s lpSolution) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &s)
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}

func wantMillSolution(t *testing.T, path string) {
	t.Helper()
	s := readLPSolution(t, path)
	got := []float64{*s.Objective, s.Primal["BEAMS"], s.Primal["PLANKS"], s.Primal["CHIPS"], s.Dual["TIMBER"], s.Dual["OFFCUTS"]}
	want := []float64{1300, 20, 40, 10, 85.0 / 12, -2.5}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-2 }) || len(s.ReducedCost) != 3 || s.Status != "optimal" {
		t.Errorf("got %v, want %v, in %+v", got, want, s)
	}
}

func TestLPWritesJSONAndArrays(t *testing.T) {
	folder := t.TempDir()
	summary := solveJSON(t, 0, "lp", millModel, "-o", filepath.Join(folder, "s.json"))
	if summary["columns"] != 3.0 || summary["method"] != "balanced" || summary["max_violation"] == nil {
		t.Errorf("the summary is %v", summary)
	}
	wantMillSolution(t, filepath.Join(folder, "s.json"))
	solveJSON(t, 0, "lp", millModel, "-o", filepath.Join(folder, "x.npy"), "--report", filepath.Join(folder, "r.html"))
	if x, err := array.Read(filepath.Join(folder, "x.npy"), array.Options{}); err != nil || len(x.Data) != 3 || math.Abs(x.Data[1]-40) > 1e-3 {
		t.Errorf("got %+v, %v", x, err)
	}
}

func TestLPOnRanks(t *testing.T) {
	for _, size := range []int{2, 3, 5} {
		output := filepath.Join(t.TempDir(), "s.json")
		grouptest.Run(size, func(g group.Group) {
			if r := executeOn(t.Context(), g, "lp", millModel, "-o", output); r.exitCode != 0 {
				t.Errorf("rank %d of %d: %+v", g.Rank(), size, r)
			}
		})
		wantMillSolution(t, output)
	}
}

func TestLPNamesStayText(t *testing.T) {
	model := tempFile(t, "m.mps", "ROWS\n N c\n G 007\nCOLUMNS\n =1+1 c 2 007 1\n \"é,\\ c 3 007 1\nRHS\n b 007 4\nENDATA\n")
	output := filepath.Join(t.TempDir(), "s.csv")
	solveJSON(t, 0, "lp", model, "-o", output)
	text, _ := os.ReadFile(output)
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) != 4 || records[0][0] != "\ufeffkind" || records[1][1] != "'=1+1" || records[2][1] != `"é,\` || records[3][1] != "'007" {
		t.Fatalf("%v\n%s", err, text)
	}
	for _, cell := range [][3]int{{1, 2, 4}, {2, 4, 1}, {3, 3, 2}} { // a value, a reduced cost and a dual
		if v, err := strconv.ParseFloat(records[cell[0]][cell[1]], 64); err != nil || math.Abs(v-float64(cell[2])) > 1e-4 {
			t.Errorf("cell %v of\n%s", cell, text)
		}
	}
	solveJSON(t, 0, "lp", model, "-o", output+".json")
	if _, ok := readLPSolution(t, output+".json").Primal[`"é,\`]; !ok {
		t.Error("a name is lost in JSON")
	}
}

func TestLPWithoutOptimum(t *testing.T) {
	output := filepath.Join(t.TempDir(), "s.json")
	solveJSON(t, 4, "lp", tempFile(t, "m.mps", "ROWS\n N c\n L r\nCOLUMNS\n x r 1\n y r 1\nRHS\n b r -1\nENDATA\n"), "-o", output)
	if s := readLPSolution(t, output); s.Status != "infeasible" || s.Objective != nil || s.DualRay["r"] >= 0 {
		t.Errorf("got %+v", s)
	}
	solveJSON(t, 4, "lp", tempFile(t, "m.mps", "ROWS\n N c\n E r\nCOLUMNS\n x c -1 r 1\n y r -1\nENDATA\n"), "-o", output)
	if s := readLPSolution(t, output); s.Status != "unbounded" || s.PrimalRay["x"] <= 0 {
		t.Errorf("got %+v", s)
	}
}

func TestLPNamesWhatIsInARay(t *testing.T) {
	for model, want := range map[string]string{
		"min\n x\nst\n little: x + y <= 1\n idle: x - z <= 5\n much: x + 2 y >= 3\nend\n": "bounds: little, much\n",
		"min\n - x\nst\n x - y = 1\nend\n":                                                "a ray in x, y\n",
	} {
		for _, command := range []string{"lp", "conic"} {
			if r := execute(t, command, tempFile(t, "m.lp", model)); !strings.Contains(r.stderr, want) {
				t.Errorf("%s: no %q in %q", command, want, r.stderr)
			}
		}
	}
}

func TestLPRefusals(t *testing.T) {
	execute(t, "lp", millModel, "-o", "s.xlsx").wantFailure(t, 1, "s.xlsx", ".json or .csv")
	execute(t, "lp", "absent.mps").wantFailure(t, 1, "cannot read absent.mps")
	execute(t, "lp", tempFile(t, "m.mps", "ROWS\n N c\nCOLUMNS\n x r 1\nENDATA\n")).wantFailure(t, 1, "m.mps: line 4: unknown row")
}
