package table

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
)

func readText(text string, request Request) (*nd.Array, error) {
	f, err := input.FromBytes([]byte(text))
	if err != nil {
		return nil, err
	}
	request.File = "t.csv"
	return Read(f, request, nd.Share{})
}

// show gives the shape, the entries, and any names and notes.
func show(a *nd.Array) string {
	text := fmt.Sprint(nd.Describe(a.Shape), " ", a.Data)
	if a.ColumnNames != nil {
		text += " columns " + strings.Join(a.ColumnNames, "|")
	}
	if a.RowNames != nil {
		text += " rows " + strings.Join(a.RowNames, "|")
	}
	if len(a.Notes) > 0 {
		text += fmt.Sprint(" notes ", len(a.Notes))
	}
	return text
}

type tableCase struct {
	name, text, want string
	request          Request
}

const (
	plain = "2×2 [1.5 -2 3000 0.25]"
	named = plain + " columns a|b"
)

var (
	vector      = Request{Vector: true}
	withMissing = Request{AllowMissing: true}
)

func with(o Options) Request { return Request{Options: o} }

var readable = []tableCase{
	{name: "years as a first column", text: "year,a\n2001,5\n2002,3\n2004,4", want: "3×2 [2001 5 2002 3 2004 4] columns year|a notes 1"},
	{name: "times as a first column", text: "Time (s),a\n0.1,5\n0.5,3\n0.6,4", want: "3×2 [0.1 5 0.5 3 0.6 4] columns Time (s)|a notes 1"},
	{name: "even steps as a first column", text: "0,5\n0.33,3\n0.67,4\n1,1", want: "4×2 [0 5 0.33 3 0.67 4 1 1] notes 1"},
	{name: "a printed frame", text: "     a    b\n5  1.5   -2\n2  3e3 0.25", want: named + " rows 5|2 notes 1"},
	{name: "clean", text: "1.5,-2\n3000,0.25\n", want: plain},
	{name: "header", text: "a,b\n1.5,-2\n3e3,.25", want: named},
	{name: "byte-order mark and CRLF", text: "\ufeffa,b\r\n1.5,-2\r\n3000,0.25\r\n", want: named},
	{name: "CR", text: "a,b\r1.5,-2\r3000,0.25\r", want: named},
	{name: "UTF-16", text: "\xff\xfe1\x00\t\x002\x00\n\x00", want: "1×2 [1 2]"},
	{name: "code page", text: "\xe9,b\n1.5,-2\n3000,0.25", want: plain + " columns é|b notes 1"},
	{name: "stated code page", text: "\xe4,b\n1.5,-2\n3000,0.25", want: plain + " columns д|b", request: with(Options{Encoding: "cp1251"})},
	{name: "tabs", text: "a\tb\n1.5\t-2\n3000\t0.25", want: named},
	{name: "spaces", text: "  1.5   -2\n 3.0D+03\t 0.25 \n", want: plain},
	{name: "spaces after commas", text: "a, b\n1.5, -2\n3000 , 0.25", want: named},
	{name: "tabs after commas", text: "1.5,\t-2\n3000,\t0.25", want: plain},
	{name: "decimal commas", text: "a;b\n1,5;-2\n3.000;0,25", want: named},
	{name: "decimal commas and spaces", text: "1,5 -2\n3000 0,25", want: plain},
	{name: "decimal commas in quotes", text: "\"1,5\",-2\n3000,\"0,25\"", want: plain},
	{name: "integers beside decimal commas", text: "\"1,5\",2,3\n4,5,6", want: "2×3 [1.5 2 3 4 5 6]"},
	{name: "thousands", text: "1.5,−2\n\"3,000\",0.25", want: plain},
	{name: "full-width digits", text: "１．５,－２\n3000,0.25", want: plain},
	{name: "thousands by spaces", text: "1,5;-2\n3\u00a0000;0,25", want: plain},
	{name: "stated decimal comma", text: "1,234;2", want: "1×2 [1.234 2]", request: with(Options{Decimal: ','})},
	{name: "stated decimal point", text: "1,234;2", want: "1×2 [1234 2]", request: with(Options{Decimal: '.'})},
	{name: "late decimal comma", text: strings.Repeat("1,000;1\n", 300) + "1,0;1", want: "301×2 [" + strings.Repeat("1 ", 601) + "1]"},
	{name: "quotes", text: "\"a, \"\"x\"\"\",\"b\nc\"\n\"1.5\",\"-2\"\n\"3000\",\"0.25\"", want: plain + ` columns a, "x"|b c`},
	{name: "inch mark", text: "5\" disk,b\n1.5,-2\n3000,0.25", want: plain + ` columns 5" disk|b`},
	{name: "separator line", text: "sep=;\na;b\n1.5;-2\n3000;0.25", want: named},
	{name: "title", text: "Sales 2020,\n,\na,b\n1.5,-2\n3000,0.25", want: named + " notes 1"},
	{name: "title with a number", text: "Year,2020\na,b\n1.5,-2\n3000,0.25", want: named + " notes 1"},
	{name: "title without a header", text: "Sales\n1.5,-2\n3000,0.25", want: plain + " notes 1"},
	{name: "units", text: "a,b\nkg,-\n1.5,-2\n3000,0.25", want: named + " notes 1"},
	{name: "comments and blank rows", text: "# made\n% by\n1.5,-2\n\n , \n3000,0.25\n,\n", want: plain},
	{name: "trailing delimiters", text: "a,b,\n1.5,-2,\n3000,0.25,\n", want: named},
	{name: "margin", text: ",a,b\n,1.5,-2\n,3000,0.25\n", want: named},
	{name: "row names", text: "who,a,b\nZoë 1,1.5,-2\n#2,3000,0.25", want: named + " rows Zoë 1|#2"},
	{name: "row names without a header", text: "Sample 12345,1.5,-2\n2020-01-02,3000,0.25", want: plain + " rows Sample 12345|2020-01-02"},
	{name: "pandas index", text: ",a,b\n7,1.5,-2\n9,3000,0.25", want: named + " rows 7|9"},
	{name: "pandas default", text: ",0,1\n0,1.5,-2\n1,3000,0.25", want: plain + " columns 0|1 rows 0|1"},
	{name: "pandas series", text: ",0\n0,1.5\n1,3", want: "2×1 [1.5 3] columns 0 rows 0|1", request: vector},
	{name: "numbered vector", text: "0,1.5\n1,3\n2,4.5", want: "3×1 [1.5 3 4.5] rows 0|1|2 notes 1", request: vector},
	{name: "R write.table", text: "\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 3000 0.25", want: named + " rows 1|2"},
	{name: "R write.csv", text: "\"\",\"a\",\"b\"\n\"1\",1.5,-2\n\"2\",3000,0.25", want: named + " rows 1|2"},
	{name: "remarks", text: "a,b,why\n1.5,-2,fine\n3000,0.25,", want: named + " notes 1"},
	{name: "booleans", text: "a,b\nTrue,FALSE", want: "1×2 [1 0] columns a|b"},
	{name: "complex", text: "1,2-3i\n (4e0+-5j),6j", want: "2×2 [1 0 2 -3 4 -5 0 6]"},
	{name: "small integers", text: "0,1\n1,0", want: "2×2 [0 1 1 0]"},
	{name: "counting integers", text: "1,2,3\n2,5,6\n3,8,9", want: "3×3 [1 2 3 2 5 6 3 8 9] notes 2"},
	{name: "one cell", text: "4", want: "1×1 [4]"},
	{name: "one column", text: "my value\n0\n1.5", want: "2×1 [0 1.5] columns my value"},
	{name: "one column of decimal commas", text: "b\n1,5\n-2\n0,25", want: "3×1 [1.5 -2 0.25] columns b", request: vector},
	{name: "the same with no header", text: "1,5\n-0,25", want: "2×1 [1.5 -0.25]", request: vector},
	{name: "one column of thousands", text: "b\n1,234.5\n-2", want: "2×1 [1234.5 -2] columns b", request: vector},
	{name: "one stated column", text: "1,234\n5,678", want: "2×1 [1234 5678]", request: with(Options{Delimiter: OneColumn, Decimal: '.'})},
	{name: "categories first", text: "sex,a\nf,1\nf,2", want: "2×1 [1 2] columns a rows f|f notes 1"},
	{name: "missing", text: "1,,NaN\nNA,2,3", want: "2×3 [1 NaN NaN NaN 2 3]", request: withMissing},
	{name: "missing in one column", text: "1\n\"\"\n3", want: "3×1 [1 NaN 3]", request: withMissing},
	{name: "a row that starts with #", text: ",a,b\n#x,1.5,-2\ny,3000,0.25", want: named + " rows #x|y notes 1"},
	{name: "all rows start with #", text: "tag,a,b\n#x,1.5,-2\n#y,3000,0.25", want: named + " rows #x|#y notes 1"},
	{name: "a comment among named rows", text: ",a,b\nx,1.5,-2\n# so, it is, then\ny,3000,0.25", want: named + " rows x|y"},
	{name: "a row put in a comment", text: "1.5,-2\n# 7,8\n3000,0.25", want: plain + " notes 1"},
	{name: "the same with spaces", text: "1.5 -2\n# 7 8\n3000 0.25", want: plain + " notes 1"},
	{name: "a header that starts with %", text: "% fat,b\n1.5,-2\n3000,0.25", want: plain + " columns % fat|b"},
	{name: "a header that starts with #", text: "# of rooms,b\n1.5,-2\n3000,0.25", want: plain + " columns # of rooms|b"},
	{name: "NumPy's header", text: "# a,b\n1.5,-2\n3000,0.25", want: named},
	{name: "the same with spaces", text: "# made today by me\n# a b\n1.5 -2\n3000 0.25", want: named + " notes 1"},
	{name: "numbers over an index", text: ",400.5,410.5\n1,1.5,-2\n2,3000,0.25", want: plain + " columns 400.5|410.5 rows 1|2"},
	{name: "the same with gaps", text: ",7,2\n9,1.5,-2\n4,3000,0.25", want: plain + " columns 7|2 rows 9|4 notes 1"},
	{name: "words and numbers over an index", text: ",a,2\nx,1.5,-2\ny,3000,0.25", want: plain + " columns a|2 rows x|y"},
	{name: "a hole in the corner", text: ",2\n1.5,-2", want: "2×2 [NaN 2 1.5 -2] notes 1", request: withMissing},
	{name: "R without quotes", text: "a b\n1 1.5 -2\n2 3000 0.25", want: named + " rows 1|2 notes 1"},
	{name: "R with commas", text: "a,b\n9,1.5,-2\n4,3000,0.25", want: named + " rows 9|4 notes 1"},
	{name: "R with numbers for names", text: "7 2\nx 1.5 -2\ny 3000 0.25", want: plain + " columns 7|2 rows x|y notes 1"},
	{name: "a title of as many words", text: "Sales\n1.5 -2\n3000 0.25", want: plain + " notes 1"},
	{name: "saved thrice", text: ",Unnamed: 0.1,Unnamed: 0,a,b\n0,0,0,1.5,-2\n1,1,1,3000,0.25", want: named + " rows 0|1 notes 2"},
	{name: "two levels of index", text: ",,a,b\n0,5,1.5,-2\n0,6,3000,0.25", want: named + " rows 0|0 notes 1"},
	{name: "an index that was reset", text: ",index,a\n0,5,1.5\n1,6,3", want: "2×2 [5 1.5 6 3] columns index|a rows 0|1 notes 1"},
	{name: "a column without a name", text: "a,,b\n1,2,3", want: "1×3 [1 2 3] columns a||b notes 1"},
	{name: "an empty first row", text: "a,b\n,\n1.5,-2\n3000,0.25", want: named + " notes 1", request: withMissing},
	{name: "an empty last row", text: "Title,\n,\na,b\n1.5,-2\n3000,0.25\n,\n", want: named + " notes 2", request: withMissing},
	{name: "a blank line in one column", text: "1\n\n3\n\n", want: "2×1 [1 3] notes 1", request: withMissing},
	{name: "spaces in names between tabs", text: "size 1\tsize 2\n1.5\t-2\n3000\t0.25", want: plain + " columns size 1|size 2"},
	{name: "the same in row names", text: "run 12345\t1\t2\nrun 23456\t3\t4", want: "2×2 [1 2 3 4] rows run 12345|run 23456"},
	{name: "wavelengths with fractions", text: "400.5,410.5\n.5,.2\n.1,.3\n.2,.1", want: "4×2 [400.5 410.5 0.5 0.2 0.1 0.3 0.2 0.1] notes 1"},
	{name: "stated header", text: "0,1\n1.5,-2\n3000,0.25", want: plain + " columns 0|1", request: with(Options{Header: Yes})},
	{name: "stated no header", text: "0,1,2\n1.5,2,3", want: "2×3 [0 1 2 1.5 2 3]", request: with(Options{Header: No})},
	{name: "stated row names", text: "id,a,b\n0,1.5,-2\n1,3000,0.25", want: named + " rows 0|1", request: with(Options{RowNames: Yes})},
	{
		name: "stated skips", text: "1 2 3\na,sex,b\n1.5,f,-2\n3000,m,0.25\nend", want: named,
		request: with(Options{SkipLines: 1, SkipFooter: new(1), SkipColumns: []string{"sex"}}),
	},
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, c := range readable {
		if a, err := readText(c.text, c.request); err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := show(a); got != c.want {
			t.Errorf("%s: read %s, want %s", c.name, got, c.want)
		}
	}
}

