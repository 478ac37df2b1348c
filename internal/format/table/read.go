package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// Read returns the share of the table in f. It goes over the text twice, first to count the rows,
// so that it holds nothing but the share.
func Read(f *input.File, request Request, share nd.Share) (*nd.Array, error) {
	l, err := findLayout(f, &request)
	if err != nil {
		return nil, err
	}
	s, err := l.survey(f)
	if err != nil {
		return nil, err
	}
	p, err := newParser(s, share)
	if err != nil {
		return nil, err
	}
	return p.array, p.readRows(f)
}

type parser struct {
	*survey
	array  *nd.Array
	window nd.Window
}

func newParser(s *survey, share nd.Share) (*parser, error) {
	var names []string
	var levels [][]string
	for j, role := range s.roles {
		if role.kept() {
			names, levels = append(names, s.heading(j)), append(levels, s.vocabularies[j].levels())
		}
	}
	a, err := share.New([]int{s.rows, len(names)}, s.isComplex)
	if err != nil {
		return nil, err
	}
	w := a.Window()
	if a.Notes, a.Doubt = s.notes, s.doubt; s.header != nil {
		a.ColumnNames = slices.Clone(names[w.Left:w.Right])
	}
	if slices.Contains(s.roles, labels) {
		if err := limits.Check("the row names", 32, w.Rows()); err != nil {
			return nil, err
		}
		a.RowNames = make([]string, w.Rows())
	}
	if s.AllowWords {
		if err := limits.Check("the line numbers", 8, w.Rows()); err != nil {
			return nil, err
		}
		a.Levels, a.Lines = levels[w.Left:w.Right], make([]int, w.Rows())
	}
	return &parser{s, a, w}, a.Allocate()
}

// A batch is consecutive rows, which the threads share.
type batch struct {
	text  []byte
	rows  []span
	first int
}

type span struct{ start, end, line int }

func (p *parser) readRows(f *input.File) error {
	const batchBytes, batchRows = 1 << 20, 1 << 15
	r, err := newRecords(f, &p.Options)
	if err != nil {
		return err
	}
	r.isData = p.isData
	b, i := batch{first: p.window.Top}, 0
	for i < p.window.Bottom && r.scan() {
		if r.line < p.firstLine {
			continue
		}
		if i++; i <= p.window.Top {
			continue
		}
		b.rows, b.text = append(b.rows, span{len(b.text), len(b.text) + len(r.text), r.line}), append(b.text, r.text...)
		if len(b.text) >= batchBytes || len(b.rows) == batchRows || i == p.window.Bottom {
			if err := p.parseBatch(b); err != nil {
				return err
			}
			b = batch{b.text[:0], b.rows[:0], i}
		}
	}
	if i < p.window.Bottom {
		return cmp.Or(r.err(), errors.New("the file changed while it was read"))
	}
	return nil
}

func (p *parser) parseBatch(b batch) error {
	errs := make([]error, parallel.Shards(len(b.text), 32<<10))
	parallel.For(len(errs), func(shard int) {
		lo, hi := parallel.Span(len(b.rows), len(errs), shard, 1)
		for k := lo; k < hi && errs[shard] == nil; k++ {
			row := b.rows[k]
			errs[shard] = p.parseRow(b.text[row.start:row.end], b.first+k, row.line)
		}
	})
	return cmp.Or(errs...)
}

