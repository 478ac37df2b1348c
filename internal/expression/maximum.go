package expression

import (
	"errors"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
)

// extreme returns maximum, or with a negative sign minimum.
func extreme(sign float64) variadic {
	return func(c *call, args []*problem.Expr) (*value, error) {
		if len(args) < 2 {
			return nil, errors.New("it compares two or more arrays, entry by entry; max(x) and min(x) take one")
		}
		items, err := c.each(args)
		if err != nil {
			return nil, err
		}
		if items, err = c.conformAll(items); err != nil {
			return nil, err
		}
		for i, item := range items {
			if items[i] = item.times(sign); item.complex {
				return nil, errComplex
			}
		}
		all, err := c.concatenate(items)
		if err != nil {
			return nil, err
		}
		n := items[0].size()
		if all.isConstant() {
			largest := items[0].withData(all.data[:n])
			for k, entry := range all.data {
				largest.data[k%n] = max(largest.data[k%n], entry)
			}
			return largest.times(sign), nil
		}
		t := term{
			slope: rising, concave: sign < 0, nonNegative: slices.ContainsFunc(items, (*value).isNonNegative),
			bound: func(ev *evaluator, z *value) (*value, error) { return ev.above(n, z) },
		}
		if len(items) == 2 && len(all.terms) == 0 && isFinite(slices.Min(all.data)) {
			t.total = func(_ *value, weights []float64) (*value, error) { return totalOfPair(items[0], items[1], weights) }
		}
		return c.arrayTerm(all, t, items[0])
	}
}

// totalOfPair uses maximum(a, b) = b + pos(a − b), with the constant as b if there is one.
func totalOfPair(a, b *value, weights []float64) (*value, error) {
	if a.isConstant() {
		a, b = b, a
	}
	lead, err := subtract(a, b)
	if err != nil {
		return nil, err
	}
	total, err := totalOfPositiveParts(lead, weights)
	if err != nil {
		return nil, err
	}
	base, err := b.weightedSum(weights)
	if err != nil {
		return nil, err
	}
	return add(total, base)
}
