package columns

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// minShift keeps the kernel's factor accurate enough for a Newton direction.
	minShift = 1e-12
	// freeOrder is the order of a factor that is allowed however small A is.
	freeOrder = 6000
)

// A Kernel solves with M = BPBᵀ + εI. B holds the columns where x is not zero, scaled to length 1,
// and P is the derivative of the soft threshold: I for real entries, and 2×2 blocks for complex ones.
//
// With few columns it factors BᵀB + εP⁻¹ and uses Woodbury's identity; with many, M itself. Either
// product of B with itself is kept, and updated for the columns that come and go. All ranks hold the
// same product and factor, and only their own columns.
type Kernel struct {
	a   *Matrix
	set *Set

	byRows bool
	// product is the lower triangle of BᵀB, packed by rows, or if byRows all of BPBᵀ.
	product []float64
	// places gives, for each row of BᵀB, its column in this rank's working set or −1.
	places []int32
	// included marks the columns of the working set that are in the product.
	included []bool

	// Shift is the ε of the factor.
	Shift   float64
	factor  dense.Matrix
	storage []float64
	// factored counts the leading rows of the factor that are still those of BᵀB's own.
	factored int

	Own, list             []int32 // Own lists places without the −1s
	small, weights, large []float64
	panel, block, tile    []float64
}

// NewKernel returns a kernel on the columns of a set.
func NewKernel(set *Set) *Kernel { return &Kernel{a: set.a, set: set} }

// State adds what a checkpoint must hold to fields.
func (k *Kernel) State(fields map[string]any) {
	fields["kernel.byRows"], fields["kernel.product"] = &k.byRows, &k.product
	fields["kernel.places"], fields["kernel.included"] = &k.places, &k.included
}

// Fits reports whether the factor for that many columns is small, or no larger than A.
func (k *Kernel) Fits(columns float64) bool {
	order := min(columns, float64(k.a.Rows))
	entries := k.a.PassWork
	if k.a.Sparse {
		entries /= sparseEntryWork
	}
	return order <= freeOrder || order*order <= entries
}

// ProductWork estimates the work of forming the product of that many columns.
func (k *Kernel) ProductWork(columns, columnWork float64) float64 {
	if !k.a.Sparse {
		columnWork *= gemmWork
	}
	return columns * min(columns, float64(k.a.Rows)) * columnWork / 2
}

// FactorWork estimates the work of one factorisation.
func (k *Kernel) FactorWork(columns float64) float64 {
	order := min(columns, float64(k.a.Rows))
	return order * order * (order*choleskyWork/6 + 4)
}

// Factor factors M for x, the soft threshold of v, which has support nonzeros on all ranks. It
// reports whether it could.
func (k *Kernel) Factor(x, v []float64, support, shift float64) bool {
	threshold := 0.9 // The gap between the two thresholds keeps the form from flipping at each step.
	if k.byRows {
		threshold = 0.6
	}
	k.updateProduct(x, v, support > threshold*float64(k.a.Rows))
	k.Forget()
	return k.factorProduct(x, v, support, shift, k.a.Width == 2)
}

// FactorGram factors BᵀB for the support of x, for SolveGram, and reports whether it could. It keeps
// the rows of its last factor up to the first column that has left.
func (k *Kernel) FactorGram(x []float64, support float64) bool {
	k.updateProduct(x, nil, false)
	ok := k.factorProduct(x, nil, support, 0, false)
	if k.Shift == minShift {
		k.factored = k.factor.Rows
	}
	return ok
}

// Forget makes the next factor a whole new one, as it would be after a checkpoint.
func (k *Kernel) Forget() { k.factored, k.factor = 0, dense.Matrix{} }

// updateProduct makes the product that of the support of x, in the given form.
func (k *Kernel) updateProduct(x, v []float64, byRows bool) {
	k.included = vector.Resized(k.included, len(x))
	if byRows != k.byRows || (byRows && k.a.Width == 2) { // A complex P changes at every step.
		k.byRows, k.product, k.places = byRows, k.product[:0], k.places[:0]
		clear(k.included)
	}
	if byRows {
		k.updateOuter(x, v)
	} else {
		k.updateGram(x)
	}
}

// factorProduct raises the shift until the factorisation succeeds. Without blocks, P is I.
func (k *Kernel) factorProduct(x, v []float64, support, shift float64, blocks bool) bool {
	for k.Shift = max(shift, minShift); finite(k.Shift); k.Shift *= 100 {
		k.fillFactor()
		k.a.Spent += k.FactorWork(support) - k.FactorWork(float64(k.factored))
		if k.byRows {
			k.sumFactor()
		} else if blocks {
			k.addBlocks(x, v)
		}
		if dense.ExtendCholesky(k.factor, k.factored) {
			return true
		}
		k.factored = 0
	}
	return false
}

