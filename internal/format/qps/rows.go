package qps

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/stated"
)

// What a row's name stands for, if not a constraint.
const (
	objectiveRow = -1
	droppedRow   = -2
)

// rowBytes estimates the memory of a row or a column, its name aside.
const rowBytes = 100

type rowTable struct {
	rows          map[string]int32
	constraints   []constraint
	objectiveName string
	hasObjective  bool
	hasConstant   bool
	asksMaximum   bool
}

type constraint struct {
	rightSide, span       float64
	lastColumn            int32 // one more than the last column with an entry here
	kind                  byte
	hasRightSide, hasSpan bool
}

func (p *parser) readRow(fields [][]byte) error {
	// Gurobi follows an objective's name with four numbers of its priority and weight.
	if len(fields) > 2 && fields[2][0] == '$' || len(fields) == 6 && string(fields[0]) == "N" {
		fields = fields[:2]
	}
	if len(fields) != 2 {
		return wrongFields(fields, "a row's type and name")
	}
	kind, name := fields[0][0]&^('a'-'A'), string(fields[1])
	if _, taken := p.rows[name]; taken {
		return fmt.Errorf("row %s is declared twice", quote(name))
	}
	p.held += rowBytes + len(name)
	switch {
	case len(fields[0]) > 1 || kind != 'N' && kind != 'L' && kind != 'G' && kind != 'E':
		return fmt.Errorf("the row type is %s; it must be N, L, G or E", quote(fields[0]))
	case len(p.constraints) == math.MaxInt32:
		return errors.New("there are too many rows")
	case kind != 'N':
		p.rows[name] = int32(len(p.constraints))
		p.constraints, p.model.RowNames = append(p.constraints, constraint{kind: kind}), append(p.model.RowNames, name)
	case !p.hasObjective && (p.objectiveName == "" || p.objectiveName == name):
		p.rows[name], p.hasObjective = objectiveRow, true
	default:
		p.rows[name] = droppedRow
	}
	return nil
}

// withoutComment cuts a line at a field that starts with $ and is not the name of a row, from the given one on.
func (p *parser) withoutComment(fields [][]byte, from int) [][]byte {
	for k := from; k < len(fields); k++ {
		if fields[k][0] == '$' {
			if _, isRow := p.rows[string(fields[k])]; !isRow {
				return fields[:k]
			}
		}
	}
	return fields
}

// readPairs passes on each row and value of a line.
func (p *parser) readPairs(pairs [][]byte, use func(p *parser, row int32, name []byte, value float64) error) error {
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		row, ok := p.rows[string(pairs[0])]
		if !ok {
			return fmt.Errorf("unknown row %s: it is not in ROWS", quote(pairs[0]))
		}
		value, err := parseNumber(pairs[1])
		if err == nil && row != droppedRow {
			err = use(p, row, pairs[0], value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readSet reads a line of RHS or RANGES. The set's name may be blank, and is not used.
func (p *parser) readSet(fields [][]byte, use func(p *parser, row int32, name []byte, value float64) error) error {
	if fields = p.withoutComment(fields, 2); len(fields) < 2 || len(fields) > 5 {
		return wrongFields(fields, "a set's name and one or two rows with values")
	}
	return p.readPairs(fields[len(fields)%2:], use)
}

func (p *parser) readRightSide(fields [][]byte) error {
	return p.readSet(fields, (*parser).setRightSide)
}
func (p *parser) readRange(fields [][]byte) error { return p.readSet(fields, (*parser).setRange) }

func (p *parser) setRightSide(row int32, name []byte, value float64) error {
	if row == objectiveRow && p.hasConstant || row >= 0 && p.constraints[row].hasRightSide {
		p.warnDuplicate("right-hand side for row " + quote(name))
		return nil
	}
	if row == objectiveRow {
		if math.IsInf(value, 0) {
			return errors.New("the objective's constant is infinite")
		}
		p.model.Constant, p.hasConstant = 0-value, true
		return nil
	}
	c := &p.constraints[row]
	if value = stated.RoundToInfinity(value); math.IsInf(value, 1) && c.kind != 'L' || math.IsInf(value, -1) && c.kind != 'G' {
		return fmt.Errorf("row %s can never reach its infinite right-hand side", quote(name))
	}
	c.rightSide, c.hasRightSide = value, true
	return nil
}

func (p *parser) setRange(row int32, name []byte, value float64) error {
	switch {
	case row == objectiveRow:
	case p.constraints[row].hasSpan:
		p.warnDuplicate("range for row " + quote(name))
	default:
		p.constraints[row].span, p.constraints[row].hasSpan = stated.RoundToInfinity(value), true
	}
	return nil
}

func (c constraint) bounds() (lower, upper float64) {
	width := math.Inf(1)
	if c.hasSpan || c.kind == 'E' {
		width = math.Abs(c.span)
	}
	switch {
	case math.IsInf(c.rightSide, 0):
		return math.Inf(-1), math.Inf(1)
	case c.kind == 'L' || c.kind == 'E' && c.span < 0:
		return c.rightSide - width, c.rightSide
	}
	return c.rightSide, c.rightSide + width
}

func (p *parser) finishRows() {
	p.model.RowLower, p.model.RowUpper = make([]float64, len(p.constraints)), make([]float64, len(p.constraints))
	for i, c := range p.constraints {
		p.model.RowLower[i], p.model.RowUpper[i] = c.bounds()
	}
}
