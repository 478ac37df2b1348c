package mat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
)

// A file of level 4 has no header, only matrices. Each starts with five 32-bit words: a type, the rows,
// the columns, whether it is complex, and the length of the name. The name follows, and then the real and
// the imaginary part by columns. The type's decimal digits are the byte order, 0, the number type and the class.
const (
	headerSize4  = 20
	classText4   = 1
	classSparse4 = 2
	longestName4 = 100
)

var numberTypes4 = []nd.Type{{Kind: 'f', Size: 8}, {Kind: 'f', Size: 4}, {Kind: 'i', Size: 4}, {Kind: 'i', Size: 2}, {Kind: 'u', Size: 2}, {Kind: 'u', Size: 1}}

type matrix4 struct {
	nd.Type
	class, rows, cols, parts int
	name                     string
	offset                   int64 // of the numbers
}

func parseHeader4(head []byte) (m matrix4, ok bool) {
	if len(head) < headerSize4 {
		return m, false
	}
	var order binary.ByteOrder = binary.LittleEndian
	thousands := 0
	if order.Uint32(head) >= 1000 {
		order, thousands = binary.BigEndian, 1
	}
	word := func(k int) int { return int(order.Uint32(head[4*k:])) }
	code, end := word(0), headerSize4+word(4)
	if code/100 != 10*thousands || code/10%10 >= len(numberTypes4) || code%10 > classSparse4 || word(3) > 1 ||
		end < headerSize4+2 || end > min(len(head), headerSize4+longestName4) || head[end-1] != 0 {
		return m, false
	}
	name, _, _ := bytes.Cut(head[headerSize4:end], []byte{0})
	m = matrix4{numberTypes4[code/10%10], code % 10, word(1), word(2), 1 + word(3), string(name), int64(end)}
	m.BigEndian = thousands == 1
	return m, true
}

// IsLevel4 reports whether a file that starts with head is a MAT-file of version 4.
func IsLevel4(head []byte) bool {
	_, ok := parseHeader4(head)
	return ok
}

// ReadLevel4 is [Read] for a MAT-file of version 4.
func ReadLevel4(f *input.File, name string, share nd.Share) (*nd.Array, error) {
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	var matrices []matrix4
	var names []string
	for at := int64(0); at < content.Size(); {
		head := make([]byte, min(content.Size()-at, headerSize4+longestName4))
		if err := nd.ReadFull(content, head, at); err != nil {
			return nil, err
		}
		m, ok := parseHeader4(head)
		if m.offset += at; !ok {
			return nil, errDamaged
		}
		size := float64(m.rows) * float64(m.cols) * float64(m.parts*m.Size)
		if size > float64(content.Size()-m.offset) {
			return nil, nd.ErrCutShort
		}
		if at = m.offset + int64(size); m.class != classText4 {
			matrices, names = append(matrices, m), append(names, m.name)
		}
	}
	k, err := nd.Choose(names, name)
	if err != nil {
		return nil, err
	}
	if matrices[k].class == classSparse4 {
		return matrices[k].readSparse(content, share)
	}
	return matrices[k].readDense(content, share)
}

func (m matrix4) numbers(source io.ReaderAt, first, count int) *nd.Numbers {
	return &nd.Numbers{Type: m.Type, Source: source, Offset: m.offset + int64(first)*int64(m.Size), Count: count}
}

func (m matrix4) readDense(source io.ReaderAt, share nd.Share) (*nd.Array, error) {
	a, err := share.New([]int{m.rows, m.cols}, m.parts == 2)
	if err != nil {
		return nil, err
	}
	err = a.Allocate()
	for part := 0; part < m.parts && err == nil; part++ {
		err = a.Fill(m.numbers(source, part*m.rows*m.cols, m.rows*m.cols), nd.Layout{Fortran: true, Width: 1, Part: part})
	}
	return a, err
}

// readSparse reads a matrix whose rows are a row, a column and a value in one or two parts. The last is the shape.
func (m matrix4) readSparse(source io.ReaderAt, share nd.Share) (*nd.Array, error) {
	if m.rows == 0 || m.cols < 3 || m.cols > 4 {
		return nil, fmt.Errorf("%w: the sparse matrix %s is stored as %d×%d", errDamaged, m.name, m.rows, m.cols)
	}
	var sides [2]float64
	for j := range sides {
		if err := m.numbers(source, (j+1)*m.rows-1, 1).Read(sides[j:j+1], 0); err != nil {
			return nil, err
		}
	}
	column := func(j int) *nd.Cursor { return &nd.Cursor{Numbers: m.numbers(source, j*m.rows, m.rows-1)} }
	stored := nd.Stored{Rows: column(0), Columns: column(1), Real: column(2), Base: 1}
	if m.cols == 4 {
		stored.Imag = column(3)
	}
	return stored.Read([]int{int(sides[0]), int(sides[1])}, share)
}
