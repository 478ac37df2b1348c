package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
)

// inHouses moves to a folder with houses.csv, where price = 20 + 3·area + 10 in York and 5 in Hull, and the given files.
func inHouses(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	houses := "town,area,floors,price,sold\n"
	for i := range 60 {
		area := 50 + i*37%41
		houses += fmt.Sprintf("%s,%d,%d,%d,%s\n", []string{"Bath", "Hull", "York"}[i%3], area, 1+i*i%4, 20+3*area+5*(i%3), []string{"no", "yes"}[min(1, (area+i%7*5)/85)])
	}
	files["houses.csv"], files["gaps.csv"] = houses, houses+"York,,1,200,no\n"
	for name, text := range files {
		if err := os.WriteFile(filepath.Clean(name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func regressWith(line string) []string { return strings.Fields("regress " + line) }

func wantEntries(t *testing.T, arg string, want ...float64) {
	t.Helper()
	a, err := array.Read(arg, array.Options{})
	if err != nil || !slices.EqualFunc(a.Data, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("%s: %+v, %v; want %v", arg, a, err, want)
	}
}

func TestRegressFitsAndPredictsByName(t *testing.T) {
	inHouses(t, map[string]string{"new.csv": "town,extra,floors,area\nYork,7,1,100\nBath,8,2,10\n"})
	got := solveJSON(t, exitOK, regressWith("gaps.csv --response price --skip-columns sold --drop-missing --alpha 0 -o w.csv --predict new.csv --predictions p.csv")...)
	if york := got["coefficients"].(map[string]any)["town=York"].(float64); math.Abs(york-10) > 1e-6 || got["dropped_rows"] != 1.0 {
		t.Error(got)
	}
	wantEntries(t, "w.csv", 20, 5, 10, 3, 0)
	wantEntries(t, "p.csv", 330, 50)
}

func TestRegressCrossValidatesTwoWords(t *testing.T) {
	inHouses(t, map[string]string{})
	got := solveJSON(t, exitOK, regressWith("houses.csv --response sold --alphas 12 --group-words --penalty-factor floors=0 --path path.npz --report r.html")...)
	coefficients := got["coefficients"].(map[string]any)
	if got["family"] != "binomial" || got["event"] != "yes" || got["alpha_1se"].(float64) < got["alpha"].(float64) || coefficients["floors"] == 0.0 {
		t.Error(got)
	}
	for name, shape := range map[string][]int{"alphas": {12}, "intercepts": {12}, "gaps": {12}, "coefficients": {12, 6}} {
		if a, err := array.Read("path.npz:"+name, array.Options{}); err != nil || !slices.Equal(a.Shape, shape) {
			t.Errorf("%s: %+v, %v", name, a, err)
		}
	}
}

func TestRegressReadsLIBSVM(t *testing.T) {
	inHouses(t, map[string]string{"train.svm": "3 1:1\n5 2:1\n1 3:0\n7 1:1 2:1\n", "test.svm": "0 1:2\n"})
	solveJSON(t, exitOK, regressWith("train.svm --alpha 0 --predict test.svm --predictions p.npy")...)
	wantEntries(t, "p.npy", 5)
}

func TestRegressRefuses(t *testing.T) {
	inHouses(t, map[string]string{"t.csv": "x,count,class,side\n0.5,1,a,l\n1.5,-2,a,l\n2.5,0,a,r\n", "new.csv": "area\n3\n"})
	for line, phrase := range map[string]string{
		"gaps.csv --response price":                                         `line 62 has no value for "area"`,
		"houses.csv --response cost":                                        "it has town, area",
		"houses.csv --response town":                                        "3 classes",
		"t.csv --response count --family poisson":                           "line 3: the response is -2",
		"t.csv --response class":                                            "one class only",
		"t.csv --response side --alpha 0":                                   "separate the classes",
		"houses.csv --response price --predict new.csv --predictions p.csv": `no column "town"`,
	} {
		execute(t, regressWith(line)...).wantFailure(t, 1, phrase)
	}
}

func TestRegressAdvises(t *testing.T) {
	inHouses(t, map[string]string{"t.csv": "age,y\n31,0\n45,1\n28,0\n52,1\n", "doubt.csv": "age,y\n31,0\n?,1\n28,0\n52,1\n"})
	if r := execute(t, regressWith("t.csv --response y --alpha 0.1")...); !strings.Contains(r.stderr, "--family binomial") {
		t.Errorf("no hint in %q", r.stderr)
	}
	execute(t, regressWith("doubt.csv --response y")...).wantFailure(t, 1, "write NA")
}

func TestLassoPointsToRegress(t *testing.T) {
	inHouses(t, map[string]string{"A.csv": strings.Repeat("1.5,2\n-1,3\n", 6), "far.csv": strings.Repeat("100.5\n101\n", 6), "near.csv": strings.Repeat("1.5\n-1\n", 6),
		"centred.csv": strings.Repeat("1.5,2\n-1,-3\n", 6)})
	for files, want := range map[[2]string]bool{{"A.csv", "far.csv"}: true, {"centred.csv", "near.csv"}: false} {
		if r := execute(t, "lasso", files[0], files[1], "--lambda", "1"); strings.Contains(r.stderr, "spida regress") != want {
			t.Errorf("%v: %s", files, r.stderr)
		}
	}
}

func TestRegressTakesANamedCountForData(t *testing.T) {
	rows := ",y\n1,3\n2,5\n3,7\n4,9\n5,11\n6,13\n7,15\n8,17\n"
	inHouses(t, map[string]string{"doses.csv": "dose" + rows})
	solveJSON(t, exitOK, regressWith("doses.csv --response y --alpha 0 -o w.csv")...)
	wantEntries(t, "w.csv", 1, 2)
}
