package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// A layout is what the first rows show about a table.
type layout struct {
	*Request
	delimiter byte
	header    *row
	firstLine int    // of the data
	modelLine int    // a line with the usual number of cells
	roles     []role // of the file's columns; any further cells are empty
	wordy     []bool // whether a column of the sample has words and no numbers
	marked    []row  // the lines of the sample that start as comments do
	notes     []string
	doubt     string
}

// A row is one of the sample from which the layout is worked out.
type row struct {
	text  []byte
	line  int
	cells [][]byte
	kinds []kind
	count [kinds]int
	width int // up to the last cell that is not empty
	// mayBeTitle is set for a header that fits only if the first column is an index.
	mayBeTitle bool
}

func (r *row) cell(j int) []byte {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return nil
}

func (r *row) kind(j int) kind {
	if j < len(r.kinds) {
		return r.kinds[j]
	}
	return empty
}

func (r *row) split(delimiter byte) (err error) {
	for s := split(r.text, delimiter); !s.done; {
		if r.cells, err = limits.Grow("a row of the table", r.cells, 1, 48); err != nil {
			return err
		}
		cell := s.next()
		k := classify(cell)
		r.cells, r.kinds = append(r.cells, cell), append(r.kinds, k)
		if r.count[k]++; k != empty {
			r.width = len(r.cells)
		}
	}
	return nil
}

func findLayout(f *input.File, request *Request) (*layout, error) {
	l := &layout{Request: request, delimiter: request.Delimiter}
	sample, err := l.readSample(f)
	if err != nil {
		return nil, err
	}
	if l.delimiter == 0 {
		if err := l.chooseDelimiter(sample); err != nil {
			return nil, err
		}
	}
	for i := range sample {
		if err := sample[i].split(l.delimiter); err != nil {
			return nil, err
		}
	}
	data, err := l.findHeader(sample)
	if err != nil {
		return nil, err
	}
	l.firstLine = data[0].line
	if err := l.findRoles(data); err != nil {
		return nil, err
	}
	l.admitMarked()
	return l, nil
}

func (l *layout) readSample(f *input.File) ([]row, error) {
	const mostRows, fewestRows, enoughBytes, mostBytes = 200, 8, 256 << 10, 16 << 20
	r, err := newRecords(f, &l.Options)
	if err != nil {
		return nil, err
	}
	var sample []row
	size := 0
	r.isData = func(text []byte, line int) bool {
		if len(l.marked) == mostRows && len(sample) <= 1 { // Those next to the data matter most.
			l.marked = slices.Delete(l.marked, 0, 1)
		}
		if len(l.marked) < mostRows && len(text) < mostBytes/mostRows {
			l.marked = append(l.marked, row{text: slices.Clone(text), line: line})
		}
		return false
	}
	for len(sample) < mostRows && (size < enoughBytes || len(sample) < fewestRows) && (size < mostBytes || len(sample) < 2) && r.scan() {
		if bytes.IndexByte(r.text, 0) >= 0 {
			return nil, fmt.Errorf("line %d has a NUL byte, so the file is neither text nor .npy, .npz, Parquet, .xlsx or a MAT-file", r.line)
		}
		sample, size = append(sample, row{text: slices.Clone(r.text), line: r.line}), size+len(r.text)
	}
	footer := l.footer()
	for footer > 0 && r.scan() {
		footer--
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	if l.allMarked(sample) {
		sample, l.marked = slices.Concat(sample, l.marked), nil
		slices.SortFunc(sample, func(a, b row) int { return a.line - b.line })
	}
	if len(sample) <= footer {
		return nil, errors.New("the file is empty: it has no rows of numbers")
	}
	if l.delimiter == 0 {
		l.delimiter = r.declared
	}
	return sample[:len(sample)-footer], nil
}

// usualRow returns the first row that has the most common number of cells, and the width of the
// widest such row.
func usualRow(data []row) (usual *row, width int) {
	votes := map[int]int{}
	for _, r := range data {
		votes[len(r.cells)]++
	}
	usual = &data[0]
	for i := range data {
		if votes[len(data[i].cells)] > votes[len(usual.cells)] {
			usual = &data[i]
		}
	}
	for _, r := range data {
		if len(r.cells) == len(usual.cells) {
			width = max(width, r.width)
		}
	}
	return usual, width
}

func (l *layout) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}
