// Package problem reads problem files: YAML that names data and variables, and states an objective
// and constraints as formulas. It checks their syntax; package expression gives them meaning.
// docs/problem-files.md describes the format.
package problem

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
)

const (
	// Version is the one version of the format.
	Version = 1
	// MaxBytes is the most text in a file, also once its aliases are expanded.
	MaxBytes = 4 << 20
	// MaxEntries is the most entries in a section.
	MaxEntries = 10_000
)

// A File is the content of a problem file, in the file's order.
type File struct {
	// Path is what errors call the file.
	Path      string
	Data      []Datum
	Variables []Variable
	// At most one of Minimize and Maximize has formulas.
	Minimize, Maximize, SubjectTo []Formula
	// These say that the file has the key of an objective, or of constraints, and no formula under it.
	HasEmptyObjective, HasEmptyConstraints bool

	lines []string // the text, while it is parsed
}

// A Datum is a named constant, given in the file or in another.
type Datum struct {
	Name string
	Line int
	// Source is a file, or FILE:NAME, as it was written. If it is empty, Shape and Values are set.
	Source string
	// Vector asks for the vector in Source, such as the labels of a LIBSVM file.
	Vector bool
	Shape  []int
	Values []float64
	// Array, if set, was given by the caller in place of a file. Source is then the name.
	Array *nd.Array
}

// A Variable is an unknown array.
type Variable struct {
	Name    string
	Shape   Formula
	Complex bool
}

// A Formula is an expression and the line that it starts on.
type Formula struct {
	*Expr
	Line int
	// Label is the name that the file gives a constraint, or is empty.
	Label string
}

// An Error is a fault at a line of a problem file. Data that the caller gave have line 0.
type Error struct {
	Path string
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.Path, e.Err)
	}
	return fmt.Sprintf("%s: line %d: %v", e.Path, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// At places err at a line of the file. It returns nil if err is nil.
func (f *File) At(line int, err error) error {
	if err == nil {
		return nil
	}
	return &Error{f.Path, line, err}
}

// Locate returns the source of a datum as a path from the working folder. Either slash separates
// folders, so that a file written on Windows works everywhere.
func (f *File) Locate(d Datum) string {
	path := filepath.FromSlash(strings.ReplaceAll(d.Source, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(f.Path), path)
}

// Read reads the problem file at path.
func Read(path string) (*File, error) {
	in, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return Parse(path, in)
}

// Parse reads a problem file in any usual encoding. path is for its errors.
func Parse(path string, r io.Reader) (*File, error) {
	decoded, err := input.NewText(r, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := io.ReadAll(io.LimitReader(decoded, MaxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("%s: a problem file may hold %d MB; put large data in files beside it", path, MaxBytes>>20)
	}
	f := &File{Path: path, lines: tidyLines(string(text))}
	defer func() { f.lines = nil }()
	root, err := f.load()
	if err != nil {
		return nil, err
	}
	if err := f.readSections(root); err != nil {
		return nil, err
	}
	return f, nil
}
