package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/instance"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

// recoveryFiles writes a basis pursuit problem, and returns its files and its solution.
func recoveryFiles(t *testing.T) (a, b string, x []float64) {
	t.Helper()
	const rows, cols = 30, 100
	r := instance.GaussianRecovery(rows, cols, 4, 1)
	matrix := &array.Array{Shape: []int{rows, cols}, Data: make([]float64, rows*cols)}
	for i := range rows {
		unit := make([]float64, rows)
		unit[i] = 1
		r.A.ApplyAdjoint(matrix.Data[i*cols:][:cols], unit)
	}
	a, b = filepath.Join(t.TempDir(), "A.npy"), filepath.Join(t.TempDir(), "b.npy")
	for path, data := range map[string]*array.Array{a: matrix, b: {Shape: []int{rows}, Data: r.B}} {
		if err := array.Write(path, "", data, nil); err != nil {
			t.Fatal(err)
		}
	}
	return a, b, r.X
}

func wantRecovered(t *testing.T, path string, want []float64) {
	t.Helper()
	got, err := array.Read(path, array.Options{Vector: true})
	if err != nil {
		t.Fatal(err)
	}
	if !floats.EqualApprox(got.Data, want, 1e-6) {
		t.Errorf("%s holds %v, want %v", path, got.Data, want)
	}
}

func TestRecoveryOfKnownOptima(t *testing.T) {
	for _, c := range []struct {
		command, name string
		flags         []string
		optimum       float64
	}{{"bp", "digits", nil, 1.96908626168427}, {"lasso", "diabetes", []string{"--lambda", "50"}, 729934.40303664}} {
		prefix := testenv.Data(t, "regression/"+c.name)
		got := solveJSON(t, 0, append([]string{c.command, prefix + "_A.csv", prefix + "_b.csv"}, c.flags...)...)
		if math.Abs(got["objective"].(float64)/c.optimum-1) > 1e-8 || (c.command == "lasso" && got["nonzeros"] != 7.0) {
			t.Errorf("%s: %v, want the objective %v", c.name, got, c.optimum)
		}
	}
}

func TestRecoveryByEachMethodAndFormat(t *testing.T) {
	a, b, x := recoveryFiles(t)
	for i, method := range []string{"auto", "spida-i", "spida-ii", "pdhg", "grpda", "balm"} {
		out := filepath.Join(t.TempDir(), "x"+[]string{".npy", ".csv", ".mat", ".mtx"}[i%4])
		if got := solveJSON(t, 0, "bp", a, b, "-o", out, "--method", method); method == "auto" && got["nonzeros"] != 4.0 {
			t.Errorf("%v, want 4 nonzeros", got)
		}
		wantRecovered(t, out, x)
	}
	solveJSON(t, 3, "bp", a, b, "--method", "ahpd", "--max-iter", "20")
	got := solveJSON(t, 3, "bp", a, b, "--method", "spida-i", "--gamma", "0.6", "--mu", "0.6", "--max-iter", "20")
	if !strings.Contains(fmt.Sprint(got["warnings"]), "convergence condition") {
		t.Errorf("the paper's steps give the warnings %v", got["warnings"])
	}
}

func TestRecoveryFromSparseAndComplexFiles(t *testing.T) {
	const (
		realA    = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 1\n"
		complexA = "%%MatrixMarket matrix coordinate complex general\n2 2 2\n1 1 0 1\n2 2 1 0\n"
		denseA   = "%%MatrixMarket matrix array complex general\n2 2\n0 1\n0 0\n0 0\n1 0\n"
		complexB = "%%MatrixMarket matrix array complex general\n2 1\n3 4\n0.5 0\n"
	)
	for _, c := range []struct {
		files map[string]string
		want  []float64
	}{
		{map[string]string{"A.svm": "5 1:1\n0.5 2:1\n"}, []float64{4, 0}},
		{map[string]string{"A.mtx": realA, "b.csv": "5,0.5\n"}, []float64{4, 0}},
		{map[string]string{"A.mtx": realA, "b.mtx": complexB}, []float64{2.4, 3.2, 0, 0}},
		{map[string]string{"A.csv": "1,0\n0,1\n", "b.mtx": complexB}, []float64{2.4, 3.2, 0, 0}},
		{map[string]string{"A.mtx": complexA, "b.mtx": complexB}, []float64{3.2, -2.4, 0, 0}},
		{map[string]string{"A.mtx": denseA, "b.csv": "5\n0.5\n"}, []float64{0, -4, 0, 0}},
	} {
		out := filepath.Join(t.TempDir(), "x.npy")
		args := []string{"lasso", "--lambda", "1", "-o", out}
		for _, name := range []string{"A.svm", "A.mtx", "A.csv", "b.mtx", "b.csv"} {
			if content, ok := c.files[name]; ok {
				args = append(args, tempFile(t, name, content))
			}
		}
		if got := solveJSON(t, 0, args...); got["nonzeros"] != 1.0 || got["lambda_max"] != 5.0 {
			t.Errorf("%v: %v", c.files, got)
		}
		wantRecovered(t, out, c.want)
	}
}

