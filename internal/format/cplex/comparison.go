package cplex

import (
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/stated"
)

// An interval is what one or two comparisons leave for a row or a column.
type interval struct {
	lower, upper       float64
	hasLower, hasUpper bool
}

// restrict adds a comparison with the value on its right, and reports whether it sets only new sides.
func (v *interval) restrict(comparison byte, value float64) (isNew bool) {
	isNew = (comparison == '<' || !v.hasLower) && (comparison == '>' || !v.hasUpper)
	if comparison != '<' {
		v.lower, v.hasLower = value, true
	}
	if comparison != '>' {
		v.upper, v.hasUpper = value, true
	}
	return isNew
}

func isValue(t token) bool { return t.kind == numeral || t.is("inf") || t.is("infinity") }

func (p *parser) readValue() (float64, error) {
	sign, _ := p.signs()
	if !isValue(p.ahead[0]) {
		return 0, p.unexpected("a number")
	}
	if t := p.take(); t.kind == numeral {
		return stated.RoundToInfinity(sign * t.value), nil
	}
	return sign * math.Inf(1), nil
}

// readLeft reads a value and a comparison, if they come next.
func (p *parser) readLeft() (v interval, err error) {
	v.lower, v.upper = math.Inf(-1), math.Inf(1)
	k := 0
	if p.ahead[0].isSign() {
		k = 1
	}
	if !isValue(p.ahead[k]) || !p.ahead[k+1].isComparison() {
		return v, nil
	}
	value, err := p.readValue()
	comparison := p.take().kind
	if comparison != '=' {
		comparison = '<' + '>' - comparison
	}
	v.restrict(comparison, value)
	return v, err
}

// readRight reads a comparison and a value, which may be left out after a left one.
func (p *parser) readRight(v *interval) error {
	t := p.ahead[0]
	if t.isComparison() {
		p.skip(1)
		value, err := p.readValue()
		if err != nil {
			return err
		}
		if !v.restrict(t.kind, value) {
			return fmt.Errorf("line %d: two comparisons must both be <= or both be >=", t.line)
		}
	}
	switch {
	case !v.hasLower && !v.hasUpper:
		return p.unexpected("a sign or a comparison")
	case math.IsInf(v.lower, 1) || math.IsInf(v.upper, -1):
		return fmt.Errorf("line %d: no value can meet this infinite bound", t.line)
	}
	return nil
}

func (p *parser) readRow() error {
	m, line := &p.model, p.ahead[0].line
	name, row, first := p.label(), len(m.RowNames), len(p.entries)
	v, err := p.readLeft()
	if err != nil {
		return err
	}
	f, err := p.readSum(row)
	if err != nil {
		return err
	}
	if err := p.readRight(&v); err != nil {
		return err
	}
	// Without this, x >= 2 + y would end at 2 and lend its y to the next row.
	if s, _ := p.keyword(); !p.ahead[0].startsLine && !p.atLabel() && s == none {
		return p.unexpected("the end of the row, whose right side is one number,")
	}
	if earlier := p.rows[name]; earlier > 0 {
		p.doubts.Add("line %d: the row on line %d is called %q too; this one is named by its number", line, earlier, name)
		name = ""
	} else if name != "" {
		p.rows[name] = line
	}
	m.RowNames, m.RowLower, m.RowUpper = append(m.RowNames, name), append(m.RowLower, v.lower-f.constant), append(m.RowUpper, v.upper-f.constant)
	if f.constant != 0 && len(p.entries) > first {
		p.doubts.Add("line %d: the constant %g on the left of this row is moved to its right side", line, f.constant)
	}
	if len(f.quadratic) > 0 {
		m.QuadraticRows = append(m.QuadraticRows, stated.QuadraticRow{Row: row, Line: line, Terms: f.quadratic})
	}
	return p.checkMemory()
}

func (p *parser) readBound() error {
	v, err := p.readLeft()
	if err != nil {
		return err
	}
	j, err := p.lateColumn()
	switch next := p.ahead[0]; {
	case err != nil:
		return err
	case next.is("free") && !next.startsLine:
		p.skip(1)
		v.hasLower, v.hasUpper = true, true
	default:
		if err := p.readRight(&v); err != nil {
			return err
		}
	}
	if v.hasLower {
		p.model.Lower[j], p.marks[j] = v.lower, p.marks[j]|hasLower
	}
	if v.hasUpper {
		p.model.Upper[j] = v.upper
	}
	return nil
}
