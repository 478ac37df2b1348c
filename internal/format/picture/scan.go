package picture

import "math/bits"

// A scanCopier copies the codes of a JPEG scan of one component, by annexes F and G of ITU-T T.81.
type scanCopier struct {
	in, out []byte
	// Each window has so many bits, at its low end, that are yet to be read or written.
	inWindow, outWindow uint32
	inBits, outBits     int
	damaged             bool

	dc, ac      []byte
	first, last int
	refines     bool
	// finished counts the coming blocks that have no more codes.
	finished int
	// level is the last block's first coefficient, and written that which the copy's decoder has.
	level, written int
}

func (s *scanCopier) take(count int) int {
	for ; s.inBits < count; s.inBits += 8 {
		switch {
		case len(s.in) > 0 && s.in[0] != 0xff:
			s.inWindow, s.in = s.inWindow<<8|uint32(s.in[0]), s.in[1:]
		case len(s.in) > 1 && s.in[1] == 0:
			s.inWindow, s.in = s.inWindow<<8|0xff, s.in[2:]
		default:
			s.damaged = true
		}
	}
	s.inBits -= count
	return int(s.inWindow>>s.inBits) & (1<<count - 1)
}

func (s *scanCopier) put(value, count int) {
	s.outWindow = s.outWindow<<count | uint32(value)&(1<<count-1)
	for s.outBits += count; s.outBits >= 8; s.outBits -= 8 {
		b := byte(s.outWindow >> (s.outBits - 8))
		if s.out = append(s.out, b); b == 0xff {
			s.out = append(s.out, 0)
		}
	}
}

func (s *scanCopier) pass(count int) int {
	value := s.take(count)
	s.put(value, count)
	return value
}

// symbol decodes a Huffman code, whose bits come from next.
func (s *scanCopier) symbol(table []byte, next func(count int) int) int {
	code, at := 0, 1+longestCode
	for length := 1; length <= longestCode && table != nil; length++ {
		count := int(table[length])
		if code = code<<1 | next(1); code < count {
			return int(table[at+code])
		}
		code, at = code-count, at+count
	}
	s.damaged = true
	return 0
}

// restart passes over the padding and the marker.
func (s *scanCopier) restart(index int) {
	rest := s.in
	for len(rest) > 0 && rest[0] == 0xff {
		rest = rest[1:]
	}
	if len(rest) == len(s.in) || len(rest) == 0 || rest[0] != markerFirstRestart+byte(index%8) {
		s.damaged = true
		return
	}
	s.in, s.inBits, s.finished, s.level = rest[1:], 0, 0, 0
}

func (s *scanCopier) block(nonzero *uint64) {
	switch {
	case s.first > 0:
	case s.refines:
		s.pass(1)
	default:
		s.recodeLevel()
	}
	k := max(s.first, 1)
	for k <= s.last && s.finished == 0 && !s.damaged {
		symbol := s.symbol(s.ac, s.pass)
		zeros, size := symbol>>4, symbol&15
		if size == 0 && zeros < 15 {
			s.finished = 1<<zeros + s.pass(zeros)
			break
		}
		s.pass(size)
		if k = s.skip(k, zeros, *nonzero); size > 0 {
			*nonzero |= 1 << k
		}
		k++
	}
	if s.finished > 0 {
		s.finished--
		s.skip(k, lastCoefficient+1, *nonzero)
	}
}

// skip passes so many zeros from coefficient k on. A refinement has a bit for each earlier nonzero on the way.
func (s *scanCopier) skip(k, zeros int, nonzero uint64) int {
	if !s.refines {
		return k + zeros
	}
	for ; k <= s.last; k++ {
		if nonzero>>k&1 != 0 {
			s.pass(1)
		} else if zeros--; zeros < 0 {
			break
		}
	}
	return k
}

// recodeLevel states the first coefficient as its difference from the last block's, even after a restart.
func (s *scanCopier) recodeLevel() {
	size := min(s.symbol(s.dc, s.take), longestCode)
	difference := s.take(size)
	if 2*difference < 1<<size {
		difference -= 1<<size - 1
	}
	s.level += difference
	difference, s.written = s.level-s.written, s.level
	if size = bits.Len(uint(max(difference, -difference))); size > longestCode {
		s.damaged = true
		return
	}
	if difference < 0 {
		difference--
	}
	s.put(size, plainCodeBits)
	s.put(difference, size)
}
