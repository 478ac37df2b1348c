// Package array reads and writes arrays in every format that spida knows, whole or in shares over
// the ranks of a group. It tells a file's format by its content when reading, and by its extension
// when writing. docs/formats.md describes the formats.
package array

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/libsvm"
	"github.com/spida-solver/spida/internal/format/mat"
	"github.com/spida-solver/spida/internal/format/mtx"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/npy"
	"github.com/spida-solver/spida/internal/format/parquet"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/machine/group"
)

type (
	// Array is what [Read] returns and [Write] takes.
	Array = nd.Array
	// Split says along which axis the ranks of a group share an array.
	Split = nd.Split
)

// The ways to share an array.
const (
	Whole        = nd.Whole
	ByRows       = nd.ByRows
	ByColumns    = nd.ByColumns
	ByLongerSide = nd.ByLongerSide
)

// Options says how to read an array. The zero Options reads all of it, and allows no missing entry.
type Options struct {
	// AllowMissing lets NaN and empty cells through, as NaN.
	AllowMissing bool
	// AllowInfinite lets infinities through, in a dense array.
	AllowInfinite bool
	// AllowWords keeps a table's columns of words; see Array.Levels.
	AllowWords bool
	// Vector says that a vector is expected. It helps to tell a table's layout, and picks the labels
	// of a LIBSVM file.
	Vector bool
	// Split says which part each rank of Group keeps, as group.Share divides it.
	Split Split
	Group group.Group
	Table table.Options
}

// Read reads the array that a user's argument names: a file, or FILE:NAME for one array of several.
// All ranks of the group must call it, and all get an error if one does. Errors name the file.
func Read(arg string, options Options) (*Array, error) {
	a, err := read(arg, options)
	if err = group.Agree(options.Group, err); err != nil {
		return nil, err
	}
	return a, nil
}

func read(arg string, options Options) (*Array, error) {
	path, name := cut(arg)
	f, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	a, err := decode(f, path, name, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", arg, err)
	}
	noteSpellings(a)
	return a, nil
}

// Path returns the file that an argument names.
func Path(arg string) string {
	path, _ := cut(arg)
	return path
}

// cut takes the name of an array off the end of arg, unless arg as it stands is a file.
func cut(arg string) (path, name string) {
	colon := strings.LastIndexByte(arg, ':')
	if colon <= len(filepath.VolumeName(arg)) || exists(arg) {
		return arg, ""
	}
	if path = arg[:colon]; exists(path) || IsFormat(path) || path == input.Stdin {
		return path, arg[colon+1:]
	}
	return arg, ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// IsFormat reports whether the extension of a file, or of FILE:NAME, is that of an array format.
func IsFormat(arg string) bool {
	ext, _, _ := strings.Cut(input.Ext(arg), ":")
	if _, ok := writers[ext]; ok || slices.Contains([]string{".svm", ".libsvm", ".parquet", ".pq", ".xlsx", ".xlsm"}, ext) {
		return true
	}
	colon := strings.LastIndexByte(arg, ':')
	return colon > 0 && IsFormat(arg[:colon])
}

var errOtherWorkbook = errors.New("of workbooks, only .xlsx without a password is read; save it so, or as CSV")

func decode(f *input.File, path, name string, options Options) (a *Array, err error) {
	share := nd.Share{Split: options.Split, Group: options.Group}
	head, _ := f.Peek(128) // A failure comes back in the format's own reading.
	switch {
	case bytes.HasPrefix(head, []byte(input.ZipMagic)):
		a, err = decodeZip(f, name, options.request(path), share)
	case mat.Is(head):
		a, err = mat.Read(f, name, share)
	case mat.IsLevel4(head):
		a, err = mat.ReadLevel4(f, name, share)
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		err = errOtherWorkbook
	case bytes.HasPrefix(head, []byte("ARROW1")):
		err = errors.New("it is in Arrow's Feather format; save the table with to_parquet")
	case bytes.HasPrefix(head, []byte("\x89HDF")):
		err = errors.New("HDF5 files are not supported; save the array as .npy, or as a MAT-file with -v7")
	case bytes.HasPrefix(head, []byte("# Created by Octave")):
		err = errors.New("it is in Octave's own text format; in Octave, load it and then save('-v7', 'new.mat')")
	case name != "":
		err = fmt.Errorf("only .npz files, MAT-files and workbooks have named arrays; leave out \":%s\"", name)
	case bytes.HasPrefix(head, []byte(npy.Magic)):
		a, err = npy.Read(f, share)
	case bytes.HasPrefix(head, []byte(parquet.Magic+"\x15")): // The second is the tag of a page header's first field.
		a, err = decodeParquet(f, options.request(path), share)
	default:
		return decodeText(f, path, options, share)
	}
	if err != nil {
		return nil, err
	}
	return a, checkFinite(a, options)
}

func decodeText(f *input.File, path string, options Options, share nd.Share) (a *Array, err error) {
	isMarket, isLIBSVM, err := sniff(f)
	switch ext := input.Ext(path); {
	case err != nil:
	case isMarket || ext == ".mtx":
		a, err = mtx.Read(f, share)
	case isLIBSVM && options.Vector:
		a, err = libsvm.ReadLabels(f, share)
	case isLIBSVM:
		a, err = libsvm.Read(f, share)
	default:
		return table.Read(f, options.request(path), share) // It checks its own cells.
	}
	if err != nil {
		return nil, err
	}
	return a, checkFinite(a, options)
}

// sniff tells the text formats apart by their first lines. A LIBSVM file may start with rows of
// zeros, which have a label alone.
func sniff(f *input.File) (isMarket, isLIBSVM bool, err error) {
	lines, _, err := f.Lines("")
	if err != nil {
		return false, false, err
	}
	const enough = 64 << 10
	for size := 0; size < enough && lines.Scan(); size += len(lines.Bytes()) + 1 {
		if isMarket, isLIBSVM = mtx.Is(lines.Bytes()), libsvm.Is(lines.Bytes()); isMarket || isLIBSVM {
			break
		}
		if line, _, _ := bytes.Cut(lines.Bytes(), []byte("#")); bytes.ContainsAny(bytes.TrimSpace(line), "\t ,;") && !bytes.Contains(line, []byte("qid:")) {
			break
		}
	}
	return isMarket, isLIBSVM, lines.Err()
}
