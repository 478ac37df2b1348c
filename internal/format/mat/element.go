// Package mat reads and writes MATLAB's MAT-files of level 5, which "save -v6" and "save -v7" write.
//
// After a header, such a file is a list of elements, each a tag with a type and a size, then data.
// A variable is a matrix element, possibly compressed, whose data is again a list of elements: flags,
// dimensions, name, and then the parts that its class needs.
package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

const (
	headerSize = 128
	tagSize    = 8

	typeInt8       = 1
	typeInt32      = 5
	typeUint32     = 6
	typeDouble     = 9
	typeMatrix     = 14
	typeCompressed = 15

	classStruct = 2
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17

	flagLogical = 0x200
	flagComplex = 0x800
)

var numberTypes = map[uint32]nd.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
}

var errDamaged = errors.New("the MAT-file is damaged")

// A reader reads the elements of the file, or of one compressed element. In the latter it only goes forward.
type reader struct {
	source io.ReaderAt
	order  binary.ByteOrder
	size   int64 // a bound on the size of the source
}

// An element's data is size bytes at offset, and the next element starts at end.
type element struct {
	kind              uint32
	offset, size, end int64
}

func (r reader) element(at int64) (element, error) {
	var word [4]byte
	if err := nd.ReadFull(r.source, word[:], at); err != nil {
		return element{}, err
	}
	kind := r.order.Uint32(word[:])
	if size := int64(kind >> 16); size > 4 {
		return element{}, errDamaged
	} else if size > 0 { // Up to four bytes of data fit in the tag.
		return element{kind & 0xffff, at + 4, size, at + tagSize}, nil
	}
	if err := nd.ReadFull(r.source, word[:], at+4); err != nil {
		return element{}, err
	}
	e := element{kind: kind, offset: at + tagSize, size: int64(r.order.Uint32(word[:]))}
	if e.end = e.offset + padded(e.size); kind == typeCompressed {
		e.end = e.offset + e.size
	}
	if e.offset+e.size > r.size {
		return element{}, nd.ErrCutShort
	}
	return e, nil
}

func padded(size int64) int64 { return (size + 7) &^ 7 }

// bytes returns the data of a short element, and moves at past it.
func (r reader) bytes(at *int64) ([]byte, error) {
	e, err := r.element(*at)
	if err != nil {
		return nil, err
	}
	if e.size > limits.MaxHeader {
		return nil, errDamaged
	}
	data := make([]byte, e.size)
	*at = e.end
	return data, nd.ReadFull(r.source, data, e.offset)
}

// numbers returns the data of a numeric element, and moves at past it.
func (r reader) numbers(at *int64) (*nd.Numbers, error) {
	e, err := r.element(*at)
	if err != nil {
		return nil, err
	}
	t, ok := numberTypes[e.kind]
	if !ok {
		return nil, fmt.Errorf("%w: an array's data has type %d", errDamaged, e.kind)
	}
	t.BigEndian, *at = r.order == binary.BigEndian, e.end
	return &nd.Numbers{Type: t, Source: r.source, Offset: e.offset, Count: int(e.size) / t.Size}, nil
}

// A matrix is the start of a matrix element.
type matrix struct {
	flags      uint32
	shape      []int
	name       string
	parts, end int64 // where the class's own parts start, and where the next element does
}

func (m matrix) class() uint32 { return m.flags & 0xff }
func (m matrix) numeric() bool { return m.class() >= classSparse && m.class() <= classUint64 }

func (r reader) matrix(at int64) (matrix, error) {
	e, err := r.element(at)
	if err != nil {
		return matrix{}, err
	}
	m := matrix{parts: e.offset, end: e.end}
	if e.kind != typeMatrix {
		return m, errDamaged
	}
	if e.size == 0 { // An empty field of a struct has no parts at all.
		return m, nil
	}
	flags, err := r.bytes(&m.parts)
	if err != nil {
		return m, err
	}
	if len(flags) < 4 {
		return m, errDamaged
	}
	if m.flags = r.order.Uint32(flags); m.class() != classOpaque {
		sides, err := r.bytes(&m.parts)
		if err != nil {
			return m, err
		}
		for ; len(sides) >= 4; sides = sides[4:] {
			m.shape = append(m.shape, int(int32(r.order.Uint32(sides))))
		}
	}
	name, err := r.bytes(&m.parts)
	m.name = string(name)
	return m, err
}
