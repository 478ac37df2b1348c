package array

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/mat"
	"github.com/spida-solver/spida/internal/format/mtx"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

// A writer has one of two functions, as its format holds one array or several.
type writer struct {
	one     func(io.Writer, *nd.Source) error
	several func(io.Writer, []*nd.Source) error
	flat    bool // at most two axes
}

var writers = map[string]writer{
	".npy": {one: npy.Write},
	".npz": {several: npy.WriteZip},
	".mat": {several: mat.Write},
	".mtx": {one: mtx.Write, flat: true},
	".csv": tableWriter(','),
	".tsv": tableWriter('\t'),
	".txt": tableWriter(table.Spaces),
	".dat": tableWriter(table.Spaces),
}

func tableWriter(delimiter byte) writer {
	return writer{one: func(w io.Writer, s *nd.Source) error { return table.Write(w, s, delimiter) }, flat: true}
}

// CheckOutput reports why the extension of path cannot hold arrays of the given shapes. With no
// shapes, it asks about one matrix. Whether the file can be written is for safefile.Check.
func CheckOutput(path string, shapes ...[]int) error {
	_, err := writerFor(path, shapes)
	return err
}

func writerFor(path string, shapes [][]int) (writer, error) {
	w, ok := writers[input.Ext(path)]
	if !ok && filepath.Ext(path) == "" && safefile.IsStream(path) {
		w, ok = writers[".csv"], true
	}
	switch {
	case !ok || input.IsOnlyRead(path):
		return w, fmt.Errorf("cannot write %s: the extension picks the format; use .npy, .npz, .mat, .mtx, .csv, .tsv or .txt", path)
	case len(shapes) > 1 && w.several == nil:
		return w, fmt.Errorf("cannot write %s: the format holds one array, and there are %d; use .npz or .mat", path, len(shapes))
	case len(shapes) == 1 && len(shapes[0]) > 2 && w.flat:
		return w, fmt.Errorf("cannot write %s: the format holds a matrix, and the array is %s; use .npy or .mat", path, nd.Describe(shapes[0]))
	}
	return w, nil
}

// Write replaces the file at path with a dense array, in the format of the extension, compressed
// if ".gz" follows. name is what the array is called in a format that names it.
//
// All ranks of g, which may be nil, must call it. Rank 0 writes. If a.Split says that a is a share,
// rank 0 gets the other shares from their ranks, a few megabytes at a time.
func Write(path, name string, a *Array, g group.Group) error {
	return write(path, []string{name}, []*Array{a}, group.Of(g))
}

// WriteAll is [Write] for one or more whole arrays, on one process.
func WriteAll(path string, names []string, arrays []*Array) error {
	return write(path, names, arrays, group.Of(nil))
}

func write(path string, names []string, arrays []*Array, g group.Group) error {
	var err error
	for _, a := range arrays {
		err = errors.Join(err, checkLengths(a))
	}
	if err = group.Agree(g, err); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	sources, shapes := make([]*nd.Source, len(arrays)), make([][]int, len(arrays))
	var last *shares
	for i, a := range arrays {
		last = gather(a, g)
		sources[i] = &nd.Source{Array: last.whole, Name: names[i], Fetch: last.fetch}
		shapes[i] = last.whole.Shape
	}
	if g.Rank() == 0 {
		var w writer
		if w, err = writerFor(path, shapes); err == nil {
			err = safefile.Write(path, func(out io.Writer) error { return w.encode(out, path, sources) })
		}
		last.dismiss()
	} else {
		last.serve()
	}
	return group.Agree(g, err)
}

func checkLengths(a *Array) error {
	rows, cols := nd.Flat(a.Shape)
	if len(a.Data) != rows*cols*a.Width() || (a.RowNames != nil && len(a.RowNames) != rows) || (a.ColumnNames != nil && len(a.ColumnNames) != cols) {
		return fmt.Errorf("a dense %s array cannot have %d numbers, %d row names and %d column names",
			nd.Describe(a.Shape), len(a.Data), len(a.RowNames), len(a.ColumnNames))
	}
	return nil
}

func (w writer) encode(out io.Writer, path string, sources []*nd.Source) error {
	if strings.HasSuffix(strings.ToLower(path), ".gz") {
		packed := gzip.NewWriter(out)
		if err := w.encode(packed, "", sources); err != nil {
			return err
		}
		return packed.Close()
	}
	if w.several != nil {
		return w.several(out, sources)
	}
	return w.one(out, sources[0])
}
