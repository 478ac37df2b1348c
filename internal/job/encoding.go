package job

import (
	"fmt"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/format/nd"
)

// A feature is a column of a frame, as one or more columns of a design matrix.
type feature struct {
	name          string
	source, first int
	// words gives each word of a column of words its indicator, counted from first. The baseline has −1.
	words map[string]int
	width int
}

// An encoding turns a frame into a design matrix.
type encoding struct {
	features []feature
	// names are those of the matrix's columns. An indicator's is column=word.
	names []string
	// baseline reports whether a column of that many words has no indicator for its first.
	baseline func(words int) bool
}

// add encodes column j. Each word in the listed rows gets an indicator, but for a baseline.
func (e *encoding) add(f Frame, j int, rows []int) {
	feature := feature{name: f.name(j), source: j, first: len(e.names)}
	if f.levels(j) == nil {
		e.names = append(e.names, feature.name)
	} else {
		words := f.column(j).wordsIn(rows)
		if feature.words = map[string]int{}; len(words) > 1 && e.baseline(len(words)) {
			feature.words[words[0]], words = -1, words[1:]
		}
		for k, word := range words {
			feature.words[word], e.names = k, append(e.names, feature.name+"="+word)
		}
	}
	feature.width = len(e.names) - feature.first
	e.features = append(e.features, feature)
}

// matrix returns the listed rows of the design, and a warning for words that it does not know. It is sparse if f
// is, or if it is mostly indicators. It may share f's entries, and with reuse, overwrite them.
func (e *encoding) matrix(f Frame, rows []int, reuse bool) (a *nd.Array, warnings []string, err error) {
	height, cols := f.size()
	plain := !e.hasWords()
	inOrder := slices.IsSortedFunc(e.features, func(a, b feature) int { return a.source - b.source })
	a = &nd.Array{Shape: []int{len(rows), len(e.names)}}
	switch {
	case plain && inOrder && len(rows) == height && len(e.names) == cols && e.features[cols-1].source == cols-1:
		return f.Array, nil, nil
	case f.Sparse != nil:
		a.Sparse = e.sparseRows(f.Sparse, rows)
		return a, nil, nil
	case plain && inOrder && reuse:
		a.Data = f.Data[:len(rows)*len(e.names)]
	case len(e.names) > 8*len(e.features):
		a.Sparse = sparse.NewRows(len(rows), len(e.names), len(rows)*len(e.features))
	default:
		if err := a.Allocate(); err != nil {
			return nil, nil, err
		}
	}
	for to, i := range rows {
		for _, t := range e.features {
			j, value := t.first, f.Data[i*cols+t.source]
			if t.words != nil {
				word := f.word(t.source, value)
				k, known := t.words[word]
				if !known && warnings == nil {
					warnings = append(warnings, fmt.Sprintf("%s has %q for %q, which no fitted row has; such words add nothing to a prediction", f.place(i), word, t.name))
				}
				if j, value = j+k, 1; !known || k < 0 {
					continue
				}
			}
			if a.Sparse != nil {
				a.Sparse.Append(j, value)
			} else {
				a.Data[to*len(e.names)+j] = value
			}
		}
		if a.Sparse != nil {
			a.Sparse.EndRow()
		}
	}
	return a, warnings, nil
}

func (e *encoding) sparseRows(m *sparse.CSR, rows []int) *sparse.CSR {
	targets := slices.Repeat([]int{-1}, m.Cols)
	for _, t := range e.features {
		if t.source < m.Cols {
			targets[t.source] = t.first
		}
	}
	a := sparse.NewRows(len(rows), len(e.names), m.Nonzeros())
	for _, i := range rows {
		index, values := m.Row(i)
		for k, j := range index {
			if targets[j] >= 0 {
				a.Append(targets[j], values[k])
			}
		}
		a.EndRow()
	}
	return a
}
