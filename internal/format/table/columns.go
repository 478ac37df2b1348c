package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spida-solver/spida/internal/format/number"
)

// role is what a column of the file is for.
type role byte

const (
	values  role = iota
	labels       // row names
	skipped      // by the user, or as a second index
	remarks      // words, left out; a number among them is an error
	margin       // empty
	words        // categories
)

// kept reports whether the column is one of the array's.
func (r role) kept() bool { return r == values || r == words }

// A tally counts the kinds of cell in a column of the sample.
type tally struct {
	count  [kinds]int
	spoilt int
}

func tallyOf(data []row, j int) (t tally) {
	for i := range data {
		k := data[i].kind(j)
		if t.count[k]++; k == word && isSpoiltNumber(data[i].cell(j)) {
			t.spoilt++
		}
	}
	return t
}

func (t tally) isText() bool { return t.count[numeric] == 0 && t.count[word] > 2*t.spoilt }

func (l *layout) heading(j int) string {
	if l.header == nil {
		return ""
	}
	return name(l.header.cell(j))
}

// describe names column j for a message.
func (l *layout) describe(j int) string {
	if heading := l.heading(j); heading != "" {
		return fmt.Sprintf("column %d (%s)", j+1, number.Quote([]byte(heading)))
	}
	return fmt.Sprint("column ", j+1)
}

func (l *layout) findRoles(data []row) error {
	usual, width := usualRow(data)
	if l.header != nil {
		width = max(width, l.header.width)
	}
	l.modelLine, l.roles = usual.line, make([]role, max(1, width))
	l.wordy = make([]bool, len(l.roles))
	for j := range l.wordy {
		l.wordy[j] = data[0].kind(j) == word && tallyOf(data, j).count[numeric] == 0
	}
	if l.AllowMissing && l.header == nil && len(usual.cells) > width {
		l.note("column %d is empty, and is left out", width+1)
	}
	if err := l.markSkipped(); err != nil {
		return err
	}
	j := 0
	for ; j < width-1 && l.roles[j] == values && l.heading(j) == "" && tallyOf(data, j).count[empty] == len(data); j++ {
		l.roles[j] = margin
	}
	if j > 0 && l.AllowMissing {
		l.note("column 1 is empty, and is left out")
	}
	if l.roles[j] == values {
		isNames, err := l.settleFirstColumn(data, j)
		if err != nil {
			return err
		}
		if isNames {
			l.roles[j] = labels
		}
	}
	if l.AllowWords {
		l.markWords(data)
	}
	l.markIndexes(data)
	for j := width - 1; j > 0 && l.heading(j) != ""; j-- {
		if l.roles[j] == skipped {
			continue
		}
		if l.roles[j] != values || !tallyOf(data, j).isText() {
			break
		}
		l.roles[j] = remarks
		l.note("%s holds text, and is left out", l.describe(j))
	}
	if !slices.ContainsFunc(l.roles, role.kept) {
		return errors.New("the file has no column of numbers")
	}
	return nil
}

func (l *layout) markSkipped() error {
	for _, wanted := range l.SkipColumns {
		found := false
		for j := range l.roles {
			if wanted == l.heading(j) || wanted == strconv.Itoa(j+1) {
				l.roles[j], found = skipped, true
			}
		}
		if !found && !l.SkipsMayBeAbsent {
			return fmt.Errorf("--skip-columns: there is no column %q; to apply the flag to one file, write it as FILE=%s", wanted, wanted)
		}
	}
	return nil
}

// skips reports whether the user leaves column j out by its number.
func (l *layout) skips(j int) bool { return slices.Contains(l.SkipColumns, strconv.Itoa(j+1)) }

// markIndexes leaves out the further indexes that a table gets from several levels, or from being
// saved again and again, and warns of the columns that only look like one.
func (l *layout) markIndexes(data []row) {
	if l.header == nil {
		return
	}
	leading := slices.Contains(l.roles, labels)
	for j, role := range l.roles {
		if !role.kept() {
			continue
		}
		advice := l.Flag("skip-columns", j+1)
		switch heading := l.heading(j); {
		case l.RowNames != No && (IsLostIndex(heading) || (leading && heading == "")) && j+1 < len(l.roles):
			l.roles[j] = skipped
			l.note("%s is taken for an index, and is left out; if it is data, give it another name", l.describe(j))
			continue
		case heading == "" && (j > 0 || l.RowNames != No), leading && l.weighCounting(data, j) >= even && j+1 < len(l.roles):
			l.note("%s is read as data; if it is an index, give %s", l.describe(j), advice)
		}
		leading = false
	}
}
