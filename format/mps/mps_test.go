package mps

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
	"github.com/spida-solver/spida/model/lp"
)

var inf = math.Inf(1)

func mustRead(t testing.TB, text string) (lp.Problem, string) {
	t.Helper()
	p, warnings, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p, strings.Join(warnings, "\n")
}

func mill(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("testdata/mill.mps")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func TestEverySpellingIsOneProblem(t *testing.T) {
	want := lp.Problem{
		Name: "MILL", Maximize: true, Cost: []float64{30, 20, 2.5}, Constant: -125,
		A: lp.Matrix{
			Rows: 4, Cols: 3, Start: []int{0, 4, 7, 8},
			Index: []int32{0, 1, 2, 3, 0, 1, 2, 3}, Values: []float64{4, 1, 1, 0.5, 2, 2, 1, -1},
		},
		RowLower: []float64{-inf, -inf, 10, 0}, RowUpper: []float64{160, 100, 90, 0},
		Lower: []float64{0, 0, 0}, Upper: []float64{inf, 60, inf},
		RowNames: []string{"TIMBER", "LABOUR", "ORDERS", "OFFCUTS"}, ColumnNames: []string{"BEAMS", "PLANKS", "CHIPS"},
	}
	text := mill(t)
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, variant := range map[string]string{
		"fixed": text, "gzip": gzipped(t, text), "UTF-16": utf16, "byte-order mark": "\ufeff" + text,
		"CRLF": swap("\n", "\r\n"), "blank lines": swap("\n", "\n \n"), "no last line end": strings.TrimSpace(text),
		"tabs": swap("    ", "\t"), "no-break spaces": swap("  ", " \u00a0"), "indented": swap("\n", "\n  "),
		"unindented": swap("\n    ", "\n", "\n ", "\n"), "inline sense": swap("OBJSENSE\n   ", "OBJSENSE", "MAX", "Maximize"),
		"lower case": swap("ROWS", "rows", " UP ", " up ", " L ", " l "), "blank sets": swap(" RHS ", "     ", "RNG", "   ", "BND", "   "),
		"exponents": swap(" 30.0", "3.0D1", "0.5", "5e-1", " 60.0", "+.6d2"), "comments": swap("0.5\n", "0.5 $ half\n"),
		"blank column name": swap("BEAMS     LABOUR", "          LABOUR"),
		"extra N row":       swap(" L  TIMBER", " N  SPARE\n L  TIMBER", " 0.5", " 0.5 SPARE 7", "RANGES", " RHS SPARE 1\nRANGES"),
		"named objective":   swap("ROWS\n", "OBJNAME\n PROFIT\nROWS\n N  SPARE\n"),
	} {
		if got, warnings := mustRead(t, variant); !reflect.DeepEqual(got, want) || warnings != "" {
			t.Errorf("%s: got %+v\n%s", name, got, warnings)
		}
	}
	if got, _, err := ReadFile("testdata/mill.mps.bz2"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("bzip2: got %+v, %v", got, err)
	}
	want.RowNames[0], want.ColumnNames[1] = "OAK 1A", "Ü 2 x4"
	if got, _ := mustRead(t, swap("TIMBER", "OAK 1A", "PLANKS", "Ü 2 x4")); !reflect.DeepEqual(got, want) {
		t.Errorf("names with spaces: got %+v", got)
	}
}

// model returns a file with the row r and the column x, in the given parts.
func model(kind, columns, rest string) string {
	if columns == "" {
		columns = " x obj 1 r 1\n"
	}
	return "NAME t\nROWS\n N obj\n " + kind + " r\nCOLUMNS\n" + columns + rest + "ENDATA\n"
}

func TestRanges(t *testing.T) {
	for _, c := range []struct {
		kind, rightSide, span string
		lower, upper          float64
	}{
		{"E", "4", "2", 4, 6}, {"E", "4", "-2", 2, 4}, {"L", "4", "2", 2, 4}, {"L", "4", "-2", 2, 4}, {"G", "4", "2", 4, 6},
		{"G", "4", "-2", 4, 6}, {"G", "4", "0", 4, 4}, {"E", "4", "-1e20", -inf, 4}, {"L", "1e30", "1e30", -inf, inf},
	} {
		p, _ := mustRead(t, model(c.kind, "", "RHS\n b r "+c.rightSide+"\nRANGES\n g r "+c.span+"\n"))
		if p.RowLower[0] != c.lower || p.RowUpper[0] != c.upper {
			t.Errorf("%v: got [%g, %g]", c, p.RowLower[0], p.RowUpper[0])
		}
	}
}

func TestBounds(t *testing.T) {
	const markedInteger = " m 'MARKER' 'INTORG'\n x obj 1 r 1\n m 'MARKER' 'INTEND'\n"
	for _, c := range []struct {
		columns, bounds string
		lower, upper    float64
		warning         string
	}{
		{"", "LO b x -2", -2, inf, ""}, {"", "FX b x 3", 3, 3, ""}, {"", "FR b x", -inf, inf, ""}, {"", "FR x", -inf, inf, ""},
		{"", "MI b x", -inf, inf, ""}, {"", "MI x 0\n UP x -1", -inf, -1, ""}, {"", "PL b x", 0, inf, ""},
		{"", "UP b x 1e20\n LO b x -Infinity", -inf, inf, ""}, {"", "UP b x -1\n LO b x -5", -5, -1, ""},
		{"", "BV b x", 0, 1, "relaxation"}, {"", "LI b x 2\n UI b x 7", 2, 7, "relaxation"},
		{markedInteger, "", 0, 1, "relaxation"}, {markedInteger, "LO b x 2", 2, inf, "relaxation"},
		{"", "UP b x -1", 0, -1, "the lower bound stays 0"}, {"", "UP b x 1\n UP b x 2", 0, 1, "line 9: duplicate bound"},
		{"", "UP b z 1", 0, inf, `column "z" is not in COLUMNS`},
	} {
		p, warnings := mustRead(t, model("L", c.columns, "BOUNDS\n "+c.bounds+"\n"))
		if p.Lower[0] != c.lower || p.Upper[0] != c.upper || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%q: got [%g, %g] and %q", c.bounds, p.Lower[0], p.Upper[0], warnings)
		}
	}
}