var refused = []tableCase{
	{name: "empty", text: "\n\n", want: "the file is empty"},
	{name: "header alone", text: "a,b\n", want: "no rows of numbers"},
	{name: "binary", text: "1,2\x00\x00\x00\n", want: "neither text nor"},
	{name: "NaN", text: "a,b\n1,2\n3,NaN", want: `line 3, column 2 ("b"): the cell is NaN`},
	{name: "NaN first", text: "NaN\n1\n2", want: "line 1, column 1: the cell is NaN"},
	{name: "empty cell", text: "1,,2\n3,4,5", want: "line 1, column 2: the cell is empty"},
	{name: "a hole in the corner", text: ",7,2\n3.5,4,5", want: "line 1, column 1: the cell is empty"},
	{name: "a short first row", text: "1,2\n3,4,5\n6,7,8", want: "line 1 ends after column 2"},
	{name: "infinity", text: "1,2\n3,-inf", want: "line 2, column 2: \"-inf\" is not a finite", request: withMissing},
	{name: "overflow", text: "1e999", want: "not a finite"},
	{name: "spreadsheet error", text: "#DIV/0!,2\n3,4", want: `line 1, column 1: "#DIV/0!" is not a number`},
	{name: "word", text: "1,2\nabc,4", want: `line 2, column 1: "abc" is not a number`},
	{name: "word in the first row", text: "1,abc\n3,4", want: "--header t.csv=yes"},
	{name: "spoilt first value", text: "about 3.5\n1.5\n2", want: "--header t.csv=yes"},
	{name: "brackets", text: "a,b\n1,2\n(3.5),4", want: "write it as in -1234.5"},
	{name: "units in a column", text: "a,b\n3 kg,1\n4 kg,2", want: "--row-names t.csv=yes"},
	{name: "units in the last column", text: "a,b\n1,$3\n2,$4", want: "--skip-columns t.csv=2"},
	{name: "text between numbers", text: "a,sex,b\n1,f,2\n3,m,4", want: "--skip-columns t.csv=2"},
	{name: "late number among remarks", text: "a,b\n" + strings.Repeat("1,x\n", 300) + "1,2", want: "line 302, column 2"},
	{name: "two delimiters", text: "1 2\n3;4\n5;6", want: "line 1, column 1"},
	{name: "repeated header", text: "a,b\n1,2\na,b\n3,4\n5,6", want: "line 3, column 1"},
	{name: "short row", text: "1,2,3\n4,5\n6,7,8", want: "line 2 ends after column 2, but line 1 has 3"},
	{name: "short row of two", text: "1,2\n3\n4,5", want: "line 2 ends after column 1"},
	{name: "long row", text: "1,2\n3,4,5\n6,7", want: "line 2 ends after column 3, but line 1 has 2"},
	{name: "header of another width", text: "a,b\n1,5,2,5\n3,5,4,5", want: "line 1 has 2 names, but line 2 has 4"},
	{name: "thousands or decimals", text: "a;b\n1,234;2\n5;6,789", want: `"1,234" may start the decimals or separate thousands; give --decimal t.csv=point`},
	{name: "points between semicolons", text: "1.234;2", want: "--decimal t.csv=comma"},
	{name: "mixed marks", text: "1.5;2\n3;4,5", want: "with a decimal point, which line 1 uses"},
	{name: "one column or two", text: "3,05\n4,5", want: "--delimiter t.csv=none for one"},
	{name: "pandas header", text: "0,1,2\n5,7,9", want: "--header t.csv=yes"},
	{name: "wavelengths", text: "400,410,420\n" + strings.Repeat("0.5,0.2,0.1\n", 3), want: "--header t.csv=yes"},
	{name: "years", text: "land,2019,2020\nx,5,7\ny,1,2", want: "--header t.csv=yes"},
	{name: "index", text: "0,1.5\n1,2.5\n2,3.5", want: "--row-names t.csv=yes"},
	{name: "named index", text: "id,a\n17,1\n4,2", want: "--row-names t.csv=yes"},
	{name: "totals", text: "who,a\nx,1\ny,2\nTotal,3", want: "--skip-footer t.csv=1"},
	{name: "footer", text: "1.5,2\n3,4\n5,6\nSource: us", want: "--skip-footer t.csv=1"},
	{name: "open quote", text: "\"a,b\n1,2", want: "line 1: a quotation mark is not closed"},
	{name: "unknown column", text: "a,b\n1,2", want: `no column "c"`, request: with(Options{SkipColumns: []string{"c"}})},
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range refused {
		if a, err := readText(c.text, c.request); err == nil {
			t.Errorf("%s: read %s", c.name, show(a))
		} else if !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: the error %q lacks %q", c.name, err, c.want)
		}
	}
}

