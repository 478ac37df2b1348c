// Package parquet reads the flat tables of Parquet files. Its columns get the roles that they would
// have in a text table.
package parquet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/table"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

type reader struct {
	*table.Request
	file    *parquet.File
	rows    int
	columns []*column // of the array
	labels  *column
	notes   []string
}

func damaged(cause any) error {
	return fmt.Errorf("the Parquet file is cut short or damaged (%v)", cause)
}

// rescue turns the library's panic at a damaged file into an error.
func rescue(err *error) {
	if fault := recover(); fault != nil {
		*err = damaged(fault)
	}
}

// Read returns the share of the table, with NaN for a null. Of the request's options, those about
// columns apply.
func Read(content *io.SectionReader, request table.Request, share nd.Share) (a *nd.Array, err error) {
	defer rescue(&err)
	r := &reader{Request: &request}
	if r.file, err = parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, damaged(err)
	}
	if r.rows = int(r.file.NumRows()); request.SkipFooter != nil {
		r.rows = max(0, r.rows-*request.SkipFooter)
	}
	if err := cmp.Or(r.dropSkipped(), r.findLabels(), r.dropWords()); err != nil {
		return nil, err
	}
	if a, err = share.New([]int{r.rows, len(r.columns)}, false); err != nil {
		return nil, err
	}
	if err := a.Allocate(); err != nil {
		return nil, err
	}
	a.Notes = r.notes
	return a, cmp.Or(r.readLabels(a), r.readColumns(a))
}

func (r *reader) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *reader) dropSkipped() error {
	unknown, isHalf := slices.Clone(r.SkipColumns), halves(r.file)
	for j, source := range r.file.Root().Columns() {
		names := func(wanted string) bool { return wanted == source.Name() || wanted == strconv.Itoa(j+1) }
		if slices.ContainsFunc(r.SkipColumns, names) {
			unknown = slices.DeleteFunc(unknown, names)
			continue
		}
		c := newColumn(source, isHalf[source.Name()])
		if c.number == nil && c.word == nil {
			return fmt.Errorf("column %q holds lists or records; to leave it out, give %s", c.Name(), r.Flag("skip-columns", j+1))
		}
		r.columns = append(r.columns, c)
	}
	if len(unknown) > 0 && !r.SkipsMayBeAbsent {
		return fmt.Errorf("--skip-columns: there is no column %q; to apply the flag to one file, write it as FILE=%[1]s", unknown[0])
	}
	return nil
}

// findLabels takes the names of the rows from pandas' index, or else from a first column of words.
func (r *reader) findLabels() error {
	if r.RowNames == table.No || len(r.columns) < 2 {
		return nil
	}
	var pandas struct {
		Index []any `json:"index_columns"`
	}
	metadata, _ := r.file.Lookup("pandas")
	_ = json.Unmarshal([]byte(metadata), &pandas) // Without it there is no index.
	r.columns = slices.DeleteFunc(r.columns, func(c *column) bool {
		isIndex := slices.Contains(pandas.Index, any(c.Name()))
		switch {
		case isIndex && r.labels == nil:
			r.labels = c
		case isIndex || table.IsLostIndex(c.Name()):
			r.note("column %q is taken for an index, and is left out; if it is data, give %s", c.Name(), r.Flag("row-names", "no"))
		default:
			return false
		}
		return true
	})
	if len(r.columns) < 2 || (r.labels != nil && r.RowNames == table.Yes) {
		return nil
	}
	first := r.columns[0]
	isNames := r.RowNames == table.Yes || (r.labels == nil && first.word != nil)
	if isNames && r.RowNames == table.Auto && r.AllowWords {
		words, err := r.vocabulary(first)
		if isNames = len(words) == r.rows; err != nil {
			return err
		}
	}
	switch {
	case isNames:
		if r.labels, r.columns = first, r.columns[1:]; r.RowNames == table.Auto {
			r.note("column %q is taken for the names of the rows; if it is data, give %s", first.Name(), r.Flag("row-names", "no"))
		}
	case table.IsIndexName(first.Name()):
		r.note("column %q is read as data; if it is an index, give %s", first.Name(), r.Flag("skip-columns", first.Name()))
	}
	return nil
}

// dropWords leaves out the last columns if they hold words, unless a frame is asked for.
func (r *reader) dropWords() error {
	hasWords := func(c *column) bool { return c.word != nil && !r.AllowWords }
	for len(r.columns) > 0 && hasWords(r.columns[len(r.columns)-1]) {
		r.note("column %q holds text or dates, and is left out", r.columns[len(r.columns)-1].Name())
		r.columns = r.columns[:len(r.columns)-1]
	}
	if j := slices.IndexFunc(r.columns, hasWords); j >= 0 {
		name := r.columns[j].Name()
		return fmt.Errorf("column %q holds text or dates; to leave it out, give %s", name, r.Flag("skip-columns", name))
	}
	if len(r.columns) == 0 {
		return errors.New("the file has no column of numbers")
	}
	return nil
}

// vocabulary returns the words of a column as keys.
func (r *reader) vocabulary(c *column) (map[string]int, error) {
	if err := limits.Check("the words of a column", 64, r.rows); err != nil {
		return nil, err
	}
	words := map[string]int{}
	err := c.each(0, r.rows, func(_ int, values []parquet.Value) {
		for _, v := range values {
			words[c.label(v)] = 0
		}
	})
	delete(words, "")
	return words, err
}

func (r *reader) readLabels(a *nd.Array) error {
	w := a.Window()
	if r.labels == nil {
		return nil
	}
	if err := limits.Check("the row names", 32, w.Rows()); err != nil {
		return err
	}
	a.RowNames = make([]string, w.Rows())
	return r.labels.each(w.Top, w.Bottom, func(i int, values []parquet.Value) {
		for k, v := range values {
			a.RowNames[i+k] = r.labels.label(v)
		}
	})
}

func (r *reader) readColumns(a *nd.Array) error {
	const perCacheLine = 8
	w := a.Window()
	a.ColumnNames = make([]string, w.Cols())
	levels, errs := make([][]string, w.Cols()), make([]error, w.Cols())
	shards := parallel.Shards(w.Cols(), perCacheLine)
	parallel.For(shards, func(shard int) {
		lo, hi := parallel.Span(w.Cols(), shards, shard, 1)
		for j := lo; j < hi; j++ {
			c := r.columns[w.Left+j]
			a.ColumnNames[j] = c.Name()
			levels[j], errs[j] = r.readColumn(c, a.Data[min(j, len(a.Data)):], w)
		}
	})
	if r.AllowWords {
		a.Levels = levels
	}
	return cmp.Or(errs...)
}

// readColumn stores the window's rows of a column at the stride of its width. It returns the words, if any.
func (r *reader) readColumn(c *column, dst []float64, w nd.Window) (levels []string, err error) {
	number, stride := c.number, w.Cols()
	if c.word != nil {
		codes, err := r.vocabulary(c)
		if err != nil {
			return nil, err
		}
		levels = slices.Sorted(maps.Keys(codes))
		for k, word := range levels {
			codes[word] = k
		}
		number = func(v parquet.Value) float64 {
			if code, ok := codes[c.word(v)]; ok {
				return float64(code)
			}
			return math.NaN()
		}
	}
	return levels, c.each(w.Top, w.Bottom, func(i int, values []parquet.Value) {
		for k, v := range values {
			if v.IsNull() {
				dst[(i+k)*stride] = math.NaN()
			} else {
				dst[(i+k)*stride] = number(v)
			}
		}
	})
}
