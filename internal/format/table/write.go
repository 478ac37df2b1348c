package table

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/format/number"
)

// Write writes a matrix, or a vector as a column. A table with names has a header, whose first
// cell is empty if the rows have names; a table without names has numbers alone.
func Write(w io.Writer, s *nd.Source, delimiter byte) error {
	_, cols := nd.Flat(s.Shape)
	line := appendHeader(nil, s, delimiter)
	i := 0
	return s.EachRows(func(piece []float64) error {
		for row := range slices.Chunk(piece, max(1, cols*s.Width())) {
			if s.RowNames != nil {
				line = append(appendRowName(line, s.RowNames[i]), delimiter)
			}
			for entry := range slices.Chunk(row, s.Width()) {
				line = append(appendEntry(line, entry), delimiter)
			}
			line[len(line)-1] = '\n'
			if _, err := w.Write(line); err != nil {
				return err
			}
			line, i = line[:0], i+1
		}
		return nil
	})
}

func appendHeader(b []byte, s *nd.Source, delimiter byte) []byte {
	names := s.ColumnNames
	if names == nil && s.RowNames == nil {
		return b
	}
	if _, cols := nd.Flat(s.Shape); names == nil {
		names = []string{s.Name}
		if cols > 1 {
			names = make([]string, cols)
			for j := range names {
				names[j] = s.Name + strconv.Itoa(j+1)
			}
		}
	}
	if slices.ContainsFunc(names, beyondASCII) || slices.ContainsFunc(s.RowNames, beyondASCII) {
		b = append(b, "\ufeff"...) // Without it, Excel takes the file for a legacy code page.
	}
	if s.RowNames != nil {
		if delimiter == Spaces {
			b = append(b, `""`...)
		}
		b = append(b, delimiter)
	}
	for _, name := range names {
		b = append(appendName(b, name), delimiter)
	}
	b[len(b)-1] = '\n'
	return b
}

func beyondASCII(name string) bool {
	return strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII })
}

func appendEntry(b []byte, entry []float64) []byte {
	if b = number.Append(b, entry[0]); len(entry) == 1 {
		return b
	}
	imag := number.Append(nil, entry[1])
	if imag[0] != '-' && imag[0] != '+' {
		b = append(b, '+')
	}
	return append(append(b, imag...), 'j')
}

// appendRowName leaves a row's number as it is, since a spreadsheet shows that unchanged.
func appendRowName(b []byte, name string) []byte {
	if n, err := strconv.ParseUint(name, 10, 32); err == nil && strconv.FormatUint(n, 10) == name {
		return append(b, name...)
	}
	return appendName(b, name)
}

// appendName quotes a name that has any delimiter in it, since a spreadsheet may assume another.
func appendName(b []byte, name string) []byte {
	if name = Text(name); name == "" || strings.ContainsAny(name, "\t\r\n \",;|#%") {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return append(b, name...)
}

// Text returns name as the content of a CSV cell that a spreadsheet shows as text: with an
// apostrophe before it if it would be run as a formula or taken for a number. The CSV writer still
// has to quote it.
func Text(name string) string {
	trimmed := strings.TrimLeftFunc(name, unicode.IsSpace)
	if classify([]byte(trimmed)) == numeric || strings.IndexAny(trimmed, "=+-@＝＋－＠") == 0 || strings.IndexAny(name, "\t\r\n") == 0 {
		return "'" + name
	}
	return name
}
