package l1

import (
	"math"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/columns"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// nearBound is how close to its bound a dual constraint must be for its column to be admitted
	// along with the violated ones, which saves a later pass over A.
	nearBound = 0.9
	// weightRange bounds how far the primal weight moves from its start, which keeps the iterates
	// of an infeasible problem finite.
	weightRange = 1e14
)

// A point is a primal point on the working set, its residual r = Ax − b, and a dual point.
type point struct{ x, r, y []float64 }

func newPoint(rows int) point { return point{r: make([]float64, rows), y: make([]float64, rows)} }

func (p *point) assign(x, r, y []float64) {
	p.x, p.r, p.y = append(p.x[:0], x...), append(p.r[:0], r...), append(p.y[:0], y...)
}

// A workspace is what the phases of the default method share: the point, for the problem with scaled
// rows, and the working set that it is on.
type workspace struct {
	*certifier
	point
	set    *columns.Set
	kernel *columns.Kernel
	pricer columns.Pricer
	slopes []float64 // Aᵀy on the set
	// dual is the y that was priced last, prices is Aᵀy for all columns, and reach is ‖Aᵀy‖∞.
	dual, prices []float64
	reach        float64

	// These figures are the same on all ranks, since they steer the solver.
	support             float64 // the real numbers in x that are not zero
	missing             float64 // the columns whose constraints the last pass found violated
	spentAtPass         float64 // the work up to the last measurement
	weight, firstWeight float64 // the primal weight ω, now and at the start

	userY []float64
}

func newWorkspace(p *problem) *workspace {
	c := newCertifier(p)
	set := columns.NewSet(p.Matrix, p.rowScale)
	return &workspace{
		certifier: c, point: newPoint(p.Rows), set: set, kernel: columns.NewKernel(set),
		prices: p.correlation, dual: make([]float64, p.Rows), userY: make([]float64, p.Rows),
	}
}

// price makes a pass over all of A for the dual point y, and returns ‖Aᵀy‖∞.
func (w *workspace) price(y []float64) float64 {
	copy(w.dual, y)
	w.toUser(w.userY, y)
	w.ApplyAdjoint(w.prices, w.userY)
	w.Spent += w.PassWork
	return w.Largest(w.prices)
}

// certifyPrimal certifies x, whose residual is r, by the dual point that was priced last.
func (w *workspace) certifyPrimal(x, r []float64) spida.Certificate {
	squares := w.distanceSquared(x, nil)
	if w.set.Whole {
		squares = w.termSquares(x)
	}
	return w.certify(w.Norm1(x), squares, r, w.dual, w.reach)
}

// admit grows the working set by the columns whose prices are above or near bound. It returns how
// many were above it, and the largest ratio.
func (w *workspace) admit(bound float64) (violated int, worst float64) {
	violated, worst = w.pricer.Scan(w.Matrix, w.prices, nearBound*bound, bound, w.set.Place)
	if w.missing = float64(violated * w.Width); violated == 0 {
		return 0, 0
	}
	// The set grows in step with the support. A sixty-fourth of A costs next to nothing beside a pass.
	w.grow(w.pricer.Choose(w.Matrix, w.prices, w.share(max(64, w.AllCols/64, w.support))))
	return violated, worst
}

// share returns how many entries each rank may add, for all to add about that many columns.
func (w *workspace) share(count float64) int { return int(count)/(w.Width*w.Group.Size()) + 1 }

// grow adds entries to the working set, and zeros to the vectors on it.
func (w *workspace) grow(entries []int32) {
	w.set.Add(entries)
	w.fitVectors()
}

func (w *workspace) fitVectors() {
	w.x, w.slopes = vector.Resized(w.x, w.set.Len()), vector.Resized(w.slopes, w.set.Len())
}

// startFrom makes x the given vector, which has a place for every column, or is nil for zero.
func (w *workspace) startFrom(full []float64) {
	if !w.set.Whole {
		var entries []int32
		for i := 0; i < len(full); i += w.Width {
			if w.Magnitude(full, i) != 0 {
				entries = append(entries, int32(i/w.Width))
			}
		}
		w.grow(entries)
	}
	w.set.Restrict(w.x, vector.Resized(full, w.Cols))
	w.support = w.Sum(w.Nonzeros(w.x))
}

// residual sets dst to Ax − b.
func (w *workspace) residual(dst, x []float64) {
	w.set.Apply(dst, x)
	w.Group.Sum(dst)
	simd.Axpy(dst, -1, w.target)
}

// distanceSquared returns this rank's part of Σ ‖aⱼ‖²(xⱼ − zⱼ)², the primal kernel's distance.
// A nil z is zero.
func (w *workspace) distanceSquared(x, z []float64) float64 {
	if w.set.Whole && len(z) > 0 {
		return simd.SquaredDistance(x, z)
	}
	var sum float64
	for i, d := range x {
		if z != nil {
			d -= z[i]
		}
		d /= w.set.Scale[i]
		sum += d * d
	}
	return sum
}

// balance moves the primal weight towards the ratio of the distances that y and x have come:
// by the given power of the factor between them, and by at most the factor limit.
func (w *workspace) balance(primal, dual, power, limit float64) {
	switch {
	case primal > 0 && dual > 0:
		w.weight *= clamp(math.Pow(dual/(primal*w.weight), power), 1/limit, limit)
	case dual > 0:
		w.weight *= 2
	}
	w.weight = clamp(w.weight, w.firstWeight/weightRange, w.firstWeight*weightRange)
}
