package qps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/model/lp"
)

// notOwn stands for a column of another rank's share.
const notOwn = -1

// The marks of a column.
const (
	hasCost uint8 = 1 << iota
	hasLower
	hasUpper
	marked // as integer, by a MARKER line
	integer
)

type columnTable struct {
	columns map[string]int32
	marks   []uint8
	// The lines at hand are of the column current, or of a name that is not in this share.
	current     int32
	currentName []byte
	inMarkers   bool
	// strays are the entries of columns that came up again after others.
	straying bool
	strays   []lp.Entry
	strayed  map[[2]int32]bool

	work                  int // columns and entries so far, of all shares
	boundLines, ownBounds int
}

func (p *parser) readColumn(fields [][]byte) error {
	if len(fields) == 3 && bytes.EqualFold(unquote(fields[1]), []byte("MARKER")) {
		if _, err := parseNumber(fields[2]); err != nil {
			return p.readMarker(unquote(fields[2]))
		}
	}
	fields = p.withoutComment(fields, 2)
	// The fixed format may leave the column's name blank after its first line.
	continued := p.fixed && p.currentName != nil && (len(fields) == 2 || len(fields) == 4)
	if !continued && len(fields) != 3 && len(fields) != 5 {
		if len(fields) == 4 && bytes.EqualFold(unquote(fields[2]), []byte("MARKER")) {
			return p.readMarker(unquote(fields[3]))
		}
		return wrongFields(fields, "a column's name and one or two rows with values")
	}
	if !continued && !bytes.Equal(fields[0], p.currentName) {
		if err := p.startColumn(fields[0]); err != nil {
			return err
		}
	}
	return p.readPairs(fields[len(fields)%2:], (*parser).addEntry)
}

func unquote(field []byte) []byte { return bytes.Trim(field, `'"‘’“”`) }

func (p *parser) readMarker(kind []byte) error {
	switch string(bytes.ToUpper(kind)) {
	case "INTORG":
		p.inMarkers = true
	case "INTEND":
		p.inMarkers = false
	case "SOSORG", "SOSEND":
		return errors.New("an SOS marker begins a special ordered set, which is not convex")
	default:
		return fmt.Errorf("unknown marker %s", quote(kind))
	}
	return nil
}

func (p *parser) startColumn(name []byte) (err error) {
	p.currentName = append(p.currentName[:0], name...)
	p.current, p.straying = p.columns[string(name)]
	switch {
	case p.straying && p.own != everything:
		return fmt.Errorf("column %s comes up again after others; on several ranks its entries must be together", quote(name))
	case p.straying:
		p.doubts.Add("line %d: column %s comes up again after others; its entries are joined", p.line, quote(name))
	case p.work >= p.own.from && p.work < p.own.to:
		if p.current, err = p.addColumn(name); p.inMarkers && err == nil {
			p.marks[p.current] = marked | integer
		}
	default:
		p.current = notOwn
	}
	p.work++
	return err
}

func (p *parser) addColumn(field []byte) (int32, error) {
	q, name, j := &p.model, string(field), len(p.marks)
	if j == math.MaxInt32 {
		return 0, errors.New("there are too many columns")
	}
	p.columns[name], p.marks, p.held = int32(j), push(p.marks, 0), p.held+rowBytes+len(name)
	q.ColumnNames, q.A.Start = push(q.ColumnNames, name), push(q.A.Start, len(q.A.Index))
	q.Cost, q.Lower, q.Upper = push(q.Cost, 0), push(q.Lower, 0), push(q.Upper, math.Inf(1))
	return int32(j), nil
}

// push is append with faster growth, which copies a long slice less often.
func push[T any](s []T, value T) []T {
	if len(s) == cap(s) {
		s = slices.Grow(s, len(s)/2+64)
	}
	return append(s, value)
}

func (p *parser) addEntry(row int32, name []byte, value float64) error {
	j, a := p.current, &p.model.A
	p.work++
	switch {
	case math.IsInf(value, 0):
		return fmt.Errorf("the entry of column %s in row %s is infinite", quote(p.currentName), quote(name))
	case j == notOwn:
	case p.claim(row):
		p.warnDuplicate("entry of column " + quote(p.currentName) + " in row " + quote(name))
	case row == objectiveRow:
		p.model.Cost[j] = value
	case p.straying:
		p.strays, p.held = append(p.strays, lp.Entry{Row: int(row), Col: int(j), Value: value}), p.held+rowBytes
	default:
		a.Index, a.Values, p.held = push(a.Index, row), push(a.Values, value), p.held+16
	}
	return nil
}

// claim notes that the current column has an entry in row, and reports whether it had one before.
func (p *parser) claim(row int32) (taken bool) {
	j, a := p.current, &p.model.A
	switch {
	case row == objectiveRow:
		taken = p.marks[j]&hasCost != 0
		p.marks[j] |= hasCost
	case p.straying:
		if p.strayed == nil {
			p.strayed = map[[2]int32]bool{}
		}
		if whole := [2]int32{objectiveRow, j}; !p.strayed[whole] {
			p.strayed[whole] = true
			end := len(a.Index)
			if int(j)+1 < len(a.Start) {
				end = a.Start[j+1]
			}
			for _, i := range a.Index[a.Start[j]:end] {
				p.strayed[[2]int32{i, j}] = true
			}
		}
		taken, p.strayed[[2]int32{row, j}] = p.strayed[[2]int32{row, j}], true
	default:
		taken, p.constraints[row].lastColumn = p.constraints[row].lastColumn == j+1, j+1
	}
	return taken
}

func (p *parser) finishColumns() {
	q, a := &p.model, &p.model.A
	a.Rows, a.Cols, a.Start = len(p.constraints), len(p.marks), append(a.Start, len(a.Index))
	if len(p.strays) > 0 {
		p.joinStrays()
	}
	(&sparse.CSR{Rows: a.Cols, Cols: a.Rows, Start: a.Start, Index: a.Index, Values: a.Values}).Canonicalize()
	for j, marks := range p.marks {
		if marks&integer != 0 {
			q.Integers++
		}
		switch marks & (marked | hasLower | hasUpper) {
		case marked:
			q.Upper[j] = 1
		case hasUpper, hasUpper | marked:
			if q.Upper[j] < 0 {
				p.doubts.Add("column %s has a negative upper bound and no lower bound; the lower bound stays 0, "+
					"which is infeasible (an MI bound would remove it)", quote(q.ColumnNames[j]))
			}
		}
	}
}

// joinStrays rebuilds the matrix with each stray entry in its column.
func (p *parser) joinStrays() {
	a, strays := &p.model.A, p.strays
	slices.SortFunc(strays, func(e, f lp.Entry) int { return e.Col - f.Col })
	joined := lp.Matrix{Rows: a.Rows, Cols: a.Cols, Start: make([]int, a.Cols+1)}
	for j := range a.Cols {
		joined.Index = append(joined.Index, a.Index[a.Start[j]:a.Start[j+1]]...)
		joined.Values = append(joined.Values, a.Values[a.Start[j]:a.Start[j+1]]...)
		for ; len(strays) > 0 && strays[0].Col == j; strays = strays[1:] {
			joined.Index, joined.Values = append(joined.Index, int32(strays[0].Row)), append(joined.Values, strays[0].Value)
		}
		joined.Start[j+1] = len(joined.Index)
	}
	*a = joined
}
