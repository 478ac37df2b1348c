package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// entrywise lists the functions that act on each entry.
func entrywise() map[string]builtin {
	positivePart := onEach(func(z float64) float64 { return max(z, 0) }, positiveParts())
	return map[string]builtin{
		"abs": {nil, magnitude},
		"pos": {nil, positivePart},
		"neg": {nil, func(c *call, x *value) (*value, error) { return positivePart(c, x.times(-1)) }},
		"square": {nil, onEach(func(z float64) float64 { return z * z }, term{
			slope: outward, total: totalOfSquares,
			bound: byCones(rotatedCones, func(h, z, one *value) []*value { return []*value{h, one.times(0.5), z} }),
		})},
		"sqrt": {nil, onEach(math.Sqrt, term{
			slope: falling, concave: true,
			bound: byCones(rotatedCones, func(h, z, one *value) []*value { return []*value{z, one.times(0.5), h} }),
		})},
		"exp": {nil, onEach(math.Exp, term{
			slope: rising, nonNegative: true, total: totalOfExponentials,
			bound: byCones(exponentialCones, func(h, z, one *value) []*value { return []*value{z, one, h} }),
		})},
		"log": {nil, onEach(math.Log, term{
			slope: falling, concave: true, total: totalOfLogarithms,
			bound: byCones(exponentialCones, func(h, z, one *value) []*value { return []*value{h.times(-1), one, z} }),
		})},
	}
}

// onEach returns the builtin that is f on data, and t on anything else.
func onEach(f func(float64) float64, t term) func(*call, *value) (*value, error) {
	return func(c *call, x *value) (*value, error) {
		switch {
		case x.complex:
			return nil, errComplex
		case !x.isConstant():
			return c.arrayTerm(x, t, x)
		}
		result := x.withData(make([]float64, x.size()))
		for i, z := range x.data {
			if result.data[i] = f(z); !isFinite(result.data[i]) && isFinite(z) || math.IsNaN(result.data[i]) {
				return nil, fmt.Errorf("%w: it has no finite value at %g", errDomain, z)
			}
		}
		return result, nil
	}
}

func isFinite(number float64) bool { return math.Abs(number) <= math.MaxFloat64 }

// withData returns real data in the shape of v.
func (v *value) withData(data []float64) *value {
	return &value{shape: v.shape, oriented: v.oriented, data: data}
}

// arrayTerm is term for a function whose value has the shape of like.
func (c *call) arrayTerm(x *value, t term, like *value) (*value, error) {
	result, err := c.term(x, t)
	if err != nil {
		return nil, err
	}
	result.shape, result.oriented = like.shape, like.oriented
	return result, nil
}

// uniform reports whether all weights are the same.
func uniform(weights []float64) bool { return slices.Min(weights) == slices.Max(weights) }

// homogeneous returns the total of a function for which w·f(z) = f(root(w)·z), given Σ f.
func homogeneous(sum term, root func(float64) float64, z *value, weights []float64) (*value, error) {
	if uniform(weights) {
		return sum.at(z).times(weights[0]), nil
	}
	factors := make([]float64, len(weights))
	for i, w := range weights {
		factors[i] = root(w)
	}
	z, err := markUneven(z.throughReal(linop.Diagonal(factors), z.shape))
	if err != nil {
		return nil, err
	}
	return sum.at(z), nil
}

func same(number float64) float64 { return number }

func magnitude(c *call, x *value) (*value, error) {
	switch {
	case !x.complex:
		return onEach(math.Abs, term{slope: outward, bound: boundMagnitudes, total: func(z *value, weights []float64) (*value, error) {
			if uniform(weights) {
				return sumOfMagnitudes(nil).at(z).times(weights[0]), nil
			}
			return sumOfMagnitudes(weights).at(z), nil
		}})(c, x)
	case !x.isConstant():
		return c.arrayTerm(x, term{nonNegative: true, bound: boundModuli, total: func(z *value, weights []float64) (*value, error) {
			return homogeneous(term{function: prox.ComplexL1(1), nonNegative: true}, same, z, weights)
		}}, x)
	}
	moduli := x.withData(make([]float64, x.size()))
	for i := range moduli.data {
		moduli.data[i] = math.Hypot(x.data[2*i], x.data[2*i+1])
	}
	return moduli, nil
}

