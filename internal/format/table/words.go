package table

import (
	"bytes"
	"maps"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/limits"
)

// holdsWords reports whether column j is one of categories. What looks like spoilt numbers, as "1st"
// and "$3" do, counts only if a few values come again and again.
func holdsWords(data []row, j int) bool {
	const fewLevels = 8
	t := tallyOf(data, j)
	if t.count[word] == 0 || t.count[word] < t.count[numeric] {
		return false
	}
	cells := column(data, j)
	slices.SortFunc(cells, bytes.Compare)
	levels := len(slices.CompactFunc(cells, bytes.Equal))
	return t.count[word] > 2*t.spoilt || (t.count[numeric] == 0 && levels <= min(fewLevels, len(data)/2))
}

// markWords gives the columns of categories their role. A first column of words names the rows only
// if none repeats.
func (l *layout) markWords(data []row) {
	for j, role := range l.roles {
		switch named := role == labels && l.RowNames == Auto && (l.header == nil || l.heading(j) != "") && holdsWords(data, j); {
		case role == values && holdsWords(data, j), named && repeats(column(data, j)):
			l.roles[j] = words
		case named:
			l.note("%s is taken for the names of the rows; if it is data, give %s", l.describe(j), l.Flag("row-names", "no"))
		}
	}
}

// firstDataAmongWords is firstData for a table whose rows may have no numbers: the data start below
// the first heading that is as wide as they are.
func firstDataAmongWords(sample []row) int {
	first := firstData(sample)
	usual, width := usualRow(sample[len(sample)/2:])
	if header := slices.IndexFunc(sample[:first], func(r row) bool { return r.width >= width }); header >= 0 && usual.count[word] > 0 {
		return header + 1
	}
	return first
}

// commonDelimiter returns a delimiter that every row has, for a table with no numbers to show one.
func commonDelimiter(sample []row) byte {
	for _, delimiter := range []byte("\t;|,") {
		if !slices.ContainsFunc(sample, func(r row) bool { return bytes.IndexByte(r.text, delimiter) < 0 }) {
			return delimiter
		}
	}
	return OneColumn
}

// A vocabulary numbers the words of a column.
type vocabulary map[string]int

func (v vocabulary) add(cell []byte) error {
	if _, known := v[string(cell)]; known || isMissing(cell) {
		return nil
	}
	v[string(cell)] = 0
	if len(v)%(1<<16) > 0 {
		return nil
	}
	return limits.Check("the words of a column", 128, len(v))
}

// levels numbers the words in sorted order, and returns them.
func (v vocabulary) levels() []string {
	sorted := slices.Sorted(maps.Keys(v))
	for k, cell := range sorted {
		v[cell], sorted[k] = k, name([]byte(cell))
	}
	return sorted
}

func (v vocabulary) code(cell []byte) float64 {
	if k, known := v[string(cell)]; known {
		return float64(k)
	}
	return math.NaN()
}
