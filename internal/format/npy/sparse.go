package npy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/nd"
)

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

var errParts = errors.New("the sparse matrix is damaged: its parts do not match")

func (z *archive) readSparse(share nd.Share) (*nd.Array, error) {
	format, err := z.sparseFormat()
	if err != nil {
		return nil, err
	}
	sides, err := z.load("shape")
	if err != nil {
		return nil, err
	}
	var shape []int
	for _, side := range sides.Data {
		shape = append(shape, int(side))
	}
	if len(shape) == 1 { // A sparse vector is stored as a row.
		shape = []int{1, shape[0]}
	}
	add := z.addCoordinates
	switch {
	case len(shape) != 2:
		return nil, fmt.Errorf("the sparse array has %d axes, and a matrix has 2", len(shape))
	case format == "csr", format == "csc", format == "coo" && z.has("row"):
		return z.readEntries(format, shape, share)
	case format == "bsr":
		add = z.addBlocks
	case format == "dia":
		add = z.addDiagonals
	case format != "coo":
		return nil, fmt.Errorf("this sparse layout (%q) is not supported; save A.tocsr()", format)
	}
	data, err := z.load("data")
	if err != nil {
		return nil, err
	}
	a, err := share.New(shape, data.Complex)
	if err != nil {
		return nil, err
	}
	t, err := nd.NewTriplets(a)
	if err == nil {
		err = add(entries{t, data}, shape)
	}
	if err != nil {
		return nil, err
	}
	return t.Build(), nil
}

// readEntries reads the layouts whose parts can be streamed side by side.
func (z *archive) readEntries(format string, shape []int, share nd.Share) (a *nd.Array, err error) {
	var opened []*nd.Cursor
	open := func(name string) (c *nd.Cursor, width int) {
		if err == nil {
			c, width, err = z.cursor(name)
			opened = append(opened, c)
		}
		return c, width
	}
	stored := nd.Stored{Transposed: format == "csc"}
	if format == "coo" {
		stored.Rows, _ = open("row")
		stored.Columns, _ = open("col")
	} else {
		stored.Starts, _ = open("indptr")
		stored.Columns, _ = open("indices")
	}
	values, width := open("data")
	if stored.Real = values; width == 2 {
		stored.Imag = values
	}
	if err == nil {
		a, err = stored.Read(shape, share)
	}
	for _, c := range opened {
		if err == nil {
			err = c.Numbers.Finish()
		}
	}
	return a, err
}

// load returns all of the named array, which may be empty.
func (z *archive) load(name string) (*nd.Array, error) {
	r, _, err := z.open(name)
	if err != nil {
		return nil, err
	}
	if h, err := readHeader(r); err != nil || slices.Contains(h.shape, 0) {
		return &nd.Array{Shape: h.shape}, err
	}
	r, size, err := z.open(name)
	if err != nil {
		return nil, err
	}
	return read(r, size, nd.Share{})
}

// entries places the values of the array "data" in a matrix.
type entries struct {
	matrix *nd.Triplets
	*nd.Array
}

func (e entries) place(k int, i, j float64) error {
	if e.Complex {
		return e.matrix.AddStored(i, j, e.Data[2*k], e.Data[2*k+1])
	}
	return e.matrix.AddStored(i, j, e.Data[k], 0)
}

// addCoordinates reads a vector, whose "coords" have one row.
func (z *archive) addCoordinates(e entries, _ []int) error {
	coords, err := z.load("coords")
	if err != nil {
		return err
	}
	n := len(e.Data) / e.Width()
	rows, columns := make([]float64, n), coords.Data
	if len(columns) == 2*n {
		rows, columns = columns[:n], columns[n:]
	}
	if len(columns) != n {
		return errParts
	}
	for k := 0; k < n && err == nil; k++ {
		err = e.place(k, rows[k], columns[k])
	}
	return err
}

// addDiagonals reads a row of data for each offset, which has entry j of the diagonal in column j.
func (z *archive) addDiagonals(e entries, shape []int) error {
	offsets, err := z.load("offsets")
	if err != nil || len(e.Shape) != 2 || e.Shape[0] != len(offsets.Data) {
		return cmp.Or(err, errParts)
	}
	for d, offset := range offsets.Data {
		for j := 0; j < min(e.Shape[1], shape[1]) && err == nil; j++ {
			if i := float64(j) - offset; i >= 0 && i < float64(shape[0]) {
				err = e.place(d*e.Shape[1]+j, i, float64(j))
			}
		}
	}
	return err
}

// addBlocks reads compressed rows of dense blocks.
func (z *archive) addBlocks(e entries, shape []int) error {
	starts, startsErr := z.load("indptr")
	columns, err := z.load("indices")
	if err = cmp.Or(startsErr, err); err != nil || len(e.Shape) != 3 || e.Shape[0] != len(columns.Data) {
		return cmp.Or(err, errParts)
	}
	height, width, block := e.Shape[1], e.Shape[2], 0
	if (len(starts.Data)-1)*height != shape[0] || len(starts.Data) == 0 || starts.Data[0] != 0 {
		return errParts
	}
	for row, end := range starts.Data[1:] {
		if !(float64(block) <= end && end <= float64(len(columns.Data))) {
			return errParts
		}
		for ; float64(block) < end && err == nil; block++ {
			for k := 0; k < height*width && err == nil; k++ {
				err = e.place(block*height*width+k, float64(row*height+k/width), columns.Data[block]*float64(width)+float64(k%width))
			}
		}
	}
	return err
}
