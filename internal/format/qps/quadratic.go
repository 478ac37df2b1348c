package qps

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/model/lp"
)

// nonlinear says what the sections are for that a linear program may only have empty.
var nonlinear = map[string]string{
	"QUADOBJ": "a quadratic objective", "QUADS": "a quadratic objective", "HESSIAN": "a quadratic objective",
	"QMATRIX": "a quadratic objective", "QSECTION": "quadratic terms", "QCMATRIX": "a quadratic constraint", "CSECTION": "a cone",
}

// A matrixSection holds the entries of a symmetric Q. It adds ½xᵀQx to its row, and QCMATRIX adds xᵀQx.
type matrixSection struct {
	keyword string
	row     int32
	line    int
	entries []matrixEntry
}

type matrixEntry struct {
	i, j  int32
	line  int
	value float64
}

// startNonlinear begins a section of quadratic terms, or a cone.
func (p *parser) startNonlinear(keyword string, rest [][]byte) error {
	delete(p.seen, "ENDATA") // Old files have the quadratic part after a first ENDATA.
	if !p.seen["COLUMNS"] {
		return fmt.Errorf("%s comes before any COLUMNS section", keyword)
	}
	if line := p.line; p.linear {
		p.section = func(fields [][]byte) error {
			if value, err := parseNumber(fields[len(fields)-1]); len(fields) == 3 && err == nil && value == 0 {
				return nil
			}
			return &lineError{line, fmt.Errorf("section %s holds %s; %w", keyword, nonlinear[keyword], stated.ErrNotLinear)}
		}
		return nil
	}
	if keyword == "CSECTION" {
		return p.startCone(rest)
	}
	s := &matrixSection{keyword: keyword, row: objectiveRow, line: p.line}
	if name := bytes.Join(rest, []byte(" ")); keyword == "QCMATRIX" || keyword == "QSECTION" && len(rest) > 0 {
		var known bool
		if s.row, known = p.rows[string(name)]; !known {
			return fmt.Errorf("%s names the row %s, which is not in ROWS", keyword, quote(name))
		}
	}
	if first := p.matrices[s.row]; first != nil && len(first.entries) > 0 && s.row != droppedRow {
		return fmt.Errorf("this row has had its quadratic terms, from line %d on", first.line)
	}
	p.matrices[s.row] = s
	p.section = func(fields [][]byte) error { return p.readMatrixLine(s, fields) }
	return nil
}

func (p *parser) column(name []byte) (int32, error) {
	j, known := p.columns[string(name)]
	if known {
		return j, nil
	}
	return p.addUnknownColumn(name)
}

func (p *parser) readMatrixLine(s *matrixSection, fields [][]byte) error {
	if fields = p.withoutComment(fields, 3); len(fields) != 3 && len(fields) != 5 {
		return wrongFields(fields, "two columns and a value")
	}
	i, err := p.column(fields[0])
	for pairs := fields[1:]; len(pairs) > 0 && err == nil; pairs = pairs[2:] {
		j, errColumn := p.column(pairs[0])
		value, errValue := parseNumber(pairs[1])
		if err = cmp.Or(errColumn, errValue); math.IsInf(value, 0) {
			err = fmt.Errorf("the entry of columns %s and %s is infinite", quote(fields[0]), quote(pairs[0]))
		}
		if value != 0 {
			s.entries, p.held = push(s.entries, matrixEntry{i, j, p.line, value}), p.held+rowBytes
		}
	}
	return err
}

func (e matrixEntry) comparePlace(f matrixEntry) int {
	return cmp.Or(cmp.Compare(min(e.i, e.j), min(f.i, f.j)), cmp.Compare(max(e.i, e.j), max(f.i, f.j)))
}

