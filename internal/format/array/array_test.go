package array

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

// pattern returns the array that testdata/peer.py and the Octave scripts also build.
func pattern(shape []int, kind string) *Array {
	a := &Array{Shape: shape, Complex: kind == "complex"}
	rows, cols := nd.Flat(shape)
	for k := range rows * cols {
		v := float64(k%100 + 1)
		if k%3 == 1 {
			v = 0
		}
		if kind != "whole" {
			v /= -4
		}
		if a.Data = append(a.Data, v); a.Complex {
			a.Data = append(a.Data, float64(k%4))
		}
	}
	return a
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// checkShare compares a share with its window of the whole.
func checkShare(got, want *Array, sparse bool) error {
	if (got.Sparse != nil) != sparse || got.Complex != want.Complex || nd.Describe(got.WholeShape) != nd.Describe(want.Shape) {
		return fmt.Errorf("read a %v array, sparse %v, complex %v", got.WholeShape, got.Sparse != nil, got.Complex)
	}
	if sparse && (got.Sparse.Check() != nil || !got.Sparse.IsCanonical()) {
		return fmt.Errorf("the sparse matrix is not canonical: %v", got.Sparse)
	}
	if err := got.Densify(); err != nil {
		return err
	}
	w := got.Window()
	part := make([]float64, w.Rows()*w.Cols()*want.Width())
	if nd.CopyWindow(part, w, want.Data, want.Window(), want.Width()); !slices.Equal(got.Data, part) {
		return fmt.Errorf("window %v holds %v, want %v", w, got.Data[:min(40, len(got.Data))], part[:min(40, len(part))])
	}
	return nil
}

// checkRead reads a file whole, and by rows and by columns on three ranks.
func checkRead(t *testing.T, arg string, want *Array, sparse bool) {
	t.Helper()
	for split, ranks := range map[Split]int{Whole: 1, ByRows: 3, ByColumns: 3} {
		grouptest.Run(ranks, func(g group.Group) {
			got, err := Read(arg, Options{Split: split, Group: g})
			entries := []float64{0}
			if err == nil {
				err = checkShare(got, want, sparse)
				entries[0] = float64(len(got.Data))
			}
			if g.Sum(entries); err != nil || int(entries[0]) != len(want.Data) {
				t.Errorf("%s, split %d, rank %d: %v (%v numbers in all)", filepath.Base(arg), split, g.Rank(), err, entries)
			}
		})
	}
}

var extensions = []string{".npy", ".npz", ".mat", ".mtx", ".csv", ".tsv", ".txt", ".csv.gz", ".npy.gz", ".MAT.gz"}

// TestRoundTrip also writes each file from shares, which must give the same bytes.
func TestRoundTrip(t *testing.T) {
	shapes := [][]int{{2, 7}, {5}, {3, 4, 2}}
	for _, extension := range extensions {
		for i, shape := range shapes {
			want := pattern(shape, []string{"complex", "real"}[i%2])
			roundTrip(t, filepath.Join(t.TempDir(), "a"+extension), want)
		}
	}
}

func TestRoundTripInSeveralPieces(t *testing.T) {
	if testing.Short() {
		t.Skip("writes megabytes")
	}
	for _, extension := range []string{".npy", ".mat", ".csv"} {
		roundTrip(t, filepath.Join(t.TempDir(), "a"+extension), pattern([]int{170, 1700}, "real"))
	}
}

func roundTrip(t *testing.T, path string, want *Array) {
	t.Helper()
	if err := Write(path, "A", want, nil); err != nil {
		if len(want.Shape) <= 2 || !strings.Contains(err.Error(), "use .npy or .mat") {
			t.Error(err)
		}
		return
	}
	checkRead(t, path, want, false)
	whole, _ := os.ReadFile(path)
	for _, split := range []Split{ByRows, ByColumns, ByLongerSide} {
		grouptest.Run(3, func(g group.Group) {
			share, err := Read(path, Options{Split: split, Group: g})
			if err == nil {
				err = Write(path, "A", share, g)
			}
			if err != nil {
				t.Error(err)
			}
		})
		if again, _ := os.ReadFile(path); !bytes.Equal(again, whole) {
			t.Errorf("%s, shape %v: split %d gives other bytes", filepath.Base(path), want.Shape, split)
		}
	}
}

func TestNamesAreWrittenFromUnevenShares(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.csv")
	grouptest.Run(3, func(g group.Group) {
		share := []*Array{
			{Shape: []int{1}, Data: []float64{1.5}, RowNames: []string{"=cmd|x"}},
			{Shape: []int{0}},
			{Shape: []int{4}, Data: []float64{0, 1e-7, 2, 3}, RowNames: []string{`a "b"`, "é", "7", "007"}},
		}[g.Rank()]
		share.Split = ByRows
		if err := Write(path, "x", share, g); err != nil {
			t.Error(err)
		}
	})
	if got, _ := os.ReadFile(path); string(got) != "\ufeff,x\n\"'=cmd|x\",1.5\n\"a \"\"b\"\"\",0\né,1e-07\n7,2\n'007,3\n" {
		t.Errorf("wrote %q", got)
	}
	if a, err := Read(path, Options{}); err != nil || !slices.Equal(a.RowNames, []string{"'=cmd|x", `a "b"`, "é", "7", "'007"}) {
		t.Errorf("read %v, %v", a, err)
	}
}

func TestEveryRankGetsTheError(t *testing.T) {
	path := writeFile(t, "a.csv", "1.5,2\n3,oops\n")
	grouptest.Run(2, func(g group.Group) {
		if _, err := Read(path, Options{Split: ByColumns, Group: g}); err == nil || !strings.Contains(err.Error(), "a.csv: line 2, column 2") {
			t.Errorf("rank %d read with %v", g.Rank(), err)
		}
		share := &Array{Shape: []int{1}, Data: []float64{1}, Split: ByRows}
		if err := Write(filepath.Join(path+"d", "x.npy"), "x", share, g); err == nil || !strings.Contains(err.Error(), "does not exist") {
			t.Errorf("rank %d wrote with %v", g.Rank(), err)
		}
	})
}

func TestChoosingAnArray(t *testing.T) {
	a, b := pattern([]int{2, 3}, "real"), pattern([]int{2}, "complex")
	for _, name := range []string{"data.npz", "data.mat"} {
		path := filepath.Join(t.TempDir(), name)
		if err := WriteAll(path, []string{"A", "b"}, []*Array{a, b}); err != nil {
			t.Fatal(err)
		}
		checkRead(t, path+":A", a, false)
		checkRead(t, path+":b", b, false)
		wantError(t, path, "holds A, b; choose one")
		wantError(t, path+":c", `no array called "c"; the file holds A, b`)
		if Path(path+":P.A") != path || !IsFormat(path+":P.A") {
			t.Errorf("the file of %s:P.A is %s", path, Path(path+":P.A"))
		}
	}
	if err := WriteAll(filepath.Join(t.TempDir(), "x.npy"), []string{"A", "b"}, []*Array{a, b}); err == nil {
		t.Error("wrote two arrays to .npy")
	}
}

func wantError(t *testing.T, arg, phrase string) {
	t.Helper()
	if _, err := Read(arg, Options{}); err == nil || !strings.Contains(err.Error(), phrase) || !strings.Contains(err.Error(), Path(arg)) {
		t.Errorf("the error %q lacks the path or %q", err, phrase)
	}
}
