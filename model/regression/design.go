package regression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/certify"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A design is the standardised problem. X itself is never changed or copied whole: a column is
// centred and scaled when its copy enters the working set. The solver's β and intercept belong to
// those copies.
type design struct {
	response
	matrix *columns.Matrix
	set    *columns.Set
	blocks []block
	// unpenalised is how many of the set's columns, the first, have no penalty.
	unpenalised int
	*penalty

	// uniform says that the weights, which sum to 1, are all equal.
	uniform, hasIntercept bool
	// constant says that the intercept alone fits every row.
	constant bool
	// level was subtracted from a Gaussian y.
	level float64
	// A copy is scales[j]·(column − shifts[j]), and sizes[j] is its root mean square about the intercept.
	// A sparse column is not shifted unless it is nearly full, and a constant one has a scale of zero.
	means, shifts, scales, sizes []float64
}

func newDesign(c *call, weights []float64, penalty *penalty) (d *design, err error) {
	d = &design{penalty: penalty, hasIntercept: !c.NoIntercept}
	if d.response, err = newResponse(c, weights); err != nil {
		return nil, err
	}
	isConstant, err := c.Family.check(d.y, d.weights)
	if err != nil {
		return nil, err
	}
	d.constant = isConstant && d.hasIntercept
	d.uniform = slices.Min(d.weights) == slices.Max(d.weights)
	if c.Family == Gaussian && d.hasIntercept {
		d.y = slices.Clone(d.y)
		d.level = d.y[slices.Index(d.weights, slices.Max(d.weights))]
		shift(d.y, -d.level)
		d.level += simd.Dot(d.y, d.weights)
		copy(d.y, c.Y)
		shift(d.y, -d.level)
	}
	if d.matrix, err = columns.New(c.X, false, nil); err != nil {
		return nil, err
	}
	d.set = columns.NewSet(d.matrix, nil)
	return d, d.standardise(!c.NoStandardize)
}

// newResponse scales the weights, which may be nil, to a sum of 1.
func newResponse(c *call, weights []float64) (response, error) {
	r := response{c.Family, c.Y, slices.Repeat([]float64{1}, c.rows)}
	copy(r.weights, weights)
	total := simd.Sum(r.weights)
	if !(1/total > 0 && 1/total < math.Inf(1)) {
		return r, errors.New("the weights sum to zero, or to more than a float64 holds")
	}
	simd.Scale(r.weights, 1/total, r.weights)
	return r, nil
}

func (d *design) standardise(toUnit bool) error {
	d.means, d.sizes = d.matrix.Moments(d.weights)
	if j := vector.FirstNonFinite(d.sizes); j >= 0 {
		return fmt.Errorf("column %d has an entry that is not finite, or whose square is not", j+1)
	}
	d.shifts, d.scales = make([]float64, len(d.means)), make([]float64, len(d.means))
	for j, variance := range d.sizes {
		deviation, mean := math.Sqrt(variance), d.means[j]
		if d.scales[j] = 1; toUnit && deviation > 0 {
			d.scales[j] = 1 / deviation
		}
		switch {
		case !d.hasIntercept:
			deviation, d.means[j] = math.Hypot(deviation, mean), 0
		case deviation == 0:
			d.scales[j] = 0
		case !d.matrix.Sparse || math.Abs(mean) > 2*deviation:
			d.shifts[j] = mean
		}
		d.sizes[j] = deviation * d.scales[j]
	}
	return nil
}

// admit copies the columns of the listed groups into the set.
func (d *design) admit(groups []int32) {
	first := d.set.Len()
	var entries []int32
	for _, g := range groups {
		lo := first + len(entries)
		entries = append(entries, d.columns(int(g))...)
		d.blocks = append(d.blocks, block{int(g), lo, first + len(entries), d.factors[g], d.lengthFactors[g]})
	}
	d.set.Add(entries)
	for k, j := range entries {
		_, values := d.set.Column(first + k)
		if d.shifts[j] != 0 {
			values = d.set.Fill(first + k)
			shift(values, -d.shifts[j])
		}
		simd.Scale(values, d.scales[j], values)
	}
}

// size returns the size of the copy at place i.
func (d *design) size(i int) float64 { return d.sizes[d.set.Entries[i]] }

// restore sets a fit's coefficients and intercept, in the data's units, from those of the copies. It returns
// what the intercept lost to rounding.
func (d *design) restore(fit *Fit, beta []float64, intercept float64) (lost float64) {
	fit.Support = fit.Support[:0]
	for i, v := range beta {
		if j := d.set.Entries[i]; v*d.scales[j] != 0 {
			fit.Support = append(fit.Support, int(j))
		}
	}
	slices.Sort(fit.Support)
	fit.Values = make([]float64, len(fit.Support))
	var sum certify.Sum
	sum.Add(d.level)
	sum.Add(intercept)
	for k, j := range fit.Support {
		fit.Values[k] = beta[d.set.Place[j]-1] * d.scales[j]
		sum.AddProduct(-fit.Values[k], d.shifts[j])
	}
	fit.Intercept = sum.Value()
	sum.Add(-fit.Intercept)
	return sum.Value()
}

func shift(v []float64, by float64) { simd.OffsetClip(v, v, by, math.Inf(-1), math.Inf(1)) }
