package table

import (
	"bytes"
	"fmt"
	"slices"
)

// isMarked reports whether a line starts as a comment does. "#1", "#N/A" and a header's "#," do not.
func isMarked(line []byte) bool {
	if line[0] != '#' && line[0] != '%' {
		return bytes.HasPrefix(line, []byte("```"))
	}
	return len(line) == 1 || (!bytes.ContainsAny(line[1:2], "0123456789,;") && !spreadsheetError.Match(line))
}

func unmarked(text []byte) []byte { return bytes.TrimLeft(text, "#% \t") }

// allMarked reports whether only marked lines have numbers, as when each row is named by a hashtag.
func (l *layout) allMarked(sample []row) bool {
	hasNumbers := func(r row) bool {
		return classify(bytes.TrimSpace(r.text)) == numeric ||
			slices.ContainsFunc([]byte("\t;|, "), func(delimiter byte) bool { return numberBytes(r.text, delimiter) > 0 })
	}
	return len(sample) < len(l.marked) && len(sample) <= 1 && !slices.ContainsFunc(sample, hasNumbers) && hasNumbers(l.marked[len(l.marked)-1])
}

// markedHeader returns the last marked line without numbers above the data, if it has a name for each column.
func (l *layout) markedHeader(data []row) *row {
	_, width := usualRow(data)
	for _, r := range slices.Backward(l.marked) {
		if r.line > data[0].line || !bytes.ContainsFunc(r.text, func(c rune) bool { return c != '#' && c != '%' && c != '-' && c != ' ' }) {
			continue
		}
		// NumPy puts "# " before the names. Otherwise the mark is part of the first, as in "% fat".
		if text := bytes.TrimSpace(r.text); bytes.HasPrefix(text, []byte("# ")) && !bytes.HasPrefix(text, []byte("# of ")) ||
			(l.delimiter == Spaces && len(text) > 1 && text[1] == ' ') {
			r.text = unmarked(text)
		}
		if r.split(l.delimiter) != nil || r.count[numeric] > 0 {
			continue
		}
		if r.width != width || width < 2 {
			return nil
		}
		if l.delimiter == Spaces {
			l.note("the comment on line %d is taken for the names of the columns; if it is not, give %s", r.line, l.Flag("header", "no"))
		}
		return &r
	}
	return nil
}

// fits reports whether a line has a cell for each column, and no word where numbers belong.
func (l *layout) fits(text []byte) bool {
	cells, numbers := split(text, l.delimiter), 0
	for _, role := range l.roles {
		if cells.done {
			return false
		}
		if k := classify(cells.next()); role == values && k != word {
			numbers++
		} else if role == values || (role == margin && k != empty) {
			return false
		}
	}
	for !cells.done {
		if len(cells.next()) > 0 {
			return false
		}
	}
	return numbers > 0 || len(l.roles) > 1
}

// top returns the last line that is above the table's rows for certain.
func (l *layout) top() int {
	if l.header == nil {
		return l.SkipLines
	}
	return l.header.line
}

// admitMarked lets the data start at a marked line that fits.
func (l *layout) admitMarked() {
	for _, r := range l.marked {
		if r.line > l.top() && r.line < l.firstLine && l.fits(r.text) {
			l.firstLine = r.line
		}
	}
}

// isData reports whether a marked line is a row.
func (l *layout) isData(text []byte, line int) bool { return line >= l.firstLine && l.fits(text) }

// A lineCount counts lines of one sort, for a warning.
type lineCount struct{ first, count int }

func (c *lineCount) add(line int) {
	if c.count++; c.count == 1 {
		c.first = line
	}
}

func (c lineCount) String() string {
	if c.count == 1 {
		return fmt.Sprint("line ", c.first)
	}
	return fmt.Sprintf("line %d, like %d more,", c.first, c.count-1)
}

// weighMarked is isData, and counts the lines that are taken, and the comments that are mostly numbers.
func (s *survey) weighMarked(text []byte, line int) bool {
	if s.isData(text, line) {
		s.taken.add(line)
		return true
	}
	r := row{text: unmarked(text)}
	if line > s.top() && r.split(s.delimiter) == nil && 2*r.count[numeric] >= max(1, r.width) && 2*r.width > len(s.roles) {
		s.commented.add(line)
	}
	return false
}

// weighBlank counts the lines that may be rows in which every entry is missing.
func (s *survey) weighBlank(text []byte, line int) {
	isRow := bytes.Count(text, []byte{s.delimiter}) >= len(s.roles)-1 && s.delimiter != Spaces
	if s.AllowMissing && isRow && line > s.top() && (line > s.firstLine || len(s.roles) > 1) {
		s.blank.add(line)
	}
}

func (s *survey) noteLines(lastLine int) {
	if s.taken.count > 0 {
		s.note("%v starts as a comment does, but fits the table, and is read as data", s.taken)
	}
	if s.commented.count > 0 {
		s.note("%v has numbers, but starts as a comment does, and is left out", s.commented)
	}
	if s.blank.count > 0 && (s.blank.first < lastLine || len(s.roles) > 1) {
		s.note("%v has only empty cells, and is left out; write NaN in them to keep the row", s.blank)
	}
}
