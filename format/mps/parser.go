package mps

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/lp"
)

// A share is the columns that begin when the file's work so far is in [from, to).
type share struct{ from, to int }

var everything = share{0, math.MaxInt}

// A parser is one reading of a file, in one format.
type parser struct {
	fixed bool
	own   share
	line  int
	// section reads a data line of the current section.
	section func(fields [][]byte) error
	seen    map[string]bool
	fields  [][]byte

	problem lp.Problem
	rowTable
	columnTable
	warnings warnings
	// held estimates the bytes in use, and checked is what it was at the last look at the limits.
	held, checked int
}

// unsupported names what the sections that a linear program cannot have are for.
var unsupported = map[string]string{
	"QUADOBJ": "a quadratic objective", "QMATRIX": "a quadratic objective", "QSECTION": "quadratic terms",
	"QUADS": "a quadratic objective", "HESSIAN": "a quadratic objective", "QCMATRIX": "a quadratic constraint",
	"CSECTION": "a cone", "SOS": "special ordered sets", "SETS": "special ordered sets",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "a piecewise linear objective",
	"LAZYCONS": "lazy constraints", "USERCUTS": "user cuts", "DELAYEDROWS": "lazy constraints", "MODELCUTS": "user cuts",
}

func parse(file *input.File, fixed bool, own share) (*parser, error) {
	if err := file.Rewind(); err != nil {
		return nil, err
	}
	text, err := input.NewText(file, "")
	if err != nil {
		return nil, err
	}
	p := &parser{fixed: fixed, own: own, seen: map[string]bool{}, section: beforeSections}
	p.rows, p.columns, p.current = map[string]int32{}, map[string]int32{}, notOwn
	lines := input.NewLines(text)
	for lines.Scan() {
		p.line = lines.Number()
		if err := p.readLine(lines.Bytes()); err != nil {
			return nil, &lineError{p.line, err}
		}
		if p.held > p.checked+p.checked/4+1<<22 {
			p.checked = p.held
			if err := limits.Check("the rest of the model", p.held); err != nil {
				return nil, fmt.Errorf("line %d: %w", p.line, err)
			}
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, lines.Err()
	case len(p.seen) == 0:
		return nil, errors.New("it is empty")
	case !p.seen["ENDATA"]:
		return nil, fmt.Errorf("line %d: the file ends without ENDATA; it may be cut short", p.line)
	}
	return p, nil
}

func (p *parser) readLine(line []byte) (err error) {
	if !isASCII(line) {
		line = []byte(plainText.Replace(string(line)))
	}
	p.fields = splitFree(p.fields[:0], line)
	if len(p.fields) == 0 {
		return nil
	}
	if line[0] == '*' || string(p.fields[0]) == "*" || line[0] == '#' && len(p.seen) == 0 {
		if bytes.HasPrefix(line, []byte("*SENSE:Max")) {
			p.asksMaximum = true
		}
		return nil
	}
	if line[0] > ' ' || len(p.fields) == 1 || len(p.seen) == 0 {
		if isHeader, err := p.readHeader(); isHeader {
			return err
		}
	}
	if p.fixed && p.seen["ROWS"] && !p.seen["ENDATA"] && (len(p.fields) > 1 || line[0] > ' ') {
		if p.fields, err = splitFixed(p.fields[:0], line); err != nil || len(p.fields) == 0 {
			return err
		}
	}
	return p.section(p.fields)
}

func isASCII(line []byte) bool {
	var all uint64
	for ; len(line) >= 8; line = line[8:] {
		all |= binary.LittleEndian.Uint64(line)
	}
	for _, c := range line {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}

// readHeader starts a section, if the line names one. In the free format data may begin in the
// first column too, so a keyword with more fields than its header has is a name.
func (p *parser) readHeader() (isHeader bool, err error) {
	first, rest := p.fields[0], p.fields[1:]
	if len(first) > len("DELAYEDROWS") {
		return false, nil
	}
	keyword := strings.ToUpper(string(first))
	if what, ok := unsupported[keyword]; ok && (len(rest) <= 1 || keyword == "CSECTION") {
		return true, fmt.Errorf("section %s holds %s; only linear programs are supported", keyword, what)
	}
	if p.seen["ENDATA"] {
		return true, nil
	}
	switch {
	case keyword == "NAME" && !p.seen["ROWS"]:
		p.problem.Name = string(bytes.Join(rest, []byte(" ")))
		p.section = beforeSections
	case (keyword == "OBJSENSE" || keyword == "OBJSENCE") && len(rest) <= 1:
		keyword, p.section = "OBJSENSE", p.readSense
	case keyword == "OBJNAME" && !p.seen["ROWS"]:
		p.section = p.readObjectiveName
	case len(rest) > 0:
		return false, nil
	default:
		if isHeader, err = p.startTable(keyword); !isHeader {
			return false, nil
		}
	}
	p.seen[keyword] = true
	if len(rest) > 0 && keyword != "NAME" {
		err = p.section(rest)
	}
	return true, err
}

func (p *parser) startTable(keyword string) (known bool, err error) {
	switch keyword {
	case "ROWS":
		if p.section = p.readRow; p.seen["COLUMNS"] {
			err = errors.New("ROWS must come before COLUMNS")
		}
		return true, err
	case "COLUMNS":
		p.section = p.readColumn
	case "RHS":
		p.section = p.readRightSide
	case "RANGES":
		p.section = p.readRange
	case "BOUNDS":
		p.section = p.readBound
	case "ENDATA":
		p.section = func([][]byte) error { return nil }
	default:
		return false, nil
	}
	switch {
	case !p.seen["ROWS"]:
		err = fmt.Errorf("%s comes before any ROWS section", keyword)
	case keyword == "COLUMNS" && p.seen["BOUNDS"]:
		err = errors.New("COLUMNS must come before BOUNDS")
	case p.objectiveName != "" && !p.hasObjective:
		err = fmt.Errorf("OBJNAME names %s, which is not an N row", quote(p.objectiveName))
	}
	return true, err
}

func beforeSections(fields [][]byte) error {
	hint := ""
	if word := strings.ToLower(string(fields[0])); word[0] == '\\' || strings.HasPrefix(word, "max") || strings.HasPrefix(word, "min") {
		hint = "; if this is the LP format, save the model as MPS"
	}
	return fmt.Errorf("found %s where an MPS section such as NAME or ROWS should begin%s", quote(fields[0]), hint)
}

// wrongFields is the error for a line that has too few or too many fields.
func wrongFields(fields [][]byte, want string) error {
	if len(fields) == 1 {
		return fmt.Errorf("%s is not a known section, nor %s", quote(fields[0]), want)
	}
	return fmt.Errorf("found %d fields; expected %s", len(fields), want)
}

func (p *parser) readSense(fields [][]byte) error {
	switch sense := strings.ToUpper(string(bytes.Join(fields, []byte(" ")))); sense {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.problem.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		p.problem.Maximize = false
	default:
		return fmt.Errorf("OBJSENSE is %s; it must be MIN or MAX", quote(sense))
	}
	return nil
}

func (p *parser) readObjectiveName(fields [][]byte) error {
	p.objectiveName = string(bytes.Join(fields, []byte(" ")))
	return nil
}

func (p *parser) finish() lp.Problem {
	p.finishRows()
	p.finishColumns()
	if p.asksMaximum && !p.seen["OBJSENSE"] {
		p.warn(senseComment, "a comment says SENSE:Maximize, but without an OBJSENSE section the objective is minimised")
	}
	return p.problem
}
