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
	case header == nil && (l.Header == Yes || (l.Header == Auto && isFrameHeader(data))):
		header, data = &data[0], data[1:]
	}
	l.header = header
	for i := range above {
		if &above[i] != header && len(l.notes) < 5 {
			l.note("line %d is not data, and is left out: %s", above[i].line, number.Quote(above[i].text))
		}
	}
	return data, nil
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
			last.line, number.Quote(last.text), l.flag("header", "yes"))
	}
	switch {
	case best.width >= width && best.width <= len(usual.cells) && (best.count[word] > 1 || width <= 2):
		return best, nil
	case len(best.cells) == len(usual.cells)-1 && best.width == width-1 && l.hasRowLabels(best, data):
		best.cells, best.kinds, best.width = slices.Insert(best.cells, 0, nil), slices.Insert(best.kinds, 0, empty), width
		return best, nil
	case best.count[word] == 1 || l.delimiter == Spaces:
		return nil, nil
	case len(best.cells) == len(usual.cells):
		return best, nil
	}
	return nil, fmt.Errorf("line %d has %d names, but line %d has %d cells; if it is a title, give %s",
		best.line, best.width, usual.line, width, l.flag("skip-lines", above[len(above)-1].line))
}

func (r *row) allSpoilt() bool {
	return !slices.ContainsFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 && !isSpoiltNumber(cell) })
}

// hasRowLabels reports whether a header with one name too few is R's, over a column of row names.
func (l *layout) hasRowLabels(header *row, data []row) bool {
	if l.RowNames != Auto {
		return l.RowNames == Yes
	}
	quotedAlone := data[0].text[0] == '"' && data[0].text[len(data[0].text)-1] != '"'
	return data[0].kind(0) == word || quotedAlone || (header.width > 1 && l.delimiter != Spaces && counts(column(data, 0)))
}

// isFrameHeader reports whether the first row is pandas' numbered header, over its index column.
func isFrameHeader(data []row) bool {
	top := &data[0]
	if len(data) < 2 || top.kind(0) != empty || top.width < 2 || top.count[numeric] != top.width-1 || data[1].kind(0) == empty {
		return false
	}
	return countsFrom(0, top.cells[1:top.width]) || data[1].kind(0) == word || (len(data) > 3 && countsFrom(0, column(data[1:], 0)))
}

func column(data []row, j int) [][]byte {
	cells := make([][]byte, len(data))
	for i := range data {
		cells[i] = data[i].cell(j)
	}
	return cells
}

// countsFrom reports whether the cells are start, start+1 and so on, written as integers.
func countsFrom(start int, cells [][]byte) bool {
	for i, cell := range cells {
		if n, ok := number.Count(cell); !ok || n != start+i {
			return false
		}
	}
	return true
}

func counts(cells [][]byte) bool { return countsFrom(0, cells) || countsFrom(1, cells) }

// riseWithin reports whether the cells are integers from lo to hi, each above the one before.
func riseWithin(lo, hi int, cells [][]byte) bool {
	for _, cell := range cells {
		n, ok := number.Count(cell)
		if !ok || n < lo || n > hi {
			return false
		}
		lo = n + 1
	}
	return true
}

// mostlyFractions reports whether most numbers from the given column on are not plain integers.
func mostlyFractions(data []row, from int) bool {
	balance := 0
	for _, r := range data {
		for j := from; j < r.width; j++ {
			if slices.ContainsFunc(r.cells[j], func(c byte) bool { return c == '.' || c == ',' }) {
				balance++
			} else if r.kinds[j] == numeric {
				balance--
			}
		}
	}
	return balance > 0
}

// questionFirstRow refuses a first row of data that is likely a header. Small tables of integers,
// in which 0,1 or 1,2,3 is common, get the benefit of the doubt.
func (l *layout) questionFirstRow(data []row) error {
	if l.header != nil || l.Header != Auto || len(data) < 2 {
		return nil
	}
	top, below := &data[0], data[1:]
	var cells [][]byte
	for j, role := range l.roles {
		if role != values {
			continue
		}
		if cells = append(cells, top.cell(j)); top.kind(j) == word && below[0].kind(j) != word {
			return fmt.Errorf("line %d, column %d: %s is not a number; correct it, or give %s if the line is a header, or %s if it is a title",
				top.line, j+1, number.Quote(top.cell(j)), l.flag("header", "yes"), l.flag("skip-lines", top.line))
		}
	}
	fractions := mostlyFractions(below, 0)
	pandas := countsFrom(0, cells) && (len(cells) > 2 || (len(cells) == 2 && fractions))
	years := len(cells) > 1 && riseWithin(1800, 2200, cells)
	rising := len(cells) > 2 && riseWithin(0, math.MaxInt, cells[1:]) && (len(cells[0]) == 0 || riseWithin(0, math.MaxInt, cells))
	numbered := (rising || (len(cells) == 2 && countsFrom(1, cells))) && fractions && len(below) >= 3
	switch {
	case pandas || years || numbered:
		return fmt.Errorf("line %d, %s, may be a header that numbers the columns; %s", top.line, number.Quote(top.text), l.either("header"))
	case counts(cells) && l.doubt == "":
		l.doubt = fmt.Sprintf("if line %d, %s, is a header, give %s", top.line, number.Quote(top.text), l.flag("header", "yes"))
	}
	return nil
}
