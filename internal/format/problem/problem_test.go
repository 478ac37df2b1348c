package problem

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
)

const sample = `version: 1
data:
  A: my data/A.csv
  b: [[1, 2], [3, 4e-1]]
  λ: 1e-3
variables:
  x: [2, n]
  z: {shape: 3, complex: true}
minimize: λ * l1(x[1:, ::2], weights=[1, 2]) - -A @ x / 2
subject_to:
  - 0 <= x <= 1
`

func parse(text string) (*File, error) { return Parse("p.yaml", strings.NewReader(text)) }

// tree writes an expression with brackets round every node.
func tree(e *Expr) string {
	if e == nil {
		return "_"
	}
	if len(e.Args) == 0 {
		return e.Text
	}
	parts := []string{e.Keyword + e.Name + strings.Join(e.Signs, "") + map[Kind]string{Index: "at", Range: ":", Negation: "neg", Power: "^"}[e.Kind]}
	for _, arg := range e.Args {
		parts = append(parts, tree(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestParse(t *testing.T) {
	f, err := parse(sample)
	if err != nil {
		t.Fatal(err)
	}
	data := []Datum{
		{Name: "A", Line: 3, Source: "my data/A.csv"},
		{Name: "b", Line: 4, Shape: []int{2, 2}, Values: []float64{1, 2, 3, 0.4}},
		{Name: "λ", Line: 5, Values: []float64{0.001}},
	}
	if !reflect.DeepEqual(f.Data, data) || f.Variables[0].Complex || !f.Variables[1].Complex || f.SubjectTo[0].Line != 11 {
		t.Errorf("got %+v", f)
	}
	for want, e := range map[string]*Expr{
		"( 2 n)": f.Variables[0].Shape.Expr, "(<=<= 0 x 1)": f.SubjectTo[0].Expr,
		"(- (* λ (l1 (at x (: 1 _ _) (: _ _ 2)) (weights 1 2))) (@/ (neg A) x 2))": f.Minimize[0].Expr,
	} {
		if got := tree(e); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

const newer = `version: 1
data: {top: [1, .inf], bottom: -inf}
variables: {x: 2}
maximize: -x[0]^2 * 2**-3^4
subject_to:
  - budget: -x[[0, 1], None] <= top
  - x >= bottom
`

func TestPowersNamesAndInfinities(t *testing.T) {
	f, err := parse(newer)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := tree(f.Maximize[0].Expr), "(* (neg (^ (at x 0) 2)) (^ 2 (neg (^ 3 4))))"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := fmt.Sprint(f.Data[0].Values, f.Data[1].Values); got != "[1 +Inf] [-Inf]" || f.SubjectTo[0].Label != "budget" || f.SubjectTo[1].Label != "" {
		t.Errorf("got %+v", f)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want, _ := parse(sample)
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(sample)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + sample, "UTF-16": string(wide), "CRLF": strings.ReplaceAll(sample, "\n", "\r\n"),
		"CR": strings.ReplaceAll(sample, "\n", "\r"), "end mark": sample + "\x1a", "empty document": sample + "---\n",
		"tabs": strings.ReplaceAll(sample, "\n  ", "\n\t"), "no-break spaces": strings.NewReplacer(": ", ":\u00a0", "  ", "\u00a0\u00a0").Replace(sample),
		"code fence": sample + "```\n",
		"typography": strings.NewReplacer("<=", "≤", "- -A", "− −A", "1e-3", `"1e−3"`).Replace(sample),
	} {
		if got, err := parse(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{"version: 1", "version: 2\nnews: 1", `line 1: the file has version "2"`},
		{"version: 1", "", `lacks the line "version: 1"`},
		{"minimize", "minimise", `line 9: unknown key "minimise"; did you mean "minimize"?`},
		{"subject_to", "subject to", `line 10: unknown key "subject to"; did you mean "subject_to"?`},
		{"complex", "compelx", `line 8: unknown key "compelx"; did you mean "complex"?`},
		{"  λ:", "  b:", `line 5: "b" is given twice; the first is on line 4`},
		{"  z:", "  b:", `line 8: "b" is already defined on line 4`},
		{"  z:", "  my z:", `line 8: "my z" is not a name`},
		{"  z:", "\tz:", "line 8: this is not valid YAML"},
		{"1e-3", "0,001", `line 5: λ has "0,001" where it needs a number`},
		{"1e-3", ".nan", `line 5: λ has ".nan"`},
		{"1e-3", "", "line 5: λ has no value"},
		{"[3, 4e-1]", "[3]", "line 4: b has a list of 1 where it needs a list of 2"},
		{"0 <= x <= 1", "x = 1", `line 11: expected a sign such as + or * after "x", but found "="; an equation takes ==`},
		{"0 <= x <= 1", "x >> 0", "write psd(A - B)"},
		{"0 <= x <= 1", "x << 0", "write psd(B - A)"},
		{"0 <= x <= 1", "a: x <= 1\n  - a: x >= 0", `line 12: "a" already names the constraint on line 11`},
		{"subject_to", "maximize: x\nsubject_to", "not both"},
		{"minimize", "maximise", `did you mean "maximize"?`},
		{"0 <= x <= 1", "l2(x <= 1", `expected ")" after "l2(x", but found "<="`},
		{"0 <= x <= 1", "x <= 0,5", "numbers take a decimal point"},
		{"0 <= x <= 1", "x[1: 2] <= 1", "a colon must have no space after it"},
		{"0 <= x <= 1", "[1, 2] @ x <= 1", "put a formula that starts with [ in quotes"},
		{"- 0 <= x <= 1", "-x <= 1", "line 11: an entry of a list needs a space after its dash"},
		{"- 0 <= x <= 1", "l1(x)\n  -l2(x)", "line 11: a formula runs on"},
		{"- 0 <= x <= 1", "- x <= 1\n    - z", "line 11: a formula runs on"},
		{"0 <= x <= 1", "x <= 1\n---\na: 1", "a second YAML document"},
		{sample, "# nothing", "the file is empty"},
	} {
		if _, err := parse(strings.Replace(sample, c[0], c[1], 1)); err == nil || !strings.HasPrefix(err.Error(), "p.yaml: ") || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestLimits(t *testing.T) {
	bomb := "data:\n  a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("  a%d: &a%[1]d [%s1]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	for text, want := range map[string]string{
		bomb:               "aliases expand to more than 4 MB",
		"data: &a {b: *a}": "nest more than 64 deep",
		"data: " + strings.Repeat("[", 100) + strings.Repeat("]", 100): "nest more than 64 deep",
		"data: " + strings.Repeat("[", 20_000):                         "depth",
		"minimize: 1+" + strings.Repeat("(-", 1000):                    "nests more than 64 deep",
		"minimize: x" + strings.Repeat("[0]", 1000):                    "nests more than 64 deep",
		"minimize: " + strings.Repeat("x+", 10_000):                    "a formula may have",
		strings.Repeat(" ", MaxBytes):                                  "may hold 4 MB",
	} {
		if _, err := parse("version: 1\n" + text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(newer)
	f.Add("{version: 1, data: {a: &a [1], b: [*a, *a], c: {file: c.svm, vector: yes}}, variables: {x: 1}, minimize: [x]}")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "p.yaml: ") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for _, d := range file.Data {
			size := 1
			for _, side := range d.Shape {
				size *= side
			}
			if d.Source == "" && size != len(d.Values) {
				t.Errorf("%s has shape %v and %d values", d.Name, d.Shape, len(d.Values))
			}
		}
	})
}
