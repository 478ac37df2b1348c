// Package modelfile reads a linear, quadratic or cone program from a file in any of the standard formats.
package modelfile

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/cbf"
	"github.com/spida-solver/spida/internal/format/cplex"
	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/qps"
	"github.com/spida-solver/spida/internal/format/sdpa"
	"github.com/spida-solver/spida/internal/format/stated"
	"github.com/spida-solver/spida/internal/machine/group"
)

// readers has the formats other than MPS, by extension.
var readers = map[string]func(*input.File) (*stated.Model, error){
	".lp": cplex.Read, ".cbf": cbf.Read, ".dat-s": sdpa.Read, ".sdpa": sdpa.Read,
}

// Read reads the file at path. Its errors name the path.
func Read(path string) (*stated.Model, error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	read := readers[formatOf(path, file)]
	if read == nil {
		read = qps.Read
	}
	m, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.Warnings = append(stated.Relaxed(m.Integers, "continuous"), m.Warnings...)
	return m, nil
}

// ReadLinear is Read for a linear program; any other is an error that wraps stated.ErrNotLinear. All ranks
// of g must call it, and each gets all the rows and its own run of columns.
func ReadLinear(path string, g spida.Group) (*stated.Model, error) {
	file, err := input.Open(path)
	if err == nil {
		defer file.Close()
	}
	if err = group.Agree(g, err); err != nil {
		return nil, err
	}
	var m *stated.Model
	if read := readers[formatOf(path, file)]; read == nil {
		m, err = qps.ReadLinear(file, group.Of(g))
	} else {
		if m, err = read(file); err == nil {
			err = keepShare(m, group.Of(g))
		}
		err = group.Agree(g, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.Warnings = append(stated.Relaxed(m.Integers, "LP"), m.Warnings...)
	return m, nil
}

// keepShare cuts a linear model down to this rank's columns.
func keepShare(m *stated.Model, g spida.Group) error {
	if err := m.CheckLinear(); err != nil || g.Size() == 1 {
		return err
	}
	m.Problem, m.Namer = *m.Named(), nil
	from, to := group.Share(g, m.A.Cols)
	m.Cost, m.Lower, m.Upper, m.ColumnNames = m.Cost[from:to], m.Lower[from:to], m.Upper[from:to], m.ColumnNames[from:to]
	a := &m.A
	first, end := a.Start[from], a.Start[to]
	a.Cols, a.Start, a.Index, a.Values = to-from, a.Start[from:to+1], a.Index[first:end], a.Values[first:end]
	for j := range a.Start {
		a.Start[j] -= first
	}
	return nil
}

// formatOf returns the extension of the file's format: its own, unless that is none of a model's, or the
// file begins with a word that only another format begins with.
func formatOf(path string, file *input.File) string {
	word, ext := firstWord(file), input.Ext(path)
	switch {
	case word == "name" || word == "rows" || word == "objsense" && ext != ".cbf":
		return ".mps"
	case word == "ver":
		return ".cbf"
	case strings.HasPrefix(word, `\`) || strings.HasPrefix(word, "min") || strings.HasPrefix(word, "max"):
		return ".lp"
	case word == "":
		return ".mps" // Its reader says that the file is empty, or why it cannot be read.
	case ext == ".mps" || ext == ".qps" || readers[ext] != nil:
		return ext
	case word[0] == '"' || word[0] >= '0' && word[0] <= '9':
		return ".dat-s"
	}
	return ".mps"
}

// firstWord returns the first word after any comments, in lower case. A fault is left for the reader to find.
func firstWord(file *input.File) string {
	lines, _, err := file.Lines("")
	for err == nil && lines.Scan() {
		for word := range bytes.FieldsSeq(stated.Plain(lines.Bytes())) {
			if word[0] != '*' && word[0] != '#' {
				return strings.ToLower(string(word))
			}
			break
		}
	}
	return ""
}
