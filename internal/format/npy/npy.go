package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
)

// Read returns the share of the array in a .npy file.
func Read(f *input.File, share nd.Share) (*nd.Array, error) {
	if plain := f.Plain(); plain != nil {
		return read(plain, plain.Size(), share)
	}
	return read(&nd.Stream{Reader: f}, math.MaxInt64, share)
}

func read(r io.ReaderAt, fileSize int64, share nd.Share) (*nd.Array, error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	numbers, width, err := h.numbers(r, fileSize)
	if err != nil {
		return nil, err
	}
	a, err := share.New(h.shape, width == 2)
	if err != nil {
		return nil, err
	}
	if err := a.Allocate(); err != nil {
		return nil, err
	}
	if err := a.Fill(numbers, nd.Layout{Fortran: h.fortran, Width: width}); err != nil {
		return nil, err
	}
	return a, numbers.Finish()
}

// Write writes s as a .npy file of float64 or complex128.
func Write(w io.Writer, s *nd.Source) error {
	descr, shape := "<f8", ""
	if s.Complex {
		descr = "<c16"
	}
	for _, n := range s.Shape {
		shape += fmt.Sprint(n, ", ")
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, strings.TrimSuffix(shape, " "))
	const prefix, align = len(Magic) + 4, 64
	text += strings.Repeat(" ", align-1-(prefix+len(text))%align) + "\n"
	head := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text)))
	if _, err := w.Write(append(head, text...)); err != nil {
		return err
	}
	return s.EachRows(func(values []float64) error { return nd.WriteFloats(w, values) })
}
