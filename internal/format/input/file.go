// Package input opens users' files. It decompresses them, whatever they are called, and turns
// text in any usual encoding into lines of UTF-8.
package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/spida-solver/spida/internal/limits"
)

const (
	bufferSize = 64 << 10
	maxRead    = 1 << 20 // between two tests for a bomb
)

// A File reads the content of a file, decompressed if need be, any number of times over.
type File struct {
	*bufio.Reader
	raw        *io.SectionReader
	closer     io.Closer
	compressed bool
}

// Open opens a file or a pipe; a pipe's bytes are kept in memory. Its errors name the path, and
// those of the File's methods do not.
func Open(path string) (*File, error) {
	f, err := open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return f, nil
}

func open(path string) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("it is a folder")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		data, err := ReadAll(file)
		if err = errors.Join(err, file.Close()); err != nil {
			return nil, err
		}
		return FromBytes(data)
	}
	f := &File{raw: io.NewSectionReader(file, 0, info.Size()), closer: file}
	if err := f.Rewind(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return f, nil
}

// FromBytes returns the File whose bytes on disk would be data.
func FromBytes(data []byte) (*File, error) {
	f := &File{raw: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}
	return f, f.Rewind()
}

// Rewind goes back to the start of the content.
func (f *File) Rewind() error {
	raw := bufio.NewReaderSize(io.NewSectionReader(f.raw, 0, f.raw.Size()), bufferSize)
	content, err := Decompress(raw)
	if err != nil {
		return err
	}
	f.compressed = content != io.Reader(raw)
	f.Reader = bufio.NewReaderSize(content, bufferSize)
	return nil
}

// Plain returns the content for random access, or nil if the file is compressed.
func (f *File) Plain() *io.SectionReader {
	if f.compressed {
		return nil
	}
	return io.NewSectionReader(f.raw, 0, f.raw.Size())
}

// MaxSize returns a bound on the size of the content, to hold a header's claims against.
func (f *File) MaxSize() int64 {
	if f.compressed {
		return max(limits.FreeExpansion, limits.MaxExpansion*f.raw.Size()) + maxRead
	}
	return f.raw.Size()
}

// Random returns the content for random access. That of a compressed file is read into memory.
func (f *File) Random() (*io.SectionReader, error) {
	if !f.compressed {
		return f.Plain(), nil
	}
	data, err := ReadAll(f)
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

// Lines goes back to the start, and returns the content as lines decoded as by [NewText].
func (f *File) Lines(encoding string) (*Lines, *Text, error) {
	if err := f.Rewind(); err != nil {
		return nil, nil, err
	}
	text, err := NewText(f.Reader, encoding)
	if err != nil {
		return nil, nil, err
	}
	return NewLines(text), text, nil
}

// Close closes the file. Nothing was written to it, so that cannot fail in a way that matters.
func (f *File) Close() {
	if f.closer != nil {
		_ = f.closer.Close()
	}
}

// Ext returns the extension of path in lower case, after taking off ".gz" or ".bz2".
func Ext(path string) string {
	path = strings.ToLower(path)
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(path, ".gz"), ".bz2"))
}

// ReadAll is io.ReadAll within the memory available.
func ReadAll(r io.Reader) (data []byte, err error) {
	for err == nil {
		if data, err = limits.Grow("the content", data, bufferSize, 1); err != nil {
			return nil, err
		}
		var n int
		n, err = r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
	}
	if errors.Is(err, io.EOF) {
		return data, nil
	}
	return nil, err
}

// Decompress returns the content of r: decompressed if it starts as gzip or bzip2 do, and
// otherwise as it is. Reading fails once the content has expanded beyond the stated limit.
func Decompress(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	head, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	g := &guard{packed: counter{r: buffered}}
	switch magic := string(head); {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		if g.content, err = gzip.NewReader(&g.packed); err != nil {
			return nil, damaged(err)
		}
	case strings.HasPrefix(magic, "BZh") && (strings.HasSuffix(magic, "1AY&SY") || strings.HasSuffix(magic, "\x17rE8P\x90")):
		g.content = bzip2.NewReader(&g.packed)
	case strings.HasPrefix(magic, "\xfd7zXZ\x00"):
		return nil, errors.New("xz compression is not supported; decompress the file with unxz")
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"):
		return nil, errors.New("zstd compression is not supported; decompress the file with unzstd")
	default:
		return buffered, nil
	}
	return g, nil
}

// A guard stops a compression bomb.
type guard struct {
	packed   counter
	content  io.Reader
	expanded int64
}

func (g *guard) Read(p []byte) (int, error) {
	if g.expanded > limits.FreeExpansion && g.expanded > limits.MaxExpansion*g.packed.n {
		return 0, fmt.Errorf("it expands to over %d times its size, as a compression bomb does; if it is real data, decompress it first",
			limits.MaxExpansion)
	}
	n, err := g.content.Read(p[:min(len(p), maxRead)])
	g.expanded += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

// damaged does not wrap err, lest a caller take io.ErrUnexpectedEOF for the end of the content.
func damaged(err error) error {
	return errors.New("the compressed data is damaged or cut short (" + err.Error() + ")")
}

type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}