// terms returns the section's terms. An entry of QMATRIX that lacks its mirror image is an error, since it
// could be meant with either of two weights.
func (p *parser) terms(s *matrixSection) (terms stated.Terms, err error) {
	slices.SortStableFunc(s.entries, matrixEntry.comparePlace)
	whole := s.keyword == "QMATRIX" || s.keyword == "QCMATRIX"
	for entries := s.entries; len(entries) > 0; {
		e, n, value := entries[0], 0, 0.0
		for ; n < len(entries) && e.comparePlace(entries[n]) == 0; n++ {
			value += entries[n].value
		}
		last, names := entries[n-1], p.model.ColumnNames
		switch mirrored := last.i != e.i; {
		case s.keyword == "QMATRIX" && e.i != e.j && n == 1:
			return nil, &lineError{e.line, fmt.Errorf("the entry of columns %s and %s has no mirror image; QMATRIX holds both triangles, and QUADOBJ one",
				quote(names[e.i]), quote(names[e.j]))}
		case n > 2 || n == 2 && !mirrored:
			p.doubts.Add("line %d: the entry of columns %s and %s is given again; the values are added", last.line, quote(names[e.i]), quote(names[e.j]))
		case mirrored && !whole:
			p.doubts.Add("line %d: %s holds one triangle, so the entry of columns %s and %s is added to its mirror image; for both triangles, use QMATRIX",
				last.line, s.keyword, quote(names[last.i]), quote(names[last.j]))
		}
		if s.keyword != "QCMATRIX" && (whole || e.i == e.j) {
			value /= 2
		}
		terms, entries = append(terms, lp.Entry{Row: int(e.i), Col: int(e.j), Value: value}), entries[n:]
	}
	return terms, nil
}

func (p *parser) finishNonlinear() error {
	m := &p.model
	for row := int32(objectiveRow); int(row) < len(p.constraints) && len(p.matrices) > 0; row++ {
		s := p.matrices[row]
		if s == nil || len(s.entries) == 0 {
			continue
		}
		switch terms, err := p.terms(s); {
		case err != nil:
			return err
		case row == objectiveRow:
			m.Objective = terms
		default:
			m.QuadraticRows = append(m.QuadraticRows, stated.QuadraticRow{Row: int(row), Line: s.line, Terms: terms})
		}
	}
	for k := range m.Cones {
		if err := m.Cones[k].Check(); err != nil {
			return &lineError{p.coneLines[k], err}
		}
	}
	return nil
}

var coneKinds = map[string]stated.Kind{
	"QUAD": stated.SecondOrder, "RQUAD": stated.Rotated, "PEXP": stated.Exponential, "DEXP": stated.DualExponential,
	"PPOW": stated.Power, "DPOW": stated.DualPower,
}

// startCone reads MOSEK's header of a cone: its name, a parameter that only power cones need, and its type.
func (p *parser) startCone(header [][]byte) error {
	if len(header) != 2 && len(header) != 3 {
		return fmt.Errorf("CSECTION has %d fields; expected a cone's name, parameter and type", len(header))
	}
	last := header[len(header)-1]
	kind, known := coneKinds[strings.ToUpper(string(last))]
	if !known {
		return fmt.Errorf("the cone's type is %s; it must be QUAD, RQUAD, PEXP, DEXP, PPOW or DPOW", quote(last))
	}
	cone := stated.Cone{Kind: kind, Name: string(header[0]), OfColumns: true}
	if kind == stated.Power || kind == stated.DualPower {
		exponent, err := parseNumber(header[1])
		if err != nil || exponent <= 0 || exponent >= 1 {
			return fmt.Errorf("the cone's exponent is %s; it must be between 0 and 1", quote(header[1]))
		}
		cone.Weights = []float64{exponent, 1 - exponent}
	}
	p.model.Cones, p.coneLines, p.section = append(p.model.Cones, cone), append(p.coneLines, p.line), p.readMember
	return nil
}

func (p *parser) readMember(fields [][]byte) error {
	if fields = p.withoutComment(fields, 1); len(fields) != 1 {
		return wrongFields(fields, "a column of the cone")
	}
	j, known := p.columns[string(fields[0])]
	if !known {
		return fmt.Errorf("%s is not a known section, nor a column for the cone", quote(fields[0]))
	}
	cone := &p.model.Cones[len(p.model.Cones)-1]
	cone.Members, cone.Size, p.held = append(cone.Members, int(j)), cone.Size+1, p.held+rowBytes
	return nil
}
