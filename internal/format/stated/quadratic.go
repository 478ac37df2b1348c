package stated

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spida-solver/spida/model/conic"
	"github.com/spida-solver/spida/model/lp"
)

// A squaredCone is a cone that the file states as a quadratic row, such as x² + y² − t² ≤ 0.
type squaredCone struct {
	row int
	// The cone's first one or two rows of G bound the others.
	first, heads int
	sign         float64
}

func (c squaredCone) height(s []float64) float64 { return floats.Sum(s[c.first : c.first+c.heads]) }
func (c squaredCone) weight(z []float64) float64 { return -c.sign * c.height(z) }

// addQuadraticRow states xᵀQx + aᵀx ≤ b, or its mirror image, as a cone. Its error lacks a subject.
func (t *Translation) addQuadraticRow(q QuadraticRow) error {
	m := t.model
	sign, b := 1.0, m.RowUpper[q.Row]
	switch lower := m.RowLower[q.Row]; {
	case math.IsInf(lower, 0) && math.IsInf(b, 0):
		return nil
	case math.IsInf(b, 0):
		sign, b = -1, -lower
	case !math.IsInf(lower, 0):
		return errors.New("is not convex: a quadratic row cannot be an equation or have two bounds")
	}
	matrix, cone, first := newSymmetric(q.Terms, sign), conic.Cone{Kind: conic.Rotated, Name: m.RowNames[q.Row]}, len(t.Problem.H)
	var rows []source
	if b <= 0 {
		rows = t.takeHeads(matrix, q.Row)
	}
	if rows != nil { // ‖Rx‖² − b ≤ s₀², or 2s₀s₁
		t.squared = append(t.squared, squaredCone{q.Row, first, len(rows), sign})
		if len(rows) == 1 {
			cone.Kind = conic.SecondOrder
		}
		if b < 0 {
			rows = append(rows, source{constant: math.Sqrt(-b)})
		}
	} else { // ‖Rx‖² ≤ 2·(b − aᵀx)/γ·γ/2, where γ = √|b| makes the two factors alike
		scale := math.Sqrt(max(b, -b))
		if b == 0 {
			scale = 1
		}
		rows = []source{{from: ownRow, index: q.Row, factor: -sign / scale, constant: b / scale}, {constant: scale / 2}}
	}
	root, err := matrix.root()
	if fault, ok := errors.AsType[indefinite](err); ok {
		return fmt.Errorf("is not convex: its terms curve the wrong way along column %q, and are no cone over nonnegative columns", m.ColumnNames[fault])
	} else if err != nil {
		return fmt.Errorf("cannot be factored: %w", err)
	}
	if root.lift > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s is convex only up to the rounding of its numbers; its squares are raised by %g of themselves", m.describe(q), root.lift))
	}
	for _, e := range root.entries {
		t.entries = append(t.entries, lp.Entry{Row: first + len(rows) + e.Row, Col: e.Col, Value: e.Value})
	}
	t.cone(cone, append(rows, make([]source, root.rank)...)...)
	return nil
}

// takeHeads finds a term −c·t² or −c·t·u whose columns are in no other term and keep their sign, in a
// row with no linear part. It takes the term out, and returns the rows that head the cone.
func (t *Translation) takeHeads(matrix symmetric, row int) (heads []source) {
	m := t.model
	side := func(j int) float64 {
		switch {
		case m.Lower[j] >= 0:
			return 1
		case m.Upper[j] <= 0:
			return -1
		}
		return 0
	}
	for _, j := range slices.Sorted(maps.Keys(matrix)) {
		if len(matrix[j]) != 1 {
			continue
		}
		for k, value := range matrix[j] {
			if len(matrix[k]) != 1 || side(j)*side(k)*value >= 0 || t.hasLinearPart(row) {
				continue
			}
			scale := math.Sqrt(math.Abs(value))
			heads = []source{{from: anyColumn, index: j, factor: side(j) * scale}}
			if k != j {
				heads = append(heads, source{from: anyColumn, index: k, factor: side(k) * scale})
			}
			delete(matrix, j)
			delete(matrix, k)
			t.place[row] = ^int32(len(t.Problem.H)) // It is no row of A.
			return heads
		}
	}
	return nil
}

func (t *Translation) hasLinearPart(row int) bool {
	if a := t.model.A; t.occupied == nil {
		t.occupied = make([]bool, a.Rows)
		for k, i := range a.Index {
			t.occupied[i] = t.occupied[i] || a.Values[k] != 0
		}
	}
	return t.occupied[row]
}
