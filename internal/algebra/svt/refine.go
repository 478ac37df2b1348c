package svt

import (
	"cmp"
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// maxSweeps is far more than Jacobi's method needs: it converges quadratically.
const maxSweeps = 30

// refine makes every value accurate to a few roundings of the largest, where the Gram matrix alone
// loses those under √epsilon of it.
//
// In the first eigenvectors, a has rows of graded lengths that are nearly orthogonal. Their Gram
// matrix and its Cholesky factor keep each row's relative accuracy (Demmel and Veselić, 1992), and
// Jacobi's rotations on the rows of that small factor finish the work.
func (d *Decomposition) refine(a dense.Matrix) {
	n := len(d.values)
	vectors := d.leading(n)
	gram := d.gram.matrix(n, n)
	dense.Syrk(dense.N, 1, d.rotate(vectors, a), 0, gram)

	// Each row of joined is a row of the factor and then its vector, so one rotation turns both.
	joined := d.joined.matrix(n+1, 2*n)
	spare, noise := joined.Row(n), 2*epsilon*d.values[0]
	joined = joined.Slice(0, n, 0, 2*n)
	factorSemidefinite(joined.Slice(0, n, 0, n), gram, noise*noise/16)
	dense.Copy(joined.Slice(0, n, n, 2*n), vectors)
	for range maxSweeps {
		if !sweep(joined, d.values, spare, noise) {
			break
		}
	}

	d.order = resize(d.order, n)
	for i := range n {
		d.order[i], spare[i] = i, math.Sqrt(simd.SumSquares(joined.Row(i)[:n]))
	}
	slices.SortStableFunc(d.order, func(i, j int) int { return cmp.Compare(spare[j], spare[i]) })
	for i, from := range d.order {
		d.values[i] = spare[from]
		copy(vectors.Row(i), joined.Row(from)[n:])
	}
	d.refined = true
}

// factorSemidefinite sets l to the Cholesky factor of gram. It raises the diagonal by floor, and by
// as small a share of itself as lets the factorisation through.
func factorSemidefinite(l, gram dense.Matrix, floor float64) {
	for share := 0.0; share < 1; share = max(16*share, 4*epsilon) {
		dense.Copy(l, gram)
		for i := range l.Rows {
			l.Set(i, i, (1+share)*l.At(i, i)+floor)
		}
		if dense.Cholesky(l) {
			break
		}
	}
	for i := range l.Rows {
		clear(l.Row(i)[i+1:])
	}
}

// sweep turns each pair of rows so that their first halves are orthogonal, unless moving one of them
// by noise would do. It reports whether it turned any. squares and spare are scratch.
func sweep(rows dense.Matrix, squares, spare []float64, noise float64) (turned bool) {
	n := rows.Rows
	for i := range n {
		squares[i] = simd.SumSquares(rows.Row(i)[:n])
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			if min(squares[i], squares[j]) <= noise*noise {
				continue
			}
			x, y := rows.Row(i), rows.Row(j)
			dot := simd.Dot(x[:n], y[:n])
			if math.Abs(dot) <= noise*math.Sqrt(max(squares[i], squares[j])) {
				continue
			}
			turn(x, y, spare, squares[j]-squares[i], dot)
			squares[i], squares[j], turned = simd.SumSquares(x[:n]), simd.SumSquares(y[:n]), true
		}
	}
	return turned
}
