package mat

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Is reports whether a file that starts with head is a MAT-file of version 5 or later.
func Is(head []byte) bool {
	if len(head) < headerSize {
		return bytes.HasPrefix(head, []byte("MATLAB 5"))
	}
	return slices.Contains([]string{"\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI"}, string(head[headerSize-4:headerSize]))
}

// A variable is a matrix, and the way to its bytes.
type variable struct {
	matrix
	file   reader
	packed *element // the compressed element that holds it, if any
}

// open returns a new reader, in which the variable's offsets hold.
func (v variable) open() (reader, error) {
	if v.packed == nil {
		return v.file, nil
	}
	r, err := zlib.NewReader(bufio.NewReaderSize(io.NewSectionReader(v.file.source, v.packed.offset, v.packed.size), 32<<10))
	if err != nil {
		return reader{}, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return reader{&nd.Stream{Reader: r}, v.file.order, v.packed.size * limits.MaxDeflation}, nil
}

// Read returns the share of the named variable, or of the only numeric one if name is empty.
// A name such as "Problem.A" reaches into a struct.
func Read(f *input.File, name string, share nd.Share) (*nd.Array, error) {
	variables, err := list(f)
	if err != nil {
		return nil, err
	}
	path := strings.Split(name, ".")
	for depth := range limits.MaxNesting {
		asked := ""
		if depth < len(path) {
			asked = path[depth]
		}
		v, err := choose(variables, asked)
		switch {
		case err != nil:
			return nil, err
		case v.class() == classStruct:
			if variables, err = v.fields(); err != nil {
				return nil, err
			}
		case !v.numeric():
			return nil, fmt.Errorf("%s is not a numeric array; convert it with double, cell2mat or table2array, and save it again", v.name)
		case depth+1 < len(path):
			return nil, fmt.Errorf("%s is not a struct", v.name)
		case v.isSparse():
			return v.readSparse(share)
		default:
			return v.readDense(share)
		}
	}
	return nil, fmt.Errorf("structs nest deeper than the limit of %d", limits.MaxNesting)
}

// choose picks a variable, or a field if all of them belong to one struct.
func choose(variables []variable, asked string) (variable, error) {
	if asked == "" {
		variables = slices.DeleteFunc(variables, func(v variable) bool { return !v.numeric() && v.class() != classStruct })
	}
	names := make([]string, len(variables))
	for i, v := range variables {
		if names[i] = v.name; asked != "" && strings.HasSuffix(v.name, "."+asked) {
			return v, nil
		}
	}
	at, err := nd.Choose(names, asked)
	if err != nil {
		return variable{}, err
	}
	return variables[at], nil
}

func list(f *input.File) ([]variable, error) {
	content, err := f.Random()
	if err != nil {
		return nil, err
	}
	var head [headerSize]byte
	if err := nd.ReadFull(content, head[:], 0); err != nil {
		return nil, err
	}
	file := reader{content, binary.LittleEndian, content.Size()}
	if head[headerSize-2] == 'M' {
		file.order = binary.BigEndian
	}
	if file.order.Uint16(head[headerSize-4:]) == 0x200 {
		return nil, errors.New("MAT-files of version 7.3 are not supported; in MATLAB, load it and then save('new.mat', '-v7')")
	}
	var variables []variable
	for at := int64(headerSize); at < file.size; {
		e, err := file.element(at)
		if err != nil {
			return nil, err
		}
		v := variable{file: file}
		if e.kind == typeCompressed {
			v.packed, at = &e, 0
		}
		r, err := v.open()
		if err != nil {
			return nil, err
		}
		if v.matrix, err = r.matrix(at); err != nil {
			return nil, err
		}
		if at = e.end; v.name != "" { // MATLAB keeps its objects in a variable with no name.
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// fields returns the fields of a struct, each named by its whole path.
func (v variable) fields() ([]variable, error) {
	if !slices.Equal(v.shape, []int{1, 1}) {
		return nil, fmt.Errorf("%s is an array of structs; save the matrix as a variable of its own", v.name)
	}
	r, err := v.open()
	if err != nil {
		return nil, err
	}
	at := v.parts
	length, err := r.bytes(&at)
	if err != nil {
		return nil, err
	}
	names, err := r.bytes(&at)
	if err != nil {
		return nil, err
	}
	if len(length) != 4 || r.order.Uint32(length) == 0 || len(v.name) > 64*limits.MaxNesting {
		return nil, errDamaged
	}
	var fields []variable
	for name := range slices.Chunk(names, int(r.order.Uint32(length))) {
		field := v
		if field.matrix, err = r.matrix(at); err != nil {
			return nil, err
		}
		name, _, _ = bytes.Cut(name, []byte{0})
		field.name, at = v.name+"."+string(name), field.end
		fields = append(fields, field)
	}
	return fields, nil
}

// isSparse also knows Octave's logical sparse matrices, which have the class of dense ones. Their
// first part is indices in place of bytes.
func (v variable) isSparse() bool {
	if v.class() == classSparse || v.flags&flagLogical == 0 {
		return v.class() == classSparse
	}
	r, err := v.open()
	if err != nil {
		return false
	}
	first, err := r.element(v.parts)
	return err == nil && first.kind == typeInt32
}

func (v variable) readDense(share nd.Share) (*nd.Array, error) {
	a, err := share.New(v.shape, v.flags&flagComplex != 0)
	if err != nil {
		return nil, err
	}
	r, err := v.open()
	if err != nil {
		return nil, err
	}
	rows, cols := nd.Flat(v.shape)
	at := v.parts
	var numbers *nd.Numbers
	for part := range a.Width() {
		if numbers, err = r.numbers(&at); err != nil {
			return nil, err
		}
		if numbers.Count != rows*cols {
			return nil, fmt.Errorf("%w: %s claims to be %s, and has %d entries", errDamaged, v.name, nd.Describe(v.shape), numbers.Count)
		}
		if part == 0 {
			if err := a.Allocate(); err != nil {
				return nil, err
			}
		}
		if err := a.Fill(numbers, nd.Layout{Fortran: true, Width: 1, Part: part}); err != nil {
			return nil, err
		}
	}
	return a, v.verify(r)
}

// verify checks the checksum of a compressed variable, which may go on with other fields.
func (v variable) verify(r reader) error {
	if v.packed == nil {
		return nil
	}
	outer, err := v.open()
	if err != nil {
		return err
	}
	e, err := outer.element(0)
	if err != nil {
		return err
	}
	return nd.Finish(r.source, e.offset+e.size)
}

// readSparse reads the row indices, the column starts and the values side by side, so that it
// holds none of them.
func (v variable) readSparse(share nd.Share) (*nd.Array, error) {
	stored := nd.Stored{Transposed: true}
	cursors := []**nd.Cursor{&stored.Columns, &stored.Starts, &stored.Real}
	if v.flags&flagComplex != 0 {
		cursors = append(cursors, &stored.Imag)
	}
	var r reader
	at := v.parts
	for _, cursor := range cursors {
		var err error
		if r, err = v.open(); err != nil {
			return nil, err
		}
		numbers, err := r.numbers(&at)
		if err != nil {
			return nil, err
		}
		*cursor = &nd.Cursor{Numbers: numbers}
	}
	// MATLAB stores the values of a logical matrix as bytes, under a tag that says doubles.
	if n := stored.Real.Numbers; v.flags&flagLogical != 0 && n.Count < stored.Columns.Numbers.Count {
		n.Type, n.Count = nd.Type{Kind: 'u', Size: 1}, int(at-n.Offset)
	}
	a, err := stored.Read(v.shape, share)
	if err != nil {
		return nil, err
	}
	return a, v.verify(r)
}
