package mat

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"

	"github.com/spida-solver/spida/internal/format/nd"
)

var identifier = regexp.MustCompile(`^[A-Za-z]\w{0,62}$`)

// Write writes the arrays as variables of doubles, uncompressed. A vector becomes a column.
func Write(w io.Writer, sources []*nd.Source) error {
	head := fmt.Sprintf("%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by spida", make([]byte, 8))
	if _, err := io.WriteString(w, head); err != nil {
		return err
	}
	for _, s := range sources {
		if err := writeVariable(w, s); err != nil {
			return err
		}
	}
	return nil
}

func writeVariable(w io.Writer, s *nd.Source) error {
	if !identifier.MatchString(s.Name) {
		return fmt.Errorf("%q cannot be the name of a MATLAB variable; use .npz", s.Name)
	}
	rows, cols := nd.Flat(s.Shape)
	head, partSize := appendHead(nil, s), 8*rows*cols
	size := len(head) + s.Width()*(tagSize+partSize)
	if size > math.MaxInt32 {
		return fmt.Errorf("a %s array is over the 2 GB that a MAT-file's variable can hold; use .npy", nd.Describe(s.Shape))
	}
	if _, err := w.Write(append(appendTag(nil, typeMatrix, size), head...)); err != nil {
		return err
	}
	values := make([]float64, rows)
	for part := range s.Width() {
		if _, err := w.Write(appendTag(nil, typeDouble, partSize)); err != nil {
			return err
		}
		err := s.EachColumn(func(column []float64) error {
			for i := range values {
				values[i] = column[i*s.Width()+part]
			}
			return nd.WriteFloats(w, values)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// appendHead appends the flags, the dimensions and the name.
func appendHead(b []byte, s *nd.Source) []byte {
	flags, shape := uint64(classDouble), s.Shape
	if s.Complex {
		flags |= flagComplex
	}
	if len(shape) < 2 {
		rows, _ := nd.Flat(shape)
		shape = []int{rows, 1}
	}
	var sides []byte
	for _, n := range shape {
		sides = binary.LittleEndian.AppendUint32(sides, uint32(n))
	}
	b = appendElement(b, typeUint32, binary.LittleEndian.AppendUint64(nil, flags))
	b = appendElement(b, typeInt32, sides)
	return appendElement(b, typeInt8, []byte(s.Name))
}

func appendTag(b []byte, kind uint32, size int) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, kind), uint32(size))
}

func appendElement(b []byte, kind uint32, data []byte) []byte {
	b = append(appendTag(b, kind, len(data)), data...)
	return append(b, make([]byte, padded(int64(len(data)))-int64(len(data)))...)
}
