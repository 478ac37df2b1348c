package stated

import (
	"encoding/binary"
	"strings"
)

var plainText = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ", "\ufeff", "", "\u200b", "")

// Plain replaces the spaces and the minus sign of word processors and web pages by ASCII ones.
func Plain(line []byte) []byte {
	var all uint64
	rest := line
	for ; len(rest) >= 8; rest = rest[8:] {
		all |= binary.LittleEndian.Uint64(rest)
	}
	for _, c := range rest {
		all |= uint64(c)
	}
	if all&0x8080808080808080 == 0 {
		return line
	}
	return []byte(plainText.Replace(string(line)))
}