func TestRecoveryNamesTheColumns(t *testing.T) {
	out := filepath.Join(t.TempDir(), "x.csv")
	solveJSON(t, 0, "bp", tempFile(t, "A.csv", "age,height\n2,0\n0,1\n"), tempFile(t, "b.csv", "y\n4\n0\n"), "-o", out)
	if text, err := os.ReadFile(out); err != nil || !strings.Contains(string(text), "age,2\nheight,0\n") {
		t.Errorf("wrote %q, %v", text, err)
	}
}

func TestRecoveryPointsToSigma(t *testing.T) {
	a, b := tempFile(t, "A.csv", "1\n1\n0\n"), tempFile(t, "b.csv", "1\n1\n2\n")
	if r := execute(t, "bp", a, b); r.exitCode != 4 || !strings.Contains(r.stderr, "below 2;") || !strings.Contains(r.stderr, "--sigma") {
		t.Errorf("%+v", r)
	}
	if got := solveJSON(t, 4, "bp", a, b, "--sigma", "1.9"); got["status"] != "infeasible" || math.Abs(got["least_residual"].(float64)-2) > 1e-9 {
		t.Errorf("%v", got)
	}
	solveJSON(t, 0, "bp", a, b, "--sigma", "2.1")

	wide, _, _ := recoveryFiles(t)
	if r := execute(t, "bp", wide, tempFile(t, "b.csv", strings.Repeat("1\n-2\n5\n", 10))); r.exitCode != 0 || !strings.Contains(r.stderr, "--sigma") {
		t.Errorf("a dense solution: %+v", r)
	}
}

func TestRecoveryRefusesBadInput(t *testing.T) {
	a, b := tempFile(t, "A.csv", "1,2,3\n4,5,6\n"), tempFile(t, "b.csv", "1\n2\n")
	execute(t, "bp", a, tempFile(t, "long.csv", "1\n2\n3\n4\n")).wantFailure(t, 1, "A.csv", "2×3", "long.csv", "4")
	execute(t, "bp", tempFile(t, "nan.csv", "1,2,3\n4,NaN,6\n"), b).wantFailure(t, 1, "nan.csv", "2")
	execute(t, "bp", tempFile(t, "empty.csv", ""), b).wantFailure(t, 1, "empty.csv")
	execute(t, "bp", a, b, "-o", b).wantFailure(t, 1, "is an input")
	execute(t, "bp", a).wantFailure(t, 2, "missing b")
	execute(t, "bp", a, b, "--sigma", "-1").wantFailure(t, 2, "--sigma")
	execute(t, "bp", a, b, "--gamma", "1").wantFailure(t, 2, "--method")
	execute(t, "lasso", a, b).wantFailure(t, 2, "--lambda")
	execute(t, "lasso", a, b, "--lambda", "0").wantFailure(t, 2, "--lambda")
}

func TestRecoveryOnRanks(t *testing.T) {
	a, b, x := recoveryFiles(t)
	for ranks := 1; ranks <= 3; ranks++ {
		out, page := filepath.Join(t.TempDir(), "x.npy"), filepath.Join(t.TempDir(), "report.html")
		grouptest.Run(ranks, func(g group.Group) {
			r := executeOn(t.Context(), g, "bp", a, b, "-o", out, "--report", page, "--json")
			if r.exitCode != 0 || (g.Rank() == 0 && !strings.Contains(r.stdout, `"nonzeros": 4`)) {
				t.Errorf("rank %d of %d: %+v", g.Rank(), ranks, r)
			}
		})
		wantRecovered(t, out, x)
		if html, err := os.ReadFile(page); err != nil || !strings.Contains(string(html), "The solution x") {
			t.Errorf("the report has no signal; error %v", err)
		}
	}
}
