package paper

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/report"
)

//go:embed published.tsv
var publishedFigures string

// published returns the paper's figure for each of its methods, or nil if it has none.
func published(instance, measure string) (figures []float64) {
	for line := range strings.Lines(publishedFigures) {
		if rest, ok := strings.CutPrefix(line, instance+"\t"+measure+"\t"); ok {
			for field := range strings.FieldsSeq(rest) {
				figure, _ := strconv.ParseFloat(field, 64) // A test holds the file to numbers.
				figures = append(figures, figure)
			}
		}
	}
	return figures
}

// The measures that several experiments share. Their names are those of published.tsv.
var (
	iterations = measure{"iterations", "%.0f"}
	seconds    = measure{"seconds", "%.3g"}
)

// A measure is a row of a sheet.
type measure struct{ name, format string }

// A sheet holds what each contender measured on one instance.
type sheet struct {
	title string
	// instance is the paper's name for it, if the paper has it.
	instance string
	header   []string
	measures []measure
	ours     map[measure][]float64
}

func newSheet(title, instance string, contenders []contender) *sheet {
	s := &sheet{title: title, instance: instance, header: []string{"ours (paper)"}, ours: map[measure][]float64{}}
	for _, c := range contenders {
		s.header = append(s.header, c.name)
	}
	return s
}

// add records the figure of the next contender.
func (s *sheet) add(m measure, figure float64) {
	if !slices.Contains(s.measures, m) {
		s.measures = append(s.measures, m)
	}
	s.ours[m] = append(s.ours[m], figure)
}

func (s *sheet) table() report.Table {
	table := report.Table{Title: s.title, Header: slices.Clone(s.header)}
	anyPublished := false
	for _, m := range s.measures {
		row, theirs := []string{m.name}, published(s.instance, m.name)
		for i, figure := range s.ours[m] {
			cell := fmt.Sprintf(m.format, figure)
			if i < len(theirs) {
				cell, anyPublished = cell+fmt.Sprintf(" ("+m.format+")", theirs[i]), true
			}
			row = append(row, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	if !anyPublished {
		table.Header[0] = "ours"
	}
	return table
}
