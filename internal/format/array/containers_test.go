package array

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/spida-solver/spida/internal/format/table"
)

func TestParquetAndWorkbooks(t *testing.T) {
	frame := Options{AllowWords: true, AllowMissing: true}
	const homes = "[1.5 1 1 NaN 0 0 3 1 1] [size town sold] [7 9 4] [[] [Bath York] []] 0"
	for _, c := range []struct {
		arg     string
		options Options
		want    string
	}{
		{"homes.parquet", frame, homes},
		{"homes.xlsx", frame, homes},
		{"homes.parquet", Options{}, `column "town" holds text or dates; to leave it out, give --skip-columns homes.parquet=town`},
		{"homes.parquet", Options{Table: table.Options{SkipColumns: []string{"town"}}}, `row 2, column 1, "size", (counting from 1) is NaN`},
		{"types.parquet", Options{}, "[0.5 9.223372036854776e+18 -1 -0.1 -2 1 2 19.99 3 2 3 0] [half big small price] [2024-01-02 2024-01-03 2024-01-04] [] 2"},
		{"types.parquet", frame, "[[] [] [] [] [2024-01-02T03:04:05]] 1"},
		{"nested.parquet", Options{}, `column "list" holds lists`},
		{"book.xlsx", Options{}, "[0.123456789 0.5 1e-20] [rate] [2024-01-02 2024-01-03 2024-01-04] [] 2"},
		{"book.xlsx:middle", Options{}, `line 2, column 2 ("day"): "2024-01-02" is not a number`},
		{"book.xlsx:formula", frame, "cell B2 has a formula and no value"},
		{"book.xlsx:other", Options{}, "the file holds empty, dated, middle, formula"},
	} {
		a, err := Read(filepath.Join("testdata", "frames", c.arg), c.options)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(a.Data, a.ColumnNames, a.RowNames, a.Levels, len(a.Notes))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s:\ngot  %s\nwant %s", c.arg, got, c.want)
		}
	}
	checkRead(t, "testdata/frames/types.parquet", &Array{Shape: []int{3, 4}, Data: []float64{0.5, 1 << 63, -1, -0.1, -2, 1, 2, 19.99, 3, 2, 3, 0}}, false)
}

func zipped(t *testing.T, content []byte, names ...string) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range names {
		member, _ := w.Create(name)
		_, _ = member.Write(content)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func TestEveryCompression(t *testing.T) {
	for _, extension := range []string{".csv", ".npy", ".mat"} {
		content := encoded(t, extension)
		var packed bytes.Buffer
		w, _ := xz.NewWriter(&packed)
		_, _ = w.Write(content)
		_ = w.Close()
		for _, data := range [][]byte{packed.Bytes(), zstd.EncodeTo(nil, content), zipped(t, content, "A"+extension)} {
			checkRead(t, writeFile(t, "data", string(data)), pattern([]int{2, 3}, "complex"), false)
			if a, err := decodeBytes(data[:len(data)*2/3], Options{}); err == nil {
				t.Errorf("read %v from a cut file", a.Data)
			}
		}
	}
	wantError(t, writeFile(t, "two.zip", string(zipped(t, []byte("1"), "a.csv", "b.csv"))), "archive of 2 files")
	if CheckOutput("x.csv.zst") == nil {
		t.Error("a name promises a compression that is not written")
	}
}

func TestCutContainersAreRefused(t *testing.T) {
	for _, name := range []string{"types.parquet", "book.xlsx"} {
		data, _ := os.ReadFile(filepath.Join("testdata", "frames", name))
		for n := 0; n < len(data); n += 97 {
			if a, err := decodeBytes(data[:n], Options{}); err == nil {
				t.Errorf("%s: read %v from %d bytes", name, a.Data, n)
			}
		}
	}
}

// level4 is the big-endian matrix A = [1 2] of 16-bit integers.
const level4 = "\x00\x00\x04\x06\x00\x00\x00\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x02A\x00\x00\x01\x00\x02"

func TestBigEndianLevel4(t *testing.T) {
	checkRead(t, writeFile(t, "a.mat", level4), &Array{Shape: []int{1, 2}, Data: []float64{1, 2}}, false)
	wantError(t, writeFile(t, "a.mat", level4[:len(level4)-1]), "cut short")
}

func FuzzLevel4(f *testing.F) { fuzz(f, "\x00") }

func TestWordsSpeltTwoWays(t *testing.T) {
	for other, notes := range map[string]int{"zoë": 1, "Zoë.": 1, "Zoe\u0308": 1, "Ｚｏë": 1, "Zoë+": 0} {
		a, err := Read(writeFile(t, "t.csv", "x,who\n1.5,Zoë\n7,"+other+"\n"), Options{AllowWords: true})
		if err != nil || len(a.Notes) != notes {
			t.Errorf("%s: %v, %v", other, a, err)
		}
	}
}
