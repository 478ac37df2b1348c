package modelfile

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/model/conic"
)

// readText reads text as a file with the given extension. A | stands for a line's end.
func readText(t *testing.T, ext, text string) (*stated.Model, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m"+ext)
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "|", "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

// want has the objective under "", a value under its name, and a dual or a reduced cost under the name and a *.
type want map[string]float64

func qpsModel(rows, columns, rest string) string {
	return "NAME t|ROWS| N obj|" + rows + "COLUMNS|" + columns + rest + "ENDATA|"
}

// bowl is min x² + xy + y² − 3x − 3y, given its quadratic section.
func bowl(section string) string { return qpsModel("", " x obj -3| y obj -3|", section) }

// ball is min −3x − 4y in a quadratic row of the given type and right side.
func ball(kind, rightSide, section string) string {
	return qpsModel(" "+kind+" r|", " x obj -3| y obj -4|", "RHS| b r "+rightSide+"|"+section)
}

// held is min t, with t, x and y in a cone, and the last two held.
func held(cone string, x, y float64) string {
	return qpsModel("", " t obj 1| x obj 0| y obj 0|", fmt.Sprintf("BOUNDS| FX b x %g| FX b y %g|CSECTION k %s| t| x| y|", x, y, cone))
}

// mean is max t, with (2, 3, 5, t, …) in a power cone of the weights 1, 1 and 2.
func mean(family string, rest int) string {
	return fmt.Sprintf("VER|3|%[1]sCONES|1 3|3|1|1|2|OBJSENSE|MAX|VAR|1 1|F 1|CON|%[2]d 1|@0:%[1]s %[2]d|OBJACOORD|1|0 1|BCOORD|3|0 2|1 3|2 5|ACOORD|%[3]d|3 0 1|",
		family, 3+rest, rest) + strings.Repeat("4 0 1|", rest-1)
}

var geometric = math.Pow(2*3*5*5, 0.25)

// solved has models whose solutions have a closed form.
var solved = []struct {
	name, text string
	want       want
}{
	{"QUADOBJ", bowl("QUADOBJ| x x 2 y 1| y y 2|"), want{"": -3, "x": 1}},
	{"QUADOBJ, lower", bowl("QUADOBJ| x x 2| y x 1 $ cross| y y 2|"), want{"": -3}},
	{"QUADOBJ, added up", bowl("QUADOBJ| x x 1| x x 1| x y .5| y x .5| y y 2|SOS|"), want{"": -3}},
	{"QMATRIX", bowl("QMATRIX| x x 2| x y 1| y x 1| y y 2|"), want{"": -3}},
	{"QSECTION", bowl("QSECTION obj| x x 2| x y 1| y y 2|"), want{"": -3}},
	{"after ENDATA", bowl("") + "NAME t|QMATRIX| x x 2| x y 1| y x 1| y y 2|ENDATA|", want{"": -3}},
	{"QCMATRIX", ball("L", "25", "QCMATRIX r| x x 1| y y 1|"), want{"": -25, "x": 3, "r": 25, "r*": -0.5}},
	{"QCMATRIX, G", ball("G", "-25", "QCMATRIX r| x x -1| y y -1|"), want{"": -25, "r": -25, "r*": 0.5}},
	{"QCMATRIX, singular", ball("L", "4", "QCMATRIX r| x x 1| x y 1| y x 1| y y 1|"), want{"": -8, "x*": 1, "r*": -1}},
	{"QSECTION, row", ball("L", "25", "QSECTION r| x x 2| y y 2|"), want{"": -25}},
	{"QUAD", held("0.0 QUAD", 3, 4), want{"": 5, "t*": 1, "x*": 0}},
	{"RQUAD", held("RQUAD", 2, 4), want{"": 4}},
	{"PEXP", held("0 PEXP", 2, 2), want{"": 2 * math.E}},
	{"DEXP", held("0 DEXP", -4, -2), want{"": 2 * math.E}},
	{"PPOW", held("0.25 PPOW", 1, 2), want{"": 16}},
	{"DPOW", held("0.25 DPOW", 0.75, 2), want{"": 4}},

	{"LP objective", "max|obj: 3x + 3y - [2x^2 + 2 x*y + 2 y ^ 2]/2 + 1|end", want{"": 4, "y": 1}},
	{"LP linear part", "min|y - 2x|st|r: -y + [x^2] <= -1|end", want{"": 0, "x": 1, "r": -1, "r*": -1}},
	{"LP cone", "min|t|st|k: [x^2 + y^2 - 4 t^2] <= 0|a: x = 3|b: y = 4|end", want{"": 2.5, "k*": -0.05, "a*": 0.3}},
	{"LP cone and constant", "min|t|st|k: [t^2 - x^2] >= 16|a: x = 3|end", want{"": 5, "k*": 0.1}},
	{"LP rotated cone", "min|t + 4u|st|k: [x^2 - t*u] <= 0|a: x = 2|end", want{"": 8, "t": 4, "k*": -1}},

	{"CBF constants", "# a note|VER|1||OBJSENSE|MAX|VAR|2 2|L+ 1|L- 1|CON|2 2|L- 1|F 1|OBJACOORD|2|0 2|1 1|OBJBCOORD|7|ACOORD|2|0 0 1|1 1 5|BCOORD|1|0 -3",
		want{"": 13, "g0": 0, "g0*": 2, "x1*": 1}},
	{"CBF Q", "VER|1|OBJSENSE|MIN|VAR|1 1|F 1|CON|3 1|Q 3|OBJACOORD|1|0 1|ACOORD|1|0 0 1|BCOORD|2|1 3|2 4", want{"": 5, "g1": 3, "g0*": 1, "g2*": -0.8}},
	{"CBF EXP", "VER|2|OBJSENSE|MIN|VAR|1 1|F 1|CON|3 1|EXP 3|OBJACOORD|1|0 1|ACOORD|1|0 0 1|BCOORD|2|1 1|2 2", want{"": math.E * math.E, "g2*": -math.E * math.E}},
	{"CBF EXP*", "VER|2|OBJSENSE|MIN|VAR|1 1|F 1|CON|3 1|EXP* 3|OBJACOORD|1|0 1|ACOORD|1|0 0 1|BCOORD|2|1 -2|2 -1", want{"": math.E, "g0*": 1, "g1*": math.E}},
	{"CBF POW", mean("POW", 1), want{"": geometric, "g0*": -geometric / 8}},
	{"CBF wide POW", mean("POW", 2), want{"": geometric / math.Sqrt2}},
	{"CBF POW*", mean("POW*", 1), want{"": geometric * math.Sqrt(8), "g2*": -geometric * math.Sqrt(8) / 10}},
	// The least eigenvalue of [2 1; 1 2] is 1, with the vector (1, −1).
	{"CBF PSDVAR", "VER|1|OBJSENSE|MIN|PSDVAR|1|2|CON|1 1|L= 1|OBJFCOORD|3|0 0 0 2|0 1 0 1|0 1 1 2|FCOORD|2|0 0 0 0 1|0 0 1 1 1|BCOORD|1|0 -1",
		want{"": 1, "X0[1,0]": -0.5, "X0[1,0]*": 1, "g0*": 1}},
	{"CBF PSDCON", "VER|1|OBJSENSE|MAX|VAR|1 1|F 1|PSDCON|1|2|OBJACOORD|1|0 1|HCOORD|2|0 0 0 0 -1|0 0 1 1 -1|DCOORD|3|0 0 0 2|0 0 1 1|0 1 1 2",
		want{"": 1, "G0[1,0]": 1, "G0[1,0]*": 0.5}},
	{"SDPA", `" an eigenvalue|1 = mDIM|2 = nBLOCK|(2, -1) = bLOCKsTRUCT|{-1.0}|0 1 1 1 -2|0 1 1 2 -1|0 1 2 2 -2|1 1 1 1 -1|1 1 2 2 -1|1 2 1 1 1`,
		want{"": -1, "x1": 1, "block1[2,1]": 1, "block1[2,1]*": -0.5, "block2[1,1]": 1}},
}

func TestClosedForms(t *testing.T) {
	for _, c := range solved {
		t.Run(c.name, func(t *testing.T) { wantSolution(t, c.text, c.want) })
	}
}

func wantSolution(t *testing.T, text string, values want) {
	t.Helper()
	m, err := readText(t, "", text)
	if err != nil {
		t.Fatal(err)
	}
	translation, err := m.Conic()
	if err != nil {
		t.Fatal(err)
	}
	result, err := conic.Solve(t.Context(), translation.Problem, spida.Settings{Tol: 1e-8})
	if err != nil {
		t.Fatal(err)
	}
	r, names := translation.Result(result), m.Named()
	got := want{"": r.Objective}
	for j, name := range names.ColumnNames {
		got[name], got[name+"*"] = r.X[j], r.ReducedCosts[j]
	}
	for i, name := range names.RowNames {
		got[name], got[name+"*"] = r.Activity[i], r.Y[i]
	}
	for key, value := range values {
		if found, ok := got[key]; !ok || !(math.Abs(found-value) < 1e-3*(1+math.Abs(value))) {
			t.Errorf("%v: %s is %g, want %g", r.Status, cmp.Or(key, "the objective"), found, value)
		}
	}
}

var refused = []struct{ ext, text, message string }{
	{".qps", bowl("QMATRIX| x x 2| x y 1| y y 2|"), `line 9: the entry of columns "x" and "y" has no mirror image`},
	{".qps", bowl("SOS| S1 SOS s 1|"), "line 7: section SOS"},
	{".cbf", "", "it is empty"},
	{".qps", bowl("QUADOBJ| x x 1|QMATRIX| y y 1|"), "line 9: this row has had its quadratic terms"},
	{".qps", bowl("QCMATRIX r| x x 1|"), `line 7: QCMATRIX names the row "r"`},
	{".qps", bowl("CSECTION k 0 PEXP| x|"), "line 7: an exponential cone has 3 members"},
	{".qps", ball("E", "1", "QCMATRIX r| x x 1|"), `line 10: row "r" is not convex`},
	{".qps", ball("L", "1", "QCMATRIX r| x x 1| x y 2| y x 2| y y 1|"), `row "r" is not convex`},
	{".lp", "min|t|st|k: [x^2 - t^2] <= 0|bounds|t free|end", `line 4: row "k" is not convex`},
	{".lp", "min|t|st|k: y + [x^2 - t^2] <= 0|end", `along column "t"`},
	{".lp", "min|t|st|k: [x^2 - t^2] <= 1|end", "not convex"},
	{".cbf", "OBJSENSE|MIN", "line 1: found \"OBJSENSE\" where a CBF file begins"},
	{".cbf", "VER|3|VAR|1 1|F 1", "without an OBJSENSE"},
	{".cbf", "VER|3|VAR|2 1|F 1", "line 5: the cones of VAR have 1 members"},
	{".cbf", "VER|3|VAR|3 1|@0:POW 3", "line 5: \"@0:POW\" is not among the 0"},
	{".cbf", "VER|4|VAR|3 1|GMEANABS 3", "not a cone of CBF 3"},
	{".cbf", "VER|3|VAR|2000000000 1|F 2000000000", "line 4: 0 rows and 2000000000 columns are too many"},
	{".cbf", "VER|3|VAR|1 1|F 1|OBJACOORD|1|1 5", "line 8: OBJACOORD has 1 for a variable"},
	{".cbf", "VER|3|VAR|1 1|F 1|OBJACOORD|1|0 1,5", "line 8: found \"1,5\""},
	{".cbf", "VER|3|VAR|1 1|F 1|OBJACOORD|2|0 5", "cut short"},
	{".cbf", "VER|3|OBJSENSE|MIN|PSDVAR|1|2|OBJFCOORD|2|0 0 1 1|0 1 0 1", "line 11: this coefficient was given on line 10"},
	{".cbf", "VER|3|OBJBCOORD|1|VAR|1 1|F 1", "must come before"},
	{".dat-s", "2|1|2|1", "cut short"},
	{".dat-s", "1|1|2|1,5", "line 4: there are too many numbers"},
	{".dat-s", "1|1|2|1|1 1 1 3 1", "line 5: the column is 3"},
	{".dat-s", "1|1|-2|1|1 1 1 2 1", "line 5: block 1 is diagonal"},
	{".dat-s", "1|1|2|1|1 1 1 2", "line 5: the line ends before the value"},
	{".dat-s", "1|2|46000 46000|1", "too many"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refused {
		m, err := readText(t, c.ext, c.text)
		if err == nil {
			_, err = m.Conic()
		}
		if err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v, want %q", c.text, err, c.message)
		}
	}
}

func TestRepeatedQuadraticEntriesWarn(t *testing.T) {
	m, err := readText(t, "", bowl("QUADOBJ| x x 1| x x 1| x y 1| y x 1|"))
	if err != nil || len(m.Warnings) != 2 || !strings.HasPrefix(m.Warnings[0], "line 9: ") || !strings.Contains(m.Warnings[1], "use QMATRIX") {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestIntegersAreRelaxed(t *testing.T) {
	for _, text := range []string{
		"VER|1|OBJSENSE|MIN|VAR|1 1|L+ 1|INT|1|0", "1|1|1|1|1 1 1 1 1|*INTEGER|*1", "min|x|general|x|end", bowl("BOUNDS| BV b x|"),
	} {
		m, err := readText(t, "", text)
		if err != nil || !slices.Equal(m.Warnings, stated.Relaxed(1, "continuous")) {
			t.Errorf("%s: got %+v, %v", text, m, err)
		}
	}
}
