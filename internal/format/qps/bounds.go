package qps

import (
	"bytes"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/stated"
)

// A boundType says which marks a line of BOUNDS sets, and to which bounds. NaN is the line's value.
type boundType struct {
	marks        uint8
	lower, upper float64
}

var boundTypes = map[string]boundType{
	"LO": {hasLower, math.NaN(), 0},
	"UP": {hasUpper, 0, math.NaN()},
	"FX": {hasLower | hasUpper, math.NaN(), math.NaN()},
	"FR": {hasLower | hasUpper, math.Inf(-1), math.Inf(1)},
	"MI": {hasLower, math.Inf(-1), 0},
	"PL": {hasUpper, 0, math.Inf(1)},
	"BV": {hasLower | hasUpper | integer, 0, 1},
	"LI": {hasLower | integer, math.NaN(), 0},
	"UI": {hasUpper | integer, 0, math.NaN()},
}

func (p *parser) readBound(fields [][]byte) error {
	kind, name, err := p.parseBound(fields)
	if err != nil {
		return err
	}
	p.boundLines++
	j, ok := p.columns[string(name)]
	if !ok {
		if p.own != everything {
			return nil
		}
		if j, err = p.addUnknownColumn(name); err != nil {
			return err
		}
	}
	p.ownBounds++
	if p.marks[j]&kind.marks&(hasLower|hasUpper) != 0 {
		p.warnDuplicate("bound on column " + quote(name))
		return nil
	}
	p.marks[j] |= kind.marks
	if kind.marks&hasLower != 0 {
		p.model.Lower[j] = kind.lower
	}
	if kind.marks&hasUpper != 0 {
		p.model.Upper[j] = kind.upper
	}
	return nil
}

func (p *parser) addUnknownColumn(name []byte) (int32, error) {
	p.doubts.Add("line %d: column %s is not in COLUMNS; it is added, with no entries", p.line, quote(name))
	return p.addColumn(name)
}

// parseBound returns a line's bounds and its column. The set's name may be blank, and is not used.
func (p *parser) parseBound(fields [][]byte) (kind boundType, name []byte, err error) {
	fields = p.withoutBoundComment(fields)
	if len(fields) < 2 || len(fields) > 4 {
		return kind, nil, wrongFields(fields, "a bound's type, set, column and value")
	}
	code := bytes.ToUpper(fields[0])
	kind, ok := boundTypes[string(code)]
	last := fields[len(fields)-1]
	switch {
	case string(code) == "SC" || string(code) == "SI":
		return kind, nil, fmt.Errorf("bound type %s makes a column semi-continuous, which is not convex", code)
	case !ok:
		return kind, nil, fmt.Errorf("unknown bound type %s", quote(fields[0]))
	case !math.IsNaN(kind.lower) && !math.IsNaN(kind.upper):
		return kind, p.columnWithoutValue(fields), checkSpareValue(fields)
	case len(fields) == 2:
		return kind, nil, fmt.Errorf("the %s bound on %s has no value", code, quote(last))
	}
	value, err := parseNumber(last)
	value = stated.RoundToInfinity(value)
	if math.IsInf(value, 1) && kind.marks&hasLower != 0 || math.IsInf(value, -1) && kind.marks&hasUpper != 0 {
		err = fmt.Errorf("no value can meet the %s bound %s", code, quote(last))
	}
	kind.lower, kind.upper = value, value
	return kind, fields[len(fields)-2], err
}

// withoutBoundComment cuts a line at a field that starts with $ and cannot be its column.
func (p *parser) withoutBoundComment(fields [][]byte) [][]byte {
	for k := 2; k < len(fields); k++ {
		if fields[k][0] != '$' {
			continue
		}
		_, isColumn := p.columns[string(fields[k])]
		if _, afterColumn := p.columns[string(fields[1])]; k > 2 || len(fields[k]) == 1 && !isColumn || afterColumn && !isColumn {
			return fields[:k]
		}
	}
	return fields
}

// columnWithoutValue finds the column on a line whose type needs no value, but may have one.
func (p *parser) columnWithoutValue(fields [][]byte) []byte {
	if len(fields) == 3 {
		_, second := p.columns[string(fields[1])]
		_, third := p.columns[string(fields[2])]
		if second && !third {
			return fields[1]
		}
	}
	return fields[min(2, len(fields)-1)]
}

func checkSpareValue(fields [][]byte) (err error) {
	if len(fields) == 4 {
		_, err = parseNumber(fields[3])
	}
	return err
}
