// Package checkpoint stores named values in a versioned, checksummed file.
//
// All numbers are little-endian. The layout is the same in every version:
//
//	file     "SPIDACKP", version u32, ranks u32, one u64 length for each rank's section, the sections
//	section  records in the order of their names, then their CRC-32C u32, which the length includes
//	record   name length u16, name, kind u8, count u64, count values
//
// The kinds are 'd' float64, 'f' float32, 'q' int64, 'i' int32, 'Q' uint64, 'B' byte and '?' bool.
// A scalar is a record of one value.
package checkpoint

import (
	"crypto/sha256"
	"fmt"
	"hash/crc32"
)

// Version is that of the files written. It goes up with each release that changes a stepper's state
// or corrects a certificate, since only files of earlier versions are migrated and certified again.
const Version = 2

const (
	magic = "SPIDACKP"

	headerSize   = len(magic) + 4 + 4
	checksumSize = 4
	// chunkSize is how many bytes are converted, or sent between ranks, at a time.
	chunkSize = 1 << 18
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Digest returns a hash of numbers, bools, strings, and slices of numbers or bools, that is the
// same on every machine.
func Digest(values []any) ([]byte, error) {
	hash := sha256.New()
	for i, value := range values {
		if text, ok := value.(string); ok {
			value = []byte(text)
		}
		f, err := newField("", value)
		if err != nil {
			return nil, fmt.Errorf("item %d of the data: %w", i, err)
		}
		if err := f.write(hash); err != nil {
			return nil, err
		}
	}
	return hash.Sum(nil), nil
}
