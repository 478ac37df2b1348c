package table

import (
	"bytes"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/format/number"
)

func column(data []row, j int) [][]byte {
	cells := make([][]byte, len(data))
	for i := range data {
		cells[i] = data[i].cell(j)
	}
	return cells
}

// countsFrom reports whether the cells are start, start+1 and so on, written as integers.
func countsFrom(start int, cells [][]byte) bool {
	for i, cell := range cells {
		if n, ok := number.Count(cell); !ok || n != start+i {
			return false
		}
	}
	return true
}

func counts(cells [][]byte) bool { return countsFrom(0, cells) || countsFrom(1, cells) }

// riseWithin reports whether the cells are integers from lo to hi, each above the one before.
func riseWithin(lo, hi int, cells [][]byte) bool {
	for _, cell := range cells {
		n, ok := number.Count(cell)
		if !ok || n < lo || n > hi {
			return false
		}
		lo = n + 1
	}
	return true
}

// mostlyFractions reports whether most numbers from the given column on are not plain integers.
func mostlyFractions(data []row, from int) bool {
	balance := 0
	for _, r := range data {
		for j := from; j < r.width; j++ {
			if slices.ContainsFunc(r.cells[j], func(c byte) bool { return c == '.' || c == ',' }) {
				balance++
			} else if r.kinds[j] == numeric {
				balance--
			}
		}
	}
	return balance > 0
}

func repeats(cells [][]byte) bool {
	cells = slices.Clone(cells)
	slices.SortFunc(cells, bytes.Compare)
	return len(slices.CompactFunc(cells, bytes.Equal)) < len(cells)
}

func (r *row) pick(columns []int) [][]byte {
	cells := make([][]byte, len(columns))
	for k, j := range columns {
		cells[k] = r.cell(j)
	}
	return cells
}

func allCounts(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { _, ok := number.Count(cell); return !ok })
}

// valueOf returns a cell's value with either decimal mark, or NaN.
func valueOf(cell []byte) float64 {
	for _, mark := range []byte(".,") {
		if v, n := number.Prefix(cell, mark); n > 0 && n == len(cell) {
			return v
		}
	}
	return math.NaN()
}

// isMonotone reports whether the cells are numbers that only rise or only fall.
func isMonotone(cells [][]byte) bool {
	rise, fall := true, true
	for k := 1; k < len(cells) && (rise || fall); k++ {
		step := valueOf(cells[k]) - valueOf(cells[k-1])
		rise, fall = rise && step > 0, fall && step < 0
	}
	return rise || fall
}

// stepsEvenly reports whether the cells rise or fall by one amount, as far as rounding lets that show.
func stepsEvenly(cells [][]byte) bool {
	const slack = 0.02
	first := valueOf(cells[0])
	step := (valueOf(cells[len(cells)-1]) - first) / float64(len(cells)-1)
	for k, cell := range cells {
		if !(math.Abs(valueOf(cell)-first-float64(k)*step) < slack*math.Abs(step)) {
			return false
		}
	}
	return true
}

// standApart reports whether each cell is further from the numbers of its column than they span, twice over.
func standApart(cells [][]byte, columns []int, below []row) bool {
	for k, j := range columns {
		lo, hi := math.Inf(1), math.Inf(-1)
		for i := range below {
			if v := valueOf(below[i].cell(j)); !math.IsNaN(v) {
				lo, hi = min(lo, v), max(hi, v)
			}
		}
		if v := valueOf(cells[k]); max(lo-v, v-hi) <= 2*(hi-lo) {
			return false
		}
	}
	return true
}
