package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/spida-solver/spida/internal/format/number"
)

// chooseDelimiter takes the delimiter that puts the most text into numbers. It looks at the later
// half of the sample, which is past any title, and at the earlier half only to break a tie.
func (l *layout) chooseDelimiter(sample []row) error {
	l.delimiter = OneColumn
	var best [2]int
	for _, delimiter := range []byte{'\t', ';', '|', ',', Spaces} {
		var totals [2]int
		for i, r := range sample {
			if i >= len(sample)/2 {
				totals[0] += numberBytes(r.text, delimiter)
			} else {
				totals[1] += numberBytes(r.text, delimiter)
			}
		}
		if totals[0] > 0 && slices.Compare(totals[:], best[:]) > 0 {
			l.delimiter, best = delimiter, totals
		}
	}
	if l.AllowWords && l.delimiter == OneColumn {
		l.delimiter = commonDelimiter(sample[len(sample)/2:])
	}
	if l.delimiter == ',' {
		return l.weighCommas(sample)
	}
	return nil
}

// numberBytes returns how many bytes near the start of a row are in numbers, if the delimiter splits it.
func numberBytes(text []byte, delimiter byte) int {
	const enough = 2048
	s := split(text, delimiter)
	cells, words, total := 0, 0, 0
	for ; !s.done && len(text)-len(s.rest) < enough; cells++ {
		if cell := s.next(); classify(cell) == word {
			words++
		} else {
			total += len(cell)
		}
	}
	// Spaces may be part of a name, so they split a row with words only if nothing else could.
	if cells < 2 || (delimiter == Spaces && words > 0 && bytes.ContainsAny(text, ",;|")) {
		return 0
	}
	if delimiter == Spaces && bytes.IndexByte(text, '\t') >= 0 && words > 0 {
		if tabsSuffice(text[:min(len(text), enough)]) {
			return 0
		}
		return total / 2
	}
	if !s.done {
		return total * enough / (len(text) - len(s.rest))
	}
	return total
}

// tabsSuffice reports whether the tabs of a row set its numbers apart, so that any spaces are inside names.
func tabsSuffice(text []byte) bool {
	for cell := range bytes.SplitSeq(text, []byte("\t")) {
		numbers := slices.DeleteFunc(bytes.Fields(cell), func(part []byte) bool { return classify(part) != numeric })
		if len(numbers) > 1 && classify(bytes.TrimSpace(cell)) == word {
			return false
		}
	}
	return true
}

// notTwoNumbers matches what two numbers are not written as: "-0,5", "3,05" or "3,1415926535".
var notTwoNumbers = regexp.MustCompile(`^-0,|,0\d|,\d{10}`)

// weighCommas decides whether rows such as "3,5" or "1,234.5" are two numbers or one.
func (l *layout) weighCommas(sample []row) error {
	first := len(sample)
	for first > 0 && classify(bytes.TrimSpace(sample[first-1].text)) == numeric {
		first--
	}
	data := sample[first:]
	example := slices.IndexFunc(data, func(r row) bool { return bytes.IndexByte(r.text, ',') >= 0 })
	if example < 0 || first > len(sample)/2 {
		return nil
	}
	if first > 0 && bytes.IndexByte(sample[first-1].text, ',') >= 0 && l.Decimal != ',' {
		return nil // The header has two names.
	}
	likely := first > 0 || slices.ContainsFunc(data, func(r row) bool { return notTwoNumbers.Match(r.text) })
	text := number.Quote(data[example].text)
	switch {
	case l.Decimal == ',' || (likely && l.Vector):
		l.delimiter = OneColumn
	case likely:
		return fmt.Errorf("line %d: %s may be one number or two; give %s for one, or %s for two",
			data[example].line, text, l.Flag("delimiter", "none"), l.Flag("delimiter", "comma"))
	default:
		l.doubt = fmt.Sprintf("if %s is one number, give %s", text, l.Flag("delimiter", "none"))
	}
	return nil
}
