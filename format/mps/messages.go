package mps

import (
	"fmt"
	"strings"

	"github.com/spida-solver/spida/internal/format/number"
)

// A lineError is a fault in the text, which reading it in the other format might not find.
type lineError struct {
	line  int
	cause error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.cause) }

func quote[T string | []byte](field T) string { return number.Quote([]byte(field)) }

// A doubt is a kind of warning.
type doubt int

const (
	duplicate doubt = iota
	negativeUpper
	splitColumn
	unknownColumn
	senseComment
	doubts
)

// shownWarnings is how many warnings of one kind are given in full.
const shownWarnings = 3

type warnings struct {
	shown [doubts][]string
	count [doubts]int
}

func (p *parser) warn(kind doubt, format string, args ...any) {
	w := &p.warnings
	if w.count[kind]++; w.count[kind] <= shownWarnings {
		w.shown[kind] = append(w.shown[kind], fmt.Sprintf(format, args...))
	}
}

func (p *parser) warnDuplicate(what string) {
	p.warn(duplicate, "line %d: duplicate %s; the first is kept and this one is ignored", p.line, what)
}

// text returns the warnings, one a line.
func (w *warnings) text() string {
	var text strings.Builder
	for kind, shown := range w.shown {
		for i, warning := range shown {
			if more := w.count[kind] - len(shown); more > 0 && i == len(shown)-1 {
				warning += fmt.Sprintf(" (and %d more like it)", more)
			}
			text.WriteString(warning + "\n")
		}
	}
	return text.String()
}
