// Package cplex reads the LP format of CPLEX, with quadratic terms, as HiGHS, Gurobi, GLPK, PuLP and
// Pyomo write it.
package cplex

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/model/lp"
)

type section int

const (
	none section = iota
	minimum
	maximum
	constraints
	bounds
	integers
	binaries
	unsupported
	end
)

var keywords = map[string]section{
	"minimize": minimum, "minimise": minimum, "minimum": minimum, "min": minimum,
	"maximize": maximum, "maximise": maximum, "maximum": maximum, "max": maximum,
	"subject to": constraints, "such that": constraints, "st": constraints, "st.": constraints, "s.t.": constraints,
	"lazy constraints": constraints, "bounds": bounds, "bound": bounds,
	"general": integers, "generals": integers, "gen": integers, "integer": integers, "integers": integers,
	"binary": binaries, "binaries": binaries, "bin": binaries,
	"semi": unsupported, "semis": unsupported, "sos": unsupported, "pwlobj": unsupported, "pwl": unsupported,
	"user cuts": unsupported, "general constraints": unsupported, "end": end,
}

type parser struct {
	lexer
	section section
	// title is the section's keyword, as the file has it.
	title string

	model   stated.Model
	columns map[string]int
	marks   []uint8
	// rows has the line of each row that has a name.
	rows    map[string]int
	entries []lp.Entry
	doubts  stated.Doubts
	// terms counts those read so far, as a measure of memory.
	terms int
}

// The marks of a column.
const (
	hasLower uint8 = 1 << iota
	integer
	binary
)

// Read reads the file from its start.
func Read(file *input.File) (*stated.Model, error) {
	lines, _, err := file.Lines("")
	if err != nil {
		return nil, err
	}
	p := &parser{lexer: newLexer(lines), columns: map[string]int{}, rows: map[string]int{}}
	for err = p.readObjective(); err == nil && p.section != end; {
		err = p.readStatement()
	}
	if err == nil && p.ahead[0].kind != endOfFile {
		p.doubts.Add("line %d: what follows End is ignored", p.ahead[0].line)
	}
	if err = cmp.Or(lines.Err(), err); err != nil {
		return nil, err
	}
	return p.finish()
}

// keyword returns the section that the next tokens begin, if any, and how many they are. A column may
// have a keyword's name, such as bin or max; its surroundings tell.
func (p *parser) keyword() (section, int) {
	t, next := p.ahead[0], p.ahead[1]
	if t.kind != word || len(t.text) > len("minimize") {
		return none, 0
	}
	text := strings.ToLower(t.text)
	if next.kind == word && !next.startsLine {
		if s := keywords[text+" "+strings.ToLower(next.text)]; s != none {
			return s, 2
		}
	}
	s := keywords[text]
	if s == none || p.section == none {
		return s, 1
	}
	if text == "semi" && next.kind == '-' && p.ahead[2].is("continuous") {
		return s, 3
	}
	_, isColumn := p.columns[t.text]
	if p.section <= maximum && s == constraints && !isColumn && t.startsLine {
		return s, 1
	}
	inFormula := !next.startsLine && (next.kind != word && next.kind != numeral || next.is("free"))
	inList := isColumn && (p.section == integers || p.section == binaries) && next.kind != endOfFile
	if inFormula || inList || next.isComparison() {
		return none, 0
	}
	return s, 1
}

// enter starts the section whose keyword takes the next n tokens.
func (p *parser) enter(s section, n int) {
	if p.section, p.title = s, p.ahead[0].text; n == 2 {
		p.title += " " + p.ahead[1].text
	} else if n == 3 {
		p.title += "-" + p.ahead[2].text
	}
	if p.skip(n); !p.ahead[0].startsLine {
		p.accept(':')
	}
}

func (p *parser) readStatement() error {
	switch s, n := p.keyword(); {
	case s == minimum || s == maximum:
		return fmt.Errorf("line %d: %v begins a second objective", p.ahead[0].line, p.ahead[0])
	case s != none:
		p.enter(s, n)
		return nil
	case p.ahead[0].kind == endOfFile:
		return p.unexpected("End")
	}
	switch p.section {
	case constraints:
		return p.readRow()
	case bounds:
		return p.readBound()
	case integers, binaries:
		return p.readInteger()
	case unsupported:
		return fmt.Errorf("line %d: spida does not support the section %s", p.ahead[0].line, p.title)
	default:
		return p.unexpected("a sign, or Subject To,")
	}
}

func (p *parser) column(name string) int {
	j, known := p.columns[name]
	if m := &p.model; !known {
		j = len(p.marks)
		p.columns[name], p.marks, m.ColumnNames = j, append(p.marks, 0), append(m.ColumnNames, name)
		m.Cost, m.Lower, m.Upper = append(m.Cost, 0), append(m.Lower, 0), append(m.Upper, math.Inf(1))
	}
	return j
}

// lateColumn takes the name of a column after the rows, where a new one may be a misspelling.
func (p *parser) lateColumn() (int, error) {
	t := p.ahead[0]
	if !p.accept(word) {
		return 0, p.unexpected("a column's name")
	}
	if _, known := p.columns[t.text]; !known {
		p.doubts.Add("line %d: column %v is in no row, nor in the objective; it is added", t.line, t)
	}
	return p.column(t.text), p.checkMemory()
}

func (p *parser) readInteger() error {
	j, err := p.lateColumn()
	if err != nil {
		return err
	}
	if p.marks[j] |= integer; p.section == binaries {
		p.marks[j] |= binary
	}
	return nil
}

func (p *parser) finish() (*stated.Model, error) {
	m := p.model
	for j, marks := range p.marks {
		if marks&integer != 0 {
			m.Integers++
		}
		if marks&binary != 0 {
			p.boundBinary(j)
		}
		if marks&hasLower == 0 && m.Upper[j] < 0 {
			p.doubts.Add("column %q has a negative upper bound and no lower bound; the lower bound stays 0, "+
				"which is infeasible (a lower bound of -inf would remove it)", m.ColumnNames[j])
		}
	}
	for i, name := range m.RowNames {
		if name == "" {
			m.RowNames[i] = p.freeRowName(fmt.Sprintf("c%d", i+1))
		}
	}
	var err error
	m.A, err = lp.SparseMatrix(len(m.RowNames), len(p.marks), p.entries)
	m.Warnings = p.doubts.List()
	return &m, err
}

// boundBinary gives a binary column the bounds that Bounds has not.
func (p *parser) boundBinary(j int) {
	m := &p.model
	if math.IsInf(m.Lower[j], -1) {
		m.Lower[j] = 0
	}
	if math.IsInf(m.Upper[j], 1) {
		m.Upper[j] = 1
	}
	if m.Lower[j] < 0 || m.Upper[j] > 1 {
		p.doubts.Add("column %q is binary, but keeps the wider bounds that the file gives it", m.ColumnNames[j])
	}
}

func (p *parser) freeRowName(name string) string {
	for p.rows[name] > 0 {
		name += "_"
	}
	return name
}
