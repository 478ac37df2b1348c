package expression

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/trait"
)

const composed = "testdata/composed.yaml"

type composedCase struct {
	formula      string
	isConstraint bool
	want         float64
}

func composedCases(t testing.TB) (cases []composedCase) {
	isConstraint := false
	for line := range strings.Lines(readText(t, composed)) {
		isConstraint = isConstraint || strings.HasPrefix(line, "subject_to")
		if formula, comment, ok := strings.Cut(strings.TrimPrefix(line, "  - "), "  # "); ok {
			want, err := strconv.ParseFloat(strings.TrimSpace(comment), 64)
			if err != nil {
				t.Fatal(err)
			}
			cases = append(cases, composedCase{formula, isConstraint, want})
		}
	}
	return cases
}

// leastAt returns the least objective over the variables that point leaves nil or lacks, by plain ADMM.
func leastAt(m *Model, point [][]float64) float64 {
	point = append(slices.Clone(point), make([][]float64, len(m.Variables)-len(point))...)
	var free []*float64
	var cost []float64
	for j, v := range m.Variables {
		if point[j] == nil {
			point[j] = make([]float64, v.Len())
			for i := range point[j] {
				free = append(free, &point[j][i])
			}
			cost = append(cost, (&value{shape: v.Shape, data: v.Cost}).entries()...)
		}
	}
	if len(free) == 0 {
		return valueAt(m, point)
	}
	arguments := func() (all []float64) {
		for _, t := range m.Terms {
			all = append(all, argumentAt(t, point)...)
		}
		return all
	}
	offset := arguments()
	k := mat.NewDense(len(offset), len(free), nil)
	for j, unknown := range free {
		*unknown = 1
		k.SetCol(j, floats.SubTo(make([]float64, len(offset)), arguments(), offset))
		*unknown = 0
	}
	var gram, inverse mat.Dense
	if gram.Mul(k.T(), k); inverse.Inverse(&gram) != nil {
		return math.NaN()
	}
	z, dual, pull := make([]float64, len(offset)), make([]float64, len(offset)), make([]float64, len(offset))
	var force, x mat.VecDense
	for range 100_000 {
		floats.Sub(floats.SubTo(pull, z, dual), offset)
		force.MulVec(k.T(), mat.NewVecDense(len(pull), pull))
		floats.Sub(force.RawVector().Data, cost)
		x.MulVec(&inverse, &force)
		for j, unknown := range free {
			*unknown = x.AtVec(j)
		}
		reached, last, at := arguments(), slices.Clone(z), 0
		floats.Add(dual, reached)
		for _, t := range m.Terms {
			t.Function.Prox(z[at:at+t.Len], dual[at:at+t.Len], t.Weight)
			at += t.Len
		}
		if floats.Sub(dual, z); floats.Distance(z, last, 2)+floats.Distance(z, reached, 2) < 1e-9 {
			break
		}
	}
	return valueAt(m, point)
}

func TestComposedFormulasHaveNumPysValues(t *testing.T) {
	head, _, _ := strings.Cut(readText(t, composed), "minimize:")
	const idle = "0 * (sum(x) + sum(X) + real(sum(z)) + t + sum(S))"
	for _, c := range composedCases(t) {
		point := [][]float64{{1, -2, 3, 4}, {1, 2, 0, -1, 3, -1, 2, 5}, {1, 2, 0, -1, 3, 0, 2, -2}, {2}, {1, 2, 2, 1}}
		objective, constraint := c.formula, ""
		if c.isConstraint {
			objective, constraint, point[3] = "t", "subject_to: "+strconv.Quote(c.formula), nil
		}
		for sense, formula := range map[string]string{"minimize": objective, "maximize": "-(" + objective + ")"} {
			m, err := buildText(fmt.Sprintf("%s%s: [%q, %q]\n%s", head, sense, idle, formula, constraint), 1000)
			if err != nil {
				t.Error(err)
			} else if got := leastAt(m, point); !(math.Abs(got-c.want) <= 1e-7*(1+math.Abs(c.want))) || m.Maximize != (sense == "maximize") || m.Warnings != nil {
				t.Errorf("%s %s is %.12g, want %.12g; warnings: %v", sense, c.formula, got, c.want, m.Warnings)
			}
		}
	}
}

