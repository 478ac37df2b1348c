package svt

import (
	"math"
	"math/rand/v2"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// WidthUnit divides the width of a basis, unless the basis spans the whole space.
	WidthUnit = simd.PanelCols
	// guard is how many vectors a basis holds beyond the rank, at least.
	guard = 4
	// near is the share of the threshold from which a value counts as near it.
	near = 0.85
)

// A Subspace thresholds the singular values of a tall matrix M that changes a little from call to
// call, by one step of subspace iteration each time. It never sees M. The caller forms the image
// L = M·Basisᵀ and hands over sums of products of rows, so the rows may lie in many processes.
// The result is L·Mixᵀ·Right.
type Subspace struct {
	cols int
	// basis holds orthonormal rows, the right singular vectors first. mix has a row for each of
	// values, which are the singular values above the threshold.
	basis, mix, values []float64
	// fresh counts the random vectors in the basis, and draws all those ever drawn.
	fresh, draws int
	// crowded says that even the last vector of the basis had a value near the threshold.
	crowded bool

	small                     Decomposition
	whitener, projected, next buffer
}

// NewSubspace returns a random subspace for a matrix of cols columns, with a result of zero.
func NewSubspace(cols int) *Subspace {
	s := &Subspace{cols: cols}
	s.extend(0, min(cols, WidthUnit))
	return s
}

// Basis returns the vectors to multiply M by, as rows.
func (s *Subspace) Basis() dense.Matrix { return dense.View(len(s.basis)/s.cols, s.cols, s.basis) }

// Values returns the singular values of M that were above the threshold, in descending order.
func (s *Subspace) Values() []float64 { return s.values }

// Mix returns the matrix that turns the image into the result's left factor. It belongs to the image
// that was last handed over, whose width may differ from that of the basis now.
func (s *Subspace) Mix() dense.Matrix {
	return dense.View(len(s.values), len(s.mix)/max(len(s.values), 1), s.mix)
}

// Right returns the result's right singular vectors, as rows.
func (s *Subspace) Right() dense.Matrix { return s.Basis().Slice(0, len(s.values), 0, s.cols) }

// Crowded reports whether many values lie just under the threshold. Subspace iteration is then slow
// to find those that cross it.
func (s *Subspace) Crowded() bool { return s.crowded }

// AddState adds all that one call passes on to the next to the state of a checkpoint.
func (s *Subspace) AddState(state map[string]any) {
	state["basis"], state["mix"], state["values"] = &s.basis, &s.mix, &s.values
	state["fresh"], state["draws"], state["crowded"] = &s.fresh, &s.draws, &s.crowded
}

// Accuracy says how exact a call to [Subspace.Threshold] can be and has to be.
type Accuracy struct {
	// Rounding is the relative error of the caller's arithmetic.
	Rounding float64
	// Wanted is the error allowed in the result, as a share of the threshold.
	Wanted float64
}

// GramIsEnough reports whether squaring M's singular values loses nothing that is wanted.
func (s *Subspace) GramIsEnough(threshold float64, accuracy Accuracy) bool {
	return len(s.values) == 0 || gramIsEnough(s.values[0], threshold, accuracy)
}

func gramIsEnough(largest, threshold float64, accuracy Accuracy) bool {
	return epsilon*(largest/threshold)*(largest/threshold) <= accuracy.Wanted
}

