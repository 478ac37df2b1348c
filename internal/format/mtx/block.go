package mtx

import (
	"bytes"
	"slices"

	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

const (
	blockBytes = 1 << 20
	blockParts = 16
	fewEntries = 1 << 12
)

type entry struct {
	i, j  int32
	value float64
}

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
	for _, entries := range p.parts {
		for k := 0; k < len(entries) && err == nil; k++ {
			err = p.place(int(entries[k].i), int(entries[k].j), entries[k].value, 0)
		}
	}
	p.lines.Skip(len(block), p.done-before)
	return 0, err
}

// parsePlain appends the entries of text, which ends in LF.
func (p *parser) parsePlain(entries []entry, text []byte) (_ []entry, ok bool) {
	hasValue := p.field != "pattern"
	for len(text) > 0 {
		e := entry{value: 1}
		if !p.isArray {
			e.i, text = plainIndex(text, p.rows)
			if e.j, text = plainIndex(text, p.cols); e.i < 0 || e.j < 0 {
				return entries, false
			}
		}
		if hasValue {
			var n int
			text = skipSpaces(text)
			if e.value, n = number.Prefix(text, '.'); n == 0 {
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
