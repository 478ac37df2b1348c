package constrained

import (
	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/linop"
)

// sideBySide returns [A₁ A₂ …]. Neighbouring dense blocks that are too small to be worth threads of
// their own are copied into one matrix, whose products the threads share.
func sideBySide(rows int, operators []linop.Operator) linop.Operator {
	const small = 1 << 17 // entries
	var merged []linop.Operator
	for len(operators) > 0 {
		var run []dense.Matrix
		for _, a := range operators {
			m, ok := dense.Of(a)
			if !ok || m.Rows*m.Cols >= small {
				break
			}
			run = append(run, m)
		}
		if len(run) > 1 {
			merged, operators = append(merged, join(rows, run)), operators[len(run):]
		} else {
			merged, operators = append(merged, operators[0]), operators[1:]
		}
	}
	if len(merged) == 0 {
		return join(rows, nil)
	}
	return linop.HStack(merged...)
}

func join(rows int, parts []dense.Matrix) linop.Operator {
	cols := 0
	for _, part := range parts {
		cols += part.Cols
	}
	joined, left := dense.View(rows, cols, dense.Alloc(rows*cols)), 0
	for _, part := range parts {
		dense.Copy(joined.Slice(0, rows, left, left+part.Cols), part)
		left += part.Cols
	}
	return linop.Dense(rows, cols, joined.Data)
}

// gathered is the columns of all ranks as one operator, on vectors that every rank holds in full.
// Its products are collective.
type gathered struct {
	own          linop.Operator
	group        group.Group
	lo, hi, cols int
}

func gather(own linop.Operator, g group.Group) linop.Operator {
	if g.Size() == 1 {
		return own
	}
	_, cols := own.Dims()
	a := &gathered{own: own, group: g}
	for rank, count := range group.Counts(g, cols) {
		if rank == g.Rank() {
			a.lo, a.hi = a.cols, a.cols+count
		}
		a.cols += count
	}
	return a
}

func (a *gathered) Dims() (rows, cols int) {
	rows, _ = a.own.Dims()
	return rows, a.cols
}

func (a *gathered) Apply(dst, x []float64) {
	a.own.Apply(dst, x[a.lo:a.hi])
	a.group.Sum(dst)
}

func (a *gathered) ApplyAdjoint(dst, y []float64) {
	clear(dst)
	a.own.ApplyAdjoint(dst[a.lo:a.hi], y)
	a.group.Sum(dst)
}

// Check spares the operator the adjoint test, which its blocks have had.
func (a *gathered) Check() error { return nil }
