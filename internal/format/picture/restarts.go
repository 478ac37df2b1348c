package picture

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// In a scan of one component, a restart interval counts blocks (ITU-T T.81, A.2.2). image/jpeg counts
// groups of them if the component has several in a group, as luma does when the colour is subsampled.
// So such scans are rewritten here without their restarts. That takes walking their codes, to find the
// padding before each marker, but no arithmetic on the picture.

const (
	markerBaseline, markerProgressive, markerTables, markerInterval = 0xc0, 0xc2, 0xc4, 0xdd
	markerFirstRestart, markerLastRestart, markerEnd                = 0xd0, 0xd7, 0xd9

	lastCoefficient, longestCode = 63, 16
	// plainCodeBits is the length of each code of the table that rewritten first coefficients use.
	plainCodeBits = 5
)

type jpegComponent struct {
	across, down int
	// nonzero has a bit for each coefficient of each block, since a refinement's length depends on them.
	nonzero []uint64
}

// A restartRemover holds what the segments so far have defined.
type restartRemover struct {
	rows, cols, across, down, interval int
	progressive                        bool
	components                         map[byte]*jpegComponent
	// tables holds each Huffman table as the file states it, by class and number.
	tables map[byte][]byte
}

func jpegSegment(marker byte, body []byte) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(2+len(body))), body...)
}

// withoutMiscountedRestarts returns a file with the same picture, whose size must have been checked.
// What it cannot follow, it leaves for the decoder to report.
func withoutMiscountedRestarts(file []byte) []byte {
	if !bytes.Contains(file, []byte{0xff, markerInterval, 0, 4}) {
		return file
	}
	r, out, rest := restartRemover{tables: map[byte][]byte{}}, slices.Clone(file[:2]), file[2:]
	for len(rest) >= 4 && rest[0] == 0xff && rest[1] != markerEnd {
		if rest[1] == 0xff {
			rest = rest[1:]
			continue
		}
		marker, body := rest[1], span(rest, 4, uint64(binary.BigEndian.Uint16(rest[2:]))-2)
		if body == nil {
			return file
		}
		length := 4 + len(body)
		if r.define(marker, body); marker == markerScan {
			length += scanLength(rest[length:])
		}
		part := rest[:length]
		if marker == markerScan && r.miscounts(body) {
			if part = r.rewrite(body, part[4+len(body):]); part == nil {
				return file
			}
		}
		out, rest = append(out, part...), rest[length:]
	}
	return append(out, rest...)
}

// scanLength finds the first marker that is not a restart.
func scanLength(data []byte) int {
	for at := 0; ; at++ {
		k := bytes.IndexByte(data[at:], 0xff)
		if at += k; k < 0 || at+1 == len(data) {
			return len(data)
		}
		if next := data[at+1]; next != 0 && next != 0xff && (next < markerFirstRestart || next > markerLastRestart) {
			return at
		}
	}
}

func (r *restartRemover) define(marker byte, body []byte) {
	switch {
	case marker >= markerBaseline && marker <= markerProgressive && len(body) >= 6 && r.components == nil:
		r.rows, r.cols = int(binary.BigEndian.Uint16(body[1:])), int(binary.BigEndian.Uint16(body[3:]))
		r.progressive, r.components = marker == markerProgressive, map[byte]*jpegComponent{}
		for rest := body[6:]; len(rest) >= 3; rest = rest[3:] {
			c := &jpegComponent{across: int(rest[1] >> 4), down: int(rest[1] & 15)}
			r.components[rest[0]], r.across, r.down = c, max(r.across, c.across), max(r.down, c.down)
		}
	case marker == markerInterval && len(body) == 2:
		r.interval = int(binary.BigEndian.Uint16(body))
	case marker == markerTables:
		for len(body) > longestCode {
			length := 1 + longestCode
			for _, count := range body[1:length] {
				length += int(count)
			}
			if length > len(body) {
				return
			}
			r.tables[body[0]], body = body[:length], body[length:]
		}
	}
}

func (r *restartRemover) miscounts(header []byte) bool {
	if len(header) != 6 || len(r.components) < 2 {
		return false
	}
	c := r.components[header[1]]
	return c != nil && c.across*c.down > 1
}

// rewrite returns the segments that replace a scan, or nil if it is damaged.
func (r *restartRemover) rewrite(header, data []byte) []byte {
	c, slot := r.components[header[1]], header[2]>>4
	if c.nonzero == nil {
		blocks := func(side, share, most int) int { return (side*share + 8*most - 1) / (8 * most) }
		c.nonzero = make([]uint64, blocks(r.cols, c.across, r.across)*blocks(r.rows, c.down, r.down))
	}
	s := scanCopier{in: data, last: lastCoefficient, dc: r.tables[slot], ac: r.tables[0x10|header[2]&15]}
	if r.progressive {
		s.first, s.last, s.refines = int(header[3]), min(int(header[4]), lastCoefficient), header[5]>>4 != 0
	}
	for k := 0; k < len(c.nonzero) && !s.damaged; k++ {
		if k > 0 && r.interval > 0 && k%r.interval == 0 {
			s.restart(k/r.interval - 1)
		}
		s.block(&c.nonzero[k])
	}
	if s.put(0x7f, 7); s.damaged {
		return nil
	}
	before, after := jpegSegment(markerInterval, []byte{0, 0}), jpegSegment(markerInterval, binary.BigEndian.AppendUint16(nil, uint16(r.interval)))
	if s.first == 0 && !s.refines { // The differences have changed, and the file's table may have no codes for them.
		plain := make([]byte, 1+longestCode)
		plain[0], plain[plainCodeBits] = slot, longestCode+1
		for size := range byte(longestCode + 1) {
			plain = append(plain, size)
		}
		before, after = append(before, jpegSegment(markerTables, plain)...), append(after, jpegSegment(markerTables, s.dc)...)
	}
	return slices.Concat(before, jpegSegment(markerScan, header), s.out, after)
}
