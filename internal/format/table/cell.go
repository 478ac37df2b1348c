package table

import (
	"strconv"
	"strings"
	"unicode"
)

// Text returns name as the content of a CSV cell that a spreadsheet shows as text: with an
// apostrophe before it if it would be run as a formula or taken for a number. The CSV writer still
// has to quote it.
func Text(name string) string {
	trimmed := strings.TrimLeftFunc(name, unicode.IsSpace)
	_, notNumber := strconv.ParseFloat(trimmed, 64)
	if notNumber == nil || strings.IndexAny(trimmed, "=+-@＝＋－＠") == 0 || strings.IndexAny(name, "\t\r\n") == 0 {
		return "'" + name
	}
	return name
}
