// Package cbf reads the Conic Benchmark Format, to version 3 (Friberg, Math. Prog. Comp. 8, 2016).
//
// The model's columns are the scalar variables and then the entries of the matrix variables. Its rows
// are the scalar constraints and then the entries of the matrix constraints.
package cbf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/format/stated"
)

type parser struct {
	lines *input.Lines
	// rest is what is unread of the current line, which belongs to section.
	rest    []byte
	section string
	seen    map[string]bool
	// err is the first fault. After it, every number reads as 0.
	err error

	maximize      bool
	rows, columns side
	weights       map[string][][]float64
	integers      int
	hasData       bool
	table         stated.Table
}

// Read reads the file from its start.
func Read(file *input.File) (*stated.Model, error) {
	lines, _, err := file.Lines("")
	if err != nil {
		return nil, err
	}
	p := &parser{lines: lines, seen: map[string]bool{}, weights: map[string][][]float64{}}
	for !p.seen["CHANGE"] && p.err == nil && p.scan() {
		p.readSection()
	}
	if !p.seen["OBJSENSE"] {
		p.fail("the file ends without an OBJSENSE section; it may be cut short")
	}
	if err = cmp.Or(lines.Err(), p.err); err != nil {
		return nil, err
	}
	m, err := p.table.Model(p.rows.size(), p.columns.size())
	if err != nil {
		return nil, err
	}
	m.Cones = append(p.columns.apply(m.Lower, m.Upper, true), p.rows.apply(m.RowLower, m.RowUpper, false)...)
	rows, columns := p.rows, p.columns
	m.Namer = func() (_, _ []string) { return rows.names("g"), columns.names("x") }
	m.Maximize, m.Integers = p.maximize, p.integers
	if p.seen["CHANGE"] {
		m.Warnings = append(m.Warnings, fmt.Sprintf("line %d: CHANGE begins another model; only the first is read", lines.Number()))
	}
	return m, nil
}

func (p *parser) fail(format string, args ...any) { p.check(fmt.Errorf(format, args...)) }

func (p *parser) check(err error) {
	if p.err == nil && err != nil {
		p.err = fmt.Errorf("line %d: %w", p.lines.Number(), err)
	}
}

// scan moves to the next line that is neither blank nor a comment.
func (p *parser) scan() bool {
	for p.lines.Scan() {
		if p.rest = bytes.Trim(stated.Plain(p.lines.Bytes()), " \t\f\x1a"); len(p.rest) > 0 && p.rest[0] != '#' {
			return true
		}
	}
	return false
}

// nextLine moves to a line that the section must have, and reports whether all is well.
func (p *parser) nextLine() bool {
	if p.endLine(); p.err == nil && !p.scan() {
		p.fail("the file ends within %s; it may be cut short", p.section)
	}
	return p.err == nil
}

func (p *parser) endLine() {
	if len(p.rest) > 0 {
		if field := p.word(); len(field) > 0 && field[0] != '#' {
			p.fail("found %s where this line of %s should end", number.Quote(field), p.section)
		}
		p.rest = nil
	}
}

func (p *parser) word() (field []byte) {
	field, p.rest = number.Field(p.rest)
	return field
}

// index reads a whole number under limit.
func (p *parser) index(what string, limit int) int {
	n, rest, ok := number.NextCount(p.rest)
	switch {
	case p.err != nil:
	case !ok:
		p.fail("found %s where %s should have %s", number.Quote(p.word()), p.section, what)
	case n >= limit:
		p.fail("%s has %d for %s, which must be under %d", p.section, n, what, limit)
	default:
		p.rest = rest
		return n
	}
	return 0
}

func (p *parser) count() int { return p.index("a count", math.MaxInt32) }

func (p *parser) value() float64 {
	v, rest, ok := number.Next(p.rest)
	if !ok || math.IsNaN(v) || math.IsInf(v, 0) {
		p.fail("found %s where %s should have a finite number", number.Quote(p.word()), p.section)
		return 0
	}
	p.rest = rest
	return v
}

