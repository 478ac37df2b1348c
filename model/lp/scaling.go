package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/iterate"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// slackShare is a slack's scaled entry, as a share of its scaled row's norm.
const slackShare = 0.3

type scaling iterate.Scaling

// equilibrate returns the units of the rows and the columns, with a factor moved between the two
// so that the scaled costs and bounds are of like size.
func equilibrate(f *form) scaling {
	s := scaling(iterate.Equilibrate(iterate.System{Columns: f.columns, Group: f.group}))
	weight := math.Sqrt(s.primalWeight(f))
	simd.Scale(s.Rows, weight, s.Rows)
	simd.Scale(s.Columns, 1/weight, s.Columns)
	return s
}

// primalWeight returns the size of the scaled costs over that of the scaled bounds.
func (s scaling) primalWeight(f *form) float64 {
	var costs, bounds typicalNorm
	for j, c := range s.Columns {
		costs.add(math.Abs(f.cost[j]) * c)
		bounds.add(f.column.size(j) / c)
	}
	f.group.Sum(costs[:])
	f.group.Sum(bounds[:])
	for i, r := range s.Rows {
		bounds.add(f.rows.size(i) * r)
	}
	return costs.value() / bounds.value()
}

// A typicalNorm is the 2-norm that a vector would have if its nonzeros were all their geometric mean.
// Unlike the true norm, it is not ruled by a few penalties or huge bounds.
type typicalNorm [2]float64

func (t *typicalNorm) add(size float64) {
	if size != 0 {
		t[0], t[1] = t[0]+math.Log(size), t[1]+1
	}
}

func (t *typicalNorm) value() float64 {
	count := max(t[1], 1)
	return math.Exp(t[0]/count) * math.Sqrt(count)
}

// mean returns the geometric mean, or zero if there are no nonzeros.
func (t *typicalNorm) mean() float64 {
	if t[1] == 0 {
		return 0
	}
	return math.Exp(t[0] / t[1])
}

// withSlacks returns the scaling for e, which is f with slacks.
func (s scaling) withSlacks(f, e *form) scaling {
	squares := make([]float64, len(s.Rows))
	for j, c := range s.Columns {
		rows, entries := f.columns.Row(j)
		for k, i := range rows {
			squares[i] += square(entries[k] * c)
		}
	}
	columns := slices.Clip(s.Columns)
	for _, i := range e.columns.Index[f.columns.Nonzeros():] {
		columns = append(columns, slackShare*cmp.Or(math.Sqrt(squares[i]), 1/s.Rows[i]))
	}
	return scaling{s.Rows, columns}
}
