// Package npy reads and writes NumPy's .npy and .npz files, and reads SciPy's sparse .npz files.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

// A header describes the array that follows it.
type header struct {
	descr   string
	fortran bool
	shape   []int
	size    int64 // in bytes
}

var (
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
	numericDescr = regexp.MustCompile(`^([<>|=]?)([biufc])(\d{1,2})$`)

	errHeader = errors.New("the .npy header is damaged")
)

func readHeader(r io.ReaderAt) (header, error) {
	start := make([]byte, len(Magic)+2)
	if err := nd.ReadFull(r, start, 0); err != nil {
		return header{}, err
	}
	if !strings.HasPrefix(string(start), Magic) {
		return header{}, errHeader
	}
	var length [4]byte
	field := length[:]
	switch version := start[len(Magic)]; version {
	case 1:
		field = length[:2]
	case 2, 3:
	default:
		return header{}, fmt.Errorf("version %d of the .npy format is not supported", version)
	}
	if err := nd.ReadFull(r, field, int64(len(start))); err != nil {
		return header{}, err
	}
	n, offset := binary.LittleEndian.Uint32(length[:]), int64(len(start)+len(field))
	if n > limits.MaxHeader {
		return header{}, fmt.Errorf("the .npy header claims %d bytes, and the limit is %d", n, limits.MaxHeader)
	}
	text := make([]byte, n)
	if err := nd.ReadFull(r, text, offset); err != nil {
		return header{}, err
	}
	return parseHeader(string(text), offset+int64(n))
}

func parseHeader(text string, size int64) (header, error) {
	descr, fortran, shape := descrEntry.FindStringSubmatch(text), fortranEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return header{}, errHeader
	}
	h := header{descr: descr[1], fortran: fortran[1] == "True", shape: []int{}, size: size}
	for side := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		n, err := strconv.Atoi(side)
		if err != nil {
			return header{}, fmt.Errorf("the array claims a side of %.30s, and the limit is %d", side, limits.MaxSide)
		}
		h.shape = append(h.shape, n)
	}
	return h, nil
}

// numbers returns the run of numbers after the header, and how many of them make an entry. The
// file has at most fileSize bytes.
func (h header) numbers(r io.ReaderAt, fileSize int64) (n *nd.Numbers, width int, err error) {
	n = &nd.Numbers{Source: r, Offset: h.size}
	if n.Type, width, err = parseType(h.descr); err != nil {
		return nil, 0, err
	}
	count := float64(width)
	for _, side := range h.shape {
		count *= float64(side)
	}
	if size := count * float64(n.Size); size > float64(fileSize-h.size) {
		return nil, 0, fmt.Errorf("%w (%s for a %s array)", nd.ErrCutShort, limits.Bytes(size), nd.Describe(h.shape))
	}
	n.Count = int(count)
	return n, width, nil
}

func parseType(descr string) (t nd.Type, width int, err error) {
	if parts := numericDescr.FindStringSubmatch(descr); parts != nil {
		size, _ := strconv.Atoi(parts[3]) // It is two digits at most.
		t, width = nd.Type{Kind: parts[2][0], Size: size, BigEndian: parts[1] == ">" || (parts[1] != "<" && cpu.IsBigEndian)}, 1
		switch t.Kind {
		case 'b':
			t.Kind = 'u'
		case 'c':
			t.Kind, t.Size, width = 'f', size/2, 2
		}
	}
	switch {
	case t.Valid():
		return t, width, nil
	case descr == "":
		return t, 0, errors.New("the array has named fields; save a plain array, such as numpy.lib.recfunctions.structured_to_unstructured(a)")
	case strings.Contains(descr, "O"):
		return t, 0, errors.New("the array holds pickled Python objects; save a.astype(float), or use scipy.sparse.save_npz for a sparse matrix")
	}
	return t, 0, fmt.Errorf("the array's type %.20q is not a number type; save a.astype(float)", descr)
}
