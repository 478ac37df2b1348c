package npy

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// ZipMagic starts every .npz file that holds an array.
const ZipMagic = "PK\x03\x04"

// An archive is the arrays of a .npz file.
type archive struct {
	names []string
	files []*zip.File
	size  int64
}

// ReadZip returns the share of the named array in a .npz file. With no name, the file holds one
// array, or a matrix from scipy.sparse.save_npz.
func ReadZip(f *input.File, name string, share nd.Share) (*nd.Array, error) {
	z, err := openArchive(f)
	if err != nil {
		return nil, err
	}
	if name == "" && z.has("format") && z.has("shape") && z.has("data") {
		return z.readSparse(share)
	}
	r, size, err := z.open(strings.TrimSuffix(name, ".npy"))
	if err != nil {
		return nil, err
	}
	return read(r, size, share)
}

func openArchive(f *input.File) (*archive, error) {
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	r, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, fmt.Errorf("the .npz file is cut short or damaged: %w", err)
	}
	z := &archive{size: content.Size()}
	for _, file := range r.File {
		if name, ok := strings.CutSuffix(file.Name, ".npy"); ok {
			z.names, z.files = append(z.names, name), append(z.files, file)
		}
	}
	if len(z.names) == 0 {
		return nil, errors.New("it is a zip archive or a workbook, with no NumPy array inside; unpack it, or save the sheet as CSV")
	}
	return z, nil
}

func (z *archive) has(name string) bool { return slices.Contains(z.names, name) }

// open returns the named .npy file, and a bound on its size.
func (z *archive) open(name string) (io.ReaderAt, int64, error) {
	at, err := nd.Choose(z.names, name)
	if err != nil {
		return nil, 0, err
	}
	r, err := z.files[at].Open() // It holds nothing but memory, so it needs no closing.
	if err != nil {
		return nil, 0, fmt.Errorf("the .npz file is damaged: %w", err)
	}
	return &nd.Stream{Reader: r}, int64(min(z.files[at].UncompressedSize64, uint64(z.size)*limits.MaxDeflation)), nil
}

// cursor returns the numbers of the named array, and how many make an entry.
func (z *archive) cursor(name string) (*nd.Cursor, int, error) {
	r, size, err := z.open(name)
	if err != nil {
		return nil, 0, err
	}
	h, err := readHeader(r)
	if err != nil {
		return nil, 0, err
	}
	numbers, width, err := h.numbers(r, size)
	return &nd.Cursor{Numbers: numbers}, width, err
}

// sparseFormat returns SciPy's three-letter name for the layout of the matrix.
func (z *archive) sparseFormat() (string, error) {
	r, _, err := z.open("format")
	if err != nil {
		return "", err
	}
	h, err := readHeader(r)
	if err != nil {
		return "", err
	}
	text := make([]byte, 3)
	if strings.HasSuffix(h.descr, "U3") {
		text = make([]byte, 3*4)
	}
	err = nd.ReadFull(r, text, h.size)
	return strings.ReplaceAll(string(text), "\x00", ""), err
}

func (z *archive) readSparse(share nd.Share) (*nd.Array, error) {
	format, err := z.sparseFormat()
	if err != nil {
		return nil, err
	}
	var opened []*nd.Cursor
	open := func(name string) (c *nd.Cursor, width int) {
		if err == nil {
			c, width, err = z.cursor(name)
			opened = append(opened, c)
		}
		return c, width
	}
	stored := nd.Stored{Transposed: format == "csc"}
	switch {
	case format == "csr" || format == "csc":
		stored.Starts, _ = open("indptr")
		stored.Columns, _ = open("indices")
	case format == "coo" && z.has("row"):
		stored.Rows, _ = open("row")
		stored.Columns, _ = open("col")
	default:
		return nil, fmt.Errorf("this sparse layout (%q) is not supported; save A.tocsr()", format)
	}
	values, width := open("data")
	if stored.Real = values; width == 2 {
		stored.Imag = values
	}
	sides, _ := open("shape")
	if err != nil {
		return nil, err
	}
	shape := []int{1, int(sides.Next())} // A sparse vector is stored as a row.
	if sides.Numbers.Count != 1 {
		shape = []int{shape[1], int(sides.Next())}
	}
	if sides.Err != nil {
		return nil, sides.Err
	}
	a, err := stored.Read(shape, share)
	for _, c := range opened {
		if err == nil {
			err = c.Numbers.Finish()
		}
	}
	return a, err
}

// WriteZip writes the arrays as a .npz file.
func WriteZip(w io.Writer, sources []*nd.Source) error {
	z := zip.NewWriter(w)
	for _, s := range sources {
		member, err := z.CreateHeader(&zip.FileHeader{Name: s.Name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if err := Write(member, s); err != nil {
			return err
		}
	}
	return z.Close()
}
