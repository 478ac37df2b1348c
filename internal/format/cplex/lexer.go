package cplex

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"github.com/spida-solver/spida/internal/format/input"
	"github.com/spida-solver/spida/internal/format/number"
	"github.com/spida-solver/spida/internal/format/stated"
)

// A token's kind is one of these, or its own character: + - * / ^ [ ] : and the comparisons < > =.
const (
	endOfFile = 0
	word      = 'a'
	numeral   = '0'
	arrow     = '!' // of an indicator constraint
	junk      = '?'
)

type token struct {
	kind       byte
	startsLine bool
	line       int
	text       string
	value      float64
}

func (t token) isSign() bool       { return t.kind == '+' || t.kind == '-' }
func (t token) isComparison() bool { return t.kind == '<' || t.kind == '>' || t.kind == '=' }

func (t token) is(text string) bool { return t.kind == word && strings.EqualFold(t.text, text) }

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return number.Quote([]byte(t.text))
}

// A lexer shows the current token and the two after it.
type lexer struct {
	lines *input.Lines
	rest  []byte
	ahead [3]token
}

func newLexer(lines *input.Lines) lexer {
	l := lexer{lines: lines}
	l.skip(len(l.ahead))
	return l
}

func (l *lexer) skip(n int) {
	for range n {
		l.ahead = [3]token{l.ahead[1], l.ahead[2], l.scan()}
	}
}

func (l *lexer) take() token {
	t := l.ahead[0]
	l.skip(1)
	return t
}

// accept takes the current token if it is of the given kind.
func (l *lexer) accept(kind byte) bool {
	if l.ahead[0].kind != kind {
		return false
	}
	l.skip(1)
	return true
}

// spellings has the operators of more than one character.
var spellings = [...]struct {
	text string
	kind byte
}{{"<=", '<'}, {"=<", '<'}, {"≤", '<'}, {">=", '>'}, {"=>", '>'}, {"≥", '>'}, {"==", '='}, {"->", arrow}, {"<->", arrow}, {"::", ':'}}

const operators = "+-*/^[]:<>="

func (l *lexer) scan() (t token) {
	for {
		for len(l.rest) > 0 && l.rest[0] <= ' ' {
			l.rest = l.rest[1:]
		}
		if len(l.rest) > 0 && l.rest[0] != '\\' {
			break
		}
		if t.startsLine = true; !l.lines.Scan() {
			l.rest, t.line = nil, l.lines.Number()
			return t
		}
		l.rest = stated.Plain(l.lines.Bytes())
	}
	var length int
	t.kind, length, t.value = classify(l.rest)
	t.line, t.text, l.rest = l.lines.Number(), string(l.rest[:length]), l.rest[length:]
	if t.kind == word && !isName(t.text) {
		t.kind = junk
	}
	return t
}

func classify(text []byte) (kind byte, length int, value float64) {
	if c := text[0]; c >= '0' && c <= '9' || c == '.' {
		value, length = number.Prefix(text, '.')
		if d := bytes.IndexAny(text[:length], "dD"); d >= 0 { // 2d1 is twice d1, and no exponent.
			value, length = number.Prefix(text[:d], '.')
		}
		if length > 0 {
			return numeral, length, value
		}
	}
	for _, s := range spellings {
		if text[0] == s.text[0] && bytes.HasPrefix(text, []byte(s.text)) {
			return s.kind, len(s.text), 0
		}
	}
	if strings.IndexByte(operators, text[0]) >= 0 {
		return text[0], 1, 0
	}
	return word, nameLength(text), 0
}

// nameLength takes an index such as [a-b,2] for part of the name, as Gurobi writes it.
func nameLength(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '[' || c == '(':
			i += indexLength(text[i:])
		case c <= ' ' || c == '\\' || c != '/' && strings.IndexByte(operators, c) >= 0:
			return i
		}
	}
	return len(text)
}

// indexLength returns where the bracket that opens text is closed, or 0 if a blank comes first.
func indexLength(text []byte) int {
	const longest = 255 // of a whole name, in CPLEX and Gurobi
	depth := 0
	for i, c := range text[:min(len(text), longest)] {
		switch {
		case c <= ' ':
			return 0
		case c == '[' || c == '(':
			depth++
		case c == ']' || c == ')':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return 0
}

// isName is false for what is more likely a formula that the format lacks, such as 2(x or x², or a number's
// tail after a comma.
func isName(text string) bool {
	return strings.IndexByte("(),;", text[0]) < 0 && !strings.HasSuffix(text, ";") && !strings.ContainsFunc(text, func(r rune) bool {
		return r > unicode.MaxASCII && (r == '²' || r == '·' || unicode.In(r, unicode.Pd, unicode.Sm))
	})
}

// unexpected is the error for the current token.
func (l *lexer) unexpected(want string) error {
	t, hint := l.ahead[0], ""
	switch {
	case t.kind == endOfFile:
		hint = "; it may be cut short"
	case t.kind == arrow:
		return fmt.Errorf("line %d: %v makes an indicator constraint, which is not convex", t.line, t)
	case t.text[0] == ',':
		hint = "; a number needs a decimal point, and no commas"
	case strings.HasSuffix(t.text, ";") || t.kind == '/':
		hint = "; this is read as CPLEX's LP format, and lp_solve's is another"
	}
	return fmt.Errorf("line %d: found %v where %s should be%s", t.line, t, want, hint)
}
