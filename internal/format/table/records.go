package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// records reads the rows of a table, without blank lines and comments. A row takes several lines
// if a cell in quotes does.
type records struct {
	lines   *input.Lines
	decoder *input.Text
	skip    int

	text []byte // the current row
	line int    // where it starts

	// isData says whether a line that starts as a comment does is a row all the same.
	isData func(text []byte, line int) bool
	// onBlank, if set, is told of each line that has delimiters at most.
	onBlank func(text []byte, line int)

	declared byte // the delimiter that a "sep=" line gives
	joined   []byte
	failure  error
}

func newRecords(f *input.File, o *Options) (*records, error) {
	lines, decoder, err := f.Lines(o.Encoding)
	return &records{lines: lines, decoder: decoder, skip: o.SkipLines}, err
}

func (r *records) err() error { return cmp.Or(r.lines.Err(), r.failure) }

var separatorLine = regexp.MustCompile(`^"?sep=([\t ,;|])"?$`)

func (r *records) scan() bool {
	for r.lines.Scan() {
		r.text, r.line = r.lines.Bytes(), r.lines.Number()
		if r.line <= r.skip || r.ignore() {
			continue
		}
		if opensQuote(r.text, false) {
			r.join()
		}
		return r.failure == nil
	}
	return false
}

func (r *records) ignore() bool {
	if r.line == 1 {
		if match := separatorLine.FindSubmatch(r.text); match != nil {
			r.declared = match[1][0]
			return true
		}
	}
	if len(r.text) > 0 && r.text[0]-'0' < 10 {
		return false
	}
	if len(bytes.TrimLeft(r.text, " \t,;|\"\x1a")) > 0 {
		return isMarked(bytes.TrimLeft(r.text, " ")) && !r.isData(r.text, r.line)
	}
	if string(r.text) == `""` { // which is how pandas writes a missing value in one column
		return false
	}
	if r.onBlank != nil {
		r.onBlank(r.text, r.line)
	}
	return true
}

// opensQuote reports whether a cell in quotes is open at the end of the line.
func opensQuote(line []byte, open bool) bool {
	for at := 0; ; at++ {
		i := bytes.IndexByte(line[at:], '"')
		if i < 0 {
			return open
		}
		at += i
		open = !open && (at == 0 || bytes.IndexByte([]byte("\t ,;|\""), line[at-1]) >= 0)
	}
}

func (r *records) join() {
	const mostLines = 100
	r.joined = append(r.joined[:0], r.text...)
	for n := 1; n < mostLines && len(r.joined) < limits.MaxLine && r.lines.Scan(); n++ {
		r.joined = append(append(r.joined, ' '), r.lines.Bytes()...)
		if r.text = r.joined; !opensQuote(r.lines.Bytes(), true) {
			return
		}
	}
	r.failure = fmt.Errorf("line %d: a quotation mark is not closed", r.line)
}

// A splitter cuts a row into cells.
type splitter struct {
	rest      []byte
	delimiter byte
	done      bool
}

func split(text []byte, delimiter byte) splitter {
	if delimiter == Spaces {
		text = bytes.TrimSpace(text)
	}
	return splitter{rest: text, delimiter: delimiter}
}

func (s *splitter) skipSpaces() {
	for len(s.rest) > 0 && (s.rest[0] == ' ' || (s.rest[0] == '\t' && s.delimiter != '\t')) {
		s.rest = s.rest[1:]
	}
}

// endsAt reports whether a cell can end before position i of the rest.
func (s *splitter) endsAt(i int) bool {
	return i == len(s.rest) || s.rest[i] == s.delimiter || (s.delimiter == Spaces && s.rest[i] == '\t')
}

// advance moves past a cell of the given length, and its delimiter.
func (s *splitter) advance(length int) {
	s.done = length == len(s.rest)
	s.rest = s.rest[min(length+1, len(s.rest)):]
}

// next returns the next cell, without the spaces and quotes around it. Quotes inside stay doubled.
func (s *splitter) next() []byte {
	s.skipSpaces()
	end := 0
	if len(s.rest) > 0 && s.rest[0] == '"' {
		for quotes := 0; end < len(s.rest) && (quotes%2 == 1 || s.rest[end] == '"'); end++ {
			if s.rest[end] == '"' {
				quotes++
			}
		}
	}
	for !s.endsAt(end) {
		end++
	}
	cell := bytes.TrimSpace(s.rest[:end])
	s.advance(end)
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return bytes.TrimSpace(cell[1 : n-1])
	}
	return cell
}

// name returns the text of a cell.
func name(cell []byte) string { return string(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))) }
