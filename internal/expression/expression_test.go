package expression

import (
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/format/array"
	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/internal/probe"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const frozen = "testdata/version1.yaml"

// loadFake knows W.csv, and a real and a complex 2 by 3 matrix, each dense and sparse.
func loadFake(path string, _ bool) (*array.Array, error) {
	entries, shape := []float64{1, 0, 2, 0, 3, 0}, []int{2, 3}
	switch path {
	case "dense":
		return &array.Array{Shape: shape, Data: entries}, nil
	case "sparse":
		return &array.Array{Shape: shape, Sparse: sparse.FromDense(2, 3, entries)}, nil
	case "complex dense":
		return &array.Array{Shape: shape, Complex: true, Data: []float64{1, 4, 0, 0, 2, 5, 0, 0, 3, 6, 0, 0}}, nil
	case "complex sparse":
		return &array.Array{Shape: shape, Complex: true, Sparse: sparse.FromDense(2, 3, entries), SparseImag: []float64{4, 5, 6}}, nil
	}
	if strings.HasSuffix(path, "W.csv") {
		return array.Read("testdata/W.csv", array.Options{})
	}
	return nil, errors.New("no such file")
}

func buildText(text string, maxLen int) (*Model, error) {
	file, err := problem.Parse("p.yaml", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return build(file, loadFake, maxLen)
}

func argumentAt(t Term, point [][]float64) []float64 {
	z, image := make([]float64, t.Len), make([]float64, t.Len)
	copy(z, t.Offset)
	for _, p := range t.Parts {
		p.operator(t.Len).Apply(image, point[p.Variable])
		floats.Add(z, image)
	}
	return z
}

// valueAt returns the objective plus the distances to the sets.
func valueAt(m *Model, point [][]float64) float64 {
	total := m.Constant
	for j, v := range m.Variables {
		if v.Cost != nil {
			total += floats.Dot(v.Cost, point[j])
		}
	}
	for _, t := range m.Terms {
		z, other := argumentAt(t, point), make([]float64, t.Len)
		if t.Kind < Set {
			total += t.Weight * t.Function.Value(z)
		} else {
			t.Function.Prox(other, z, 1)
			total += floats.Distance(z, other, 2)
		}
	}
	return total
}

func readText(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersion1KeepsItsMeaning(t *testing.T) {
	file, err := problem.Read(frozen)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(readText(t, frozen), "\n")
	point := [][]float64{{1, -2, 3, 4}, {1, 2, 0, -1, 3, -1, 2, 5}, {1, 2, 0, -1, 3, 0, 2, -2}, {2}, {1, 2, 2, 1}}
	// Each line is built alone, beside one that uses every variable and is worth nothing.
	idle, err := problem.Parse("", strings.NewReader("{version: 1, variables: {x: 1}, minimize: 0 * (sum(x) + sum(X) + real(sum(z)) + t + sum(S))}"))
	if err != nil {
		t.Fatal(err)
	}
	for i, f := range slices.Concat(file.Minimize, file.SubjectTo) {
		one := *file
		if one.Minimize, one.SubjectTo = idle.Minimize, []problem.Formula{f}; i < len(file.Minimize) {
			one.Minimize, one.SubjectTo = append(one.SubjectTo, idle.Minimize...), nil
		}
		m, err := Build(&one, loadFake)
		if err != nil {
			t.Error(err)
			continue
		}
		_, comment, _ := strings.Cut(lines[f.Line-1], "# ")
		want, err := strconv.ParseFloat(strings.TrimSpace(comment), 64)
		if got := valueAt(m, point); err != nil || !(math.Abs(got-want) <= 1e-10*(1+math.Abs(want))) {
			t.Errorf("%s is %.12g, want %s", f.Text, got, comment)
		}
	}
}

func TestEveryBuiltinIsFrozenAndDocumented(t *testing.T) {
	for what, text := range map[string]string{"testdata": readText(t, frozen) + readText(t, composed), "the manual": readText(t, "../../docs/problem-files.md")} {
		for _, name := range allNames() {
			if !regexp.MustCompile(`\b` + name + `\(`).MatchString(text) {
				t.Errorf("%s lacks %s", what, name)
			}
		}
	}
}

func TestSparseDataActAsDense(t *testing.T) {
	for _, kind := range []string{"", "complex "} {
		for _, formula := range []string{"A @ x", "-transpose(A / 2) @ x[:2]", "x[1:] @ A", "A[1] * x", "A + x[0]"} {
			var values [2]float64
			for i, form := range []string{"dense", "sparse"} {
				m, err := buildText("version: 1\ndata: {A: "+kind+form+"}\nvariables: {x: columns(A)}\nminimize: l2(1 + "+formula+")", 100)
				if err != nil {
					t.Fatal(err)
				}
				values[i] = valueAt(m, [][]float64{{1, -2, 5}})
			}
			if !(math.Abs(values[0]-values[1]) <= 1e-12) {
				t.Errorf("%s%s is %v", kind, formula, values)
			}
		}
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	const head = "version: 1\ndata: {A: [[1, 2, 3], [4, 5, 6]], b: [1, 2], lambda: 2}\nvariables: {x: 3}\n"
	for formula, want := range map[string]string{
		"minimize: sum_square(x)":                    `unknown function "sum_square"; did you mean "sum_squares"?`,
		"minimize: norm(x)":                          "Frobenius norm, not its spectral norm",
		"minimize: lamda * l1(x)":                    `unknown name "lamda"; did you mean "lambda"?`,
		"minimize: l1(a @ x)":                        `did you mean "A"?`,
		"minimize: huber(x, detla=1)":                `did you mean "delta"?`,
		"minimize: tv(x, perodic)":                   `did you mean "periodic"?`,
		"minimize: l1(A * x - b)":                    "a matrix product is written A @ x",
		"minimize: l1(x - b)":                        "x - b: a vector of 3 does not match a vector of 2",
		"minimize: l1(transpose(A) @ x)":             "is it transposed?",
		"minimize: A @ x":                            "is a vector of 2, but the objective must be one real number",
		"minimize: l2(x) - l1(x)":                    "l1(x) has the negative weight -1, so the problem is not convex",
		"minimize: l1(x * x)":                        "not linear",
		"minimize: nuclear(abs(x))":                  "nuclear takes a linear argument, and abs(x) is not",
		"minimize: l1(x / 0)":                        "holds a zero",
		"minimize: x[3]":                             "indices count from 0",
		"minimize: poisson(x)":                       "lacks counts; the form is poisson(x, counts)",
		"minimize: poisson(x, -1)":                   "must not be negative",
		"minimize: poisson(x, b)":                    "b is a vector of 2, but the first argument is a vector of 3",
		"minimize: l1(wavelet(x))":                   "multiple of 2",
		"minimize: l1(pad(x, 1e9))":                  "more than the memory available",
		"minimize: 1e200 * (1e200 * l1(x))":          "overflow",
		"minimize: hinge(fft(x))":                    "take real(x) or imag(x)",
		"minimize: x >= 0":                           "belongs under subject_to",
		"minimize: simplex(x)":                       "must stand alone under subject_to",
		"subject_to: simplx(x)":                      `did you mean "simplex"?`,
		"subject_to: l1(x)":                          "is not a constraint",
		"subject_to: l1(x) >= 1":                     "not convex",
		"subject_to: l1(x) <= -1":                    "cannot be as low as -1",
		"minimize: quad_form(x, A)":                  `write 2 * quadratic(x, Q)`,
		"minimize: quadform(x, A)":                   `if you mean quad_form: quadratic(x, Q) is half of it`,
		"minimize: quadratc(x, A)":                   `is half of x'Qx`,
		"minimize: sum(kl_div(x, 1))":                `sum(kl_div(q, x)) is poisson(x, q)`,
		"minimize: x @ eye(3) @ x":                   "x'Qx is 2 * quadratic(x, Q)",
		"minimize: sum(entr(x))":                     `is -entropy(x)`,
		"minimize: sum(huber(x))":                    `is 2 * huber(x, M) here`,
		"minimize: huber(x, M=1)":                    `is 2 * huber(x, M) here`,
		"minimize: sum(logistic(x))":                 `is logistic(-x) here`,
		"minimize: dot(b, logistic(x) * b)":          `is one number, not an array`,
		"minimize: max(x, 0)":                        `maximum(a, b) compares each pair`,
		"minimize: log_sum_exp(x) + log(x[0])":       `log(x[0]) is concave, so minimising it`,
		"maximize: l1(x)":                            `l1(x) is convex, so maximising it`,
		"maximize: -dot([1, -2, 3], abs(x))":         `abs(x) is convex`,
		"minimize: dot([1, -2, 3], abs(x))":          `has the negative weight -2`,
		"minimize: sum_squares(abs(x) - 1)":          `convex and never negative`,
		"minimize: sum_squares(maximum(x, -1))":      `convex and never negative`,
		"minimize: sum(abs(log(x)))":                 `convex and never negative`,
		"minimize: tv(reshape(abs(x), 3), periodic)": `convex and never negative`,
		"minimize: sum(exp(-abs(x)))":                `abs(x) bends the other way than exp`,
		"minimize: sum(maximum(x, sqrt(x)))":         `sqrt(x) bends the other way than maximum`,
		"minimize: hinge(abs(x))":                    `hinge takes a linear or concave argument`,
		"maximize: sum(log(exp(x)))":                 `log takes a linear or concave argument`,
		"minimize: sum(cumsum(abs(x) + sqrt(x)))":    `bends the other way`,
		"minimize: sum(x^3)":                         `must be 2, 1 or 0.5`,
		"minimize: sum(2^x)":                         `the exponent must be data`,
		"minimize: sqrt(-2) * l1(x)":                 `no finite value at -2`,
		"minimize: (-2)^0.5 * l1(x)":                 `not a finite number`,
		"minimize: l1(x) + inf":                      `infinite where only a bound may be`,
		"minimize: l1(x - inf)":                      `infinite where only a bound may be`,
		"minimize: l1(A + b) * l1(x)":                `write v[:, None]`,
		"minimize: l1(x[[0, 3]])":                    `outside an axis of 3`,
		"minimize: l1(x[[1, 0, 1]])":                 `write mask(x, [1, 0, 1])`,
		"minimize: l1(x) * A[[0, 1], [0, 1, 2]]":     `taken in pairs`,
		"minimize: l1(block([[A, x]]))":              `x is a vector of 3, which does not fit in a row of blocks of height 2`,
		"minimize: l1(block([[A, b], [x]]))":         `row 2 have 3 columns, but those of row 1 have 4`,
		"minimize: l1(cumsum(A + x))":                `say along which axis`,
		"minimize: l1(ones(999)[:, None] * x)":       `more than the memory available`,
		"subject_to: abs(x) >= 1":                    `abs(x) is convex, so it can only be bounded from above`,
		"subject_to: log(x) <= 1":                    `log(x) is concave, so it can only be bounded from below`,
		"subject_to: gradient(abs(x)) <= 1":          `not convex`,
		"subject_to: abs(x) == 1":                    `an equation must be linear`,
		"subject_to: x >= inf":                       `on the wrong side`,
		"subject_to: x == inf":                       `infinite where only a bound may be`,
		"subject_to: simplex(abs(x))":                `simplex takes a linear argument`,
		"subject_to: b >= 0":                         "no variable in it",
		"subject_to: affine(x, 0 * A, [1, 1])":       "the affine set is empty",
	} {
		if _, err := buildText(head+formula, 1000); err == nil || !strings.HasPrefix(err.Error(), "p.yaml: line 4: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", formula, err, want)
		}
	}
	for line, want := range map[string]string{
		"variables: {x: 2, y: 2}":            "the variable y appears in no term",
		"variables: {x: 2.5}":                "must hold whole numbers",
		"variables: {x: [2, 0]}":             "cannot have the shape 2×0",
		"variables: {x: [1e10, 1e10]}":       "more than the memory available",
		"data: {A: gone}\nvariables: {x: 1}": "no such file",
	} {
		if _, err := buildText("version: 1\n"+line+"\nminimize: l1(x)", 1000); err == nil || !strings.Contains(err.Error(), "line 2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

// FuzzFormula asks that a formula is refused, or gives terms that fit together.
func FuzzFormula(f *testing.F) {
	head, formulas, _ := strings.Cut(readText(f, frozen), "minimize:")
	objective, constraints, _ := strings.Cut(formulas, "subject_to:")
	for isConstraint, section := range map[bool]string{false: objective, true: constraints} {
		for line := range strings.Lines(section) {
			formula, _, _ := strings.Cut(strings.TrimPrefix(line, "  - "), "  #")
			f.Add(formula, isConstraint)
		}
	}
	for _, c := range composedCases(f) {
		f.Add(c.formula, c.isConstraint)
	}
	head = strings.Replace(head, "  W: {file: W.csv}", "  W: [[1, 2, 3, 5], [7, 11, 13, 17]]\n  P: sparse\n  Q: complex sparse", 1)
	head += "minimize:\n  - l1(x) + l1(X) + l1(z) + t + l1(S)\n"
	f.Fuzz(func(t *testing.T, formula string, isConstraint bool) {
		m, err := buildText(head+map[bool]string{true: "subject_to:\n"}[isConstraint]+"  - "+strconv.Quote(formula), 300)
		if err != nil {
			return
		}
		for _, term := range m.Terms {
			if err := prox.Check(term.Function, term.Len); err != nil || len(term.Parts) == 0 {
				t.Fatal(err, term)
			}
			for _, p := range term.Parts {
				if rows, cols := p.operator(term.Len).Dims(); rows != term.Len || cols != m.Variables[p.Variable].Len() || linop.Check(p.operator(term.Len)) != nil {
					t.Fatalf("a part is %d by %d", rows, cols)
				}
			}
		}
		var point [][]float64
		for _, v := range m.Variables {
			point = append(point, probe.Vector(v.Len(), 1, 1))
		}
		valueAt(m, point)
	})
}
