package problem

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// typography replaces the signs that word processors and web pages put in formulas.
var typography = strings.NewReplacer("−", "-", "–", "-", "≤", "<=", "≥", ">=", "×", "*", "·", "*", "\u200b", "", "\ufeff", "")

// normalize gives text one spelling, however it was typed.
func normalize(text string) string {
	return strings.TrimSpace(typography.Replace(norm.NFC.String(text)))
}

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\pM\d_]*`)
	signPattern   = regexp.MustCompile(`^(<=|>=|==|\*\*|>>|<<)`)
)

func isName(text string) bool { return text != "" && namePattern.FindString(text) == text }

// A scanner cuts a formula into numbers, names and signs.
type scanner struct {
	text string
	// token is text[start:end], and is empty at the end. The one before it ended at lastEnd.
	token               string
	start, end, lastEnd int
}

func (s *scanner) next() {
	rest := strings.TrimLeftFunc(s.text[s.end:], unicode.IsSpace)
	_, size := utf8.DecodeRuneInString(rest)
	for _, pattern := range []*regexp.Regexp{numberPattern, namePattern, signPattern} {
		size = max(size, len(pattern.FindString(rest)))
	}
	s.lastEnd, s.start = s.end, len(s.text)-len(rest)
	s.end, s.token = s.start+size, rest[:size]
}

// peek returns the token after this one.
func (s scanner) peek() string {
	s.next()
	return s.token
}

// accept moves past the token if it is the given one.
func (s *scanner) accept(token string) bool {
	if s.token != token {
		return false
	}
	s.next()
	return true
}
