package qps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// A share is the columns that begin when the file's work so far is in [from, to).
type share struct{ from, to int }

var everything = share{0, math.MaxInt}

// A reading says how to read a file.
type reading struct {
	fixed bool
	// linear refuses quadratic terms and cones.
	linear bool
	own    share
}

// A parser is one reading of a file.
type parser struct {
	reading
	line int
	// section reads a data line of the current section.
	section func(fields [][]byte) error
	seen    map[string]bool
	fields  [][]byte

	model stated.Model
	rowTable
	columnTable
	matrices  map[int32]*matrixSection // by row
	coneLines []int
	doubts    stated.Doubts
	// held estimates the bytes in use, and checked is what it was at the last look at the limits.
	held, checked int
}

// unsupported names what the sections are for that no model here can have.
var unsupported = map[string]string{
	"SOS": "special ordered sets", "SETS": "special ordered sets", "INDICATORS": "indicator constraints",
	"GENCONS": "general constraints", "PWLOBJ": "a piecewise linear objective", "USERCUTS": "user cuts", "MODELCUTS": "user cuts",
}

func parse(file *input.File, how reading) (*parser, error) {
	lines, _, err := file.Lines("")
	if err != nil {
		return nil, err
	}
	p := &parser{reading: how, seen: map[string]bool{}, section: beforeSections, matrices: map[int32]*matrixSection{}}
	p.rows, p.columns, p.current = map[string]int32{}, map[string]int32{}, notOwn
	for lines.Scan() {
		p.line = lines.Number()
		if err := p.readLine(lines.Bytes()); err != nil {
			if _, placed := errors.AsType[*lineError](err); !placed {
				err = &lineError{p.line, err}
			}
			return nil, err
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
	return p, p.finishNonlinear()
}

func (p *parser) readLine(line []byte) (err error) {
	line = stated.Plain(line)
	p.fields = splitFree(p.fields[:0], line)
	if len(p.fields) == 0 {
		return nil
	}
	if line[0] == '*' || p.fields[0][0] == '*' && len(p.seen) == 0 || string(p.fields[0]) == "*" || string(p.fields[0]) == "$" && !p.namesDollar() || line[0] == '#' && len(p.seen) == 0 {
		if bytes.HasPrefix(bytes.ToUpper(bytes.Join(p.fields, nil)), []byte("*SENSE:MAX")) {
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

// namesDollar reports whether a line that starts with a lone $ is data: a row follows, and a number.
func (p *parser) namesDollar() bool {
	if len(p.fields) < 3 {
		return false
	}
	_, isRow := p.rows[string(p.fields[1])]
	_, err := parseNumber(p.fields[2])
	return isRow && err == nil
}

// readHeader starts a section, if the line names one. In the free format data may begin in the
// first column too, so a keyword with more fields than its header has is a name.
func (p *parser) readHeader() (isHeader bool, err error) {
	first, rest := p.fields[0], p.withoutComment(p.fields, 1)[1:]
	if len(first) > len("DELAYEDROWS") {
		return false, nil
	}
	keyword := strings.ToUpper(string(first))
	if what, ok := unsupported[keyword]; ok && len(rest) <= 1 {
		refusal := &lineError{p.line, fmt.Errorf("section %s holds %s, which spida does not support", keyword, what)}
		if p.section = func([][]byte) error { return refusal }; p.seen["ENDATA"] {
			return true, refusal
		}
		return true, nil
	}
	if nonlinear[keyword] != "" && (len(rest) <= 1 || keyword == "CSECTION" || keyword == "QCMATRIX" && p.fixed) {
		return true, p.startNonlinear(keyword, rest)
	}
	if p.seen["ENDATA"] {
		return true, nil
	}
	switch {
	case keyword == "NAME" && !p.seen["ROWS"]:
		p.model.Name = string(bytes.Join(p.fields[1:], []byte(" ")))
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
	case "ROWS", "LAZYCONS", "DELAYEDROWS":
		if p.section = p.readRow; p.seen["COLUMNS"] {
			err = fmt.Errorf("%s must come before COLUMNS", keyword)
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
		hint = "; if this is the LP format, spida lp reads it, but package mps does not"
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
	switch sense := strings.ToUpper(string(bytes.Join(p.withoutComment(fields, 1), []byte(" ")))); sense {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.model.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		p.model.Maximize = false
	default:
		return fmt.Errorf("OBJSENSE is %s; it must be MIN or MAX", quote(sense))
	}
	return nil
}

func (p *parser) readObjectiveName(fields [][]byte) error {
	p.objectiveName = string(bytes.Join(fields, []byte(" ")))
	return nil
}

func (p *parser) finish() *stated.Model {
	p.finishRows()
	p.finishColumns()
	m := p.model
	m.AsksMaximum = p.asksMaximum && !p.seen["OBJSENSE"]
	return &m
}
