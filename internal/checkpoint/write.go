package checkpoint

import (
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"

	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/machine/safefile"
)

// Write replaces the file at path, atomically, with every rank's values. Rank 0 alone touches the
// file, and receives the other sections in chunks. All ranks must call Write, and get the same error.
func Write(path string, g group.Group, values map[string]any) error {
	g = group.Of(g)
	fields, size, err := fieldsOf(values)
	if err = group.Agree(g, err); err != nil {
		return err
	}
	sizes := group.Counts(g, size)
	gathered := false
	if g.Rank() == 0 {
		err = safefile.Write(path, func(w io.Writer) error {
			gathered = true
			return gather(w, g, fields, sizes)
		})
	}
	if !gathered { // Even a rank 0 that could not open the file keeps in step with the others.
		_ = gather(io.Discard, g, fields, sizes)
	}
	return group.Agree(g, err)
}

func fieldsOf(values map[string]any) (fields []field, sectionSize int, err error) {
	sectionSize = checksumSize
	for _, name := range slices.Sorted(maps.Keys(values)) {
		f, err := newField(name, values[name])
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", name, err)
		}
		fields, sectionSize = append(fields, f), sectionSize+f.size()
	}
	return fields, sectionSize, nil
}

// gather writes the whole file to w. It takes part in every broadcast even after w has failed.
func gather(w io.Writer, g group.Group, fields []field, sizes []int) error {
	out := &stickyWriter{w: w}
	header := le.AppendUint32(le.AppendUint32([]byte(magic), Version), uint32(len(sizes)))
	for _, size := range sizes {
		header = le.AppendUint64(header, uint64(size))
	}
	_, _ = out.Write(header)
	if g.Rank() == 0 {
		writeSection(out, fields)
	}
	for rank := 1; rank < len(sizes); rank++ {
		if rank == g.Rank() {
			writeSection(sender{g}, fields)
			continue
		}
		for left := sizes[rank]; left > 0; {
			chunk := group.Bytes(g, nil, rank)
			_, _ = out.Write(chunk)
			left -= len(chunk)
		}
	}
	return out.err
}

// writeSection needs a writer that never fails.
func writeSection(w io.Writer, fields []field) {
	checksum := crc32.New(castagnoli)
	for _, f := range fields {
		_ = f.write(io.MultiWriter(w, checksum))
	}
	_, _ = w.Write(le.AppendUint32(nil, checksum.Sum32()))
}

// A stickyWriter keeps its first error to itself, and drops what follows.
type stickyWriter struct {
	w   io.Writer
	err error
}

func (s *stickyWriter) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.w.Write(p)
	}
	return len(p), nil
}

type sender struct{ g group.Group }

func (s sender) Write(p []byte) (int, error) {
	return len(group.Bytes(s.g, p, s.g.Rank())), nil
}
