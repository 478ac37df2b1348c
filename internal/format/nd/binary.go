package nd

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// ErrCutShort is the error for a file that ends before its data does.
var ErrCutShort = errors.New("the file is cut short or damaged: it holds less data than its header claims")

// Type is a binary number type.
type Type struct {
	Kind      byte // 'i', 'u' or 'f', as in NumPy
	Size      int  // in bytes
	BigEndian bool
}

// Valid reports whether the type can be read.
func (t Type) Valid() bool {
	if t.Kind == 'f' {
		return slices.Contains([]int{2, 4, 8, 12, 16}, t.Size)
	}
	return (t.Kind == 'i' || t.Kind == 'u') && slices.Contains([]int{1, 2, 4, 8}, t.Size)
}

// Numbers is a run of binary numbers in a file.
type Numbers struct {
	Type
	Source io.ReaderAt
	Offset int64
	Count  int
	raw    []byte
}

// Read sets dst to the numbers from position first on.
func (n *Numbers) Read(dst []float64, first int) error {
	if len(dst) > n.Count-first {
		return ErrCutShort
	}
	offset := n.Offset + int64(first)*int64(n.Size)
	if n.Type == (Type{'f', 8, cpu.IsBigEndian}) {
		return ReadFull(n.Source, Bytes(dst), offset)
	}
	for part := range slices.Chunk(dst, 8192) {
		n.raw = slices.Grow(n.raw[:0], len(part)*n.Size)[:len(part)*n.Size]
		if err := ReadFull(n.Source, n.raw, offset); err != nil {
			return err
		}
		n.decode(part, n.raw)
		offset += int64(len(n.raw))
	}
	return nil
}

// ReadFull fills p from the given offset, or fails.
func ReadFull(r io.ReaderAt, p []byte, offset int64) error {
	n, err := r.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCutShort
	}
	return err
}

// Bytes returns the memory of values.
func Bytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// decode converts raw, which it may overwrite.
func (t Type) decode(dst []float64, raw []byte) {
	if t.BigEndian {
		for item := range slices.Chunk(raw, t.Size) {
			slices.Reverse(item)
		}
	}
	le := binary.LittleEndian
	switch t.BigEndian = false; t {
	case Type{Kind: 'u', Size: 1}:
		convert(dst, raw, 1, func(b []byte) float64 { return float64(b[0]) })
	case Type{Kind: 'i', Size: 1}:
		convert(dst, raw, 1, func(b []byte) float64 { return float64(int8(b[0])) })
	case Type{Kind: 'u', Size: 2}:
		convert(dst, raw, 2, func(b []byte) float64 { return float64(le.Uint16(b)) })
	case Type{Kind: 'i', Size: 2}:
		convert(dst, raw, 2, func(b []byte) float64 { return float64(int16(le.Uint16(b))) })
	case Type{Kind: 'u', Size: 4}:
		convert(dst, raw, 4, func(b []byte) float64 { return float64(le.Uint32(b)) })
	case Type{Kind: 'i', Size: 4}:
		convert(dst, raw, 4, func(b []byte) float64 { return float64(int32(le.Uint32(b))) })
	case Type{Kind: 'u', Size: 8}:
		convert(dst, raw, 8, func(b []byte) float64 { return float64(le.Uint64(b)) })
	case Type{Kind: 'i', Size: 8}:
		convert(dst, raw, 8, func(b []byte) float64 { return float64(int64(le.Uint64(b))) })
	case Type{Kind: 'f', Size: 2}:
		convert(dst, raw, 2, Half)
	case Type{Kind: 'f', Size: 4}:
		convert(dst, raw, 4, func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) })
	case Type{Kind: 'f', Size: 8}:
		convert(dst, raw, 8, func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) })
	default:
		convert(dst, raw, t.Size, longDouble)
	}
}

func convert(dst []float64, raw []byte, size int, value func([]byte) float64) {
	for i := range dst {
		dst[i] = value(raw[i*size : (i+1)*size])
	}
}

// Half decodes a little-endian float of 16 bits.
func Half(b []byte) float64 {
	bits := binary.LittleEndian.Uint16(b)
	return fromFields(bits>>15, int(bits>>10&31), 31, uint64(bits)<<54)
}

// longDouble decodes C's long double. A file does not say which layout it has, so, as in NumPy,
// it is this processor's: 80-bit extended precision on x86, and quadruple precision elsewhere.
func longDouble(b []byte) float64 {
	le := binary.LittleEndian
	head, fraction := le.Uint16(b[8:]), le.Uint64(b)<<1
	if len(b) == 16 && runtime.GOARCH != "amd64" {
		head, fraction = le.Uint16(b[14:]), le.Uint64(b[6:])
	}
	return fromFields(head>>15, int(head&0x7fff), 0x7fff, fraction)
}

// fromFields returns the IEEE 754 number whose exponent field runs up to top, and whose fraction
// starts at the highest bit of the argument.
func fromFields(sign uint16, exponent, top int, fraction uint64) float64 {
	var v float64
	switch {
	case exponent == top && fraction != 0:
		v = math.NaN()
	case exponent == top:
		v = math.Inf(1)
	case exponent == 0:
		v = math.Ldexp(float64(fraction), 1-top/2-64)
	default:
		v = math.Ldexp(float64(1<<63|fraction>>1), exponent-top/2-63)
	}
	if sign != 0 {
		return -v
	}
	return v
}

// A Stream gives a sequential reader the ReadAt method, for offsets that never go back.
type Stream struct {
	Reader   io.Reader
	position int64
}

// ReadAt skips to offset and fills p.
func (s *Stream) ReadAt(p []byte, offset int64) (int, error) {
	if offset < s.position {
		return 0, errors.New("the file is damaged: its parts overlap")
	}
	skipped, err := io.CopyN(io.Discard, s.Reader, offset-s.position)
	if s.position += skipped; err != nil {
		return 0, err
	}
	n, err := io.ReadFull(s.Reader, p)
	s.position += int64(n)
	return n, err
}

// Finish reads a [Stream] whose data ends at the given offset to its end, where a compressed one
// checks its checksum. It does nothing for other sources.
func Finish(source io.ReaderAt, end int64) error {
	s, ok := source.(*Stream)
	if !ok {
		return nil
	}
	const mostTrailing = 1 << 20
	_, err := s.ReadAt(nil, end+mostTrailing)
	switch {
	case err == nil:
		return errors.New("the file is damaged: it holds more data than its header claims")
	case errors.Is(err, io.EOF) && s.position >= end:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCutShort
	}
	return err
}

// Finish calls [Finish] for numbers that end their source.
func (n *Numbers) Finish() error { return Finish(n.Source, n.Offset+int64(n.Count)*int64(n.Size)) }

// A Cursor reads numbers one at a time.
type Cursor struct {
	Numbers *Numbers
	// Err is the first error. After it, Next returns zeros.
	Err    error
	buffer [2048]float64
	rest   []float64
	next   int
}

// Next returns the next number.
func (c *Cursor) Next() float64 {
	if len(c.rest) == 0 {
		c.rest = c.buffer[:max(1, min(len(c.buffer), c.Numbers.Count-c.next))]
		if c.Err == nil {
			c.Err = c.Numbers.Read(c.rest, c.next)
		}
		if c.next += len(c.rest); c.Err != nil {
			clear(c.rest)
		}
	}
	v := c.rest[0]
	c.rest = c.rest[1:]
	return v
}
