package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// maxFields is more than any line has. It bounds what a line of junk can cost.
const maxFields = 16

// splitFree appends the fields of a line that blanks separate.
func splitFree(fields [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line) && len(fields) < maxFields; i++ {
		if line[i] <= ' ' {
			continue
		}
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		fields = append(fields, line[start:i])
	}
	return fields
}

// fixedFields are the character positions of the fixed format. From 72 on, a card holds its number.
var fixedFields = [...]struct{ from, to int }{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 72}}

// splitFixed appends the fields of a line in the fixed format, leaving out the blank ones.
func splitFixed(fields [][]byte, line []byte) ([][]byte, error) {
	characters, end := bytes.Runes(line[:min(len(line), 4*72)]), 0
	text := func(from, to int) []byte {
		return bytes.TrimSpace([]byte(string(characters[min(from, len(characters)):min(to, len(characters))])))
	}
	for _, field := range fixedFields {
		if len(text(end, field.from)) > 0 {
			return nil, errors.New("the fields are not at the positions of the fixed format, which names with spaces need")
		}
		if content := text(field.from, field.to); len(content) > 0 {
			fields = append(fields, content)
		}
		end = field.to
	}
	return fields, nil
}

// plainSpaces replaces the spaces of word processors and web pages by ASCII ones.
var plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ", "\ufeff", "", "\u200b", "")

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parseNumber reads a decimal number, with E or Fortran's D for an exponent, or an infinity.
func parseNumber(field []byte) (float64, error) {
	digits, sign := field, 1.0
	if digits[0] == '-' {
		digits, sign = digits[1:], -1
	}
	// Fifteen digits and a power of ten are both exact, so one division rounds correctly.
	if len(digits) >= len(powersOfTen) {
		return parseLongNumber(field)
	}
	whole, point := 0, len(digits)
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			whole = 10*whole + int(c-'0')
		case c == '.' && point == len(digits) && len(digits) > 1:
			point = i
		default:
			return parseLongNumber(field)
		}
	}
	if len(digits) == 0 {
		return parseLongNumber(field)
	}
	return sign * float64(whole) / powersOfTen[max(0, len(digits)-1-point)], nil
}

func parseLongNumber(field []byte) (float64, error) {
	text := strings.Replace(string(field), "\u2212", "-", 2)
	if i := strings.IndexAny(text, "dD"); i >= 0 {
		text = text[:i] + "e" + text[i+1:]
	}
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case strings.Contains(text, ","):
		return 0, fmt.Errorf("%s is not a number: MPS needs a decimal point, and no commas", quote(field))
	case errors.Is(err, strconv.ErrSyntax) || math.IsNaN(value) || strings.ContainsAny(text, "xX_"):
		return 0, fmt.Errorf("%s is not a number", quote(field))
	}
	return value, nil
}

// roundToInfinity makes a bound of magnitude 1e20 or more infinite.
func roundToInfinity(bound float64) float64 {
	if math.Abs(bound) >= 1e20 {
		return math.Copysign(math.Inf(1), bound)
	}
	return bound
}