// each calls read on each of the next n lines.
func (p *parser) each(n int, read func()) {
	for ; n > 0 && p.nextLine(); n-- {
		read()
	}
}

// list reads a line with a count, and that many more.
func (p *parser) list(read func()) {
	p.nextLine()
	p.each(p.count(), read)
}

func (p *parser) readSection() {
	keyword := p.word()
	p.section = strings.ToUpper(string(keyword))
	switch shape, isData := coordinates[p.section]; {
	case len(p.seen) == 0 && p.section != "VER":
		p.fail("found %s where a CBF file begins with VER", number.Quote(keyword))
	case p.seen[p.section]:
		p.fail("%s comes a second time", p.section)
	case isData:
		p.hasData = true
		p.readCoordinates(shape)
	default:
		p.readStructure(keyword)
	}
	p.endLine()
	p.seen[p.section] = true
}

func (p *parser) readStructure(keyword []byte) {
	switch p.section {
	case "VER":
		if p.nextLine() {
			p.count() // A later version is read as far as it keeps to the sections and cones of this one.
		}
	case "OBJSENSE":
		p.nextLine()
		sense := strings.ToUpper(string(p.word()))
		if p.maximize = sense == "MAX"; sense != "MAX" && sense != "MIN" {
			p.check(errors.New("OBJSENSE must be MIN or MAX"))
		}
	case "POWCONES", "POW*CONES":
		p.readWeights()
	case "VAR":
		p.readDomains(&p.columns)
	case "CON":
		p.readDomains(&p.rows)
	case "PSDVAR":
		p.readOrders(&p.columns)
	case "PSDCON":
		p.readOrders(&p.rows)
	case "INT":
		p.list(func() {
			p.index("a variable", p.columns.scalars)
			p.integers++
		})
	case "CHANGE":
	default:
		p.fail("found %s where a section should begin; it is none of CBF 3, or the count before it is too low", number.Quote(keyword))
	}
}

// A shape says which indices a line of coefficients has: none, a scalar's or a matrix's, for its row and
// for its column.
type shape struct{ row, column indexing }

type indexing int

const (
	margin indexing = iota
	scalar
	matrix
)

var coordinates = map[string]shape{
	"OBJBCOORD": {margin, margin}, "OBJACOORD": {margin, scalar}, "OBJFCOORD": {margin, matrix},
	"BCOORD": {scalar, margin}, "ACOORD": {scalar, scalar}, "FCOORD": {scalar, matrix},
	"DCOORD": {matrix, margin}, "HCOORD": {matrix, scalar},
}

func (p *parser) readCoordinates(s shape) {
	read := func() {
		row, column, copies := p.item(&p.rows, s.row, "a constraint"), p.item(&p.columns, s.column, "a variable"), 1.0
		switch {
		case p.err != nil:
		case s.row == matrix:
			row, _ = p.entry(&p.rows, row)
		case s.column == matrix:
			column, copies = p.entry(&p.columns, column)
		}
		p.check(p.table.Add(row, column, copies*p.value(), p.lines.Number()))
	}
	if s == (shape{margin, margin}) {
		p.each(1, read)
	} else {
		p.list(read)
	}
}

func (p *parser) item(s *side, by indexing, what string) int {
	switch by {
	case scalar:
		return p.index(what, s.scalars)
	case matrix:
		return p.index("a matrix", len(s.matrices))
	default:
		return stated.Margin
	}
}

// entry reads a place in matrix k, and says for how many of its entries that stands.
func (p *parser) entry(s *side, k int) (place int, copies float64) {
	m := s.matrices[k]
	i, j := p.index("a row", m.order), p.index("a column", m.order)
	if copies = 2; i == j {
		copies = 1
	}
	return s.scalars + m.first + stated.Place(i, j), copies
}
