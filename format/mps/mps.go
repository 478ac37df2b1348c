// Package mps reads linear programs from MPS files: fixed or free, plain, gzip or bzip2, all told
// apart by their content. Where solvers read a file differently, it follows HiGHS.
//
// Integer columns are read as continuous ones. Sections that a linear program cannot express, such
// as quadratic terms, are errors.
package mps

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/input"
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
	own := everything
	if g.Size() > 1 {
		own = share{} // The first reading only counts.
	}
	p, err := parseEither(file, own)
	if err == nil && g.Size() > 1 {
		own.from, own.to = group.Share(g, p.work)
		p, err = parse(file, p.fixed, own)
	}
	if err = group.Agree(g, err); err != nil {
		return lp.Problem{}, nil, err
	}
	problem := p.finish()
	return problem, poolWarnings(p, g), nil
}

// parseEither reads the free format, and failing that the fixed one, in which names may hold
// spaces. If both fail, the one that got further is taken to be the file's.
func parseEither(file *input.File, own share) (*parser, error) {
	p, err := parse(file, false, own)
	free, ok := errors.AsType[*lineError](err)
	if !ok {
		return p, err
	}
	p, err = parse(file, true, own)
	if fixed, ok := errors.AsType[*lineError](err); ok && fixed.line <= free.line {
		return nil, free
	}
	return p, err
}

// poolWarnings returns the warnings of all ranks.
func poolWarnings(p *parser, g spida.Group) []string {
	counts := []float64{float64(p.ownBounds), float64(p.integers)}
	g.Sum(counts)
	if lost := p.boundLines - int(counts[0]); lost > 0 {
		p.warn(unknownColumn, "%d bounds are on columns that COLUMNS lacks; those columns are left out", lost)
	}
	var all []string
	if counts[1] > 0 {
		all = append(all, fmt.Sprintf("the file has integer columns (%.0f); they are read as continuous, so this is the LP relaxation", counts[1]))
	}
	for rank := range g.Size() {
		for warning := range strings.Lines(string(group.Bytes(g, []byte(p.warnings.text()), rank))) {
			if warning = strings.TrimSuffix(warning, "\n"); !slices.Contains(all, warning) {
				all = append(all, warning)
			}
		}
	}
	return all
}