// Threshold thresholds M on the span of its image, given LᵀL and LᵀM, and moves the basis on.
// It reports false if the basis was too narrow or too new to have caught every value above the
// threshold. The basis is then better, and the caller should try again.
func (s *Subspace) Threshold(imageGram, products dense.Matrix, threshold float64, accuracy Accuracy) (sound bool) {
	width := products.Rows
	whitener, hidden := s.whiten(imageGram, math.Sqrt(accuracy.Rounding))
	projected := s.projected.matrix(width, s.cols) // QᵀM, where Q = L·whitenerᵀ is orthonormal
	dense.Gemm(dense.N, dense.N, 1, whitener, products, 0, projected)
	s.small.fromMatrix(projected)
	values := s.small.values
	reliable := 1e-6 * values[0]
	graded := !gramIsEnough(values[0], threshold, accuracy)
	if graded {
		s.small.refine(projected)
		reliable = 1e-13 * values[0]
	}
	rank := countAbove(values, max(threshold, reliable))
	saturated := rank >= width-1 && width < s.cols
	blind := hidden*float64(s.cols) > threshold*threshold // A random vector sees 1/cols of a square.
	next := s.widthFor(rank)
	if saturated {
		next = min(s.cols, 2*width)
	} else if blind {
		next = max(next, width)
	}
	found := min(countAbove(values, reliable), next)
	vectors := s.small.leading(found)

	s.values, s.crowded = append(s.values[:0], values[:rank]...), values[width-1] > near*threshold
	s.mix = resize(s.mix, rank*width)
	dense.Gemm(dense.N, dense.N, 1, vectors.Slice(0, rank, 0, width), whitener, 0, dense.View(rank, width, s.mix))
	for i, value := range s.values {
		simd.Scale(s.Mix().Row(i), value-threshold, s.Mix().Row(i))
	}
	s.basis = resize(s.basis, next*s.cols)
	dense.Gemm(dense.N, dense.N, 1, vectors, projected, 0, s.Basis().Slice(0, found, 0, s.cols))
	for i := range found {
		simd.Scale(s.Basis().Row(i), 1/values[i], s.Basis().Row(i))
		if graded { // A rounding of the top vector in a later one would swamp that one's image.
			s.orthonormalise(i)
		}
	}
	// Random vectors that raised the rank have not settled yet.
	unsettled := rank > width-s.fresh && width < s.cols
	s.extend(found, next)
	return !saturated && !unsettled && !blind
}

// ThresholdGram thresholds M exactly, given MᵀM. The result is in terms of the image of the new basis.
func (s *Subspace) ThresholdGram(gram dense.Matrix, threshold float64) {
	s.small.fromGram(gram)
	rank := countAbove(s.small.values, threshold)
	width := s.widthFor(rank)
	s.values, s.crowded = append(s.values[:0], s.small.values[:rank]...), s.small.values[width-1] > near*threshold
	s.basis, s.mix, s.fresh = resize(s.basis, width*s.cols), resize(s.mix, rank*width), 0
	s.small.eigen.Vectors(s.Basis())
	clear(s.mix)
	for i, value := range s.values {
		s.mix[i*width+i] = 1 - threshold/value
	}
}

func (s *Subspace) widthFor(rank int) int {
	return min(s.cols, (rank+guard+WidthUnit-1)/WidthUnit*WidthUnit)
}

// whiten returns the triangular T for which L·Tᵀ has orthonormal columns, by Gram-Schmidt on LᵀL.
// A column with under the given share of its square outside the span of those before it is dropped,
// and gets a row of zeros. hidden is the largest square that was lost so.
func (s *Subspace) whiten(gram dense.Matrix, share float64) (t dense.Matrix, hidden float64) {
	t = s.whitener.matrix(gram.Rows, gram.Rows)
	t.Zero()
	for j := range t.Rows {
		row, rest := t.Row(j)[:j+1], gram.At(j, j)
		row[j] = 1
		for i := range j {
			along := simd.Dot(t.Row(i)[:i+1], gram.Row(j))
			simd.Axpy(row[:i+1], -along, t.Row(i))
			rest -= along * along
		}
		if rest > share*gram.At(j, j) && rest > 1e-200 {
			simd.Scale(row, 1/math.Sqrt(rest), row)
		} else {
			clear(row)
			hidden = max(hidden, rest)
		}
	}
	return t, hidden
}

// extend fills the basis from the given row up to width with random orthonormal vectors.
func (s *Subspace) extend(from, width int) {
	s.basis, s.fresh = resize(s.basis, width*s.cols), width-from
	for i := from; i < width; i++ {
		var random rand.PCG
		random.Seed(uint64(s.draws), 0x737674)
		s.draws++
		row := s.Basis().Row(i)
		for j := range row {
			row[j] = float64(int64(random.Uint64()))
		}
		s.orthonormalise(i)
	}
}

// orthonormalise makes row i of the basis orthogonal to those before it, and of length 1.
func (s *Subspace) orthonormalise(i int) {
	row, before, along := s.Basis().Row(i), s.Basis().Slice(0, i, 0, s.cols), s.next.vector(s.Basis().Rows)[:i]
	for range min(i, 2) {
		dense.GemvSerial(dense.N, 1, before, row, 0, along)
		dense.GemvSerial(dense.T, -1, before, along, 1, row)
	}
	simd.Scale(row, 1/math.Sqrt(simd.SumSquares(row)), row)
}
