package svt

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// Graded returns the nonzero singular values of a matrix that is not tall, in descending order, with their
// left and right vectors as rows. Unlike a [Decomposition] it finds small values to their own precision,
// whatever the units of the rows and columns, in some ten times the time.
//
// It is the one-sided Jacobi method (Demmel and Veselić, 1992). A row counts as zero once it is no
// longer than the rounding of the rows that were turned into it.
func Graded(a dense.Matrix) (values []float64, left, right dense.Matrix) {
	k, n := a.Rows, a.Cols
	joined, spare := dense.New(k, n+k), make([]float64, n+k)
	squares, sources, order := make([]float64, k), make([]float64, k), make([]int, k)
	for i := range k {
		copy(joined.Row(i), a.Row(i))
		joined.Set(i, n+i, 1)
		squares[i], order[i] = simd.SumSquares(a.Row(i)), i
		sources[i] = squares[i]
	}
	noise, slack := float64(k+16)*epsilon, math.Sqrt(float64(n))*epsilon
	isZero := func(i int) bool { return !(squares[i] > noise*noise*sources[i]) }
	live := func() {
		order = slices.DeleteFunc(order, isZero)
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(squares[j], squares[i]) })
	}
	for sweep, turned := 0, true; turned && sweep < 2*maxSweeps; sweep++ {
		live()
		turned = false
		for at, i := range order {
			for _, j := range order[at+1:] {
				x, y := joined.Row(i), joined.Row(j)
				dot := simd.Dot(x[:n], y[:n])
				if isZero(i) || isZero(j) || !(math.Abs(dot) > slack*math.Sqrt(squares[i])*math.Sqrt(squares[j])) {
					continue
				}
				c, s := turn(x, y, spare, squares[j]-squares[i], dot)
				sources[i], sources[j] = c*c*sources[i]+s*s*sources[j], s*s*sources[i]+c*c*sources[j]
				squares[i], squares[j], turned = simd.SumSquares(x[:n]), simd.SumSquares(y[:n]), true
			}
		}
	}
	live()
	values, left, right = make([]float64, len(order)), dense.New(len(order), k), dense.New(len(order), n)
	for at, i := range order {
		values[at] = math.Sqrt(squares[i])
		copy(left.Row(at), joined.Row(i)[n:])
		simd.Scale(right.Row(at), 1/values[at], joined.Row(i)[:n])
	}
	return values, left, right
}

// turn rotates two rows to be orthogonal, given their inner product and how far the squared length of y
// exceeds that of x.
func turn(x, y, spare []float64, excess, dot float64) (cosine, sine float64) {
	cotangent := excess / (2 * dot) // of twice the angle
	tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
	cosine = 1 / math.Hypot(1, tangent)
	sine = cosine * tangent
	simd.Axpby(spare, cosine, x, -sine, y)
	simd.Axpby(y, sine, x, cosine, y)
	copy(x, spare)
	return cosine, sine
}
