package trait

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/sparse"
)

// An Operator is a linop.Operator.
type Operator interface {
	Dims() (rows, cols int)
	Apply(dst, x []float64)
	ApplyAdjoint(dst, y []float64)
}

// A Compound operator is a product, a sum or a multiple of others.
type Compound interface{ Operands() []Operator }

// Leaves returns the operators, none of them Compound, that one is made of.
func Leaves(operator Operator) (leaves []Operator) {
	compound, ok := operator.(Compound)
	if !ok {
		return []Operator{operator}
	}
	for _, operand := range compound.Operands() {
		leaves = append(leaves, Leaves(operand)...)
	}
	return leaves
}

// An Explicit operator can write out its matrix.
type Explicit interface {
	// Entries returns the canonical matrix. It may give up if that needs over budget nonzeros.
	Entries(budget int) (*sparse.CSR, bool)
}

// Entries returns the canonical matrix of a checked operator. It returns false if the matrix has more
// than budget nonzeros, or if finding it would take far more work than that. The result may share
// the operator's arrays, and must not be changed.
func Entries(operator any, budget int) (a *sparse.CSR, ok bool) {
	op, ok := operator.(Operator)
	if !ok {
		return nil, false
	}
	rows, cols := op.Dims()
	if budget < 0 || max(rows, cols) > sparse.MaxDimension {
		return nil, false
	}
	if explicit, is := op.(Explicit); is {
		a, ok = explicit.Entries(budget)
	} else if m, is := dense.Of(op); is {
		a, ok = denseEntries(m, budget)
	} else if raw, is := op.(interface {
		RawCSR() (start []int, index []int32, values []float64)
	}); is {
		a = &sparse.CSR{Rows: rows, Cols: cols}
		a.Start, a.Index, a.Values = raw.RawCSR()
		a = canonical(a)
	} else {
		a, ok = Probe(op, budget)
	}
	if !ok || a.Nonzeros() > budget {
		return nil, false
	}
	return a, true
}

func canonical(a *sparse.CSR) *sparse.CSR {
	if !a.IsCanonical() {
		a.Start, a.Index, a.Values = slices.Clone(a.Start), slices.Clone(a.Index), slices.Clone(a.Values)
		a.Canonicalize()
	}
	return a
}

func denseEntries(m dense.Matrix, budget int) (*sparse.CSR, bool) {
	nonzeros := 0
	for i := range m.Rows {
		for _, value := range m.Row(i) {
			if value != 0 {
				nonzeros++
			}
		}
		if nonzeros > budget {
			return nil, false
		}
	}
	if nonzeros > 0 && nonzeros == m.Rows*m.Cols && m.Stride == m.Cols {
		a := &sparse.CSR{Rows: m.Rows, Cols: m.Cols, Start: make([]int, m.Rows+1), Index: make([]int32, nonzeros), Values: m.Data[:nonzeros:nonzeros]}
		for j := range m.Cols {
			a.Index[j] = int32(j)
		}
		for i := range m.Rows {
			copy(a.Index[i*m.Cols:], a.Index[:m.Cols])
			a.Start[i+1] = (i + 1) * m.Cols
		}
		return a, true
	}
	a := sparse.NewRows(m.Rows, m.Cols, nonzeros)
	for i := range m.Rows {
		for j, value := range m.Row(i) {
			a.Append(j, value)
		}
		a.EndRow()
	}
	return a, true
}

const (
	// mostProbed is the largest matrix that is found by products with unit vectors.
	mostProbed = 1 << 17
	// probeNoise is the rounding of a fast transform, relative to its largest entries.
	probeNoise = 0x1p-49
)

// Probe finds the matrix of a small operator from its products with unit vectors. It drops an entry
// that is only rounding beside both its row and its column, which spares mixed units.
func Probe(op Operator, budget int) (*sparse.CSR, bool) {
	rows, cols := op.Dims()
	if float64(rows)*float64(cols) > float64(min(budget, mostProbed)) {
		return nil, false
	}
	count, length, product := cols, rows, op.Apply
	if rows < cols {
		count, length, product = rows, cols, op.ApplyAdjoint
	}
	images, unit := dense.New(count, length), make([]float64, count)
	across, along := make([]float64, length), make([]float64, count)
	for i := range count {
		unit[i] = 1
		product(images.Row(i)[:length:length], unit)
		unit[i] = 0
		for j, value := range images.Row(i) {
			along[i], across[j] = max(along[i], math.Abs(value)), max(across[j], math.Abs(value))
		}
	}
	for i := range count {
		for j, value := range images.Row(i) {
			if math.Abs(value) <= probeNoise*min(along[i], across[j]) {
				images.Set(i, j, 0)
			}
		}
	}
	a, _ := denseEntries(images, budget)
	if rows >= cols {
		a = a.Transpose()
	}
	return a, true
}
