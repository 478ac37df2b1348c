package lp

import (
	"math"

	"github.com/spida-solver/spida/internal/iterate"
)

// A ray proves something only if its products with A have the right signs, and in floating point
// some will miss. A ray passes when all of these hold:
const (
	// No miss is above rayFault times the magnitudes of its own terms. The ray is then exact for a
	// matrix that differs from A by that share of each entry.
	rayFault = 1e-11
	// Its value is more than rounded data account for: see conflictMargin and noiseShare.
	rayMargin = 1e-9
	// Misses that are clear of rounding could undo its value only at a point rayReach times larger
	// than both the iterate and the size that the data suggest.
	rayReach = 1e6
)

// conflictMargin returns by how much bounds must conflict for it to be meant: by a share of their
// terms, or by 1e-7 for each unit of weight on them if that is less, and by more than rounding blurs.
func conflictMargin(share, terms, weight float64) float64 {
	return min(share*terms, 1e-7*weight) + blur*terms
}

// The sums that a ray is judged by.
const (
	rayValue = iota
	rayTerms
	rayWeight
	rayDoubt
	rayMisses
	raySizes
	raySums
)

type rayTally struct {
	sums  [raySums]float64
	fault [1]float64
}

// A rayCheck says whether a ray passes, and if not, whether noise may be all that spoils it.
type rayCheck struct{ proven, promising bool }

func (t *rayTally) check(margin, noise float64) rayCheck {
	value := t.sums[rayValue] - conflictMargin(margin, t.sums[rayTerms], t.sums[rayWeight]) - noise*t.sums[rayWeight]
	return rayCheck{
		proven:    t.fault[0] <= rayFault && value > t.sums[rayDoubt],
		promising: t.sums[rayValue] > 0 && t.sums[rayMisses] <= 1e-5*t.sums[raySizes],
	}
}

func (t *rayTally) addTerm(term float64) {
	t.sums[rayValue], t.sums[rayTerms] = t.sums[rayValue]+term, t.sums[rayTerms]+math.Abs(term)
}

// addProduct counts a product with A, which meets a variable that is now at and may get to reach.
func (t *rayTally) addProduct(miss, terms, at, reach float64) {
	t.sums[raySizes] += terms
	t.sums[rayMisses] += miss
	t.sums[rayDoubt] += blur * terms * math.Abs(at)
	if miss > blur*terms {
		t.sums[rayDoubt] += rayReach * miss * (math.Abs(at) + reach)
		t.fault[0] = iterate.Larger(t.fault[0], miss/terms)
	}
}

// checkDualRay checks Farkas's proof that no point is feasible: over the columns' box, or a wider one,
// ⟨y, Ax⟩ stays above the most that the rows' box allows it.
func (r *rayFinder) checkDualRay(y []float64, column box) rayCheck {
	c := r.certifier
	var t rayTally
	for j := range c.cost {
		miss, terms := c.columnSum(j, 0, y)
		if terms == 0 {
			continue
		}
		if bound := column.toward(j, -miss); finite(bound) && math.Abs(miss) > blur*terms {
			t.addTerm(miss * bound)
			miss = 0
		}
		t.addProduct(math.Abs(miss), terms, r.x[j], r.primalReach[j])
	}
	c.group.Sum(t.sums[:])
	c.group.Max(t.fault[:])
	for i, multiplier := range y {
		if multiplier != 0 {
			t.addTerm(-multiplier * c.rows.toward(i, multiplier))
		}
	}
	t.sums[rayWeight] = c.rowScale.weight(y)
	return t.check(r.margin, c.rowScale.noise)
}

// checkPrimalRay checks that the objective falls along d, and that no row stops a move along it. No
// column's own bound may stop d.
func (r *rayFinder) checkPrimalRay(d []float64) rayCheck {
	c, m := r.certifier, len(r.y)
	c.multiply(d)
	var t rayTally
	t.sums[rayValue], t.sums[rayTerms], t.sums[rayWeight] = -c.product[m], c.terms[m], c.total(c.columnScale.weight(d))
	for i, miss := range c.product[:m] {
		if !finite(c.rows.toward(i, miss)) {
			miss = 0
		}
		t.addProduct(math.Abs(miss), c.terms[i], r.y[i], r.dualReach[i])
	}
	return t.check(r.margin, c.columnScale.noise)
}
