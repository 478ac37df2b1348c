package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/array"
)

const awkward = "testdata/files/"

func TestGamesInAwkwardTables(t *testing.T) {
	for name, value := range map[string]float64{"hash_row.csv": 0, "r_unquoted.txt": 4, "spaced_names.tsv": 0.5, "numbered_moves.csv": 0} {
		got := solveJSON(t, exitOK, "game", awkward+name)
		if math.Abs(got["value"].(float64)-value) > 1e-5 || len(got["row"].([]any)) != 3 || len(got["column"].([]any)) != 3 {
			t.Errorf("%s: got %v, want the value %v of a 3×3 game", name, got, value)
		}
	}
}

func TestMatricesInAwkwardFiles(t *testing.T) {
	for _, c := range []struct {
		name, want, warning string
		sum                 float64
	}{
		{"pct_header.csv", "[5 3] [% fat b c]", "", 75},
		{"spectra.csv", "[5 3] ['400.5 '410.5 '420.5]", "", 75},
		{"numbered_moves.csv", "[3 3] ['1 '2 '3]", "", 0},
		{"saved_twice.csv", "[12 2] [a b]", `"Unnamed: 0") is taken for an index`, -2.76},
		{"first_row_missing.csv", "[4 3] [a b c]", "line 2 has only empty cells", 12},
		{"diags.npz", "[3 4] []", "", 0},
		{"v4.mat:A", "[6 4] []", "", -2.738},
		{"a.parquet", "[6 4] [a b c d]", "", -2.738},
	} {
		output := filepath.Join(t.TempDir(), "X.csv")
		r := execute(t, "rpca", awkward+c.name, "--low-rank", output, "--lambda", "100", "--quiet")
		if r.exitCode != exitOK || !strings.Contains(r.stderr, c.warning) || (c.warning == "") != (r.stderr == "") {
			t.Errorf("%s: %+v", c.name, r)
			continue
		}
		x, err := array.Read(output, array.Options{})
		if err != nil {
			t.Fatal(err)
		}
		sum := 0.0
		for _, v := range x.Data {
			sum += v
		}
		if got := fmt.Sprint(x.Shape, x.ColumnNames); got != c.want || math.Abs(sum-c.sum) > 1e-3 {
			t.Errorf("%s: got %s with the sum %v, want %s with %v", c.name, got, sum, c.want, c.sum)
		}
	}
}

func TestOtherOutputsOutliveAFailedOne(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("no device that is always full")
	}
	t.Chdir(filepath.Dir(tempFile(t, "t.csv", "a,b\n1.5,2\n3,5\n4,4\n2,7\n")))
	problem := tempFile(t, "p.yaml", "version: 1\nvariables: {x: 2}\nminimize: sum_squares(x - 1)\n")
	for _, args := range [][]string{
		{"rpca", "t.csv", "--low-rank", "/dev/full", "--sparse"},
		{"solve", problem, "-o", "/dev/full", "-o"},
		{"regress", "t.csv", "--response", "b", "--alpha", "0.1", "--predict", "t.csv", "-o", "/dev/full", "--predictions"},
		{"game", "t.csv", "-o", "/dev/full", "--report"},
	} {
		other := args[0] + map[bool]string{false: ".csv", true: ".html"}[args[0] == "game"]
		r := execute(t, append(args, other)...)
		if _, err := os.Stat(other); err != nil || r.exitCode != exitBadInput || !strings.Contains(r.stderr, "cannot write /dev/full") {
			t.Errorf("%s: %v, %+v", args[0], err, r)
		}
	}
}

func TestEmptySectionIsMentioned(t *testing.T) {
	for sections, warns := range map[string]bool{"minimize:\nsubject_to: [x >= 0]": true, "subject_to: [x >= 0]": false, "minimize: l1(x)\nsubject_to:": true} {
		r := execute(t, "solve", tempFile(t, "p.yaml", "version: 1\nvariables: {x: 2}\n"+sections+"\n"))
		if r.exitCode != exitOK || strings.Contains(r.stderr, "no formula") != warns {
			t.Errorf("%q: %+v", sections, r)
		}
	}
}
