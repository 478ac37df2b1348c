package table

import (
	"bytes"
	"math"
	"regexp"
	"unicode"

	"github.com/spida-solver/spida/internal/format/number"
)

// kind is what a cell holds.
type kind byte

const (
	empty   kind = iota
	missing      // NaN, NA, or a spreadsheet's error
	numeric
	word
	kinds
)

var (
	spreadsheetError = regexp.MustCompile(`^#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|##+(?:[\t,;]|$))`)

	// The groups are the separators between thousands, for each decimal mark.
	grouped = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[, '’\x{a0}\x{202f}]\d{3})+(?:\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[. '’\x{a0}\x{202f}]\d{3})+(?:,\d+)?$`),
	}
)

func classify(cell []byte) kind {
	switch {
	case len(cell) == 0:
		return empty
	case isMissing(cell) || (cell[0] == '#' && spreadsheetError.Match(cell)):
		return missing
	case isNumber(cell, '.') || isNumber(cell, ','):
		return numeric
	}
	return word
}

func isMissing(cell []byte) bool {
	switch string(cell) {
	case "", "NaN", "nan", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "<NA>", "null", "NULL", "None":
		return true
	}
	return false
}

func isNumber(cell []byte, mark byte) bool {
	_, _, ok := parse(cell, mark)
	return ok
}

// parse returns the value of a cell, given the decimal mark.
func parse(cell []byte, mark byte) (re, im float64, ok bool) {
	re, n := number.Prefix(cell, mark)
	if n == len(cell) {
		return re, 0, n > 0 && cell[n-1] != ','
	}
	if len(cell) > 200 {
		return 0, 0, false
	}
	if bytes.ContainsFunc(cell, func(r rune) bool { return toASCII(r) != r }) {
		return parse(bytes.Map(toASCII, cell), mark)
	}
	if n > 0 && grouped[mark].Match(cell) {
		return parse(bytes.Map(func(r rune) rune {
			if r == '-' || r == rune(mark) || unicode.IsDigit(r) {
				return r
			}
			return -1
		}, cell), mark)
	}
	switch string(bytes.ToLower(cell)) {
	case "true":
		return 1, 0, true
	case "false":
		return 0, 0, true
	case "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), 0, true
	case "-inf", "-infinity":
		return math.Inf(-1), 0, true
	}
	return parseComplex(cell, mark)
}

// toASCII replaces the typographic minus sign, and the full-width characters of East Asian keyboards.
func toASCII(r rune) rune {
	switch {
	case r == '−':
		return '-'
	case r >= '＋' && r <= '９':
		return r - '０' + '0'
	}
	return r
}

// parseComplex reads "1+2i" as MATLAB writes it, and "(1+2j)" or "2j" as Python does.
func parseComplex(cell []byte, mark byte) (re, im float64, ok bool) {
	if !endsAsComplex(cell) {
		return 0, 0, false
	}
	if last := len(cell) - 1; cell[0] == '(' && cell[last] == ')' {
		cell = cell[1:last]
	}
	re, n := number.Prefix(cell, mark)
	if n == 0 || n == len(cell)-1 {
		return 0, re, n > 0
	}
	rest := bytes.Replace(bytes.ReplaceAll(cell[n:], []byte(" "), nil), []byte("+-"), []byte("-"), 1)
	im, n = number.Prefix(rest, mark)
	return re, im, n > 0 && n == len(rest)-1 && (rest[0] == '+' || rest[0] == '-')
}

func endsAsComplex(cell []byte) bool {
	cell = bytes.TrimSuffix(cell, []byte(")"))
	return bytes.HasSuffix(cell, []byte("i")) || bytes.HasSuffix(cell, []byte("j"))
}

// isSpoiltNumber reports whether a word is more likely a number gone wrong than a name: "$3",
// "(3)", "3 kg" or "about 3.5".
func isSpoiltNumber(cell []byte) bool {
	core := bytes.TrimRightFunc(cell, func(r rune) bool { return !unicode.IsDigit(r) })
	core = bytes.TrimLeftFunc(core, func(r rune) bool { return r != '#' && !unicode.IsDigit(r) && !unicode.IsLetter(r) })
	if last := core[bytes.LastIndexByte(core, ' ')+1:]; bytes.ContainsAny(last, ".,") {
		core = last
	}
	return classify(core) == numeric
}
