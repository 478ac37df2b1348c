package expression

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// functions lists the convex functions of formulas.
func functions() map[string]builtin {
	plain := func(f func() prox.Function) builtin {
		return onReal(func(*call, *value) term { return term{function: f()} })
	}
	return map[string]builtin{
		"sum_squares": {nil, func(c *call, x *value) (*value, error) {
			return c.term(x, term{function: prox.SquaredL2(2), kind: Squares, ball: func(level float64) prox.Function { return prox.L2Ball(math.Sqrt(level)) }})
		}},
		"l2": {nil, func(c *call, x *value) (*value, error) {
			return c.term(x, term{function: prox.L2(1), ball: prox.L2Ball, euclidean: true})
		}},
		"l1":          {[]string{"weights?"}, l1},
		"l21":         {[]string{"axes?"}, func(c *call, x *value) (*value, error) { return c.columnNorms(x, c.groupSize(x), true) }},
		"l2inf":       {[]string{"axes?"}, func(c *call, x *value) (*value, error) { return c.columnNorms(x, c.groupSize(x), false) }},
		"tv":          {[]string{"boundary?", "axes?"}, totalVariation},
		"conjugate":   {nil, conjugate},
		"hinge":       plain(prox.Hinge),
		"logistic":    plain(func() prox.Function { return prox.Logistic() }),
		"entropy":     plain(prox.Entropy),
		"log_barrier": plain(prox.LogBarrier),
		"max":         onReal(func(*call, *value) term { return term{function: prox.Conjugate(prox.Simplex(1))} }),
		"linf": onReal(func(*call, *value) term {
			return term{function: prox.LInf(1), ball: func(level float64) prox.Function { return prox.Box(-level, level) }}
		}),
		"huber": onReal(func(c *call, _ *value) term { return term{function: prox.Huber(c.number("delta", 1))} }, "delta?"),
		"elastic_net": onReal(func(c *call, _ *value) term {
			return term{function: prox.ElasticNet(c.number("l1", 0), c.number("l2", 0))}
		}, "l1", "l2"),
		"poisson":   onReal(func(c *call, x *value) term { return term{function: prox.Poisson(c.like("counts", x))} }, "counts"),
		"quadratic": onReal(func(c *call, x *value) term { return term{function: prox.Quadratic(c.operator("Q", x), nil)} }, "Q"),
		"least_squares": onReal(func(c *call, x *value) term {
			return term{function: prox.LeastSquares(c.operator("A", x), c.data("b").data)}
		}, "A", "b"),
		"group_l2": onReal(func(c *call, _ *value) term {
			sizes, err := c.sizes(c.args["sizes"])
			c.keep(err)
			return term{function: prox.GroupL2(1, sizes)}
		}, "sizes"),
		"nuclear": onReal(func(c *call, x *value) term {
			rows, cols := c.sides(x)
			return term{function: prox.Nuclear(1, rows, cols), ball: func(level float64) prox.Function { return prox.NuclearBall(level, rows, cols) }}
		}),
	}
}

// sets lists the constraints that are not written as comparisons.
func sets() map[string]builtin {
	return map[string]builtin{
		"simplex": onReal(func(c *call, _ *value) term { return term{function: prox.Simplex(c.number("total", 1)), kind: Set} }, "total?"),
		"psd": onReal(func(c *call, x *value) term {
			rows, cols := c.sides(x)
			if rows != cols {
				c.failf("the argument is %s, which is not square", x)
			}
			return term{function: prox.PSDCone(rows), kind: Set}
		}),
		"affine": onReal(func(c *call, x *value) term {
			return term{function: prox.Affine(c.operator("A", x), c.data("b").data), kind: Set}
		}, "A", "b"),
		"half_space": onReal(func(c *call, x *value) term {
			return term{function: prox.HalfSpace(c.like("a", x), c.number("b", 0)), kind: Set}
		}, "a", "b"),
	}
}

var errComplex = errors.New("the argument is complex; take real(x) or imag(x)")

// onReal returns the builtin of a function that takes no complex numbers.
func onReal(function func(c *call, x *value) term, parameters ...string) builtin {
	return builtin{parameters, func(c *call, x *value) (*value, error) {
		if x.complex {
			return nil, errComplex
		}
		return c.term(x, function(c, x))
	}}
}

// term returns t at x, which is a number if x is data.
func (c *call) term(x *value, t term) (*value, error) {
	switch {
	case c.err != nil:
		return nil, c.err
	case len(x.terms) > 0:
		return nil, errNotLinear
	case t.function == nil && x.isConstant():
		return nil, errNoVariable
	case t.function != nil:
		if err := prox.Check(t.function, x.len()); err != nil {
			return nil, err
		}
	}
	if x.isConstant() && t.kind < Set {
		number := t.function.Value(x.data)
		if math.IsInf(number, 0) {
			return nil, errors.New("the data are outside the function's domain")
		}
		return scalar(number), nil
	}
	t.weight, t.argument, t.text = 1, x, c.text
	return &value{terms: []term{t}}, nil
}

func (c *call) sides(x *value) (rows, cols int) {
	shape := x.axes()
	if len(shape) > 2 {
		c.failf("the argument is %s, not a matrix", x)
	}
	return shape[0], x.size() / shape[0]
}

func l1(c *call, x *value) (*value, error) {
	switch weighted := c.has("weights"); {
	case weighted && x.complex:
		return nil, errors.New("a complex argument takes no weights; write l1(w * x)")
	case weighted:
		return c.term(x, term{function: prox.WeightedL1(c.like("weights", x))})
	case x.complex:
		return c.term(x, term{function: prox.ComplexL1(1)})
	}
	return c.term(x, term{function: prox.L1(1), ball: prox.L1Ball})
}

// groupSize returns the number of entries along the first "axes" axes.
func (c *call) groupSize(x *value) int {
	shape, count := x.axes(), c.whole("axes", 1)
	if count < 1 || count >= len(shape) {
		c.failf("the argument is %s, but it needs an axis besides those that the norms run along", x)
		return 1
	}
	return length(shape[:count], false)
}

// columnNorms returns the sum, or else the largest, of the column norms of x as a matrix of the given rows.
func (c *call) columnNorms(x *value, rows int, sum bool) (_ *value, err error) {
	if x.complex {
		rows *= 2
		if x, err = x.through(planes(x.size()), []int{x.len()}, false); err != nil {
			return nil, err
		}
	}
	if sum {
		return c.term(x, term{function: prox.L21(1, rows)})
	}
	return c.term(x, term{ball: func(level float64) prox.Function { return prox.L2InfBall(level, rows) }})
}

func totalVariation(c *call, x *value) (*value, error) {
	if len(x.axes()) == 1 && !x.complex && c.boundary(linop.Neumann) == linop.Neumann {
		return c.term(x, term{function: prox.TV1D(1)})
	}
	differences, err := gradient(c, x)
	if err != nil {
		return nil, err
	}
	_, inner := c.split(x)
	return c.columnNorms(differences, differences.size()/length(inner, false), true)
}

// conjugate turns w·f(z) into (w·f)*(z).
func conjugate(c *call, x *value) (*value, error) {
	if len(x.terms) != 1 || len(x.parts) > 0 || x.data != nil || x.terms[0].function == nil {
		return nil, fmt.Errorf("the argument must be one function, as in conjugate(huber(x))")
	}
	t := x.terms[0]
	return c.term(t.argument, term{function: prox.Conjugate(prox.Scale(t.function, t.weight))})
}
