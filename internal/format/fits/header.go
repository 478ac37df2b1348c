package fits

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	cardSize, blockSize, keySize = 80, 2880, 8
	maxAxes                      = 999
)

// cards are the lines of a header, without its END.
type cards []string

// readCards returns the header at the start of data, and its length in whole blocks, or 0 if it has no end.
func readCards(data []byte) (c cards, length int) {
	for at := 0; at+cardSize <= len(data); at += cardSize {
		card := string(data[at : at+cardSize])
		if keyOf(card) == "END" {
			return c, padded(at + cardSize)
		}
		c = append(c, card)
	}
	return nil, 0
}

func padded(length int) int { return (length + blockSize - 1) / blockSize * blockSize }

func keyOf(card string) string { return strings.TrimRight(card[:keySize], " \x00") }

// text returns the value of a keyword without its quotes and its comment, or "" if it has none.
func (c cards) text(key string) string {
	i := slices.IndexFunc(c, func(card string) bool { return card[keySize] == '=' && keyOf(card) == key })
	if i < 0 {
		return ""
	}
	value, end := strings.TrimSpace(c[i][keySize+1:]), "/"
	if rest, quoted := strings.CutPrefix(value, "'"); quoted {
		value, end = rest, "'"
	}
	value, _, _ = strings.Cut(value, end)
	return strings.TrimSpace(value)
}

// number returns the value of a keyword, or NaN if that is not a number.
func (c cards) number(key string, absent float64) float64 {
	text := c.text(key)
	if text == "" {
		return absent
	}
	v, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(text), "D", "E", 1), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

// count returns the value of a keyword that counts something, or -1 if it cannot.
func (c cards) count(key string, absent int) int {
	if v := c.number(key, float64(absent)); v >= 0 && v <= 1<<50 && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

func (c *cards) add(key string, value any) {
	card := fmt.Sprintf("%-8s= %20v", key, value)
	switch v := value.(type) {
	case string:
		card = fmt.Sprintf("%-8s= '%-8.60s'", key, unprintable.ReplaceAllString(strings.Replace(v, "µ", "u", 1), ""))
	case float64:
		card = fmt.Sprintf("%-8s= %20.13E", key, v)
	case bool:
		card = fmt.Sprintf("%-8s= %20.1s", key, strings.ToUpper(strconv.FormatBool(v)))
	}
	*c = append(*c, fmt.Sprintf("%-80s", card))
}

var (
	unprintable = regexp.MustCompile(`[^ -~]|'`)
	// ofTheBytes matches the keywords that describe how the old numbers were stored, or what they were.
	ofTheBytes = regexp.MustCompile(`^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|NEXTEND|[PG]COUNT|GROUPS|BSCALE|BZERO|BLANK|CHECKSUM|DATASUM|DATAMIN|DATAMAX)$`)
)

// lasting returns the cards that stay true when the numbers change.
func (c cards) lasting() cards {
	return slices.DeleteFunc(slices.Clone(c), func(card string) bool { return ofTheBytes.MatchString(keyOf(card)) })
}

func (c cards) String() string {
	text := strings.Join(c, "") + "END"
	return text + strings.Repeat(" ", padded(len(text))-len(text))
}
