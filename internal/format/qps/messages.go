package qps

import (
	"fmt"

	"github.com/spida-solver/spida/internal/format/number"
)

// A lineError is a fault in the text, which reading it in the other format might not find.
type lineError struct {
	line  int
	cause error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.cause) }
func (e *lineError) Unwrap() error { return e.cause }

func quote[T string | []byte](field T) string { return number.Quote([]byte(field)) }

func (p *parser) warnDuplicate(what string) {
	p.doubts.Add("line %d: duplicate %s; the first is kept and this one is ignored", p.line, what)
}