func mustBuild(t *testing.T, text string) *Model {
	t.Helper()
	m, err := buildText("version: 1\n"+text, 1<<24)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestTheCatalogueServesWhereItCan(t *testing.T) {
	for _, line := range []string{
		"minimize: sum(pos(x))", "minimize: dot([1, 2, 3], abs(x))", "minimize: max(abs(x - 1))", "minimize: sum(maximum(x, 1 - x))",
		"minimize: sum(exp(x))", "maximize: dot([1, 2, 3], log(x))", "minimize: sum(x^2)", "minimize: l2(x)^2",
		"subject_to: abs(x) <= 1", "subject_to: sum(abs(x)) <= 1", "subject_to: quadratic(x, eye(3)) <= 1", "subject_to: log_det(diag(x)) >= x[0]",
	} {
		if m := mustBuild(t, "variables: {x: 3}\n"+line); len(m.Variables) != 1 || len(m.Terms) != 1 {
			t.Errorf("%s has %d variables and %d terms", line, len(m.Variables), len(m.Terms))
		}
	}
}

func TestTermsSayWhereTheyComeFrom(t *testing.T) {
	m := mustBuild(t, "variables: {X: [2, 3]}\nminimize: 2 * l1(X)\nsubject_to:\n  - box: 0 <= X <= 1\n  - pos(X[0]) <= 2")
	var got []string
	for _, term := range m.Terms {
		got = append(got, fmt.Sprintf("%d %q %s %v %v", term.Line, term.Name, term.Text, term.Shape, term.Hidden))
	}
	want := []string{
		`3 "" l1(X) [2 3] false`, `5 "box" 0 <= X [2 3] false`, `5 "box" X <= 1 [2 3] false`,
		`6 "" pos(X[0]) <= 2 [3] true`, `6 "" pos(X[0]) <= 2 [3] true`, `6 "" pos(X[0]) <= 2 [3] false`,
	}
	if !slices.Equal(got, want) || m.Variables[0].Hidden || !m.Variables[1].Hidden {
		t.Errorf("got %q and %+v", got, m.Variables)
	}
}

func TestOlderFilesKeepTheirNames(t *testing.T) {
	m := mustBuild(t, "data: {inf: 2, None: 1, exp: [1, 3]}\nvariables: {pos: 2}\nminimize: inf * pos[None] + dot(exp, pos) + sum(pos(pos))")
	if got := valueAt(m, [][]float64{{-1, 5}}); got != 10+14+5 {
		t.Errorf("got %g", got)
	}
}

func TestLongCumulativeSumsStaySparse(t *testing.T) {
	const n = 100_000
	m, nonzeros := mustBuild(t, fmt.Sprintf("variables: {x: %d}\nsubject_to: cumsum(x) <= 1", n)), 0
	for _, term := range m.Terms {
		for _, p := range term.Parts {
			entries, ok := trait.Entries(p.operator(term.Len), 2*n)
			if !ok {
				t.Fatal("an operator has too many entries")
			}
			nonzeros += entries.Nonzeros()
		}
	}
	if nonzeros > 4*n {
		t.Errorf("%d nonzeros", nonzeros)
	}
}

func TestWarnings(t *testing.T) {
	const head = "data: {A: [[1, 2, 3], [4, 5, 6]], Q: [[0.111111, 0.222223], [0.222223, 0.444444]], column: [[1], [2]]}\nvariables: {x: 3}\nminimize: "
	for formula, want := range map[string]string{
		"l1(A * x)":                      "a matrix product is written A @ x",
		"l1(Q + x[:2])":                  "repeated as each row",
		"quadratic(x[:2], Q)":            "Q is indefinite, but only as rounded numbers make it",
		"l1(Q + column) * l1(x)":         "repeated as each column",
		"l1(A * x[None, :]) + l1(A + x)": "",
	} {
		got := strings.Join(mustBuild(t, head+formula).Warnings, "\n")
		if (got == "") != (want == "") || !strings.Contains(got, want) || got != "" && !strings.HasPrefix(got, "p.yaml: line 4: ") {
			t.Errorf("%s: got %q, want %q", formula, got, want)
		}
	}
}

func TestInfinitiesAreOnlyForBounds(t *testing.T) {
	for _, formula := range []string{
		"minimize: l1(A @ x)", "minimize: dot(A[0], x)", "minimize: l1(A[0] * x)", "minimize: l1(x, A[0])", "minimize: l1(x - A[0])", "minimize: A[0, 1] * l1(x)",
		"minimize: quadratic(x, A)", "minimize: least_squares(x, A, [1, 1])", "minimize: l1(convolve(x, A[0]))", "minimize: dot(A[0], abs(x))",
		"minimize: dot(A[0], exp(x))", "minimize: l1(A[0, 1] * x)", "subject_to: A @ x <= 1", "subject_to: A[0] * abs(x) <= 1", "subject_to: x <= A[0] - A[0]",
		"subject_to: A[0, 1] * l1(x) <= 1", "subject_to: A[0, 1] * abs(x) <= 1", "subject_to: l2(x) <= A[0, 1] * x[0]", "subject_to: l2(x) <= -A[0, 1]",
	} {
		_, err := buildText("version: 1\ndata: {A: [[1, inf], [0, 1]]}\nvariables: {x: 2}\n"+formula, 100)
		if err == nil || !strings.Contains(err.Error(), "entry 2 of A, counting from 1, is +Inf") {
			t.Errorf("%s: got %v", formula, err)
		}
	}
	m := mustBuild(t, "variables: {x: 2}\nsubject_to: [l2(x) <= inf, x <= inf, 'l2(x) <= x[0] + inf']")
	if got := leastAt(m, [][]float64{{3, 4}}); !(got < 1e-8) {
		t.Errorf("bounds that always hold are missed by %g", got)
	}
}
