package expression

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/linop"
)

// A builtin is a name that formulas can call.
type builtin struct {
	// parameters follow the first argument, which is the array acted on. "?" ends an optional one.
	parameters []string
	apply      func(c *call, x *value) (*value, error)
}

// builtins lists all that formulas can call. It is a function because they evaluate formulas in turn.
func builtins() map[string]builtin {
	all := functions()
	maps.Copy(all, entrywise())
	maps.Copy(all, operators())
	maps.Copy(all, layouts())
	return all
}

// A call holds the arguments of a builtin. Its methods return a harmless value after an error, and
// keep the first error, so that a builtin can read all it needs before it checks.
type call struct {
	*evaluator
	name, text string
	args       map[string]*problem.Expr
	err        error
}

func (ev *evaluator) call(e *problem.Expr) (*value, error) {
	if apply, ok := variadics()[e.Name]; ok {
		return ev.invokeVariadic(e, apply)
	}
	b, ok := builtins()[e.Name]
	if !ok {
		return nil, ev.unknownFunction(e.Name)
	}
	return ev.invoke(e, b)
}

func (ev *evaluator) invoke(e *problem.Expr, b builtin) (*value, error) {
	args, err := b.bind(e)
	if err != nil {
		return nil, withCaution(err, e.Name)
	}
	x, err := ev.evaluate(e.Args[0])
	if err == nil && !slices.Contains(keepSparse, e.Name) {
		x, err = x.densified()
	}
	if err != nil {
		return nil, err
	}
	c := &call{evaluator: ev, name: e.Name, text: e.Text, args: args}
	result, err := b.apply(c, x)
	if err := cmp.Or(c.err, err); err != nil {
		return nil, fmt.Errorf("%s: %w", e.Text, err)
	}
	return result, nil
}

// A variadic is a builtin that takes any number of arrays.
type variadic func(c *call, items []*problem.Expr) (*value, error)

func variadics() map[string]variadic {
	return map[string]variadic{"stack": stack, "hstack": hstack, "vstack": vstack, "block": block, "maximum": extreme(1), "minimum": extreme(-1)}
}

func (ev *evaluator) invokeVariadic(e *problem.Expr, apply variadic) (*value, error) {
	for _, arg := range e.Args {
		if arg.Keyword != "" {
			return nil, problem.Unknown("option", arg.Keyword, nil)
		}
	}
	result, err := apply(&call{evaluator: ev, name: e.Name, text: e.Text}, e.Args)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Text, err)
	}
	return result, nil
}

// bind matches the arguments after the first with the parameters.
func (b builtin) bind(e *problem.Expr) (map[string]*problem.Expr, error) {
	names := make([]string, len(b.parameters))
	for i, parameter := range b.parameters {
		names[i] = strings.TrimSuffix(parameter, "?")
	}
	usage := fmt.Sprintf("%s(%s)", e.Name, strings.Join(append([]string{"x"}, names...), ", "))
	if len(e.Args) > 1+len(names) || e.Args[0].Keyword != "" {
		return nil, fmt.Errorf("%s does not fit %s", e.Text, usage)
	}
	args := map[string]*problem.Expr{}
	for i, arg := range e.Args[1:] {
		name := cmp.Or(arg.Keyword, names[i])
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("%s: %w", usage, problem.Unknown("option", name, names))
		}
		if args[name] != nil {
			return nil, fmt.Errorf("%s gives %s twice", e.Text, name)
		}
		args[name] = arg
	}
	for i, name := range names {
		if args[name] == nil && name == b.parameters[i] {
			return nil, fmt.Errorf("%s lacks %s; the form is %s", e.Text, name, usage)
		}
	}
	return args, nil
}

func (c *call) failf(format string, args ...any) { c.keep(fmt.Errorf(format, args...)) }

// keep records an error, and reports whether there has been none.
func (c *call) keep(err error) bool {
	c.err = cmp.Or(c.err, err)
	return c.err == nil
}

func (c *call) has(name string) bool { return c.args[name] != nil }

// data returns a real constant.
func (c *call) data(name string) *value {
	if v, err := c.constant(c.args[name]); c.keep(err) {
		return v
	}
	return scalar(1)
}

// like returns a real constant with the entries of x, where one number stands for all.
func (c *call) like(name string, x *value) []float64 {
	v := c.data(name)
	if v.size() == 1 {
		return slices.Repeat(v.data, x.size())
	}
	if !slices.Equal(v.axes(), x.axes()) {
		c.failf("%s is %s, but the first argument is %s", c.args[name].Text, v, x)
		return make([]float64, x.size())
	}
	return v.data
}

func (c *call) number(name string, otherwise float64) float64 {
	if !c.has(name) {
		return otherwise
	}
	return c.like(name, scalar(0))[0]
}

func (c *call) whole(name string, otherwise int) int {
	if !c.has(name) {
		return otherwise
	}
	n, err := c.integer(c.args[name])
	c.keep(err)
	return n
}

// perAxis returns a whole number for each axis of x, where one stands for all.
func (c *call) perAxis(name string, x *value) []int {
	sizes, err := c.sizes(c.args[name])
	if count := len(x.axes()); c.keep(err) && len(sizes) == 1 {
		return slices.Repeat(sizes, count)
	} else if len(sizes) != count {
		c.failf("%s needs one number, or one for each axis of %s", name, x)
		return make([]int, count)
	}
	return sizes
}

// operator returns a real matrix that can multiply x.
func (c *call) operator(name string, x *value) linop.Operator {
	v, err := c.evaluate(c.args[name])
	if c.keep(err) && (!v.isConstant() || v.complex) {
		c.failf("%s must be real data, with no variable in it", c.args[name].Text)
	}
	if c.err == nil {
		if v, rows, err := v.asMatrix(x.size()); c.keep(err) {
			return v.matrix(rows, x.size())
		}
	}
	return linop.Identity(x.size())
}

var boundaries = map[string]linop.Boundary{"neumann": linop.Neumann, "periodic": linop.Periodic, "dirichlet": linop.Dirichlet}

func (c *call) boundary(otherwise linop.Boundary) linop.Boundary {
	if !c.has("boundary") {
		return otherwise
	}
	name := c.args["boundary"].Text
	boundary, ok := boundaries[name]
	if !ok {
		c.keep(problem.Unknown("boundary", name, slices.Collect(maps.Keys(boundaries))))
	}
	return boundary
}

// split cuts the shape of x into the last "axes" axes, which an operator acts on, and those before
// them, which it is repeated over.
func (c *call) split(x *value) (outer, inner []int) {
	shape := x.axes()
	count := c.whole("axes", len(shape))
	if count < 1 || count > len(shape) {
		c.failf("axes must be from 1 to %d for %s", len(shape), x)
		count = len(shape)
	}
	return shape[:len(shape)-count], shape[len(shape)-count:]
}
