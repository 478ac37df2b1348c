// Package qps is the parser of MPS files, fixed or free, with their sections for quadratic terms and cones.
// Where solvers read a file differently, it follows HiGHS.
package qps

import (
	"errors"
	"slices"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/machine/group"
)

// Read reads the file from its start.
func Read(file *input.File) (*stated.Model, error) {
	p, err := parseEither(file, reading{own: everything})
	if err != nil {
		return nil, err
	}
	m := p.finish()
	m.Warnings = p.doubts.List()
	return m, nil
}

// ReadLinear is Read for a linear program, and for the ranks of a group, all of which must call it. Each
// gets all the rows and its own run of columns, with about as many nonzeros as the others.
func ReadLinear(file *input.File, g spida.Group) (*stated.Model, error) {
	how := reading{linear: true, own: everything}
	if g.Size() > 1 {
		how.own = share{} // The first reading only counts.
	}
	p, err := parseEither(file, how)
	if err == nil && g.Size() > 1 {
		how = p.reading
		how.own.from, how.own.to = group.Share(g, p.work)
		p, err = parse(file, how)
	}
	if err = group.Agree(g, err); err != nil {
		return nil, err
	}
	m := p.finish()
	pool(p, m, g)
	return m, nil
}

// parseEither reads the free format, and failing that the fixed one, in which names may hold
// spaces. If both fail, the one that got further is taken to be the file's.
func parseEither(file *input.File, how reading) (*parser, error) {
	p, err := parse(file, how)
	free, ok := errors.AsType[*lineError](err)
	if !ok || errors.Is(err, stated.ErrNotLinear) {
		return p, err
	}
	how.fixed = true
	p, err = parse(file, how)
	if fixed, ok := errors.AsType[*lineError](err); ok && fixed.line <= free.line {
		return nil, free
	}
	return p, err
}

// pool gives m the warnings and the count of integers of all ranks.
func pool(p *parser, m *stated.Model, g spida.Group) {
	counts := []float64{float64(p.ownBounds), float64(m.Integers)}
	g.Sum(counts)
	if lost := p.boundLines - int(counts[0]); lost > 0 {
		p.doubts.Add("%d bounds are on columns that COLUMNS lacks; those columns are left out", lost)
	}
	m.Integers = int(counts[1])
	own := []byte(strings.Join(p.doubts.List(), "\n"))
	for rank := range g.Size() {
		for warning := range strings.Lines(string(group.Bytes(g, own, rank))) {
			if warning = strings.TrimSuffix(warning, "\n"); !slices.Contains(m.Warnings, warning) {
				m.Warnings = append(m.Warnings, warning)
			}
		}
	}
}
