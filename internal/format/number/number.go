// Package number reads and writes decimal numbers in text files. It gives the same bits as strconv,
// and is faster because it finds the end of a number and its value in one pass.
package number

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// Prefix returns the decimal number at the start of b and its length, which is zero if there is
// none. mark is the decimal mark. Fortran's D may stand for the exponent's E. A number beyond the
// range of float64 is infinite.
func Prefix(b []byte, mark byte) (value float64, length int) {
	if len(b) == 0 {
		return 0, 0
	}
	minus := bit(b[0] == '-') // Signs are as good as random, so a branch on them is dear.
	i := int(minus | bit(b[0] == '+'))
	first := i
	mantissa, i := digits(b, i, 0)
	count, exponent := i-first, 0
	if i < len(b) && b[i] == mark {
		point := i + 1
		mantissa, i = manyDigits(b, point, mantissa)
		count, exponent = count+i-point, point-i
	}
	if count == 0 {
		return 0, 0
	}
	if count > maxDigits { // Leading zeros do not count.
		for k := first; k < i && (b[k] == '0' || b[k] == mark); k++ {
			if b[k] == '0' {
				count--
			}
		}
	}
	power, length := exponentAt(b, i)
	value, ok := scale(mantissa, exponent+power)
	if !ok || count > maxDigits || length-i > maxExponentLength {
		return slow(b[:length], mark), length
	}
	return math.Float64frombits(math.Float64bits(value) | minus<<63), length
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

const (
	maxDigits         = 19 // that always fit in 64 bits
	maxExponentLength = 6
	maxPower          = 100 // in the table of powers of ten
)

// digits appends the digits from b[i] on to n, which may overflow, and returns where they end.
func digits(b []byte, i int, n uint64) (uint64, int) {
	for ; i < len(b) && b[i]-'0' < 10; i++ {
		n = 10*n + uint64(b[i]-'0')
	}
	return n, i
}

// manyDigits is digits, eight at a time while it can. It follows Lemire, "Number parsing at a gigabyte per second".
func manyDigits(b []byte, i int, n uint64) (uint64, int) {
	const ones, pairs = 0x0101010101010101, 0x000000ff000000ff
	for ; i+8 <= len(b); i += 8 {
		word := binary.LittleEndian.Uint64(b[i:])
		v := word - '0'*ones
		if (v|(word+0x46*ones))&(0x80*ones) != 0 {
			break
		}
		v = 10*v + v>>8
		n = 1e8*n + ((v&pairs)*(100+1e6<<32)+(v>>16&pairs)*(1+1e4<<32))>>32
	}
	return digits(b, i, n)
}

// exponentAt returns the exponent that starts at b[i] and where it ends, or 0 and i.
func exponentAt(b []byte, i int) (power, end int) {
	if i+1 >= len(b) || (b[i]|0x20 != 'e' && b[i]|0x20 != 'd') {
		return 0, i
	}
	first := i + 1
	if b[first] == '-' || b[first] == '+' {
		first++
	}
	n, end := digits(b, first, 0)
	switch {
	case end == first:
		return 0, i
	case b[i+1] == '-':
		return -int(n), end
	}
	return int(n), end
}

// scale returns m·10^e rounded to nearest, or false if it cannot tell cheaply. It follows Eisel
// and Lemire: the product with a power of ten cut to 64 bits is less than one unit too small, so
// it rounds as the true product does unless it lies next to a halfway point.
func scale(m uint64, e int) (float64, bool) {
	if e == 0 || m == 0 {
		return float64(m), true
	}
	if e < -maxPower || e > maxPower {
		return 0, false
	}
	p, zeros := powers[e+maxPower], bits.LeadingZeros64(m)
	product, _ := bits.Mul64(m<<zeros, p.mantissa)
	spare := 10 + int(product>>63) // bits below the 53 that are kept
	half := uint64(1) << (spare - 1)
	if rest := product & (2*half - 1); rest == half || rest == half-1 {
		return 0, false
	}
	// Adding the mantissa with its leading bit raises the exponent field by one, or two on a carry.
	field := p.exponent + 64 - zeros + spare + 52 + 1022
	return math.Float64frombits(uint64(field)<<52 + (product>>(spare-1)+1)>>1), true
}

// A power is mantissa·2^exponent, with the highest bit of the mantissa set.
type power struct {
	mantissa uint64
	exponent int
}

var powers = func() (table [2*maxPower + 1]power) {
	const shift = 512 // keeps over 64 bits of the smallest power
	for e := -maxPower; e <= maxPower; e++ {
		n := new(big.Int).Lsh(big.NewInt(1), shift)
		if ten := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(e, -e))), nil); e < 0 {
			n.Quo(n, ten)
		} else {
			n.Mul(n, ten)
		}
		cut := n.BitLen() - 64
		table[e+maxPower] = power{n.Rsh(n, uint(cut)).Uint64(), cut - shift}
	}
	return table
}()

func slow(b []byte, mark byte) float64 {
	text := append(make([]byte, 0, 32), b...)
	for i, c := range text {
		if c == mark {
			text[i] = '.'
		} else if c|0x20 == 'd' {
			text[i] = 'e'
		}
	}
	value, _ := strconv.ParseFloat(string(text), 64) // The syntax is right, and out of range is ±Inf.
	return value
}

// Parse returns the value of b, which is a number with a decimal point, NaN or an infinity.
func Parse(b []byte) (float64, bool) {
	if value, n := Prefix(b, '.'); n > 0 {
		return value, n == len(b)
	}
	if bytes.EqualFold(b, []byte("-nan")) { // as C prints some
		return math.NaN(), true
	}
	value, err := strconv.ParseFloat(string(b), 64)
	return value, !errors.Is(err, strconv.ErrSyntax)
}

// Count returns the value of b, which is up to 18 digits.
func Count(b []byte) (int, bool) {
	n, end := digits(b, 0, 0)
	return int(n), end == len(b) && end > 0 && end < maxDigits
}

// NextCount is [Count] of the first [Field], in one pass. It also returns the rest of the line.
func NextCount(line []byte) (n int, rest []byte, ok bool) {
	line = skipSpaces(line)
	value, end := digits(line, 0, 0)
	return int(value), line[end:], end > 0 && end < maxDigits && endsField(line, end)
}

// Next is [Parse] of the first [Field], in one pass. It also returns the rest of the line.
func Next(line []byte) (value float64, rest []byte, ok bool) {
	line = skipSpaces(line)
	if value, n := Prefix(line, '.'); n > 0 && endsField(line, n) {
		return value, line[n:], true
	}
	field, rest := Field(line)
	value, ok = Parse(field)
	return value, rest, ok
}

func endsField(line []byte, i int) bool { return i == len(line) || line[i] == ' ' || line[i] == '\t' }

func skipSpaces(line []byte) []byte {
	for len(line) > 0 && endsField(line, 0) {
		line = line[1:]
	}
	return line
}

// Field returns the first field of a line whose fields are separated by spaces or tabs, and the
// rest of the line. The field is empty if there is none.
func Field(line []byte) (field, rest []byte) {
	line, end := skipSpaces(line), 0
	for !endsField(line, end) {
		end++
	}
	return line[:end], line[end:]
}

// Append appends the shortest text that reads back as v.
func Append(b []byte, v float64) []byte {
	if size := math.Abs(v); size >= 1 && size < 1e15 {
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

// Quote returns the start of b in quotes, for a message.
func Quote(b []byte) string {
	const most = 40
	if len(b) > most {
		return strconv.Quote(string(bytes.ToValidUTF8(b[:most], nil)) + "…")
	}
	return strconv.Quote(string(b))
}
