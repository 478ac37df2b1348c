package checkpoint

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
)

var errDamaged = errors.New("the checkpoint is damaged or cut short")

// A Section is one rank's part of a checkpoint, whose checksum has been verified.
type Section struct {
	Version int
	records map[string]record
}

type record struct {
	kind byte
	data *io.SectionReader
}

// Open finds the section of one of ranks in a file of the given size, and verifies it.
func Open(file io.ReaderAt, size int64, rank, ranks int) (*Section, error) {
	section, version, err := locate(io.NewSectionReader(file, 0, size), rank, ranks)
	if err != nil {
		return nil, err
	}
	body := io.NewSectionReader(section, 0, section.Size()-checksumSize)
	checksum, stored := crc32.New(castagnoli), make([]byte, checksumSize)
	if _, err := io.Copy(checksum, body); err != nil {
		return nil, err
	}
	if _, err := section.ReadAt(stored, body.Size()); err != nil || le.Uint32(stored) != checksum.Sum32() {
		return nil, errDamaged
	}
	return index(body, version)
}

func locate(file *io.SectionReader, rank, ranks int) (section *io.SectionReader, version int, err error) {
	header := make([]byte, headerSize+8*ranks)
	n, _ := io.ReadFull(file, header)
	if n < headerSize || string(header[:len(magic)]) != magic {
		return nil, 0, errors.New("it is not a spida checkpoint")
	}
	v := le.Uint32(header[len(magic):])
	if v < 1 || v > Version {
		return nil, 0, fmt.Errorf("the checkpoint has format version %d and this release reads versions 1 to %d: it is damaged, or from a later release", v, Version)
	}
	if written := le.Uint32(header[len(magic)+4:]); int64(written) != int64(ranks) {
		return nil, 0, fmt.Errorf("the checkpoint was written by %d process(es) and this run has %d", written, ranks)
	}
	offset := int64(len(header))
	for r := range ranks {
		length := int64(le.Uint64(header[headerSize+8*r:]))
		if length < checksumSize || length > file.Size()-offset {
			return nil, 0, errDamaged
		}
		if r == rank {
			section = io.NewSectionReader(file, offset, length)
		}
		offset += length
	}
	if offset != file.Size() {
		return nil, 0, errDamaged
	}
	return section, int(v), nil
}

func index(body *io.SectionReader, version int) (*Section, error) {
	s := &Section{Version: version, records: map[string]record{}}
	for offset := int64(0); offset < body.Size(); {
		var nameLength [2]byte
		if _, err := body.ReadAt(nameLength[:], offset); err != nil {
			return nil, errDamaged
		}
		n := int(le.Uint16(nameLength[:]))
		header := make([]byte, n+1+8)
		if _, err := body.ReadAt(header, offset+2); err != nil {
			return nil, errDamaged
		}
		offset += 2 + int64(len(header))
		kind, count := header[n], le.Uint64(header[n+1:])
		width := int64(widths[kind])
		if width == 0 || count > uint64((body.Size()-offset)/width) {
			return nil, errDamaged
		}
		s.records[string(header[:n])] = record{kind, io.NewSectionReader(body, offset, int64(count)*width)}
		offset += int64(count) * width
	}
	return s, nil
}

// Load fills each of values, a pointer or a slice, from the record of its name.
func (s *Section) Load(values map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		f, err := newField(name, values[name])
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r, ok := s.records[name]
		if !ok || r.kind != f.kind {
			return fmt.Errorf("the checkpoint lacks %s, which this run needs", name)
		}
		if err := f.resize(int(r.data.Size()) / widths[r.kind]); err != nil {
			return err
		}
		if err := f.read(io.NewSectionReader(r.data, 0, r.data.Size())); err != nil {
			return err
		}
	}
	return nil
}
