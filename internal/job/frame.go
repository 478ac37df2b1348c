package job

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/format/nd"
)

// A Frame is a real matrix whose columns may have names, and may hold words. A missing cell is NaN.
type Frame struct {
	*nd.Array
	// Source is what messages call it, such as its file.
	Source string
}

func (f Frame) size() (rows, cols int) { return nd.Flat(f.Shape) }

// name returns the name of column j, or x1, x2, … if it has none.
func (f Frame) name(j int) string {
	if f.ColumnNames != nil && f.ColumnNames[j] != "" {
		return f.ColumnNames[j]
	}
	return "x" + strconv.Itoa(j+1)
}

func (f Frame) levels(j int) []string {
	if f.Levels == nil {
		return nil
	}
	return f.Levels[j]
}

// place names row i for a message.
func (f Frame) place(i int) string {
	if f.Lines != nil {
		return fmt.Sprintf("%s: line %d", f.Source, f.Lines[i])
	}
	return fmt.Sprintf("%s: row %d", f.Source, i+1)
}

// index returns the columns by name.
func (f Frame) index() (map[string]int, error) {
	_, cols := f.size()
	index := make(map[string]int, cols)
	for j := range cols {
		if first, taken := index[f.name(j)]; taken {
			return nil, fmt.Errorf("%s: columns %d and %d are both called %q; rename one", f.Source, first+1, j+1, f.name(j))
		}
		index[f.name(j)] = j
	}
	return index, nil
}

// find returns the column that has a name or, failing that, a number from 1.
func (f Frame) find(name string) (int, error) {
	const listed = 12
	_, cols := f.size()
	var names []string
	for j := range cols {
		if f.name(j) == name {
			return j, nil
		}
		if j < listed {
			names = append(names, f.name(j))
		}
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= cols {
		return n - 1, nil
	}
	if cols > listed {
		names = append(names, "…")
	}
	return 0, fmt.Errorf("%s has no column %q; it has %s", f.Source, name, strings.Join(names, ", "))
}

// column returns a copy of column j, as a frame.
func (f Frame) column(j int) Frame {
	rows, cols := f.size()
	values := make([]float64, rows)
	if f.Sparse != nil {
		unit := make([]float64, cols)
		unit[j] = 1
		f.Sparse.MulVec(values, unit)
	}
	for i := 0; i < rows && f.Sparse == nil; i++ {
		values[i] = f.Data[i*cols+j]
	}
	return Frame{&nd.Array{Shape: []int{rows}, Data: values, ColumnNames: []string{f.name(j)}, Levels: [][]string{f.levels(j)}, Lines: f.Lines}, f.Source}
}

// missing returns a column in which row i has no value, or −1. It looks at the columns that are used, or at all.
func (f Frame) missing(i int, used map[int]bool) int {
	_, cols := f.size()
	var index []int32
	var values []float64
	if f.Sparse != nil {
		index, values = f.Sparse.Row(i)
	} else {
		values = f.Data[i*cols:][:cols]
	}
	for k := vector.FirstNonFinite(values); k >= 0 && k < len(values); k++ {
		j := k
		if index != nil {
			j = int(index[k])
		}
		if math.IsNaN(values[k]) && (used == nil || used[j]) {
			return j
		}
	}
	return -1
}

// completeRows lists the rows that have no missing cell in any of the frames. Unless drop, the others are an error.
func completeRows(drop bool, used map[int]bool, frames ...Frame) (complete []int, err error) {
	rows, _ := frames[0].size()
	for i := range rows {
		at := slices.IndexFunc(frames, func(f Frame) bool { return f.missing(i, used) >= 0 })
		if at < 0 {
			complete = append(complete, i)
		} else if f := frames[at]; err == nil {
			err = fmt.Errorf("%s has no value for %q", f.place(i), f.name(f.missing(i, used)))
		}
	}
	switch lacking := rows - len(complete); {
	case lacking == rows:
		return nil, errors.Join(err, errors.New("every row has a missing cell; leave out such a column with --skip-columns"))
	case lacking > 0 && !drop:
		return nil, fmt.Errorf("%w; to leave out the rows with missing cells (%d of %d), give --drop-missing", err, lacking, rows)
	}
	return complete, nil
}

// word returns the text of a value in column j.
func (f Frame) word(j int, value float64) string {
	if levels := f.levels(j); levels != nil {
		return levels[int(value)]
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// wordsIn returns, in order, the words that the listed rows of a single column hold.
func (f Frame) wordsIn(rows []int) (words []string) {
	seen := make([]bool, len(f.levels(0)))
	for _, i := range rows {
		seen[int(f.Data[i])] = true
	}
	for k, word := range f.levels(0) {
		if seen[k] {
			words = append(words, word)
		}
	}
	return words
}
