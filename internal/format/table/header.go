package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/number"
)

// isHeading reports whether a row can be a title or a header: it has words, and no numbers.
// Numbers between another delimiter are not words.
func (r *row) isHeading() bool {
	if r.count[numeric] > 0 || r.count[word] <= min(1, r.count[missing]) {
		return false
	}
	for part := range bytes.FieldsFuncSeq(r.text, func(c rune) bool { return strings.ContainsRune("\t ,;|", c) }) {
		if classify(part) == word {
			return true
		}
	}
	return false
}

// firstData returns the position after the last heading that comes before any full row of numbers.
func firstData(sample []row) int {
	full := math.MaxInt
	for _, r := range sample[len(sample)/2:] {
		if r.count[numeric] > 0 {
			full = min(full, r.count[numeric])
		}
	}
	first := 0
	for i := 0; i < len(sample) && sample[i].count[numeric] < full; i++ {
		if sample[i].isHeading() {
			first = i + 1
		}
	}
	return first
}

// findHeader sets the header, if there is one, and returns the rows of data.
func (l *layout) findHeader(sample []row) ([]row, error) {
	first := firstData(sample)
	if l.AllowWords {
		first = firstDataAmongWords(sample)
	}
	above, data := sample[:first], sample[first:]
	if len(data) == 0 {
		return nil, fmt.Errorf("the file has no rows of numbers: line %d is %s", sample[first-1].line, number.Quote(sample[first-1].text))
	}
	header, err := l.chooseHeader(above, data)
	switch {
	case l.Header == No && header != nil:
		return sample, nil
	case err != nil:
		return nil, err
	case header == nil && l.Header == Yes && len(data) == 1:
		return nil, fmt.Errorf("the file has no rows of numbers below the header on line %d", data[0].line)
	}
	if header == nil && l.Header != No {
		header = l.markedHeader(data)
	}
	if header == nil {
		isHeader, err := l.settleFirstRow(data)
		if err != nil {
			return nil, err
		}
		if isHeader {
			header, data = &data[0], data[1:]
		}
	}
	l.header = header
	l.noteTitles(above, data)
	return data, nil
}

func (l *layout) noteTitles(above, data []row) {
	const mostQuoted = 4
	_, width := usualRow(data)
	quoted := 0
	for i := range above {
		switch r, advice := &above[i], ""; {
		case r == l.header:
		case quoted == mostQuoted:
			l.note("the other lines from %d to %d are left out too, but for a header", r.line, above[len(above)-1].line)
			return
		default:
			if quoted++; l.header == nil && r.width == width-1 && r.width > 1 && l.RowNames == Auto {
				advice = "; if it is a header over an index, give " + l.Flag("row-names", "yes")
			}
			l.note("line %d is not data, and is left out: %s%s", r.line, number.Quote(r.text), advice)
		}
	}
}

// chooseHeader picks the fullest of the rows above the data, or nil if that is only a title. Of
// equals it picks the first, as units come below names, unless a blank line sets a title apart.
func (l *layout) chooseHeader(above, data []row) (*row, error) {
	var best *row
	for i := range above {
		r := &above[i]
		if best == nil || r.count[word] > best.count[word] || (r.count[word] == best.count[word] && r.line > above[i-1].line+1) {
			best = r
		}
	}
	if best == nil {
		return nil, nil
	}
	usual, width := usualRow(data)
	if last := &above[len(above)-1]; l.Header == Auto && last.width == width && last.allSpoilt() {
		return last, fmt.Errorf("line %d: %s is not a number; correct it, or give %s if it is a header",
			last.line, number.Quote(last.text), l.Flag("header", "yes"))
	}
	switch {
	case best.width >= width && best.width <= len(usual.cells) && (best.count[word] > 1 || width <= 2):
		return best, nil
	case len(best.cells) == len(usual.cells)-1 && best.width == width-1 && l.fitsOverIndex(best, data):
		*best = best.shifted()
		return best, nil
	case best.count[word] == 1 || l.delimiter == Spaces:
		return nil, nil
	case len(best.cells) == len(usual.cells):
		return best, nil
	}
	return nil, fmt.Errorf("line %d has %d names, but line %d has %d cells; if it is a title, give %s",
		best.line, best.width, usual.line, width, l.Flag("skip-lines", above[len(above)-1].line))
}

// allSpoilt reports whether a row is numbers gone wrong. An empty corner shows a header, and so does
// the apostrophe that [Write] puts before a name.
func (r *row) allSpoilt() bool {
	return r.kind(0) != empty && !slices.ContainsFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 && (cell[0] == '\'' || !isSpoiltNumber(cell)) })
}

// shifted returns the row with an empty cell before it.
func (r *row) shifted() row {
	s := *r
	s.cells, s.kinds, s.width = slices.Concat([][]byte{nil}, r.cells), slices.Concat([]kind{empty}, r.kinds), r.width+1
	return s
}

// fitsOverIndex reports whether words that are one cell short of the data can be a header over an
// index, as R writes. A title may have that many words too, so the first column has to agree.
func (l *layout) fitsOverIndex(header *row, data []row) bool {
	if l.RowNames != Auto {
		return l.RowNames == Yes
	}
	cells, text := column(data, 0), data[0].text
	if data[0].kind(0) == word || (text[0] == '"' && text[len(text)-1] != '"') {
		return true
	}
	isProse := bytes.Contains(header.text, []byte(", ")) && !bytes.Contains(text, []byte(", "))
	isLoose := l.delimiter == Spaces || header.width == 1 || isProse
	header.mayBeTitle = isLoose || !counts(cells)
	if l.delimiter == Spaces && header.width > 1 && indent(header.text) > indent(text) && !repeats(cells) {
		return len(cells) > 1 // The indent is an empty corner, as pandas prints it.
	}
	if isLoose {
		return len(cells) > 1 && (counts(cells) || (header.width > 1 && len(cells) > 2 && riseWithin(1, math.MaxInt, cells)))
	}
	return !repeats(cells)
}

func indent(line []byte) int { return len(line) - len(bytes.TrimLeft(line, " \t")) }
