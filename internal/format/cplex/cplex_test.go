package cplex

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/input"
)

// describe reads text, in which | ends a line, and spells out the model or the error.
func describe(text string) string {
	file, err := input.FromBytes([]byte(strings.ReplaceAll(text, "|", "\n")))
	if err != nil {
		return err.Error()
	}
	m, err := Read(file)
	if err != nil {
		return err.Error()
	}
	s := fmt.Sprint(map[bool]string{false: "min", true: "max"}[m.Maximize], " ", m.Constant)
	for j, name := range m.ColumnNames {
		s += fmt.Sprintf("; %g %s in %g:%g", m.Cost[j], name, m.Lower[j], m.Upper[j])
		for k := m.A.Start[j]; k < m.A.Start[j+1]; k++ {
			s += fmt.Sprintf(" %s=%g", m.RowNames[m.A.Index[k]], m.A.Values[k])
		}
	}
	for i, name := range m.RowNames {
		s += fmt.Sprintf("; %s in %g:%g", name, m.RowLower[i], m.RowUpper[i])
	}
	return s + strings.Join(append([]string{""}, m.Warnings...), " ! ")
}

func TestEverySpellingIsOneProblem(t *testing.T) {
	const want = "max 0; 3 x in 0:4 c1=1 c2=-1; -1 y in -Inf:+Inf c1=2 c2=1; c1 in -Inf:10; c2 in -2:+Inf"
	for name, text := range map[string]string{
		"PuLP":     `\* t *\|Maximize|OBJ: 3 x - y|Subject To|c1: x + 2 y <= 10|c2: - x + y >= -2|Bounds| x <= 4| y free|Generals|x|End|`,
		"Pyomo":    `\* Source *\||max |o:|+3 x|-1 y||s.t.||c1:|+1 x|+2 y|<= 10||c2:|-1 x|+1 y|>= -2||bounds|   0 <= x <= 4|   -inf <= y <= +inf|end|`,
		"Gurobi":   `\ Model t|Maximize|  3 x - y|Subject To| c1: x|   + 2 y <= 10|Lazy Constraints| c2:: - x + y >= -2|Bounds| x <= 4| -infinity <= y <= 1e30|End`,
		"HiGHS":    "max| obj: +3 x -1 y |st| c1: +1 x +2 y <= +10| c2: -1 x +1 y >= -2|bounds| x <= 4| y free|bin|gen|semi|end",
		"terse":    "MAXIMISE 3x-y|SUCH THAT|x+2y<10|-x+y=>-2|BOUND|4>=x|y>=-INF|semi-continuous|END",
		"one line": "max: 3 * x + - y st c1 : x + y + y =< 1e1 c2: -x - -y > -2 bounds x <= 4 y free end",
		"unnamed":  "max|3 x - y \\ gain|st -0 x + x + .2e1 y <= 10|-2 <= y - x|bounds|x <= 9|x <= 4|y Free|end",
		"typeset":  "\ufeffmax|3\u00a0x − y|st|x + 2 y ≤ 10|−x + y ≥ −2|bounds|x ≤ 4|y free|end\r\n\x1a",
	} {
		if got := describe(text); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestCases(t *testing.T) {
	for text, want := range map[string]string{
		"min|obj:|st|r: 0 x >= -1|end":                              "min 0; 0 x in 0:+Inf",
		"min|obj: 5|st|r: 0 >= -1|s: x >= 1|end":                    "min 5; 0 x in 0:+Inf s=1; r in -Inf:1; s in 1:+Inf",
		"min|x|st|r: >= -1|end":                                     "r in -1:+Inf",
		"min|2d1 + 3e1 e + 2e|end":                                  "2 d1 in 0:+Inf; 32 e in",
		"min|x[a-b,1] + y(2,New~York) + a/b.c|end":                  "1 x[a-b,1] in 0:+Inf; 1 y(2,New~York) in 0:+Inf; 1 a/b.c in",
		"min|x|st|r: -5 <= x + 1 <= 5|end":                          "r in -6:4 ! line 4: the constant 1",
		"min|x|st|r: 2 x + 1 = 5|end":                               "r in 4:4",
		"min|x|st|1: x >= 1|c3: x >= 2|x >= 3|end":                  "1=1 c3=1 c3_=1",
		"min|x|st|r: x >= 1|r: x >= 2|end":                          "r=1 c2=1",
		"min|x|bounds|x <= -1|end":                                  "in 0:-1 ! column \"x\" has a negative upper bound",
		"min|x|bounds|X <= 1|end":                                   `line 4: column "X" is in no row`,
		"min|x + y|bounds|y = 1|binary|x y|end":                     "1 x in 0:1; 1 y in 1:1",
		"min|x|bounds|x <= 5|binary|x|end":                          `in 0:5 ! column "x" is binary`,
		"min|x|end|min|y|end":                                       "line 4: what follows End is ignored",
		"min|bin + 2 max|st|end: bin + gen >= 1|gen - max <= 2|end": "1 bin in 0:+Inf end=1; 2 max in 0:+Inf c2=-1; 0 gen in 0:+Inf end=1 c2=1",
		"min|bin + x|bounds|bin <= 5|generals|bin|x|end":            "1 bin in 0:5; 1 x in 0:+Inf",
		"min|obj: gen|st|r:|+1 gen|>= 1|end":                        "1 gen in 0:+Inf r=1",
		"min|x + 2 gen|+ y|st|r: x + 3 gen|+ y >= 1|end":            "2 gen in 0:+Inf r=3",

		"":                                    "where Minimize or Maximize should be",
		"min|x|st|x >= 1":                     "line 4: found the end of the file where End should be; it may be cut short",
		"min|x y|end":                         `line 2: found "y" where a sign`,
		"min|1,5 x|end":                       "needs a decimal point",
		"min|x|st|x >= 1,5|y >= 1|end":        "line 4: found \",5\"",
		"min|x|st|x >= 1 000|+ y >= 1|end":    "line 4: found \"000\"",
		"min|x|st|x >= 2 + y|- z >= 1|end":    "right side is one number",
		"min|x|st|x >= y|end":                 `line 4: found "y" where a number should be`,
		"min|x|st|x + y|r: x >= 1|end":        `line 5: found "r" where a sign or a comparison`,
		"min|x|st|1 <= x >= 2|end":            "two comparisons",
		"min|x|st|x >= 1e30|end":              "no value can meet",
		"min|x|bounds|x|end":                  "a comparison",
		"min|2(x + y)|end":                    `found "(x"`,
		"min|x–y|end":                         "line 2: found",
		"min|x^2|end":                         "must be within [ ]",
		"min|[x^3]/2|end":                     "where a square",
		"min|[x^2]/3|end":                     "where 2 should be",
		"min|1e999 x|end":                     "is infinite",
		"max: 3x + 2y;|c1: x <= 4;":           "lp_solve",
		"min|x|st|b = 1 -> x >= 1|end":        "indicator",
		"min|x|sos|s1: S1:: x:1|end":          "line 4: spida does not support the section sos",
		"min|x|semi-continuous|x|end":         "the section semi-continuous",
		"min|x|general constraints|x = 1|end": "the section general constraints",
		"min|x|max|x|end":                     "a second objective",
	} {
		if got := describe(text); !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}
