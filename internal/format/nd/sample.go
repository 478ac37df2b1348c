package nd

import (
	"encoding/binary"
	"math"
)

// Spacing is the size of a voxel, in one unit. A size that the file does not state is 0.
type Spacing struct {
	Z, Y, X float64
	Unit    string
}

// A Sample is a type of number that an image file stores.
type Sample struct {
	Bits          int
	Signed, Float bool
}

// HasWhite reports whether the largest such number stands for white, as in a photo.
func (s Sample) HasWhite() bool { return !s.Signed && !s.Float && s.Bits <= 16 }

// Decode fills dst from src, which holds as many numbers, of whole bytes. It may overwrite src.
func (s Sample) Decode(dst []float64, src []byte, bigEndian bool) {
	t := Type{Kind: 'u', Size: s.Bits / 8, BigEndian: bigEndian && s.Bits > 8}
	if s.Float {
		t.Kind = 'f'
	} else if s.Signed {
		t.Kind = 'i'
	}
	t.decode(dst, src)
}

// AppendFloats appends the values times factor, as big-endian floats of 32 or 64 bits.
func (s Sample) AppendFloats(dst []byte, values []float64, factor float64) []byte {
	for _, v := range values {
		if s.Bits == 64 {
			dst = binary.BigEndian.AppendUint64(dst, math.Float64bits(v*factor))
		} else {
			dst = binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v*factor)))
		}
	}
	return dst
}
