package iterate

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/internal/machine/group"
)

const (
	geometricPasses = 4
	largestPasses   = 5
	sumPasses       = 6
	ruizPasses      = 10
	// levelEnough is the factor by which the sizes may be off one when Ruiz's passes end.
	levelEnough = 1.05
)

// A Scaling is the units R of the rows and C of the columns in which RAC is well balanced. A matrix
// need not be scaled: steps of τ = C² and σ = R² for each column and row give the same iterates.
type Scaling struct{ Rows, Columns []float64 }

// A System is the matrices to equilibrate. Only Columns is required.
type System struct {
	// Columns holds A by columns, that is, Aᵀ.
	Columns *sparse.CSR
	// Quadratic is a semidefinite P, whole or one triangle. CPC is then balanced along with RAC.
	Quadratic *sparse.CSR
	// Tied lists the runs [from, to) of rows that must share one unit, as those of a cone do.
	Tied [][2]int
	// BySums scales by sums of magnitudes alone (Sinkhorn and Knopp, 1967). That is quicker, and is not
	// led astray by tiny entries, such as a table of powers has.
	BySums bool
	// ByLargest is as quick, and scales by largest entries alone. It suits a factor, and leaves ‖RAC‖ unbounded.
	ByLargest bool
	// Group, if set, shares out the columns. There is then no Quadratic.
	Group group.Group
}

// Equilibrate scales by geometric means (Curtis and Reid, 1972), then by largest entries (Ruiz, 2001),
// and last by the sums of magnitudes (Pock and Chambolle, 2011), which leaves ‖RAC‖ ≤ 1.
func Equilibrate(system System) Scaling {
	system.Group = group.Of(system.Group)
	s := Scaling{make([]float64, system.Columns.Cols), make([]float64, system.Columns.Rows)}
	rowSize := make([]float64, len(s.Rows))
	if system.BySums || system.ByLargest {
		for _, units := range [][]float64{s.Rows, s.Columns} {
			for k := range units {
				units[k] = 1
			}
		}
		for k := 0; system.ByLargest && k < largestPasses; k++ {
			if s.pass(system, rowSize, false) < levelEnough {
				break
			}
		}
		for k := 0; system.BySums && k < sumPasses; k++ {
			s.pass(system, rowSize, true)
		}
		return s
	}
	s.geometricMeans(system)
	for range ruizPasses {
		if s.pass(system, rowSize, false) < levelEnough {
			break
		}
	}
	s.pass(system, rowSize, true)
	return s
}

// geometricMeans sets the scaling by passes that bring each row's, then each column's geometric
// mean to one. It works on logarithms, where that needs only each one's sum.
func (s Scaling) geometricMeans(system System) {
	a, m, n := system.Columns, len(s.Rows), len(s.Columns)
	work := make([]float64, 3*m+2*n)
	rowLogs, rowCounts, columnLogs, columnCounts := work[:m], work[m:2*m], work[3*m:3*m+n], work[3*m+n:]
	for j := range n {
		rows, entries := a.Row(j)
		for k, i := range rows {
			size := math.Abs(entries[k])
			if size != 0 {
				rowCounts[i], columnCounts[j] = rowCounts[i]+1, columnCounts[j]+1
			}
			if size != 0 && size != 1 {
				log := math.Log(size)
				rowLogs[i], columnLogs[j] = rowLogs[i]+log, columnLogs[j]+log
			}
		}
		if diagonal := system.diagonal(j); diagonal > 0 { // It meets the column's unit twice.
			columnLogs[j], columnCounts[j] = columnLogs[j]+math.Log(diagonal), columnCounts[j]+2
		}
	}
	system.Group.Sum(work[:2*m])
	system.tie(rowLogs, plus)
	system.tie(rowCounts, plus)
	pulls := work[2*m : 3*m] // the sum of log C over each row
	for range geometricPasses {
		for i := range m {
			s.Rows[i], pulls[i] = -(rowLogs[i]+pulls[i])/max(rowCounts[i], 1), 0
		}
		for j, sum := range columnLogs {
			rows, entries := a.Row(j)
			for k, i := range rows {
				if entries[k] != 0 {
					sum += s.Rows[i]
				}
			}
			s.Columns[j] = -sum / max(columnCounts[j], 1)
			for k, i := range rows {
				if entries[k] != 0 {
					pulls[i] += s.Columns[j]
				}
			}
		}
		system.Group.Sum(pulls)
		system.tie(pulls, plus)
	}
	for _, logs := range [][]float64{s.Rows, s.Columns} {
		for k, log := range logs {
			logs[k] = math.Exp(log)
		}
	}
}

// pass divides each row and column by the root of its size: its largest magnitude, or their sum.
// It returns by what factor the rows' sizes were off, and with a quadratic term the columns' too.
func (s Scaling) pass(system System, rowSize []float64, bySums bool) (off float64) {
	clear(rowSize)
	for j, c := range s.Columns {
		rows, entries := system.Columns.Row(j)
		size := 0.0
		for k, i := range rows {
			if v := math.Abs(entries[k]) * s.Rows[i] * c; bySums {
				size, rowSize[i] = size+v, rowSize[i]+v
			} else {
				size, rowSize[i] = Larger(size, v), Larger(rowSize[i], v)
			}
		}
		// The diagonal speaks for P, since no entry of a semidefinite matrix outgrows it.
		if v := system.diagonal(j) * c * c; v > 0 {
			size = max(size, v)
			off = max(off, size, 1/size)
		}
		if size > 0 {
			s.Columns[j] = c / math.Sqrt(size)
		}
	}
	if bySums {
		system.Group.Sum(rowSize)
	} else {
		system.Group.Max(rowSize)
	}
	system.tie(rowSize, Larger)
	for i, size := range rowSize {
		if size > 0 {
			s.Rows[i] /= math.Sqrt(size)
			off = max(off, size, 1/size)
		}
	}
	return off
}

// diagonal returns Pⱼⱼ, or zero.
func (system *System) diagonal(j int) (sum float64) {
	if system.Quadratic == nil {
		return 0
	}
	columns, entries := system.Quadratic.Row(j)
	for k, column := range columns {
		if int(column) == j {
			sum += entries[k]
		}
	}
	return sum
}

// tie gives all the rows of each tied run their joined value.
func (system *System) tie(values []float64, join func(a, b float64) float64) {
	for _, run := range system.Tied {
		joined := 0.0
		for _, v := range values[run[0]:run[1]] {
			joined = join(joined, v)
		}
		for i := run[0]; i < run[1]; i++ {
			values[i] = joined
		}
	}
}

func plus(a, b float64) float64 { return a + b }
