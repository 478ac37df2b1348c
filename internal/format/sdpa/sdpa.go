// Package sdpa reads semidefinite programs in the sparse format of SDPA (Fujisawa, Kojima and Nakata):
//
//	minimise ⟨c, x⟩ subject to Σ xᵢFᵢ − F₀ ⪰ 0,
//
// where the matrices share a block diagonal shape. The model's rows are the blocks' entries.
package sdpa

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/format/stated"
)

type block struct {
	first, order int
	diagonal     bool
}

type parser struct {
	lines *input.Lines
	// rest is what is unread of the current line.
	rest          []byte
	blocks        []block
	rows, columns int
	table         stated.Table
	// The comments from *INTEGER on list the integer columns, as SCIP-SDP has it.
	listing  bool
	integers int
}

// Read reads the file from its start.
func Read(file *input.File) (*stated.Model, error) {
	lines, _, err := file.Lines("")
	if err != nil {
		return nil, err
	}
	p := &parser{lines: lines}
	for err = p.readHeader(); err == nil && p.nextLine(); {
		err = p.readEntry()
	}
	if err != nil {
		err = fmt.Errorf("line %d: %w", lines.Number(), err)
	}
	if err = cmp.Or(lines.Err(), err); err != nil {
		return nil, err
	}
	return p.finish()
}

func isSeparator(c byte) bool {
	return c <= ' ' || c == ',' || c == '(' || c == ')' || c == '{' || c == '}'
}

// more skips separators, and reports whether the line goes on.
func (p *parser) more() bool {
	for len(p.rest) > 0 && isSeparator(p.rest[0]) {
		p.rest = p.rest[1:]
	}
	return len(p.rest) > 0
}

func (p *parser) nextLine() bool {
	for p.lines.Scan() {
		switch p.rest = stated.Plain(p.lines.Bytes()); {
		case !p.more(), p.rest[0] == '"':
		case p.rest[0] != '*':
			return true
		case p.listing && len(p.rest) > 1 && p.rest[1] >= '1' && p.rest[1] <= '9':
			p.integers++
		default:
			p.listing = bytes.HasPrefix(p.rest, []byte("*INTEGER"))
		}
	}
	return false
}

// value reads the line's next number.
func (p *parser) value(what string) (float64, error) {
	if !p.more() {
		return 0, fmt.Errorf("the line ends before %s", what)
	}
	v, n := number.Prefix(p.rest, '.')
	if n == 0 || math.IsInf(v, 0) || n < len(p.rest) && !isSeparator(p.rest[n]) && p.rest[n] != '=' {
		field, _ := number.Field(p.rest)
		return 0, fmt.Errorf("found %s where %s should be", number.Quote(field), what)
	}
	p.rest = p.rest[n:]
	return v, nil
}

func (p *parser) whole(what string, least, most int) (int, error) {
	v, err := p.value(what)
	if err == nil && (v != math.Trunc(v) || v < float64(least) || v > float64(most)) {
		return 0, fmt.Errorf("%s is %g, and must be a whole number from %d to %d", what, v, least, most)
	}
	return int(v), err
}

// endLine drops a remark such as "= mDIM", and refuses one more number.
func (p *parser) endLine(what string) error {
	if p.more() {
		if _, n := number.Prefix(p.rest, '.'); n > 0 {
			return fmt.Errorf("there are too many numbers for %s (a comma separates numbers)", what)
		}
	}
	p.rest = nil
	return nil
}

// readList reads n numbers of the header. They start a line, and may take several.
func (p *parser) readList(what string, n int, read func(k int) error) error {
	for k := range n {
		if !p.more() && !p.nextLine() {
			return fmt.Errorf("the file ends before the end of %s; it may be cut short", what)
		}
		if err := read(k); err != nil {
			return err
		}
	}
	return p.endLine(what)
}

func (p *parser) readCount(what string) (n int, err error) {
	err = p.readList(what, 1, func(int) error {
		n, err = p.whole(what, 1, math.MaxInt32)
		return err
	})
	return n, err
}

func (p *parser) readHeader() (err error) {
	if p.columns, err = p.readCount("the number of variables"); err != nil {
		return err
	}
	blocks, err := p.readCount("the number of blocks")
	if err == nil {
		err = p.readList("the blocks' sizes", blocks, p.readBlock)
	}
	if err = cmp.Or(err, stated.CheckSize(p.rows, p.columns)); err != nil {
		return err
	}
	return p.readList("the costs", p.columns, func(j int) error {
		cost, err := p.value("a cost")
		return cmp.Or(err, p.table.Add(stated.Margin, j, cost, p.lines.Number()))
	})
}

func (p *parser) readBlock(int) error {
	size, err := p.whole("a block's size", -math.MaxInt32, stated.MaxOrder)
	if err == nil && size == 0 {
		return errors.New("a block's size is 0")
	}
	b := block{first: p.rows, order: max(size, -size), diagonal: size <= 1}
	if p.blocks = append(p.blocks, b); b.diagonal {
		p.rows += b.order
	} else {
		p.rows += stated.Triangle(b.order)
	}
	return err
}

func (p *parser) readEntry() error {
	matrix, errMatrix := p.whole("the matrix's number", 0, p.columns)
	k, err := p.whole("the block's number", 1, len(p.blocks))
	if err = cmp.Or(errMatrix, err); err != nil {
		return err
	}
	b := p.blocks[k-1]
	i, errRow := p.whole("the row", 1, b.order)
	j, errColumn := p.whole("the column", 1, b.order)
	value, err := p.value("the value")
	if err = cmp.Or(errRow, errColumn, err, p.endLine("an entry")); err != nil {
		return err
	}
	place := stated.Place(i-1, j-1)
	if b.diagonal {
		if place = i - 1; i != j {
			return fmt.Errorf("block %d is diagonal, and has no entry (%d, %d)", k, i, j)
		}
	}
	if matrix == 0 {
		return p.table.Add(b.first+place, stated.Margin, 0-value, p.lines.Number())
	}
	return p.table.Add(b.first+place, matrix-1, value, p.lines.Number())
}

func (p *parser) finish() (*stated.Model, error) {
	m, err := p.table.Model(p.rows, p.columns)
	if err != nil {
		return nil, err
	}
	for k, b := range p.blocks {
		if b.diagonal {
			clear(m.RowLower[b.first : b.first+b.order])
		} else {
			m.Cones = append(m.Cones, stated.Cone{Kind: stated.Semidefinite, Name: blockName(k), First: b.first, Size: stated.Triangle(b.order)})
		}
	}
	m.Integers, m.Namer = p.integers, namer(p.blocks, p.columns)
	return m, nil
}

func blockName(k int) string { return fmt.Sprintf("block%d", k+1) }

func namer(blocks []block, n int) func() (rows, columns []string) {
	return func() (rows, columns []string) {
		for k, b := range blocks {
			if !b.diagonal {
				rows = stated.AppendEntryNames(rows, blockName(k), b.order, 1)
				continue
			}
			for i := 1; i <= b.order; i++ {
				rows = append(rows, fmt.Sprintf("%s[%d,%d]", blockName(k), i, i))
			}
		}
		for j := range n {
			columns = append(columns, fmt.Sprintf("x%d", j+1))
		}
		return rows, columns
	}
}
