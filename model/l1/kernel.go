package l1

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// minShift keeps the kernel's factor accurate enough for a Newton direction.
	minShift = 1e-12
	// freeOrder is the order of a factor that is allowed however small A is.
	freeOrder = 6000
)

// A kernel solves with M = BPBᵀ + εI. B holds the columns where x is not zero, scaled to length 1,
// and P is the derivative of the soft threshold: I for real entries, and 2×2 blocks for complex ones.
//
// With few columns it factors BᵀB + εP⁻¹ and uses Woodbury's identity; with many, M itself. Either
// product of B with itself is kept, and updated for the columns that come and go. All ranks hold the
// same product and factor, and only their own columns.
type kernel struct {
	byRows bool
	// product is the lower triangle of BᵀB, packed by rows, or if byRows all of BPBᵀ.
	product []float64
	// places gives, for each row of BᵀB, its column in this rank's working set or −1.
	places []int32
	// included marks the columns of the working set that are in the product.
	included []bool

	shift   float64
	factor  dense.Matrix
	storage []float64

	own, list             []int32 // own lists places without the −1s
	small, weights, large []float64
	panel, block, tile    []float64
}

// kernelFits reports whether the factor for that many columns is small, or no larger than A.
func (s *solver) kernelFits(columns float64) bool {
	order := min(columns, float64(s.rows))
	entries := s.passWork
	if s.sparse {
		entries /= sparseEntryWork
	}
	return order <= freeOrder || order*order <= entries
}

// kernelWork estimates the work of forming the product of that many columns.
func (s *solver) kernelWork(columns, columnWork float64) float64 {
	if !s.sparse {
		columnWork *= gemmWork
	}
	return columns * min(columns, float64(s.rows)) * columnWork / 2
}

// factorWork estimates the work of one factorisation.
func (s *solver) factorWork(columns float64) float64 {
	order := min(columns, float64(s.rows))
	return order * order * (order*choleskyWork/6 + 4)
}

// factorKernel factors M for the current point and the shift ε, and reports whether it could.
func (s *solver) factorKernel(shift float64) bool {
	k := &s.kernel
	threshold := 0.9 // The gap between the two thresholds keeps the form from flipping at each step.
	if k.byRows {
		threshold = 0.6
	}
	s.updateProduct(s.x, s.support > threshold*float64(s.rows))
	return s.factorProduct(shift, s.width == 2)
}

// updateProduct makes the product that of the support of x, in the given form.
func (s *solver) updateProduct(x []float64, byRows bool) {
	k := &s.kernel
	k.included = resized(k.included, len(x))
	if byRows != k.byRows || (byRows && s.width == 2) { // A complex P changes at every step.
		k.byRows, k.product, k.places = byRows, k.product[:0], k.places[:0]
		clear(k.included)
	}
	if byRows {
		s.updateOuter(x, s.implicit.v)
	} else {
		s.updateGram(x)
	}
}

// factorProduct raises the shift until the factorisation succeeds. Without blocks, P is I.
func (s *solver) factorProduct(shift float64, blocks bool) bool {
	k := &s.kernel
	for k.shift = max(shift, minShift); finite(k.shift); k.shift *= 100 {
		s.spent += s.factorWork(s.support)
		s.fillFactor()
		if k.byRows {
			s.sumFactor()
		} else if blocks {
			s.addBlocks(s.x, s.implicit.v)
		}
		if dense.Cholesky(k.factor) {
			return true
		}
	}
	return false
}

// fillFactor copies the product into the factor, and adds εI.
func (s *solver) fillFactor() {
	k := &s.kernel
	order := len(k.places)
	if k.byRows {
		order = s.rows
	}
	stride := (order+7)&^7 | 8 // An odd number of cache lines, so that rows do not share cache sets.
	if order*stride > len(k.storage) {
		k.storage = dense.Alloc(min(order*stride*5/4, s.rows*(s.rows+16)))
	}
	k.factor = dense.Matrix{Rows: order, Cols: order, Stride: stride, Data: k.storage[:order*stride]}
	for i := range order {
		row := k.factor.Row(i)
		if k.byRows {
			copy(row, k.product[i*order:][:i+1])
		} else {
			copy(row, k.product[triangle(i):][:i+1])
		}
		row[i] += k.shift
	}
}

// sumFactor adds up the ranks' parts of BPBᵀ.
func (s *solver) sumFactor() {
	k := &s.kernel
	if s.group.Size() == 1 {
		return
	}
	for i := range k.factor.Rows {
		clear(k.factor.Data[i*k.factor.Stride:][i+1 : k.factor.Stride])
		if s.group.Rank() != 0 {
			k.factor.Row(i)[i] = k.product[i*s.rows+i]
		}
	}
	s.group.Sum(k.factor.Data)
}

// addBlocks adds ε(P⁻¹ − I) to the factor. For one entry P⁻¹ − I is (|v|/|x| − 1)wwᵀ, where w is the
// unit vector across v.
func (s *solver) addBlocks(x, v []float64) {
	k := &s.kernel
	k.small = resized(k.small[:0], len(k.places))
	for row := 0; row < len(k.places); row += 2 {
		if i := int(k.places[row]); i >= 0 {
			size := s.magnitude(v, i)
			root := math.Sqrt(clamp(k.shift*(size/s.magnitude(x, i)-1), 0, 1e6)) / size
			k.small[row], k.small[row+1] = -root*v[i+1], root*v[i]
		}
	}
	s.group.Sum(k.small)
	for row := 0; row < len(k.places); row += 2 {
		first, second := k.small[row], k.small[row+1]
		k.factor.Row(row)[row] += first * first
		k.factor.Row(row + 1)[row] += first * second
		k.factor.Row(row + 1)[row+1] += second * second
	}
}

// solveKernel replaces u by M⁻¹u.
func (s *solver) solveKernel(u []float64) {
	k := &s.kernel
	if k.byRows {
		dense.CholeskySolve(k.factor, u)
		return
	}
	k.weights, k.large = resized(k.weights, len(k.own)), resized(k.large, s.rows)
	s.set.dots(k.weights, k.own, u)
	s.solveGram(k.weights)
	s.set.combine(k.large, k.own, k.weights)
	s.group.Sum(k.large)
	simd.Axpy(u, -1, k.large)
	simd.Scale(u, 1/k.shift, u)
}

// solveGram solves with the factor of BᵀB, for the unscaled columns. v has a number for each of own.
func (s *solver) solveGram(v []float64) {
	k := &s.kernel
	k.small = resized(k.small, len(k.places))
	s.spread(k.small, v)
	s.group.Sum(k.small)
	dense.CholeskySolve(k.factor, k.small)
	n := 0
	for row, i := range k.places {
		if i >= 0 {
			v[n] = k.small[row] * s.set.scale[i]
			n++
		}
	}
}

// spread scales inner products with the columns own into the first len(dst) rows of a product with
// Bᵀ. The rows of other ranks are zero.
func (s *solver) spread(dst, dots []float64) {
	n := 0
	for row, i := range s.kernel.places[:len(dst)] {
		if dst[row] = 0; i >= 0 {
			dst[row] = dots[n] * s.set.scale[i]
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
