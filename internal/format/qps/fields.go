package qps

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/number"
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

// parseNumber reads a decimal number, with E or Fortran's D for an exponent, or an infinity.
func parseNumber(field []byte) (float64, error) {
	switch value, ok := number.Parse(field); {
	case ok && !math.IsNaN(value):
		return value, nil
	case bytes.Contains(field, []byte(",")):
		return 0, fmt.Errorf("%s is not a number: MPS needs a decimal point, and no commas", quote(field))
	}
	return 0, fmt.Errorf("%s is not a number", quote(field))
}
