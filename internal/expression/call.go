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
	maps.Copy(all, operators())
	maps.Copy(all, layouts())
	return all
}

// synonyms are what other modelling languages call things.
var synonyms = map[string]string{
	"norm": "l2", "norm1": "l1", "norm2": "l2", "norm_inf": "linf", "abs": "l1", "square": "sum_squares", "sumsq": "sum_squares",
	"squared_l2": "sum_squares", "quad_form": "quadratic", "norm_nuc": "nuclear", "kl": "poisson", "kl_div": "poisson", "entr": "entropy",
	"log": "log_barrier", "conv": "convolve", "convolution": "convolve", "grad": "gradient", "diff": "gradient", "size": "shape",
	"cols": "columns", "len": "rows", "fft2": "fft", "dct2": "dct", "hstack": "stack", "vstack": "stack", "tv1d": "tv", "total_variation": "tv",
}

// A call holds the arguments of a builtin. Its methods return a harmless value after an error, and
// keep the first error, so that a builtin can read all it needs before it checks.
type call struct {
	*evaluator
	text string
	args map[string]*problem.Expr
	err  error
}

func (ev *evaluator) call(e *problem.Expr) (*value, error) {
	if e.Name == "stack" {
		return ev.stack(e)
	}
	known := builtins()
	b, ok := known[e.Name]
	if !ok {
		return nil, ev.unknownFunction(e.Name, slices.Collect(maps.Keys(known)))
	}
	return ev.invoke(e, b)
}

func (ev *evaluator) unknownFunction(name string, known []string) error {
	_, isSet := sets()[name]
	switch meant, isSynonym := synonyms[name]; {
	case isSet:
		return fmt.Errorf("%s is a set; it must stand alone under subject_to", name)
	case ev.names[name] != nil:
		return fmt.Errorf("%s is not a function; write %s @ x for a product, or %s[i] for an entry", name, name, name)
	case isSynonym:
		return fmt.Errorf("unknown function %q; did you mean %q?", name, meant)
	}
	return problem.Unknown("function", name, slices.AppendSeq(append(known, "stack"), maps.Keys(sets())))
}

func (ev *evaluator) invoke(e *problem.Expr, b builtin) (*value, error) {
	args, err := b.bind(e)
	if err != nil {
		return nil, err
	}
	x, err := ev.evaluate(e.Args[0])
	if err == nil && !slices.Contains(keepSparse, e.Name) {
		x, err = x.densified()
	}
	if err != nil {
		return nil, err
	}
	c := &call{evaluator: ev, text: e.Text, args: args}
	result, err := b.apply(c, x)
	if err := cmp.Or(c.err, err); err != nil {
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

func (ev *evaluator) stack(e *problem.Expr) (*value, error) {
	items := make([]*value, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if arg.Keyword != "" {
			return nil, problem.Unknown("option", arg.Keyword, nil)
		}
		if items[i], err = ev.dense(arg); err != nil {
			return nil, err
		}
	}
	return ev.concatenate(items)
}
