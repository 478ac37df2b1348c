package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

// cumulativeSum returns running sums. Their matrix is a full triangle, so those of a variable are
// hidden unknowns instead, whose differences are the argument.
func cumulativeSum(c *call, x *value) (*value, error) {
	if len(x.axes()) > 1 && !c.has("axis") {
		return nil, fmt.Errorf("say along which axis of %s to add, as in cumsum(X, axis=0)", x)
	}
	shape, axis := c.axis(x)
	stride := length(shape[axis+1:], x.complex)
	follows := func(k int) bool { return k/stride%shape[axis] > 0 }
	if x.isConstant() {
		sums := x.reshaped(x.shape...)
		sums.data = slices.Clone(x.data)
		for k := range sums.data {
			if follows(k) {
				sums.data[k] += sums.data[k-stride]
			}
		}
		return sums, nil
	}
	running := func(ev *evaluator, z *value) (*value, error) {
		sums, err := ev.hidden(z.size())
		if err != nil {
			return nil, err
		}
		miss, err := sums.through(backwardDifferences(z.size(), stride, follows), z.shape, false)
		if err == nil {
			miss, err = subtract(miss, z)
		}
		return sums, ev.define(term{function: prox.Box(0, 0), kind: Zero, weight: 1, argument: miss}, err)
	}
	if len(x.terms) == 0 {
		sums, err := running(c.evaluator, x.flat())
		if err != nil {
			return nil, err
		}
		return &value{shape: x.shape, complex: x.complex, oriented: x.oriented, parts: sums.parts}, nil
	}
	if x.complex {
		return nil, errors.New("the argument is complex, and not linear")
	}
	_, concave := x.bentDown()
	if concave {
		x = x.times(-1)
	}
	return c.arrayTerm(x, term{slope: rising, concave: concave, nonNegative: x.isNonNegative(), bound: running}, x)
}

// backwardDifferences subtracts from each entry the one that is stride before it, if it follows one.
func backwardDifferences(n, stride int, follows func(k int) bool) linop.Operator {
	start, index, values := make([]int, n+1), make([]int32, 0, 2*n), make([]float64, 0, 2*n)
	for k := range n {
		if follows(k) {
			index, values = append(index, int32(k-stride)), append(values, -1)
		}
		index, values = append(index, int32(k)), append(values, 1)
		start[k+1] = len(index)
	}
	return linop.Sparse(n, n, start, index, values)
}
