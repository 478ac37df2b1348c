package array

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zlib"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/group"
)

const market = "%%MatrixMarket matrix "

var texts = []struct {
	text   string
	sparse bool
	want   Array
}{
	{market + "coordinate real general\r\n% note\r\n\r\n2 2 3\r\n2 1 1.5\r\n1 2 2D0\r\n2 1 1\r\n", true, Array{Data: []float64{0, 2, 2.5, 0}}},
	{market + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", true, Array{Data: []float64{1, 1, 1, 0}}},
	{market + "coordinate integer skew-symmetric\n2 2 1\n2 1 3\n", true, Array{Data: []float64{0, -3, 3, 0}}},
	{market + "coordinate complex Hermitian\n2 2 3\n2 2 1 0\n2 1 2 3\n2 1 1 1\n", true, Array{Complex: true, Data: []float64{0, 0, 3, -4, 3, 4, 1, 0}}},
	{market + "coordinate real general\n2 2 0\n", true, Array{Data: []float64{0, 0, 0, 0}}},
	{market + "array real symmetric\n2 2\n1\n2\n3\n", false, Array{Data: []float64{1, 2, 2, 3}}},
	{market + "array real skew-symmetric\n2 2\n5\n", false, Array{Data: []float64{0, -5, 5, 0}}},
	{"# made by hand\n+1 qid:3 1:0.5 2:2 # first\n\n-1 2:3 \n", true, Array{Data: []float64{0.5, 2, 0, 3}}},
	{"1\n-1 0:4 1:5\n", true, Array{Data: []float64{0, 0, 4, 5}}},
}

func TestMatrixMarketAndLIBSVM(t *testing.T) {
	for _, c := range texts {
		c.want.Shape = []int{2, 2}
		checkRead(t, writeFile(t, "data", c.text), &c.want, c.sparse)
	}
	path := writeFile(t, "data", "1.5 1:2\n-1 3:4\n")
	if a, err := Read(path, Options{}); err != nil || !slices.Equal(a.Labels, []float64{1.5, -1}) {
		t.Errorf("read %v, %v", a, err)
	}
	if a, err := Read(path, Options{Vector: true}); err != nil || !slices.Equal(a.Data, []float64{1.5, -1}) {
		t.Errorf("read %v, %v", a, err)
	}
}

// TestLongMatrixMarket covers the lines that are read in blocks, and the way back to single lines.
func TestLongMatrixMarket(t *testing.T) {
	const rows, cols = 700, 130
	want := pattern([]int{rows, cols}, "real")
	var coordinates, columns strings.Builder
	for k := range want.Data {
		i, j := k%rows, k/rows
		fmt.Fprintf(&coordinates, "%d\t%d %.12f\r\n", i+1, j+1, want.Data[i*cols+j])
		fmt.Fprintf(&columns, " %v\n", want.Data[i*cols+j])
		if k == 1000 {
			coordinates.WriteString("% a remark\n")
		}
	}
	text := market + "coordinate real general\n700 130 91000\n" + coordinates.String()
	for content, sparse := range map[string]bool{text: true, market + "array real general\n700 130\n" + columns.String(): false} {
		a, err := decodeBytes([]byte(content), Options{})
		if err == nil {
			err = checkShare(a, want, sparse)
		}
		if err != nil {
			t.Error(err)
		}
	}
	wantError(t, writeFile(t, "a.mtx", strings.Replace(text, "699\t130", "701\t130", 1)), "line 91002: the row must be")
	wantError(t, writeFile(t, "a.mtx", text+"1 1 1\n"), "line 91004: there are more")
}

func npyFile(descr, shape string, values ...float64) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s)}\n", descr, shape)
	data, _ := binary.Append([]byte("\x93NUMPY\x01\x00"+string([]byte{byte(len(header)), 0})+header), binary.LittleEndian, values)
	return string(data)
}