func TestRepeatedEntries(t *testing.T) {
	p, warnings := mustRead(t, model("L", " x obj 1\n y r 2 r 9\n x r 5 obj 7\n y r 8\n x r 6\n", "RHS\n b r 4 r 3\n"))
	if !slices.Equal(p.Cost, []float64{1, 0}) || !slices.Equal(p.A.Values, []float64{5, 2}) || p.RowUpper[0] != 4 {
		t.Errorf("got %+v", p)
	}
	for _, want := range []string{`line 7: duplicate entry of column "y" in row "r"; the first is kept`, "(and 2 more like it)", "are joined"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("the warnings lack %q:\n%s", want, warnings)
		}
	}
}

var faults = map[string]string{
	"line 6: the file ends without ENDATA": strings.TrimSuffix(model("L", "", ""), "ENDATA\n"),
	`line 6: unknown row "s"`:              model("L", " x s 1\n", ""),
	`line 8: unknown row "s"`:              model("L", "", "RHS\n b s 1\n"),
	`line 6: "1.2.3" is not a number`:      model("L", " x r 1.2.3\n", ""),
	`"NaN" is not a number`:                model("L", " x r NaN\n", ""),
	`"0x1p2" is not a number`:              model("L", " x r 0x1p2\n", ""),
	`"-" is not a number`:                  model("L", " x r -\n", ""),
	"needs a decimal point":                model("L", " x r 1,5\n", ""),
	"is infinite":                          model("L", " x r 1e999\n", ""),
	"line 6: found 4 fields":               model("L", " x r 1 obj\n", ""),
	"line 4: the row type":                 model("Q", "", ""),
	"declared twice":                       model("L r\n G", "", ""),
	"line 7: section QUADOBJ":              model("L", "", "QUADOBJ\n x x 1\n"),
	"section QCMATRIX":                     model("L", "", "QCMATRIX r\n x x 1\n"),
	"section CSECTION":                     model("L", "", "CSECTION k 0.0 QUAD\n x\n"),
	"section SOS":                          model("L", "", "SOS\n S1 SOS s 1\n"),
	"line 9: section QMATRIX":              model("L", "", "") + "NAME t\nQMATRIX\n x x 1\nENDATA\n",
	"an SOS marker":                        model("L", " S1 s 'MARKER' 'SOSORG'\n", ""),
	"semi-continuous":                      model("L", "", "BOUNDS\n SC b x 4\n"),
	"has no value":                         model("L", "", "BOUNDS\n UP x\n"),
	"no value can meet":                    model("L", "", "BOUNDS\n LO b x 1e30\n"),
	"can never reach":                      model("E", "", "RHS\n b r 1e30\n"),
	`"EXTRAS" is not a known section`:      model("L", "", "EXTRAS\n"),
	"it must be MIN or MAX":                "OBJSENSE\n UP\n",
	"if this is the LP format":             "Maximize\n obj: x\nEnd\n",
	"it is empty":                          "",
}

