// Package libsvm reads the LIBSVM (or SVMlight) format. Each line is a row: a label, then
// index:value pairs with rising indices.
package libsvm

import (
	"bytes"
	"fmt"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/machine/limits"
)

// Is reports whether a line starts with a label and a pair.
func Is(line []byte) bool {
	label, pairs := split(line)
	field, _ := number.Field(pairs)
	_, _, isPair := pair(field)
	_, isLabel := number.Parse(bytes.ReplaceAll(label, []byte(","), nil)) // several labels get their own error
	return isLabel && isPair
}

// Read returns the share of the matrix, with the labels of its rows. Indices count from 1, unless
// the file has an index 0.
func Read(f *input.File, share nd.Share) (*nd.Array, error) {
	rows, first, last, err := measure(f)
	if err != nil {
		return nil, err
	}
	a, err := share.New([]int{rows, last + 1 - first}, false)
	if err != nil {
		return nil, err
	}
	t, err := nd.NewTriplets(a)
	if err != nil {
		return nil, err
	}
	w := a.Window()
	a.Labels = make([]float64, w.Rows())
	err = eachRow(f, func(i int, label, pairs []byte) (err error) {
		if i < w.Top || i >= w.Bottom {
			return nil
		}
		if a.Labels[i-w.Top], err = parseLabel(label); err != nil {
			return err
		}
		return eachPair(pairs, func(index int, value float64) error { return t.Add(i, index-first, value, 0) })
	})
	if err != nil {
		return nil, err
	}
	return t.Build(), nil
}

// ReadLabels returns the labels alone, as a vector.
func ReadLabels(f *input.File, share nd.Share) (*nd.Array, error) {
	rows, _, _, err := measure(f)
	if err != nil {
		return nil, err
	}
	a, err := share.New([]int{rows}, false)
	if err != nil {
		return nil, err
	}
	if err := a.Allocate(); err != nil {
		return nil, err
	}
	w := a.Window()
	return a, eachRow(f, func(i int, label, _ []byte) error {
		value, err := parseLabel(label)
		a.Set(w, i, 0, value, 0)
		return err
	})
}

// measure returns the number of rows and the range of the indices, from the ends of each line.
func measure(f *input.File) (rows, first, last int, err error) {
	first = 1
	err = eachRow(f, func(_ int, _, pairs []byte) error {
		rows++
		head, _ := number.Field(pairs)
		for _, field := range [][]byte{head, pairs[bytes.LastIndexAny(pairs, " \t")+1:]} {
			err := eachPair(field, func(index int, _ float64) error {
				first, last = min(first, index), max(last, index)
				return nil
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	return rows, first, last, err
}

func eachRow(f *input.File, use func(i int, label, pairs []byte) error) error {
	lines, _, err := f.Lines("")
	if err != nil {
		return err
	}
	for i := 0; lines.Scan(); {
		label, pairs := split(lines.Bytes())
		if len(label) == 0 {
			continue
		}
		if err := use(i, label, pairs); err != nil {
			return fmt.Errorf("line %d: %w", lines.Number(), err)
		}
		i++
	}
	return lines.Err()
}

// split returns a line's label and its pairs, without the query id and the comment.
func split(line []byte) (label, pairs []byte) {
	line, _, _ = bytes.Cut(line, []byte("#"))
	label, pairs = number.Field(bytes.TrimSpace(line))
	if field, rest := number.Field(pairs); bytes.HasPrefix(field, []byte("qid:")) {
		pairs = rest
	}
	return label, pairs
}

func parseLabel(label []byte) (float64, error) {
	value, n := number.Prefix(label, '.')
	if n < len(label) || value-value != 0 {
		return 0, fmt.Errorf("the label must be one finite number, not %s", number.Quote(label))
	}
	return value, nil
}

func eachPair(pairs []byte, use func(index int, value float64) error) error {
	for previous := -1; len(pairs) > 0; {
		var field []byte
		field, pairs = number.Field(pairs)
		index, value, ok := pair(field)
		switch {
		case !ok:
			return fmt.Errorf("expected index:value, not %s", number.Quote(field))
		case index > limits.MaxSide:
			return fmt.Errorf("the index %d is over the limit of %d", index, limits.MaxSide)
		case index <= previous:
			return fmt.Errorf("the indices must rise, but %d follows %d", index, previous)
		}
		if err := use(index, value); err != nil {
			return err
		}
		previous = index
	}
	return nil
}

func pair(field []byte) (index int, value float64, ok bool) {
	before, after, found := bytes.Cut(field, []byte{':'})
	if !found {
		return 0, 0, false
	}
	if index, ok = number.Count(before); ok {
		value, ok = number.Parse(after)
	}
	return index, value, ok
}
