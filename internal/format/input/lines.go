package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/spida-solver/spida/internal/machine/limits"
)

// Lines reads text a line at a time, as bufio.Scanner does. A line ends in LF, CRLF or CR.
type Lines struct {
	r      io.Reader
	buffer []byte
	rest   []byte // read and not yet returned
	line   []byte
	noLF   int // how many bytes at the start of rest are known to hold no LF
	number int
	err    error
}

// NewLines returns the lines of r.
func NewLines(r io.Reader) *Lines { return &Lines{r: r, buffer: make([]byte, bufferSize)} }

// Scan moves to the next line, and reports whether there is one.
func (l *Lines) Scan() bool {
	for {
		if i := bytes.IndexByte(l.rest[l.noLF:], '\n'); i >= 0 {
			l.noLF += i
		} else {
			l.noLF = len(l.rest)
		}
		end := l.noLF
		if cr := bytes.IndexByte(l.rest[:end], '\r'); cr >= 0 {
			end = cr
		}
		// A line end needs the byte after it in view, since a CR may be half of a CRLF.
		if end+1 < len(l.rest) || (l.err != nil && len(l.rest) > 0 && l.Err() == nil) {
			l.take(end)
			return true
		}
		if l.err != nil {
			return false
		}
		l.fill()
	}
}

func (l *Lines) take(end int) {
	next := min(end+1, len(l.rest))
	if next < len(l.rest) && l.rest[end] == '\r' && l.rest[next] == '\n' {
		next++
	}
	l.line, l.rest, l.noLF = l.rest[:end], l.rest[next:], max(0, l.noLF-next)
	l.number++
}

func (l *Lines) fill() {
	if len(l.rest) == len(l.buffer) {
		if len(l.rest) >= limits.MaxLine {
			l.err = fmt.Errorf("line %d is longer than the limit of %d MiB", l.number+1, limits.MaxLine>>20)
			return
		}
		size := min(4*len(l.buffer), limits.MaxLine)
		if l.err = limits.Check(fmt.Sprintf("line %d", l.number+1), size); l.err != nil {
			return
		}
		l.buffer = make([]byte, size)
	}
	n := copy(l.buffer, l.rest)
	for n < len(l.buffer) && l.err == nil {
		var read int
		read, l.err = l.r.Read(l.buffer[n:])
		n += read
	}
	l.rest = l.buffer[:n]
}

// Ahead returns the whole lines among about the next size bytes, each with its LF, and does not move.
// They replace the current line, and are valid until the next Scan or Ahead.
func (l *Lines) Ahead(size int) []byte {
	if len(l.buffer) < size {
		l.buffer = make([]byte, size)
	}
	if l.err == nil && len(l.rest) < len(l.buffer) {
		l.fill()
	}
	return l.rest[:bytes.LastIndexByte(l.rest, '\n')+1]
}

// Skip moves past the given bytes and lines of those that Ahead returned.
func (l *Lines) Skip(size, lines int) { l.rest, l.noLF, l.number = l.rest[size:], 0, l.number+lines }

// Bytes returns the current line without its end. It is valid until the next Scan.
func (l *Lines) Bytes() []byte { return l.line }

// Number returns the number of the current line, from 1.
func (l *Lines) Number() int { return l.number }

// Err returns the error that ended the lines, or nil if the text did.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) {
		return nil
	}
	return l.err
}