func TestDoubts(t *testing.T) {
	for text, want := range map[string]string{"0\n1.5\n2.5": "--header t.csv=yes", "7,5\n3,2": "--delimiter t.csv=none"} {
		if a, err := readText(text, vector); err != nil || !strings.Contains(a.Doubt, want) {
			t.Errorf("%q: %v, %v", text, a, err)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		"age": "age", "a=b": "a=b", "=1+1": "'=1+1", " @SUM(A1)": "' @SUM(A1)", "-x": "'-x", "+x": "'+x", "007": "'007", "\tx": "'\tx", "": "",
	} {
		if got := Text(name); got != want {
			t.Errorf("Text(%q) = %q, want %q", name, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range append(readable, refused...) {
		f.Add(c.text[:min(len(c.text), 100)], uint8(len(c.name)))
	}
	f.Fuzz(func(t *testing.T, text string, bits uint8) {
		request := Request{Vector: bits&1 != 0, AllowMissing: bits&2 != 0, AllowWords: bits%3 == 0}
		request.Header, request.RowNames = Choice(bits>>2%3), Choice(bits>>4%3)
		if bits >= 192 {
			request.SkipFooter, request.SkipColumns, request.Decimal = new(1), []string{"1"}, ','
		}
		a, err := readText(text, request)
		if err != nil {
			return
		}
		if rows, cols := nd.Flat(a.Shape); len(a.Data) != rows*cols*a.Width() || len(a.Data) == 0 {
			t.Errorf("%d numbers in %v", len(a.Data), a.Shape)
		}
		for _, v := range a.Data {
			if v-v != 0 && !request.AllowMissing {
				t.Errorf("read %v", v)
			}
		}
	})
}
