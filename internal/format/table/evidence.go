package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/spida-solver/spida/internal/format/number"
)

// A score weighs one reading of a table against another: that its first row or column holds names,
// against that it is data. Clues add up, and [layout.settle] is the one rule that acts on the sum.
type score int

const (
	possible score = 1 // data, with a warning
	even     score = 3 // an error that names the flag
	likely   score = 4 // names, with a warning
	certain  score = 6 // names
	support        = certain - likely
)

// Rising integers between these look like years.
const firstYear, lastYear = 1800, 2200

// settle reports whether the subject is taken for what it may be, in place of data.
func (l *layout) settle(s score, subject, what, flag string) (bool, error) {
	switch {
	case s >= certain:
	case s >= likely:
		l.note("%s is taken for %s; if it is data, give %s", subject, what, l.Flag(flag, "no"))
	case s >= even:
		return false, errors.New(subject + " may be " + what + " and not data; " + l.either(flag))
	case s >= possible:
		advice := fmt.Sprintf("if %s is %s, give %s", subject, what, l.Flag(flag, "yes"))
		if l.note("%s is read as data; if it is %s, give %s", subject, what, l.Flag(flag, "yes")); l.doubt == "" {
			l.doubt = advice
		}
	}
	return s >= likely, nil
}

// settleFirstRow reports whether a first row that has numbers is the header.
func (l *layout) settleFirstRow(data []row) (bool, error) {
	if l.Header == No || len(data) < 2 {
		return false, nil
	}
	top, below := &data[0], data[1:]
	subject, what := fmt.Sprintf("line %d, %s,", top.line, number.Quote(top.text)), "a header"
	first := 0
	for top.kind(first) == empty && first < top.width && tallyOf(below, first).count[empty] == len(below) {
		first++
	}
	s, isShort := l.weighCorner(top, below, first)
	shifted := *top
	if isShort {
		shifted = top.shifted()
	}
	if s > 0 {
		what, first = "a header over an index", first+1
	}
	var cells [][]byte
	var columns []int
	for j := first; j < shifted.width && l.Header == Auto; j++ {
		if tallyOf(below, j).count[numeric] == 0 || l.skips(j) || (j == first && s == 0 && l.RowNames == Yes) {
			continue
		}
		if shifted.kind(j) == word && below[0].kind(j) != word && s < likely {
			return false, fmt.Errorf("line %d, column %d: %s is not a number; correct it, or give %s if the line is a header, or %s if it is a title",
				top.line, j+1, number.Quote(shifted.cell(j)), l.Flag("header", "yes"), l.Flag("skip-lines", top.line))
		}
		cells, columns = append(cells, shifted.cell(j)), append(columns, j)
	}
	if s += weighNumbering(cells, columns, below); l.Header == Yes {
		s = certain
	}
	isHeader, err := l.settle(s, subject, what, "header")
	if isHeader {
		*top = shifted
	}
	return isHeader, err
}

// weighCorner scores a first row that has no cell, or an empty one, over column j and nowhere else.
func (l *layout) weighCorner(top *row, below []row, j int) (s score, isShort bool) {
	usual, width := usualRow(below)
	cells, t := column(below, j), tallyOf(below, j)
	isIndex := t.isText() || (len(cells) > 1 && counts(cells))
	switch {
	case l.RowNames == No || t.count[empty]+t.count[missing] > 0:
	case j == 0 && top.count[empty] == 0 && top.width == width-1 && len(usual.cells) == width && (isIndex || l.RowNames == Yes):
		return likely, true
	case top.kind(j) != empty || top.width < j+2 || slices.Contains(top.kinds[j+1:top.width], empty):
	case isIndex:
		return certain, false
	case allCounts(cells) || (len(cells) > 2 && isMonotone(cells)):
		return likely, false
	default:
		return possible, false // A matrix may have a hole there.
	}
	return 0, false
}

// weighNumbering scores how much the cells, which stand over the given columns, look like labels.
// In small tables of integers, 0,1 and 1,2,3 are common.
func weighNumbering(cells [][]byte, columns []int, below []row) score {
	const few, many = 3, 8
	fractions := mostlyFractions(below, 0)
	switch n := len(cells); {
	case n == 0:
	case countsFrom(0, cells) && (n > 2 || (n == 2 && fractions)), // as pandas writes
		n > 1 && riseWithin(firstYear, lastYear, cells),
		(n > 2 && riseWithin(0, math.MaxInt, cells) || n == 2 && countsFrom(1, cells)) && fractions && len(below) >= few:
		return even
	case len(below) < 2 || slices.ContainsFunc(below, func(r row) bool { return slices.EqualFunc(r.pick(columns), cells, slices.Equal) }):
	case counts(cells) && (n > 1 || countsFrom(0, cells)),
		n >= many && isMonotone(cells) && !isMonotone(below[0].pick(columns)),
		n > 1 && len(below) >= few && isMonotone(cells) && standApart(cells, columns, below):
		return possible
	}
	return 0
}

var (
	indexName = regexp.MustCompile(`(?i)^(id|index|idx|row|rowid|row_id|level_\d|#|no\.|nr\.?)$`)
	axisName  = regexp.MustCompile(`(?i)^(t|time(stamp)?|date|year|month|week|day|frame|step|wave(length|number))($|[^a-z])`)
	// lostIndex matches what pandas and R call an index without a name, once they have read it back.
	lostIndex = regexp.MustCompile(`^(Unnamed: 0(\.\d+)*|\.\.\.1|__index_level_\d+__)$`)
)

// IsIndexName reports whether a heading is one that an index often has.
func IsIndexName(heading string) bool { return indexName.MatchString(heading) }

// IsLostIndex reports whether a heading is what pandas or R gives to an index that had none.
func IsLostIndex(heading string) bool { return lostIndex.MatchString(heading) }

// settleFirstColumn reports whether column j, the first, holds the names of the rows.
func (l *layout) settleFirstColumn(data []row, j int) (bool, error) {
	if l.RowNames != Auto || !slices.Contains(l.roles[j+1:], values) {
		return l.RowNames == Yes, nil
	}
	cells, s := column(data, j), certain
	switch isText := tallyOf(data, j).isText(); {
	case l.header != nil && l.header.mayBeTitle && !isText:
		s = likely
	case l.header != nil && (l.heading(j) == "" || IsLostIndex(l.heading(j))):
	case isText && !l.AllowWords && repeats(cells):
		s -= support
	case isText:
	case l.Vector && len(l.roles) == 2 && len(data) > 2 && l.doubt == "" && counts(cells):
		s = likely // Two columns cannot be a vector.
	default:
		s = l.weighCounting(data, j)
	}
	return l.settle(s, l.describe(j), "the names of the rows", "row-names")
}

// weighCounting scores how much column j, of numbers, looks like an index.
func (l *layout) weighCounting(data []row, j int) score {
	const few, many = 3, 8
	switch cells := column(data, j); {
	case IsIndexName(l.heading(j)), counts(cells) && (len(data) >= many || (len(data) >= few && mostlyFractions(data, j+1))):
		return even
	case counts(cells) && len(data) >= few, len(data) >= many && riseWithin(0, math.MaxInt, cells):
		return possible
	case l.AllowWords: // In a frame, a year or a time is as likely to be a variable.
	case len(data) >= few && riseWithin(firstYear, lastYear, cells),
		len(data) >= few && isMonotone(cells) && axisName.MatchString(l.heading(j)),
		l.header == nil && (len(data) > few && stepsEvenly(cells) || len(data) >= many && isMonotone(cells)):
		return possible
	}
	return 0
}
