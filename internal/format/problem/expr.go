package problem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spida-solver/spida/internal/machine/limits"
)

// maxFormula is the most bytes in one formula.
const maxFormula = 1 << 14

// A Kind is a kind of expression.
type Kind int

// The kinds, each with the fields that it uses.
const (
	Number     Kind = iota // Value
	Name                   // Name
	List                   // [Args]
	Call                   // Name(Args)
	Index                  // Args[0][Args[1:]]
	Range                  // Args[0]:Args[1]:Args[2], any of them nil
	Negation               // -Args[0]
	Arithmetic             // Args with Signs between them, from left to right: + - * / @
	Comparison             // Args with Signs between them: <= >= ==
	Power                  // Args[0]^Args[1]
)

// An Expr is a node of a formula.
type Expr struct {
	Kind Kind
	// Text is the expression as it was written.
	Text  string
	Value float64
	Name  string
	Args  []*Expr
	Signs []string
	// Keyword is the name of an argument that was written as keyword=value.
	Keyword string
}

// precedence lists the binary signs, from the loosest.
var precedence = [][]string{{"<=", ">=", "=="}, {"+", "-"}, {"*", "/", "@"}}

const noWords = "options take no quotes, and the norms are l1, l2, linf and nuclear"

// advice says what to write in place of a sign from another language.
var advice = map[string]string{
	"=": "an equation takes ==", "<": "write <=", ">": "write >=",
	"'": "write transpose(A) for a transpose; " + noWords, `"`: noWords,
	">>": "for A >> B, write psd(A - B), which also makes A - B symmetric; >= would compare each entry",
	"<<": "for A << B, write psd(B - A), which also makes B - A symmetric; <= would compare each entry",
	"|":  "write abs(x) for each entry, or l1(x) or l2(x) for a norm", ".": "write transpose(A) for A.T, and * for .*",
	",": "numbers take a decimal point", "#": "a comment needs a space before it, and cannot be inside quotes or a block",
}

// A parser stops at its first error, after which it sees only the end of the text.
type parser struct {
	scanner
	depth int
	err   error
}

func parseExpr(text string) (*Expr, error) {
	p := &parser{text: normalize(text)}
	switch {
	case p.text == "":
		return nil, errors.New("the formula is empty")
	case len(p.text) > maxFormula:
		return nil, fmt.Errorf("a formula may have %d characters; put long lists under data", maxFormula)
	}
	p.next()
	e := p.binary(0)
	if p.token != "" {
		p.expected("a sign such as + or *")
	}
	return e, p.err
}

func (p *parser) fail(err error) {
	p.err = cmp.Or(p.err, err)
	p.token, p.start, p.end, p.lastEnd = "", len(p.text), len(p.text), len(p.text)
}

func (p *parser) expected(what string) {
	found, where := "the end", "at the start of the formula"
	if p.token != "" {
		found = strconv.Quote(p.token)
	}
	if before := []rune(p.text[:p.lastEnd]); len(before) > 0 {
		where = "after " + strconv.Quote(string(before[max(0, len(before)-30):]))
	}
	if hint, ok := advice[p.token]; ok {
		found += "; " + hint
	}
	p.fail(fmt.Errorf("expected %s %s, but found %s", what, where, found))
}

// finish records the text of an expression that began at start.
func (p *parser) finish(e *Expr, start int) *Expr {
	e.Text = p.text[start:max(start, p.lastEnd)]
	return e
}

// enter counts one more level of nesting.
func (p *parser) enter() bool {
	if p.depth++; p.depth > limits.MaxNesting {
		p.fail(fmt.Errorf("the formula nests more than %d deep", limits.MaxNesting))
	}
	return p.err == nil
}

func (p *parser) binary(level int) *Expr {
	if level == len(precedence) {
		return p.unary()
	}
	start := p.start
	e := &Expr{Kind: Arithmetic, Args: []*Expr{p.binary(level + 1)}}
	for slices.Contains(precedence[level], p.token) {
		e.Signs = append(e.Signs, p.token)
		p.next()
		e.Args = append(e.Args, p.binary(level+1))
	}
	if len(e.Signs) == 0 {
		return e.Args[0]
	}
	if level == 0 {
		e.Kind = Comparison
	}
	return p.finish(e, start)
}

// value parses anything but a comparison.
func (p *parser) value() *Expr { return p.binary(1) }

func (p *parser) unary() *Expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	start := p.start
	switch {
	case !p.enter():
		return &Expr{}
	case p.accept("+"):
		return p.unary()
	case p.accept("-"):
		return p.finish(&Expr{Kind: Negation, Args: []*Expr{p.unary()}}, start)
	}
	e := p.primary()
	for p.accept("[") && p.enter() {
		e = p.finish(&Expr{Kind: Index, Args: append([]*Expr{e}, p.list("]", p.subscript)...)}, start)
	}
	if p.accept("^") || p.accept("**") {
		return p.finish(&Expr{Kind: Power, Args: []*Expr{e, p.unary()}}, start)
	}
	return e
}

func (p *parser) primary() *Expr {
	start, token := p.start, p.token
	switch {
	case p.accept("("):
		e := p.value()
		if !p.accept(")") {
			p.expected(`")"`)
		}
		return e
	case p.accept("["):
		return p.finish(&Expr{Kind: List, Args: p.list("]", p.value)}, start)
	case isName(token):
		if p.next(); p.accept("(") {
			return p.finish(&Expr{Kind: Call, Name: token, Args: p.list(")", p.argument)}, start)
		}
		return &Expr{Kind: Name, Name: token, Text: token}
	}
	value, ok := parseNumber(token)
	if !ok {
		p.expected("a finite number or a name")
	}
	p.next()
	return &Expr{Kind: Number, Value: value, Text: token}
}

// list parses one or more items with commas between them, and the closing bracket.
func (p *parser) list(closing string, item func() *Expr) []*Expr {
	items := []*Expr{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	if !p.accept(closing) {
		p.expected(strconv.Quote(closing))
	}
	return items
}

func (p *parser) argument() *Expr {
	var keyword string
	if isName(p.token) && p.peek() == "=" {
		keyword = p.token
		p.next()
		p.next()
	}
	e := p.value()
	e.Keyword = keyword
	return e
}

func (p *parser) subscript() *Expr {
	start, e := p.start, &Expr{Kind: Range, Args: make([]*Expr, 3)}
	for i := range e.Args {
		if !slices.Contains([]string{":", ",", "]"}, p.token) {
			e.Args[i] = p.value()
		}
		if i == 0 && p.token != ":" {
			if e.Args[0] == nil {
				p.expected("an index")
				break
			}
			return e.Args[0]
		}
		if i == 2 || !p.accept(":") {
			break
		}
	}
	return p.finish(e, start)
}
