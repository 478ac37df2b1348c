package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/spida-solver/spida/internal/format/number"
)

// role is what a column of the file is for.
type role byte

const (
	values  role = iota
	labels       // row names
	skipped      // by the user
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
	if l.roles[j] == values && l.holdsLabels(data, j) {
		if l.roles[j] = labels; l.RowNames == Auto && !l.AllowWords && repeats(column(data, j)) {
			l.note("%s is taken for the names of the rows, though they repeat, and is left out of the numbers", l.describe(j))
		}
	}
	if l.AllowWords {
		l.markWords(data)
	}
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

func repeats(cells [][]byte) bool {
	slices.SortFunc(cells, bytes.Compare)
	return len(slices.CompactFunc(cells, bytes.Equal)) < len(cells)
}

func (l *layout) markSkipped() error {
	for _, wanted := range l.SkipColumns {
		found := false
		for j := range l.roles {
			if wanted == l.heading(j) || wanted == strconv.Itoa(j+1) {
				l.roles[j], found = skipped, true
			}
		}
		if !found {
			return fmt.Errorf("--skip-columns: there is no column %q; to apply the flag to one file, write it as FILE=%s", wanted, wanted)
		}
	}
	return nil
}

// holdsLabels reports whether column j, the first, plainly holds the names of the rows.
func (l *layout) holdsLabels(data []row, j int) bool {
	if l.RowNames != Auto || j+1 == len(l.roles) {
		return l.RowNames == Yes
	}
	if l.header != nil && (l.heading(j) == "" || l.heading(j) == "Unnamed: 0") {
		return true
	}
	// Two columns cannot be a vector, unless the first one numbers the rows.
	numbered := l.Vector && len(l.roles) == 2 && len(data) > 2 && l.doubt == "" && counts(column(data, 0))
	return numbered || tallyOf(data, j).isText()
}

var indexName = regexp.MustCompile(`(?i)^(id|index|idx|row|rowid|row_id|#|no\.|nr\.?)$`)

// questionFirstColumn refuses a first column of data that likely numbers the rows.
func (l *layout) questionFirstColumn(data []row) error {
	j := slices.IndexFunc(l.roles, role.kept)
	if l.RowNames != Auto || slices.Contains(l.roles, labels) || !slices.ContainsFunc(l.roles[j+1:], role.kept) {
		return nil
	}
	const plenty, few = 8, 3
	counting := counts(column(data, j))
	switch {
	case indexName.MatchString(l.heading(j)):
		return fmt.Errorf("%s may be an index and not data; %s", l.describe(j), l.either("row-names"))
	case counting && (len(data) >= plenty || (len(data) >= few && mostlyFractions(data, j+1))):
		return fmt.Errorf("%s counts %s, %s, %s, …, so it may be an index and not data; %s",
			l.describe(j), data[0].cell(j), data[1].cell(j), data[2].cell(j), l.either("row-names"))
	}
	return nil
}
