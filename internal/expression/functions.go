package expression

import (
	"errors"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// functions lists the convex functions of formulas.
func functions() map[string]builtin {
	plain := func(f func() prox.Function, t term) builtin {
		return onReal(func(*call, *value) term {
			t.function = f()
			return t
		})
	}
	return map[string]builtin{
		"sum_squares": {nil, func(c *call, x *value) (*value, error) { return c.term(x, sumOfSquares()) }},
		"l2": {nil, func(c *call, x *value) (*value, error) {
			return c.term(x, term{function: prox.L2(1), slope: outward, ball: prox.L2Ball, cone: secondOrderCone, squared: sumOfSquares})
		}},
		"l1":          {[]string{"weights?"}, l1},
		"l21":         {[]string{"axes?"}, func(c *call, x *value) (*value, error) { return c.columnNorms(x, c.groupSize(x), true) }},
		"l2inf":       {[]string{"axes?"}, func(c *call, x *value) (*value, error) { return c.columnNorms(x, c.groupSize(x), false) }},
		"tv":          {[]string{"boundary?", "axes?"}, totalVariation},
		"conjugate":   {nil, conjugate},
		"hinge":       plain(prox.Hinge, term{slope: falling, nonNegative: true, bound: boundHinge}),
		"logistic":    plain(func() prox.Function { return prox.Logistic() }, term{slope: falling, nonNegative: true}),
		"entropy":     plain(prox.Entropy, term{}),
		"log_barrier": plain(prox.LogBarrier, term{slope: falling}),
		"log_sum_exp": plain(func() prox.Function { return prox.LogSumExp() }, term{slope: rising}),
		"max":         {nil, largest(1)},
		"min":         {nil, largest(-1)},
		"linf":        onReal(func(*call, *value) term { return largestMagnitude() }),
		"log_det": onReal(func(c *call, x *value) term {
			return term{function: prox.LogDetBarrier(c.squareSide(x)), concave: true}
		}),
		"huber": onReal(func(c *call, _ *value) term {
			return term{function: prox.Huber(c.number("delta", 1)), slope: outward}
		}, "delta?"),
		"elastic_net": onReal(func(c *call, _ *value) term {
			return term{function: prox.ElasticNet(c.number("l1", 0), c.number("l2", 0)), slope: outward}
		}, "l1", "l2"),
		"poisson":   onReal(func(c *call, x *value) term { return term{function: prox.Poisson(c.like("counts", x))} }, "counts"),
		"quadratic": onReal(quadratic, "Q"),
		"least_squares": onReal(func(c *call, x *value) term {
			return term{function: prox.LeastSquares(c.operator("A", x), c.data("b").data), nonNegative: true}
		}, "A", "b"),
		"group_l2": onReal(func(c *call, _ *value) term {
			sizes, err := c.sizes(c.args["sizes"])
			c.keep(err)
			return term{function: prox.GroupL2(1, sizes), slope: outward}
		}, "sizes"),
		"nuclear": onReal(func(c *call, x *value) term {
			rows, cols := c.sides(x)
			ball := func(level float64) prox.Function { return prox.NuclearBall(level, rows, cols) }
			return term{function: prox.Nuclear(1, rows, cols), nonNegative: true, ball: ball}
		}),
	}
}

// sets lists the constraints that are not written as comparisons.
func sets() map[string]builtin {
	return map[string]builtin{
		"simplex": onReal(func(c *call, _ *value) term { return term{function: prox.Simplex(c.number("total", 1)), kind: Set} }, "total?"),
		"psd":     onReal(func(c *call, x *value) term { return term{function: prox.PSDCone(c.squareSide(x)), kind: Set} }),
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

func (c *call) sides(x *value) (rows, cols int) {
	shape := x.axes()
	if len(shape) > 2 {
		c.failf("the argument is %s, not a matrix", x)
	}
	return shape[0], x.size() / shape[0]
}

func (c *call) squareSide(x *value) int {
	rows, cols := c.sides(x)
	if rows != cols {
		c.failf("the argument is %s, which is not square", x)
	}
	return rows
}

func sumOfSquares() term {
	ball := func(level float64) prox.Function { return prox.L2Ball(math.Sqrt(level)) }
	return term{function: prox.SquaredL2(2), kind: Squares, slope: outward, ball: ball, cone: rotatedCone}
}

func quadratic(c *call, x *value) term {
	f := prox.Quadratic(c.operator("Q", x), nil)
	if c.err == nil && c.keep(prox.Check(f, x.len())) && trait.Repair(f) > 0 {
		c.warnf("%s is indefinite, but only as rounded numbers make it, so its diagonal is raised by %.2g of itself", c.args["Q"].Text, trait.Repair(f))
	}
	return term{function: f, nonNegative: true}
}

func largestMagnitude() term {
	return term{
		function: prox.LInf(1), slope: outward, ball: func(level float64) prox.Function { return prox.Box(-level, level) },
		bound: func(ev *evaluator, z *value) (*value, error) { return ev.above(1, z, z.times(-1)) },
	}
}

// largest returns max, or with a negative sign min.
func largest(sign float64) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		if x.complex {
			return nil, errComplex
		}
		if t, ok := x.soleTerm(); ok && t.name == "abs" && sign*t.weight > 0 && !t.argument.complex {
			norm, err := c.term(t.argument, largestMagnitude())
			if err != nil {
				return nil, err
			}
			return norm.times(t.weight), nil
		}
		x = x.times(sign)
		return c.term(x, term{
			function: prox.Conjugate(prox.Simplex(1)), slope: rising, concave: sign < 0, nonNegative: x.isNonNegative(),
			bound: func(ev *evaluator, z *value) (*value, error) { return ev.above(1, z) },
		})
	}
}

// sumOfMagnitudes returns Σ weightsᵢ·|zᵢ|, where nil weights are ones.
func sumOfMagnitudes(weights []float64) term {
	t := term{function: prox.L1(1), slope: outward, ball: prox.L1Ball}
	if weights != nil {
		t.function, t.ball = prox.WeightedL1(weights), nil
	}
	t.bound = summing(boundMagnitudes, weights)
	return t
}

func l1(c *call, x *value) (*value, error) {
	switch weighted := c.has("weights"); {
	case weighted && x.complex:
		return nil, errors.New("a complex argument takes no weights; write l1(w * x)")
	case weighted:
		return c.term(x, sumOfMagnitudes(c.like("weights", x)))
	case x.complex:
		return c.term(x, term{function: prox.ComplexL1(1), nonNegative: true})
	}
	return c.term(x, sumOfMagnitudes(nil))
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
		return c.term(x, term{function: prox.L21(1, rows), slope: outward})
	}
	return c.term(x, term{
		slope: outward, ball: func(level float64) prox.Function { return prox.L2InfBall(level, rows) },
		bound: func(ev *evaluator, z *value) (*value, error) { return ev.aboveColumnNorms(1, z, rows) },
	})
}

func totalVariation(c *call, x *value) (*value, error) {
	if len(x.axes()) == 1 && !x.complex && c.boundary(linop.Neumann) == linop.Neumann {
		return c.term(x, term{function: prox.TV1D(1), nonNegative: true})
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
	t, ok := x.soleTerm()
	if !ok || t.function == nil {
		return nil, fmt.Errorf("the argument must be one function, as in conjugate(huber(x))")
	}
	return c.term(t.argument, term{function: prox.Conjugate(prox.Scale(t.function, t.weight))})
}
