package mtx

import (
	"fmt"
	"io"
	"slices"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
)

// Write writes a matrix, or a vector as a column, in the array layout.
func Write(w io.Writer, s *nd.Source) error {
	rows, cols := nd.Flat(s.Shape)
	field := "real"
	if s.Complex {
		field = "complex"
	}
	if _, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array %s general\n%d %d\n", field, rows, cols); err != nil {
		return err
	}
	var line []byte
	return s.EachColumn(func(column []float64) error {
		for entry := range slices.Chunk(column, s.Width()) {
			if line = number.Append(line[:0], entry[0]); s.Complex {
				line = number.Append(append(line, ' '), entry[1])
			}
			line = append(line, '\n')
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
		return nil
	})
}
