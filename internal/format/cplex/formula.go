package cplex

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/lp"
)

// A formula is what a sum has besides its linear terms, which go to the parser's entries.
type formula struct {
	constant  float64
	quadratic stated.Terms
	terms     int
}

func (p *parser) readObjective() error {
	sense, n := p.keyword()
	if sense != minimum && sense != maximum {
		return p.unexpected("Minimize or Maximize")
	}
	if p.enter(sense, n); p.ahead[0].is("multi") && p.ahead[2].is("objectives") {
		return fmt.Errorf("line %d: spida does not support several objectives", p.ahead[0].line)
	}
	if s, _ := p.keyword(); s == none {
		p.label()
	}
	f, err := p.readSum(0)
	m := &p.model
	for _, e := range p.entries {
		m.Cost[e.Col] += e.Value
	}
	m.Maximize, m.Constant, m.Objective, p.entries = sense == maximum, f.constant, f.quadratic, p.entries[:0]
	return err
}

func (p *parser) atLabel() bool {
	return p.ahead[1].kind == ':' && (p.ahead[0].kind == word || p.ahead[0].kind == numeral)
}

func (p *parser) label() (name string) {
	if p.atLabel() {
		name = p.ahead[0].text
		p.skip(2)
	}
	return name
}

// atColumn reports whether a name comes next that begins neither a section nor a row.
func (p *parser) atColumn() bool {
	if p.ahead[0].kind != word || p.atLabel() {
		return false
	}
	s, _ := p.keyword()
	return s == none
}

// signs takes any signs, and returns their product.
func (p *parser) signs() (sign float64, found bool) {
	for sign = 1; p.ahead[0].isSign(); found = true {
		if p.take().kind == '-' {
			sign = -sign
		}
	}
	return sign, found
}

// coefficient takes a number if one comes next, with any * after it.
func (p *parser) coefficient() (value float64, found bool, err error) {
	t := p.ahead[0]
	if t.kind != numeral || p.atLabel() {
		return 1, false, nil
	}
	if p.skip(1); math.IsInf(t.value, 0) {
		return 0, true, fmt.Errorf("line %d: the coefficient %v is infinite", t.line, t)
	}
	if p.ahead[1].kind == word {
		p.accept('*')
	}
	return t.value, true, nil
}

// readSum reads the terms of a row, which may be none.
func (p *parser) readSum(row int) (f formula, err error) {
	for ; err == nil; f.terms++ {
		sign, signed := p.signs()
		if !signed && f.terms > 0 {
			break
		}
		if p.accept('[') {
			err = p.readQuadratic(&f, sign)
			continue
		}
		var value float64
		var numbered bool
		switch value, numbered, err = p.coefficient(); {
		case err != nil:
		case p.atColumn() || p.ahead[0].kind == word && !p.ahead[0].startsLine && p.mustBeColumn(signed, numbered):
			p.entries = append(p.entries, lp.Entry{Row: row, Col: p.column(p.take().text), Value: sign * value})
			if err = p.checkMemory(); p.ahead[0].kind == '^' || p.ahead[0].kind == '*' {
				err = fmt.Errorf("line %d: a square or a product must be within [ ]", p.ahead[0].line)
			}
		case numbered:
			f.constant += sign * value
		case signed:
			err = p.unexpected("a term")
		default:
			return f, nil
		}
	}
	return f, err
}

// mustBeColumn is for a keyword within a line. It is a column if a term needs one, or if it ends the line.
func (p *parser) mustBeColumn(signed, numbered bool) bool {
	s, n := p.keyword()
	return n == 1 && (signed && !numbered || p.ahead[1].startsLine && (numbered || s != constraints))
}

// readQuadratic reads the terms after a [, and the divisor after the ].
func (p *parser) readQuadratic(f *formula, factor float64) error {
	first := len(f.quadratic)
	for started := false; !p.accept(']'); started = true {
		sign, signed := p.signs()
		if started && !signed {
			return p.unexpected("a sign or ]")
		}
		value, _, err := p.coefficient()
		i, j, errProduct := p.readProduct()
		if err = cmp.Or(err, errProduct); err != nil {
			return err
		}
		if value != 0 {
			f.quadratic = append(f.quadratic, lp.Entry{Row: i, Col: j, Value: sign * value})
		}
	}
	if p.accept('/') {
		if p.ahead[0].value != 2 {
			return p.unexpected("2")
		}
		factor /= p.take().value
	}
	for k := first; k < len(f.quadratic); k++ {
		f.quadratic[k].Value *= factor
	}
	return nil
}

func (p *parser) readProduct() (i, j int, err error) {
	switch left, operator, right := p.ahead[0], p.ahead[1].kind, p.ahead[2]; {
	case left.kind == word && operator == '^' && right.value == 2:
		i = p.column(left.text)
		j = i
	case left.kind == word && operator == '*' && right.kind == word:
		i, j = p.column(left.text), p.column(right.text)
	default:
		return 0, 0, p.unexpected("a square, x ^ 2, or a product, x * y,")
	}
	p.skip(3)
	return i, j, p.checkMemory()
}

// checkMemory is called for each term, and now and then makes sure that there is room for more.
func (p *parser) checkMemory() error {
	const interval, termBytes = 1 << 18, 64
	if p.terms++; p.terms%interval != 0 {
		return nil
	}
	if err := limits.Check("the rest of the model", p.terms, termBytes); err != nil {
		return fmt.Errorf("line %d: %w", p.ahead[0].line, err)
	}
	return nil
}