func positiveParts() term {
	return term{slope: rising, nonNegative: true, bound: boundPositiveParts, total: totalOfPositiveParts}
}

func totalOfPositiveParts(z *value, weights []float64) (*value, error) {
	return homogeneous(term{function: prox.PositivePart(), nonNegative: true, bound: summing(boundPositiveParts, nil)}, same, z, weights)
}

func totalOfSquares(z *value, weights []float64) (*value, error) {
	return homogeneous(sumOfSquares(), math.Sqrt, z, weights)
}

// weighted returns the entries of z that have a weight, and those weights.
func weighted(z *value, weights []float64) (*value, []float64, error) {
	var places []int
	var kept []float64
	for i, w := range weights {
		if w != 0 {
			places, kept = append(places, i), append(kept, w)
		}
	}
	if len(kept) == len(weights) {
		return z.flat(), kept, nil
	}
	z, err := z.pick(places, []int{len(places)})
	return z, kept, err
}

// totalOfExponentials uses w·exp(z) = exp(z + log w).
func totalOfExponentials(z *value, weights []float64) (*value, error) {
	sum := term{function: prox.Exp(), nonNegative: true}
	if uniform(weights) {
		return sum.at(z).times(weights[0]), nil
	}
	z, weights, err := weighted(z, weights)
	if err != nil {
		return nil, err
	}
	for i, w := range weights {
		weights[i] = math.Log(w)
	}
	if z, err = add(z, z.withData(weights)); err != nil {
		return nil, err
	}
	return sum.at(z), nil
}

// totalOfLogarithms uses −w·log z = poisson(z, w) − z + w − w·log w.
func totalOfLogarithms(z *value, weights []float64) (*value, error) {
	if uniform(weights) {
		return term{function: prox.LogBarrier()}.at(z).times(weights[0]), nil
	}
	if len(z.terms) > 0 {
		return nil, nil
	}
	sum, err := z.summed()
	if err != nil {
		return nil, err
	}
	total := term{function: prox.Poisson(weights)}.at(z)
	total.data = []float64{0}
	for _, w := range weights {
		if w > 0 {
			total.data[0] += w - w*math.Log(w)
		}
	}
	return subtract(total, sum)
}

// power returns base^exponent: any power of data, and else a square or a square root.
func (ev *evaluator) power(e *problem.Expr) (*value, error) {
	operands, err := ev.each(e.Args)
	if err != nil {
		return nil, err
	}
	result, err := (&call{evaluator: ev, name: "a power", text: e.Text}).power(operands[0], operands[1])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Text, err)
	}
	return result, nil
}

func (c *call) power(base, exponent *value) (*value, error) {
	is := func(number float64) bool { return slices.Equal(exponent.data, []float64{number}) }
	switch t, isSole := base.soleTerm(); {
	case base.complex || exponent.complex:
		return nil, errors.New("a power takes real numbers; take real(x), imag(x) or abs(x)")
	case !exponent.isConstant():
		return nil, errors.New("the exponent must be data; for a^x, write exp(log(a) * x)")
	case base.isConstant():
		c.noteBroadcast(c.text, base, exponent, false)
		return c.combine(powerOfData, base, exponent)
	case is(1):
		return base, nil
	case is(0.5):
		return entrywise()["sqrt"].apply(c, base)
	case !is(2):
		return nil, errors.New("a power of a variable must be 2, 1 or 0.5")
	case isSole && t.squared != nil:
		square, err := c.term(t.argument, t.squared())
		if err != nil {
			return nil, err
		}
		return square.times(t.weight * t.weight), nil
	}
	return entrywise()["square"].apply(c, base)
}

func powerOfData(base, exponent *value) (*value, error) {
	base, exponent, err := conform(base, exponent)
	if err != nil {
		return nil, err
	}
	result := base.withData(make([]float64, base.size()))
	for i, z := range base.data {
		if result.data[i] = math.Pow(z, exponent.data[i]); !isFinite(result.data[i]) && isFinite(z) {
			return nil, fmt.Errorf("%g to the power of %g is not a finite number", z, exponent.data[i])
		}
	}
	return result, nil
}
