package mtx

import (
	"bytes"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

const (
	blockBytes = 1 << 20
	blockParts = 16
	fewEntries = 1 << 12
)

// readBlock reads the next megabyte of lines on all threads, if each is a plain real entry. Otherwise it
// reads none, and returns how many lines to take one at a time, which also finds the words for any error.
func (p *parser) readBlock() (unusual int, err error) {
	if p.field == "complex" || p.count < fewEntries {
		return p.count, nil
	}
	block := p.lines.Ahead(blockBytes)
	var isPlain [blockParts]bool
	parallel.For(blockParts, func(part int) {
		start := func(part int) int { return bytes.LastIndexByte(block[:len(block)*part/blockParts], '\n') + 1 }
		p.parts[part], isPlain[part] = p.parsePlain(p.parts[part][:0], block[start(part):start(part+1)])
	})
	count := 0
	for _, entries := range p.parts {
		count += len(entries)
	}
	if count == 0 || count > p.count-p.done || slices.Contains(isPlain[:], false) {
		return max(fewEntries, bytes.Count(block, []byte("\n"))), nil
	}
	before := p.done
	err = p.placeParts()
	p.lines.Skip(len(block), p.done-before)
	return 0, err
}

// placeParts stores the entries that readBlock has parsed.
func (p *parser) placeParts() (err error) {
	if p.isArray && p.symmetry == "general" {
		p.placeColumns()
		return nil
	}
	for _, entries := range p.parts {
		if p.symmetry == "general" {
			err, p.done = p.triplets.AddAll(entries), p.done+len(entries)
			continue
		}
		for k := 0; k < len(entries) && err == nil; k++ {
			err = p.place(int(entries[k].Row), int(entries[k].Col), entries[k].Value, 0)
		}
	}
	return err
}

// placeColumns stores the parts of a general matrix in the array layout, on all threads.
func (p *parser) placeColumns() {
	var firsts [blockParts]int
	for part, entries := range p.parts {
		firsts[part], p.done = p.done, p.done+len(entries)
	}
	p.i, p.j = p.done%p.rows, p.done/p.rows
	a, w := p.array, p.window
	parallel.For(blockParts, func(part int) {
		i, j := firsts[part]%p.rows, firsts[part]/p.rows
		for _, e := range p.parts[part] {
			a.Set(w, i, j, e.Value, 0)
			if i++; i == p.rows {
				i, j = 0, j+1
			}
		}
	})
}

// parsePlain appends the entries of text, which ends in LF.
func (p *parser) parsePlain(entries []nd.Triplet, text []byte) (_ []nd.Triplet, ok bool) {
	hasValue := p.field != "pattern"
	for len(text) > 0 {
		e := nd.Triplet{Value: 1}
		if !p.isArray {
			e.Row, text = plainIndex(text, p.rows)
			if e.Col, text = plainIndex(text, p.cols); e.Row < 0 || e.Col < 0 {
				return entries, false
			}
		}
		if hasValue {
			var n int
			text = skipSpaces(text)
			if e.Value, n = number.Prefix(text, '.'); n == 0 {
				return entries, false
			}
			text = text[n:]
		}
		if text = skipSpaces(text); text[0] == '\r' {
			text = text[1:]
		}
		if text[0] != '\n' {
			return entries, false
		}
		entries, text = append(entries, e), text[1:]
	}
	return entries, true
}

// plainIndex returns the next index, counted from 0, or −1.
func plainIndex(text []byte, size int) (int32, []byte) {
	text = skipSpaces(text)
	n, end := 0, 0
	for ; text[end]-'0' < 10 && n <= size; end++ {
		n = 10*n + int(text[end]-'0')
	}
	if n > size || text[end] > ' ' {
		n = 0
	}
	return int32(n - 1), text[end:]
}

func skipSpaces(text []byte) []byte {
	for text[0] == ' ' || text[0] == '\t' {
		text = text[1:]
	}
	return text
}
