package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/number"
)

// A survey is what only a pass over the whole table can show.
type survey struct {
	*layout
	rows      int
	isComplex bool
	mark      byte
	markLine  int // the line that showed the decimal mark, or 0

	unclear   error // the first number that depends on a mark not yet known
	lastLabel []byte

	taken, commented, blank lineCount // lines that may have been meant otherwise

	vocabularies map[int]vocabulary // of the columns of words
}

var totalName = regexp.MustCompile(`(?i)^(grand )?(totals?|sum|summe|gesamt|mean|average):?$`)

func (l *layout) survey(f *input.File) (*survey, error) {
	r, err := newRecords(f, &l.Options)
	if err != nil {
		return nil, err
	}
	s, lastLine := &survey{layout: l, mark: l.Decimal}, 0
	r.isData, r.onBlank = s.weighMarked, s.weighBlank
	s.vocabularies = map[int]vocabulary{}
	for j, role := range l.roles {
		if role == words {
			s.vocabularies[j] = vocabulary{}
		}
	}
	for r.scan() {
		if r.line >= l.firstLine {
			s.rows, lastLine = s.rows+1, r.line
			if err := s.inspect(r.text, r.line); err != nil {
				return nil, err
			}
		}
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	if s.mark == 0 && s.unclear != nil {
		return nil, s.unclear
	}
	if l.SkipFooter == nil && totalName.Match(s.lastLabel) {
		return nil, fmt.Errorf("line %d, %q, may sum up the rows above it; give %s if so, and %s if it is data",
			lastLine, s.lastLabel, l.Flag("skip-footer", 1), l.Flag("skip-footer", 0))
	}
	if r.decoder.Guessed() {
		l.note("the text is not UTF-8, so names are read as Windows-1252; if they look wrong, give the code page, as in %s", l.Flag("encoding", "cp1251"))
	}
	s.noteLines(lastLine)
	s.rows, s.mark = s.rows-l.footer(), cmp.Or(s.mark, '.')
	return s, nil
}

// inspect splits a row only if it may show something new.
func (s *survey) inspect(text []byte, line int) error {
	has := func(c byte) bool { return bytes.IndexByte(text, c) >= 0 }
	mayShowMark := s.mark == 0 && (has('.') || has('"') || (s.delimiter != ',' && has(',')))
	mayBeComplex := !s.isComplex && (has('i') || has('j'))
	cells := split(text, s.delimiter)
	for j, role := range s.roles {
		if cells.done || (role == values && !mayShowMark && !mayBeComplex && len(s.vocabularies) == 0) {
			break
		}
		cell := cells.next()
		if role == labels {
			s.lastLabel = append(s.lastLabel[:0], cell...)
		}
		if role == words {
			if _, known := s.vocabularies[j][string(cell)]; j == 0 {
				if s.lastLabel = s.lastLabel[:0]; !known { // A category that came before is no total.
					s.lastLabel = append(s.lastLabel, cell...)
				}
			}
			if err := s.vocabularies[j].add(cell); err != nil {
				return err
			}
		}
		if role != values {
			continue
		}
		s.isComplex = s.isComplex || (endsAsComplex(cell) && classify(cell) == numeric)
		if s.mark == 0 && bytes.ContainsAny(cell, ".,") {
			s.weighMark(cell, line)
		}
	}
	return nil
}

// weighMark takes the decimal mark from a number that can have only one, as 1,5 and 1,234.5 can.
// If none comes, 1.234 has a decimal point, except between semicolons, and 1,234 is unclear.
func (s *survey) weighMark(cell []byte, line int) {
	point, comma := isNumber(cell, '.'), isNumber(cell, ',')
	switch {
	case point && !comma:
		s.mark, s.markLine = '.', line
	case comma && !point:
		s.mark, s.markLine = ',', line
	case point && s.unclear == nil && (s.delimiter == ';' || bytes.IndexByte(cell, ',') >= 0):
		s.unclear = fmt.Errorf("line %d: the mark in %s may start the decimals or separate thousands; give %s or %s",
			line, number.Quote(cell), s.Flag("decimal", "point"), s.Flag("decimal", "comma"))
	}
}
