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
	return s.typicalCost(f).norm() / s.typicalBound(f, box.meantSize).norm()
}

// typicalCost leaves out the penalties: costs that are huge, and huge beside the least one.
func (s scaling) typicalCost(f *form) (costs typicalSize) {
	penalty := max(1e8, 1e6*f.leastCost())
	for j, unit := range s.Columns {
		if cost := math.Abs(f.cost[j]); cost < penalty {
			costs.add(cost * unit)
		}
	}
	f.group.Sum(costs[:])
	return costs
}

func (s scaling) typicalBound(f *form, size func(b box, i int) float64) (bounds typicalSize) {
	for j, unit := range s.Columns {
		bounds.add(size(f.column, j) / unit)
	}
	f.group.Sum(bounds[:])
	for i, unit := range s.Rows {
		bounds.add(size(f.rows, i) * unit)
	}
	return bounds
}

// A typicalSize is the sum of the logarithms of a vector's nonzeros, and their count.
type typicalSize [2]float64

func (t *typicalSize) add(size float64) {
	if size != 0 {
		t[0], t[1] = t[0]+math.Log(size), t[1]+1
	}
}

// mean returns their geometric mean, or zero if there are none.
func (t typicalSize) mean() float64 {
	if t[1] == 0 {
		return 0
	}
	return math.Exp(t[0] / t[1])
}

// norm returns the 2-norm that the vector would have if they were all their mean, or else 1.
// Unlike the true norm, it is not ruled by a few.
func (t typicalSize) norm() float64 { return cmp.Or(t.mean()*math.Sqrt(t[1]), 1) }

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