// fillFactor copies the product into the rows that are not yet factored, and adds εI.
func (k *Kernel) fillFactor() {
	order := len(k.places)
	if k.byRows {
		order = k.a.Rows
	}
	stride := (order+7)&^7 | 8 // An odd number of cache lines, so that rows do not share cache sets.
	old := k.factor
	if k.factored == 0 {
		old = dense.Matrix{}
	} else {
		stride = max(stride, old.Stride)
	}
	if order*stride > len(k.storage) {
		size := min(order*stride*5/4, k.a.Rows*(k.a.Rows+16))
		k.storage, k.factor = nil, dense.Matrix{}
		requireFloats("a larger factor", size)
		k.storage = dense.Alloc(size)
	}
	k.factor = dense.Matrix{Rows: order, Cols: order, Stride: stride, Data: k.storage[:order*stride]}
	for i := k.factored - 1; i >= 0; i-- { // The rows only move up, so the last goes first.
		copy(k.factor.Row(i), old.Row(i)[:i+1])
	}
	for i := k.factored; i < order; i++ {
		row := k.factor.Row(i)
		if k.byRows {
			copy(row, k.product[i*order:][:i+1])
		} else {
			copy(row, k.product[triangle(i):][:i+1])
		}
		row[i] += k.Shift
	}
}

// sumFactor adds up the ranks' parts of BPBᵀ.
func (k *Kernel) sumFactor() {
	if k.a.Group.Size() == 1 {
		return
	}
	for i := range k.factor.Rows {
		clear(k.factor.Data[i*k.factor.Stride:][i+1 : k.factor.Stride])
		if k.a.Group.Rank() != 0 {
			k.factor.Row(i)[i] = k.product[i*k.a.Rows+i]
		}
	}
	k.a.Group.Sum(k.factor.Data)
}

// addBlocks adds ε(P⁻¹ − I) to the factor. For one entry P⁻¹ − I is (|v|/|x| − 1)wwᵀ, where w is the
// unit vector across v.
func (k *Kernel) addBlocks(x, v []float64) {
	k.small = vector.Resized(k.small[:0], len(k.places))
	for row := 0; row < len(k.places); row += 2 {
		if i := int(k.places[row]); i >= 0 {
			size := k.a.Magnitude(v, i)
			root := math.Sqrt(min(max(k.Shift*(size/k.a.Magnitude(x, i)-1), 0), 1e6)) / size
			k.small[row], k.small[row+1] = -root*v[i+1], root*v[i]
		}
	}
	k.a.Group.Sum(k.small)
	for row := 0; row < len(k.places); row += 2 {
		first, second := k.small[row], k.small[row+1]
		k.factor.Row(row)[row] += first * first
		k.factor.Row(row + 1)[row] += first * second
		k.factor.Row(row + 1)[row+1] += second * second
	}
}

// Solve replaces u by M⁻¹u.
func (k *Kernel) Solve(u []float64) {
	if k.byRows {
		dense.CholeskySolve(k.factor, u)
		return
	}
	k.weights, k.large = vector.Resized(k.weights, len(k.Own)), vector.Resized(k.large, k.a.Rows)
	k.set.Dots(k.weights, k.Own, u)
	k.SolveGram(k.weights)
	k.set.Combine(k.large, k.Own, k.weights)
	k.a.Group.Sum(k.large)
	simd.Axpy(u, -1, k.large)
	simd.Scale(u, 1/k.Shift, u)
}

// SolveGram solves with the factor of BᵀB, for the unscaled columns. v has a number for each of Own.
func (k *Kernel) SolveGram(v []float64) {
	k.small = vector.Resized(k.small, len(k.places))
	k.spread(k.small, v)
	k.a.Group.Sum(k.small)
	dense.CholeskySolve(k.factor, k.small)
	n := 0
	for row, i := range k.places {
		if i >= 0 {
			v[n] = k.small[row] * k.set.Scale[i]
			n++
		}
	}
}

// spread scales inner products with the columns Own into the first len(dst) rows of a product with
// Bᵀ. The rows of other ranks are zero.
func (k *Kernel) spread(dst, dots []float64) {
	n := 0
	for row, i := range k.places[:len(dst)] {
		if dst[row] = 0; i >= 0 {
			dst[row] = dots[n] * k.set.Scale[i]
			n++
		}
	}
}

func countOwn(places []int32) (count int) {
	for _, i := range places {
		if i >= 0 {
			count++
		}
	}
	return count
}

// triangle returns where row i of a packed lower triangle starts.
func triangle(i int) int { return i * (i + 1) / 2 }