// parseRow stores row i of the matrix.
func (p *parser) parseRow(text []byte, i, line int) error {
	cells, w, width := split(text, p.delimiter), p.window, p.array.Width()
	dst := p.array.Data[(i-w.Top)*w.Cols()*width:][:w.Cols()*width]
	before := w.Left // columns of values that come before the share
	if p.AllowWords {
		p.array.Lines[i-w.Top] = line
	}
	for j, role := range p.roles {
		var err error
		switch {
		case cells.done && role.kept():
			return p.raggedError(i, line, j)
		case !role.kept():
			err = p.parseOther(cells.next(), role, i)
		case before > 0 || len(dst) == 0:
			before--
			cells.next()
		case role == words:
			cell := cells.next()
			if dst[0] = p.vocabularies[j].code(cell); isMissing(cell) {
				err = p.parseValue(cell, dst[:width], i, j)
			}
			dst = dst[width:]
		default:
			cells.skipSpaces()
			// With decimal commas between commas, only the quotes tell where a number ends.
			if v, n := number.Prefix(cells.rest, p.mark); n > 0 && cells.endsAt(n) && v-v == 0 && p.mark != p.delimiter {
				dst[0] = v
				cells.advance(n)
			} else {
				err = p.parseValue(cells.next(), dst[:width], i, j)
			}
			dst = dst[width:]
		}
		if err != nil {
			return fmt.Errorf("line %d, %s: %w", line, p.describe(j), err)
		}
	}
	count := len(p.roles)
	for j := count; !cells.done; j++ {
		if len(cells.next()) > 0 {
			count = j + 1
		}
	}
	if count > len(p.roles) {
		return p.raggedError(i, line, count)
	}
	return nil
}

func (p *parser) parseOther(cell []byte, role role, i int) error {
	switch {
	case role == labels:
		p.array.RowNames[i-p.window.Top] = name(cell)
	case role == margin && len(cell) > 0, role == remarks && classify(cell) == numeric:
		return fmt.Errorf("%s is in a column whose first rows hold no numbers; write NaN for a missing value, or leave the column out with --skip-columns",
			number.Quote(cell))
	}
	return nil
}

func (p *parser) parseValue(cell []byte, dst []float64, i, j int) error {
	re, im, ok := parse(cell, p.mark)
	switch {
	case ok && (re-re == 0 || p.AllowInfinite && math.IsInf(re, 0)) && im-im == 0:
		copy(dst, []float64{re, im})
	case ok:
		return fmt.Errorf("%s is not a finite number", number.Quote(cell))
	case isMissing(cell) && p.AllowMissing:
		dst[0] = math.NaN()
	case len(cell) == 0:
		return errors.New("the cell is empty, and this input cannot have missing values")
	case isMissing(cell):
		return fmt.Errorf("the cell is %s, and this input cannot have missing values", cell)
	default:
		return fmt.Errorf("%s is not a number%s", number.Quote(cell), p.advice(cell, i, j))
	}
	return nil
}

// advice returns the end of the message for a cell that is not a number.
func (p *parser) advice(cell []byte, i, j int) string {
	switch mark := map[byte]string{'.': "point", ',': "comma"}[p.mark]; {
	case classify(cell) == numeric && p.markLine > 0:
		return fmt.Sprintf(" with a decimal %s, which line %d uses; write all numbers alike", mark, p.markLine)
	case classify(cell) == numeric:
		return fmt.Sprintf(" with a decimal %s; see --decimal", mark)
	case classify(cell) == missing:
		return ""
	case p.wordy[j] && j > 0:
		return "; to leave the column out, give " + p.Flag("skip-columns", j+1)
	case isSpoiltNumber(cell) && !p.wordy[j]:
		return "; write it as in -1234.5, with nothing around it"
	case i > 0 && i == p.rows-1 && j == 0:
		return p.footerAdvice()
	}
	advice := ""
	if !p.wordy[j] && i > 0 {
		advice = "; if it marks a missing cell, write NA"
	}
	if j == 0 && len(p.roles) > 1 {
		advice += "; if the column names the rows, give " + p.Flag("row-names", "yes")
	}
	return advice
}

func (p *parser) footerAdvice() string {
	return "; if the line is a footer, give " + p.Flag("skip-footer", p.footer()+1)
}

func (p *parser) raggedError(i, line, count int) error {
	advice := ""
	switch {
	case p.doubt != "":
		advice = "; " + p.doubt
	case i == 0:
		advice = "; if the line is a title, give " + p.Flag("skip-lines", line)
	case i == p.rows-1:
		advice = p.footerAdvice()
	}
	return fmt.Errorf("line %d ends after column %d, but line %d has %d columns%s", line, count, p.modelLine, len(p.roles), advice)
}