func TestFaults(t *testing.T) {
	wantError := func(text, want string) {
		if _, _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for want, text := range faults {
		wantError(text, want)
	}
	wantError(strings.NewReplacer("TIMBER", "OAK 1A", "60.0", "6o.0").Replace(mill(t)), `line 19: "16o.0" is not a number`)
	packed := gzipped(t, mill(t))
	wantError(packed[:len(packed)-3], "damaged or cut short")
}

func TestCompressionBomb(t *testing.T) {
	if testing.Short() {
		t.Skip("it expands 256 MB")
	}
	bomb := strings.Repeat(gzipped(t, strings.Repeat("*"+strings.Repeat(" ", 1022)+"\n", 4096)), 1000)
	if _, _, err := Read(strings.NewReader(bomb)); err == nil || !strings.Contains(err.Error(), "compression bomb") {
		t.Errorf("got %v", err)
	}
}

func TestSharesMakeUpTheWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mill.mps")
	text := strings.Replace(mill(t), "ENDATA", " BV BND       CHIPS\n UP BND       CHIPS 3\nENDATA", 1)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	whole, wantWarnings := mustRead(t, text)
	for size := 2; size <= 5; size++ {
		shares := make([]lp.Problem, size)
		grouptest.Run(size, func(g group.Group) {
			p, warnings, err := ReadShare(path, g)
			if shares[g.Rank()] = p; err != nil || strings.Join(warnings, "\n") != wantWarnings {
				t.Errorf("rank %d of %d: %v, %q", g.Rank(), size, err, warnings)
			}
		})
		var values, upper []float64
		for _, p := range shares {
			values, upper = append(values, p.A.Values...), append(upper, p.Upper...)
			if p.A.Cols == whole.A.Cols || !slices.Equal(p.RowUpper, whole.RowUpper) {
				t.Errorf("a share of %d is %+v", size, p)
			}
		}
		if !slices.Equal(values, whole.A.Values) || !slices.Equal(upper, whole.Upper) {
			t.Errorf("%d shares hold %v and %v", size, values, upper)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(mill(f))
	f.Add(strings.ReplaceAll(mill(f), "TIMBER", "OAK 1A"))
	f.Add(model("G", " m 'MARKER' 'INTORG'\n x obj 1\n y r 2\n x r 1D3\n", "BOUNDS\n BV x 1\n MI b z\n"))
	for _, text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, _, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		if _, err := lp.Solve(t.Context(), p, spida.Settings{MaxIter: 30}); err != nil {
			t.Errorf("the solver refuses what was read: %v", err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	var text strings.Builder
	rng := rand.New(rand.NewPCG(3, 4))
	const rows, cols = 50_000, 150_000
	text.WriteString("NAME          LARGE\nROWS\n N  COST\n")
	for i := range rows {
		fmt.Fprintf(&text, " L  R%07d\n", i)
	}
	text.WriteString("COLUMNS\n")
	for j := range 2 * cols {
		i := j%2*rows/2 + rng.IntN(rows/2-1)
		fmt.Fprintf(&text, "    C%07d  R%07d  %12.6f   R%07d  %12.6f\n", j/2, i, rng.NormFloat64(), i+1, rng.NormFloat64())
	}
	text.WriteString("ENDATA\n")
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		mustRead(b, text.String())
	}
}
