// Package mps reads linear programs from MPS files: fixed or free, plain or compressed with gzip,
// bzip2, xz or zstd, all told apart by their content. Where solvers read a file differently, it follows HiGHS.
//
// Integer columns are read as continuous ones. Sections that a linear program cannot express, such
// as quadratic terms, are errors.
package mps

import (
	"fmt"
	"io"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/qps"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/model/lp"
)

// ReadFile reads the file at path. The warnings say how doubtful parts of it were read.
func ReadFile(path string) (problem lp.Problem, warnings []string, err error) {
	return ReadShare(path, nil)
}

// Read is [ReadFile] for a stream, which it keeps in memory while it reads.
func Read(r io.Reader) (problem lp.Problem, warnings []string, err error) {
	data, err := input.ReadAll(r)
	if err != nil {
		return lp.Problem{}, nil, err
	}
	file, err := input.FromBytes(data)
	if err != nil {
		return lp.Problem{}, nil, err
	}
	return read(file, group.Of(nil))
}

// ReadShare is [ReadFile] for the ranks of a group, all of which must call it. Each gets all the
// rows and its own run of columns, with about as many nonzeros as the others, and never holds more.
func ReadShare(path string, g spida.Group) (problem lp.Problem, warnings []string, err error) {
	file, err := input.Open(path)
	if err == nil {
		defer file.Close()
	}
	if err = group.Agree(g, err); err != nil {
		return lp.Problem{}, nil, err
	}
	if problem, warnings, err = read(file, group.Of(g)); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return problem, warnings, err
}

func read(file *input.File, g spida.Group) (lp.Problem, []string, error) {
	m, err := qps.ReadLinear(file, g)
	if err != nil {
		return lp.Problem{}, nil, err
	}
	warnings := append(stated.Relaxed(m.Integers, "LP"), m.Warnings...)
	if m.AsksMaximum {
		warnings = append(warnings, "a comment says SENSE:Maximize, but without an OBJSENSE section the objective is minimised")
	}
	return m.Problem, warnings, nil
}