// bigEndianSparse returns a MAT-file with the logical matrix [0 1; 1 0] as MATLAB stores it: the
// values are bytes, in a short element that says doubles.
func bigEndianSparse(compressed bool) string {
	words := []uint32{14, 88, 6, 8, 0x205, 2, 5, 8, 2, 2, 1<<16 | 1, 'S' << 24, 5, 8, 1, 0, 5, 12, 0, 1, 2, 0, 2<<16 | 9, 0x01010000}
	body, _ := binary.Append(nil, binary.BigEndian, words)
	if compressed {
		var packed bytes.Buffer
		w := zlib.NewWriter(&packed)
		_, _ = w.Write(body)
		_ = w.Close()
		body, _ = binary.Append(nil, binary.BigEndian, []uint32{15, uint32(packed.Len())})
		body = append(body, packed.Bytes()...)
	}
	return fmt.Sprintf("%-124s\x01\x00MI%s", "MATLAB 5.0 MAT-file", body)
}

func TestBigEndianLogicalMAT(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		checkRead(t, writeFile(t, "s.mat", bigEndianSparse(compressed)), &Array{Shape: []int{2, 2}, Data: []float64{0, 1, 1, 0}}, true)
	}
}

var damaged = map[string]string{
	"": "the file is empty",
	npyFile("'<f8'", "2, 2", 1, 2, math.NaN(), 4): "row 2, column 1 (counting from 1) is NaN",
	npyFile("'<f8'", "1, 2, 1", 1, math.Inf(-1)):  "entry [1 2 1] of the 1×2×1 array (counting from 1) is -Inf",
	npyFile("'<f8'", "2, 2", 1, 2, 3):             "cut short",
	npyFile("'<f8'", "1000000000, 1000000000"):    "8 EB for a 1000000000×1000000000 array",
	npyFile("'<f8'", "99999999999999999999,"):     "the limit is 2147483647",
	npyFile("'<f8'", "0, 3"):                      "the array is empty",
	npyFile("'<f8'", strings.Repeat("1,", 40), 1): "40 axes",
	npyFile("'|O'", "2,"):                         "pickled",
	npyFile("'<U3'", "2,"):                        "not a number type",
	npyFile("[('a', '<f8')]", "2,"):               "named fields",
	"\x93NUMPY\x02\x00\xff\xff\xff\xff":           "the limit is 1048576",
	fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3"): "save('new.mat', '-v7')",
	"\x89HDF\r\n":  "HDF5",
	"\xfd7zXZ\x00": "cut short",
	market + "array real general\n2000000 2000000\n":         "more than the file can hold",
	market + "coordinate real general\n3000000000 1 0":       "the limit is 2147483647",
	market + "coordinate real general\n2 2 2\n1 1 1":         "ends after 1 of its 2 entries",
	market + "coordinate real general\n2 2 0\n1 1 1":         "line 3: there are more than the 0 entries",
	market + "coordinate real general\n2 2 1\n0 1 1":         "line 3: the row must be from 1 to 2",
	market + "coordinate real general\n2 2 1\n1 1 1 2":       `line 3: unexpected "2"`,
	market + "coordinate real general\n2 2 1\n2 1 nan":       "row 2, column 1 (counting from 1) is NaN",
	market + "coordinate pattern symmetric\n2 2 2\n1 2\n2 1": "entries in both",
	market + "array real symmetric\n2 3\n":                   "must be square",
	"1 2:1 1:1\n":                                            "line 1: the indices must rise",
	"1 1:1\n1 1:1 2:x 3:1\n":                                 `line 2: expected index:value, not "2:x"`,
	"1,2 1:1\n":                                              "the label must be one finite number",
	"1 1:1 99999999999:1\n":                                  "over the limit",
}

func TestRefusalsNameTheCause(t *testing.T) {
	for content, phrase := range damaged {
		wantError(t, writeFile(t, "data", content), phrase)
	}
	wantError(t, filepath.Join(t.TempDir(), "none.mat:A"), "cannot read")
	wantError(t, t.TempDir(), "it is a folder")
	wantError(t, writeFile(t, "a.csv", "1")+":A", `leave out ":A"`)
}

