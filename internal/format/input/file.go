// Package input opens users' files. It decompresses them, whatever they are called, and turns
// text in any usual encoding into lines of UTF-8.
package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/zip"

	"github.com/spida-solver/spida/internal/machine/limits"
)

const bufferSize = 64 << 10

// A File reads the content of a file, decompressed if need be, any number of times over.
type File struct {
	*bufio.Reader
	raw        *io.SectionReader
	member     *zip.File // of a zip archive of one file
	closer     io.Closer
	compressed bool
	judged     bool
	fault      error
}

// Stdin is the name of standard input.
const Stdin = "-"

// stdin is read once, however often it is opened.
var stdin = sync.OnceValues(func() ([]byte, error) { return ReadAll(os.Stdin) })

// Open opens a file, a pipe or [Stdin]; the bytes of the last two are kept in memory. Its errors name
// the path, and those of the File's methods do not.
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
	if path == Stdin {
		data, err := stdin()
		if err != nil {
			return nil, err
		}
		return FromBytes(data)
	}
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
	f.member = onlyMember(f.raw)
	if err := f.Rewind(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return f, nil
}

// FromBytes returns the File whose bytes on disk would be data.
func FromBytes(data []byte) (*File, error) {
	f := &File{raw: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}
	f.member = onlyMember(f.raw)
	return f, f.Rewind()
}

// Rewind goes back to the start of the content.
func (f *File) Rewind() error {
	content, err := f.content()
	if err != nil {
		return err
	}
	var g *guard
	if g, f.compressed = content.(*guard); f.compressed {
		g.lookAhead = f.verdict
	}
	f.Reader = bufio.NewReaderSize(content, bufferSize)
	return nil
}

func (f *File) content() (io.Reader, error) {
	if f.member != nil {
		return unzip(f.member, f.raw.Size())
	}
	return Decompress(io.NewSectionReader(f.raw, 0, f.raw.Size()))
}

// verdict decompresses all of the file once, which finds a bomb much sooner than parsing it would.
func (f *File) verdict() error {
	if !f.judged {
		var content io.Reader
		if content, f.fault = f.content(); f.fault == nil {
			_, f.fault = io.Copy(io.Discard, content)
		}
		f.judged = true
	}
	return f.fault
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

// Ext returns the extension of path in lower case, after taking off that of a compression.
func Ext(path string) string {
	path = strings.ToLower(path)
	if ext := filepath.Ext(path); ext == ".gz" || IsOnlyRead(path) {
		path = strings.TrimSuffix(path, ext)
	}
	return filepath.Ext(path)
}

// IsOnlyRead reports whether path has the extension of a compression that spida reads and does not write.
func IsOnlyRead(path string) bool {
	return slices.Contains([]string{".bz2", ".xz", ".zst", ".zip"}, strings.ToLower(filepath.Ext(path)))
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
