package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	geometricPasses = 4
	ruizPasses      = 10
	// slackShare is a slack's scaled entry, as a share of its scaled row's norm.
	slackShare = 0.3
)

// A scaling is the units R of the rows and C of the columns in which RAC is well balanced. The
// matrix is never scaled: steps of τ = C² and σ = R² for each column and row give the same iterates.
type scaling struct{ rows, columns []float64 }

// equilibrate scales by geometric means, then by largest entries (Ruiz), and last by the sums of
// magnitudes (Pock and Chambolle), which leaves ‖RAC‖ ≤ 1. It then moves a factor between R and C
// so that the scaled costs and bounds are of like size.
func equilibrate(f *form) scaling {
	m, n := f.shape()
	s := scaling{make([]float64, m), make([]float64, n)}
	s.geometricMeans(f, geometricPasses)
	rowSize := make([]float64, m)
	for range ruizPasses {
		if s.pass(f, rowSize, false) < 1.05 {
			break
		}
	}
	s.pass(f, rowSize, true)

	weight := math.Sqrt(s.primalWeight(f))
	simd.Scale(s.rows, weight, s.rows)
	simd.Scale(s.columns, 1/weight, s.columns)
	return s
}

// primalWeight returns the size of the scaled costs over that of the scaled bounds.
func (s scaling) primalWeight(f *form) float64 {
	var costs, bounds typicalNorm
	for j, c := range s.columns {
		costs.add(math.Abs(f.cost[j]) * c)
		bounds.add(f.column.size(j) / c)
	}
	f.group.Sum(costs[:])
	f.group.Sum(bounds[:])
	for i, r := range s.rows {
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

// geometricMeans sets the scaling by passes that bring each row's, then each column's geometric
// mean to one. It works on logarithms, where that needs only each one's sum.
func (s scaling) geometricMeans(f *form, passes int) {
	a, m := f.columns, len(s.rows)
	sums, columnLogs := make([]float64, 2*m), make([]float64, len(s.columns))
	rowLogs, counts := sums[:m], sums[m:]
	for j := range columnLogs {
		rows, entries := a.Row(j)
		for k, i := range rows {
			counts[i]++
			if size := math.Abs(entries[k]); size != 1 {
				log := math.Log(size)
				rowLogs[i], columnLogs[j] = rowLogs[i]+log, columnLogs[j]+log
			}
		}
	}
	f.group.Sum(sums)
	pulls := make([]float64, m) // the sum of log C over each row
	for range passes {
		for i := range m {
			s.rows[i], pulls[i] = -(rowLogs[i]+pulls[i])/max(counts[i], 1), 0
		}
		for j, sum := range columnLogs {
			rows, _ := a.Row(j)
			for _, i := range rows {
				sum += s.rows[i]
			}
			s.columns[j] = -sum / float64(max(len(rows), 1))
			for _, i := range rows {
				pulls[i] += s.columns[j]
			}
		}
		f.group.Sum(pulls)
	}
	for _, logs := range [][]float64{s.rows, s.columns} {
		for k, log := range logs {
			logs[k] = math.Exp(log)
		}
	}
}

// pass divides each row and column by the root of its size: its largest magnitude, or their sum.
// It returns by what factor the rows' sizes were off.
func (s scaling) pass(f *form, rowSize []float64, bySums bool) (off float64) {
	clear(rowSize)
	for j, c := range s.columns {
		rows, entries := f.columns.Row(j)
		size := 0.0
		for k, i := range rows {
			if v := math.Abs(entries[k]) * s.rows[i] * c; bySums {
				size, rowSize[i] = size+v, rowSize[i]+v
			} else {
				size, rowSize[i] = larger(size, v), larger(rowSize[i], v)
			}
		}
		if size > 0 {
			s.columns[j] = c / math.Sqrt(size)
		}
	}
	if bySums {
		f.group.Sum(rowSize)
	} else {
		f.group.Max(rowSize)
	}
	for i, size := range rowSize {
		if size > 0 {
			s.rows[i] /= math.Sqrt(size)
			off = max(off, size, 1/size)
		}
	}
	return off
}

// withSlacks returns the scaling for e, which is f with slacks.
func (s scaling) withSlacks(f, e *form) scaling {
	squares := make([]float64, len(s.rows))
	for j, c := range s.columns {
		rows, entries := f.columns.Row(j)
		for k, i := range rows {
			squares[i] += square(entries[k] * c)
		}
	}
	columns := slices.Clip(s.columns)
	for _, i := range e.columns.Index[f.columns.Nonzeros():] {
		columns = append(columns, slackShare*cmp.Or(math.Sqrt(squares[i]), 1/s.rows[i]))
	}
	return scaling{s.rows, columns}
}