func TestMissingEntriesOnRequest(t *testing.T) {
	a, err := Read(writeFile(t, "a.npy", npyFile("'<f8'", "2,", 1, math.NaN())), Options{AllowMissing: true})
	if err != nil || a.Data[0] != 1 || !math.IsNaN(a.Data[1]) {
		t.Errorf("read %v, %v", a, err)
	}
}

func encoded(t testing.TB, extension string) []byte {
	var b bytes.Buffer
	s := gather(pattern([]int{2, 3}, "complex"), group.Of(nil))
	w, _ := writerFor(extension, nil)
	if err := w.encode(&b, extension, []*nd.Source{{Array: s.whole, Name: "A", Fetch: s.fetch}}); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func decodeBytes(data []byte, options Options) (*Array, error) {
	f, err := input.FromBytes(data)
	if err != nil {
		return nil, err
	}
	return decode(f, "data", "", options)
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, data := range [][]byte{
		encoded(t, ".npy"), encoded(t, ".npz"), encoded(t, ".mat"), encoded(t, ".npy.gz"), encoded(t, ".csv.gz"), []byte(bigEndianSparse(true)),
	} {
		for n := range data {
			if a, err := decodeBytes(data[:n], Options{}); err == nil {
				t.Errorf("read %v from %q", a.Data, data[:n])
			}
		}
	}
}

func TestChecksumsAreChecked(t *testing.T) {
	npz := encoded(t, ".npz")
	for at, data := range map[int][]byte{-1: []byte(bigEndianSparse(true)), -6: encoded(t, ".npy.gz"), 200 - len(npz): npz} {
		data[len(data)+at] ^= 1
		if _, err := decodeBytes(data, Options{}); err == nil {
			t.Errorf("read %q", data)
		}
	}
}

// fuzz holds what any file gives, whole and as a share, to the rules of an Array.
func fuzz(f *testing.F, prefix string) {
	seeds := []string{bigEndianSparse(false), level4, bigEndianSparse(true)}
	for _, extension := range extensions {
		seeds = append(seeds, string(encoded(f, extension)))
	}
	for _, c := range texts {
		seeds = append(seeds, c.text)
	}
	for content := range damaged {
		seeds = append(seeds, content)
	}
	// More seeds, such as those of testdata/peer.py, may be named when fuzzing.
	files, _ := filepath.Glob(os.Getenv("SPIDA_FUZZ_SEEDS"))
	frames, _ := filepath.Glob("testdata/frames/*")
	for _, file := range append(files, frames...) {
		data, _ := os.ReadFile(file)
		seeds = append(seeds, string(data))
	}
	for _, seed := range slices.Sorted(slices.Values(seeds)) {
		if strings.HasPrefix(seed, prefix) {
			f.Add([]byte(seed), uint8(len(seed)))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, split uint8) {
		a, err := decodeBytes(data, Options{Split: Split(split % 4), Group: secondOfThree{}})
		if err != nil {
			return
		}
		if a.Sparse != nil {
			err = a.Sparse.Check()
		} else {
			err = checkLengths(a)
		}
		if err != nil || firstBad(a.Data, false, false) >= 0 {
			t.Errorf("read %v: %v", a, err)
		}
	})
}

type secondOfThree struct{ group.Group }

func (secondOfThree) Rank() int { return 1 }
func (secondOfThree) Size() int { return 3 }

func FuzzNPY(f *testing.F)          { fuzz(f, "\x93") }
func FuzzZip(f *testing.F)          { fuzz(f, "PK") } // .npz and .xlsx
func FuzzParquet(f *testing.F)      { fuzz(f, "PAR1") }
func FuzzMAT(f *testing.F)          { fuzz(f, "MATLAB") }
func FuzzMatrixMarket(f *testing.F) { fuzz(f, "%") }
func FuzzLIBSVM(f *testing.F)       { fuzz(f, "1") }
