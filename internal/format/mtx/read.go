// Package mtx reads and writes Matrix Market files.
package mtx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
)

// Is reports whether the first line of a file is Matrix Market's banner.
func Is(line []byte) bool {
	word, _ := number.Field(line)
	return bytes.EqualFold(bytes.TrimLeft(word, "%"), []byte("MatrixMarket")) && word[0] == '%'
}

type parser struct {
	lines             *input.Lines
	field, symmetry   string
	rows, cols, count int
	above, below      bool // whether an entry was seen on that side of the diagonal
	isArray           bool

	array    *nd.Array
	window   nd.Window
	triplets *nd.Triplets // for the coordinate layout
	done     int          // entries
	i, j     int          // the next place of the array layout
	parts    [blockParts][]nd.Triplet
}

// Read returns the share of the matrix: sparse for the coordinate layout, and otherwise dense.
func Read(f *input.File, share nd.Share) (*nd.Array, error) {
	lines, _, err := f.Lines("")
	if err != nil {
		return nil, err
	}
	p := parser{lines: lines}
	a, err := p.read(f.MaxSize(), share)
	if err != nil {
		err = fmt.Errorf("line %d: %w", max(1, lines.Number()), err)
	}
	return a, cmp.Or(lines.Err(), err)
}

func (p *parser) read(fileSize int64, share nd.Share) (*nd.Array, error) {
	if err := p.readBanner(); err != nil {
		return nil, err
	}
	if err := p.readSize(); err != nil {
		return nil, err
	}
	a, err := share.New([]int{p.rows, p.cols}, p.field == "complex")
	if err != nil {
		return nil, err
	}
	if int64(p.count) > fileSize/2 {
		return nil, fmt.Errorf("the header claims %d entries, more than the file can hold", p.count)
	}
	if p.array = a; p.isArray {
		if err := a.Allocate(); err != nil {
			return nil, err
		}
		p.window = a.Window()
		return a, p.readEntries()
	}
	if p.triplets, err = nd.NewTriplets(a); err != nil {
		return nil, err
	}
	if err := p.readEntries(); err != nil {
		return nil, err
	}
	return p.triplets.Build(), nil
}

func (p *parser) add(i, j int, re, im float64) error {
	if !p.isArray {
		return p.triplets.Add(i, j, re, im)
	}
	p.array.Set(p.window, i, j, re, im)
	return nil
}

// next returns the next line that is neither blank nor a comment, or nil.
func (p *parser) next() []byte {
	for p.lines.Scan() {
		if line := bytes.TrimSpace(p.lines.Bytes()); len(line) > 0 && line[0] != '%' {
			return line
		}
	}
	return nil
}

func (p *parser) readBanner() error {
	var words []string
	for len(words) == 0 && p.lines.Scan() {
		line := p.lines.Bytes()
		words = strings.Fields(strings.ToLower(string(line[:min(len(line), 1024)])))
	}
	if len(words) != 5 || !Is([]byte(words[0])) {
		return errors.New(`expected a banner such as "%%MatrixMarket matrix coordinate real general"`)
	}
	for i, choices := range [][]string{
		{"matrix"},
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "complex", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(choices, words[i+1]) {
			return fmt.Errorf("the banner has %q where it needs one of: %s", words[i+1], strings.Join(choices, ", "))
		}
	}
	p.field, p.symmetry, p.isArray = words[3], words[4], words[2] == "array"
	if p.isArray && p.field == "pattern" {
		return errors.New("a pattern matrix needs the coordinate layout")
	}
	return nil
}

func (p *parser) readSize() error {
	sizes, expected := []*int{&p.rows, &p.cols, &p.count}, "rows, columns and entries"
	if p.isArray {
		sizes, expected = sizes[:2], "rows and columns"
	}
	line := p.next()
	rest, valid := line, true
	for _, size := range sizes {
		var ok bool
		*size, rest, ok = number.NextCount(rest)
		valid = valid && ok
	}
	switch {
	case !valid || len(rest) > 0:
		return fmt.Errorf("expected the numbers of %s, not %s", expected, number.Quote(line))
	case p.symmetry != "general" && p.rows != p.cols:
		return fmt.Errorf("a %s matrix must be square, not %d×%d", p.symmetry, p.rows, p.cols)
	case !p.isArray:
	case p.symmetry == "general":
		p.count = p.rows * p.cols
	default:
		p.count = p.rows * (p.rows + 1 - 2*p.firstRow(0)) / 2
	}
	return nil
}

// firstRow returns the first row that the array layout stores of column j.
func (p *parser) firstRow(j int) int {
	switch p.symmetry {
	case "general":
		return 0
	case "skew-symmetric":
		return j + 1
	}
	return j
}

func (p *parser) readEntries() error {
	p.i = p.firstRow(0)
	for p.done < p.count {
		unusual, err := p.readBlock()
		for ; unusual > 0 && p.done < p.count && err == nil; unusual-- {
			line := p.next()
			if line == nil {
				return fmt.Errorf("the file ends after %d of its %d entries", p.done, p.count)
			}
			err = p.readEntry(line)
		}
		if err != nil {
			return err
		}
	}
	if p.next() != nil {
		return fmt.Errorf("there are more than the %d entries that the header states", p.count)
	}
	return nil
}

func (p *parser) readEntry(line []byte) (err error) {
	var i, j int
	if !p.isArray {
		if i, line, err = index(line, "row", p.rows); err != nil {
			return err
		}
		if j, line, err = index(line, "column", p.cols); err != nil {
			return err
		}
	}
	re, im := 1.0, 0.0
	if p.field != "pattern" {
		re, line, err = value(line)
	}
	if p.field == "complex" && err == nil {
		im, line, err = value(line)
	}
	if err != nil {
		return err
	}
	if len(line) > 0 {
		return fmt.Errorf("unexpected %s after an entry of a %s matrix", number.Quote(bytes.TrimSpace(line)), p.field)
	}
	return p.place(i, j, re, im)
}

// place stores an entry and its mirror image. In the array layout the entry is the next in order.
func (p *parser) place(i, j int, re, im float64) error {
	if p.done++; p.isArray {
		if p.i == p.rows {
			p.i, p.j = p.firstRow(p.j+1), p.j+1
		}
		i, j = p.i, p.j
		p.i++
	}
	if err := p.add(i, j, re, im); err != nil || i == j || p.symmetry == "general" {
		return err
	}
	if p.above, p.below = p.above || i < j, p.below || i > j; p.above && p.below {
		return fmt.Errorf("a %s matrix lists one triangle, but this has entries in both; if it lists every entry, call it general in the banner", p.symmetry)
	}
	switch p.symmetry {
	case "skew-symmetric":
		re, im = -re, -im
	case "hermitian":
		im = -im
	}
	return p.add(j, i, re, im)
}

func index(line []byte, axis string, size int) (int, []byte, error) {
	n, rest, ok := number.NextCount(line)
	if !ok || n < 1 || n > size {
		field, _ := number.Field(line)
		return 0, nil, fmt.Errorf("the %s must be from 1 to %d, not %s", axis, size, number.Quote(field))
	}
	return n - 1, rest, nil
}

func value(line []byte) (float64, []byte, error) {
	v, rest, ok := number.Next(line)
	if !ok {
		field, _ := number.Field(line)
		return 0, nil, fmt.Errorf("expected a number, not %s", number.Quote(field))
	}
	return v, rest, nil
}
