package game

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/twofold"
)

// cancelled is the share of its terms under which a difference is taken for zero.
const cancelled = 1e-25

// A tableau is a linear program in the terms of one basis.
type tableau struct {
	// cells has a row for each basic variable and last the objective's, and a column for each of the
	// others and last the right-hand side. Variables from cols up are the rows' slacks.
	cells           []twofold.Vector
	basic, nonbasic []int
	lengths         []float64
}

// steepestEdge returns the column that gains most for its length, or −1 if none gains.
func (t *tableau) steepestEdge() int {
	clear(t.lengths)
	for _, row := range t.cells[:len(t.basic)] {
		for j := range t.lengths {
			t.lengths[j] += math.Abs(row.At(j).Hi)
		}
	}
	column, steepest := -1, 0.0
	for j, length := range t.lengths {
		if slope := -t.cells[len(t.basic)].At(j).Hi / (1 + length); slope > steepest {
			column, steepest = j, slope
		}
	}
	return column
}

func (t *tableau) firstToBlock(column int) int {
	blocking, least := -1, twofold.Number{}
	for i, row := range t.cells[:len(t.basic)] {
		if row.At(column).Hi > 0 {
			if room := row.At(len(t.nonbasic)).Div(row.At(column)); blocking < 0 || room.Less(least) {
				blocking, least = i, room
			}
		}
	}
	return blocking
}

func (t *tableau) exchange(leaving, entering int) {
	source := t.cells[leaving]
	inverse := twofold.Of(1).Div(source.At(entering))
	source.Set(entering, twofold.Of(1))
	source.Scale(inverse)
	for i, row := range t.cells {
		if factor := row.At(entering); i != leaving && factor.Hi != 0 {
			row.Set(entering, twofold.Number{})
			row.Axpy(factor.Neg(), source)
			for j := range row.Len() {
				if math.Abs(row.At(j).Hi) <= cancelled*math.Abs(factor.Hi*source.At(j).Hi) {
					row.Set(j, twofold.Number{})
				}
			}
		}
	}
	t.basic[leaving], t.nonbasic[entering] = t.nonbasic[entering], t.basic[leaving]
}
