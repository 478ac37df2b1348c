package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// epsilon is the distance from one to the next float64.
const epsilon = 0x1p-52

// A tridiagonal is a symmetric tridiagonal matrix T whose norm is not far from one, or is zero.
type tridiagonal struct {
	diagonal []float64
	beside   []float64 // beside[i] couples i and i+1; the last is zero
	values   []float64 // from the largest down; nil until found

	bands, spare, rotations buffer
}

func (t *tridiagonal) resize(n int) {
	bands := t.bands.vector(3 * n)
	clear(bands)
	t.diagonal, t.beside, t.values = bands[:n], bands[n:2*n], nil
}

// norm returns the largest absolute row sum, which bounds the eigenvalues.
func (t *tridiagonal) norm() float64 {
	var norm, before float64
	for i, d := range t.diagonal {
		after := math.Abs(t.beside[i])
		norm, before = max(norm, before+math.Abs(d)+after), after
	}
	return norm
}

func (t *tridiagonal) findValues() bool {
	n := len(t.diagonal)
	t.values = t.bands[2*n : 3*n]
	beside := t.spare.vector(n)
	copy(t.values, t.diagonal)
	copy(beside, t.beside)
	ok := gonum.Implementation{}.Dsterf(n, t.values, beside)
	slices.Reverse(t.values)
	return ok
}

// largest bisects for the least shift that makes shift·I − T positive definite.
func (t *tridiagonal) largest() float64 {
	hi := t.norm()
	lo := -hi
	for range 54 {
		shift := (lo + hi) / 2
		pivot, before := 1.0, 0.0
		for i := 0; i < len(t.diagonal) && pivot > 0; i++ {
			pivot, before = shift-t.diagonal[i]-before*before/pivot, t.beside[i]
		}
		if pivot > 0 {
			hi = shift
		} else {
			lo = shift
		}
	}
	return hi
}

// inverseIteration sets the columns of z to the leading eigenvectors. It solves for all of them apart,
// from random starts, and then orthonormalises them together. That can fail in a tight cluster of
// eigenvalues, so it reports whether the residuals came out at rounding level.
func (t *tridiagonal) inverseIteration(z Matrix) bool {
	var random rand.PCG
	random.Seed(1, 2)
	for i := range z.Rows {
		row := z.Row(i)
		for j := range row {
			row[j] = float64(int64(random.Uint64())) * 0x1p-63
		}
	}
	norm := max(t.norm(), epsilon)
	job := shiftJob{t: t, z: z, floor: epsilon * norm, solves: 2}
	job.shards = min(parallel.Shards(z.Rows*z.Cols, 2048), parallel.Shards(z.Cols, shiftGroup))
	for range 3 {
		solveShifted.Run(job.shards, job)
		Orthonormalize(z, Matrix{})
		if t.residual(z) <= (16+2*math.Sqrt(float64(z.Rows)))*job.floor {
			return true
		}
		job.solves = 1
	}
	return false
}

// residual returns the largest element of |T·Z − Z·diag(values)|.
func (t *tridiagonal) residual(z Matrix) float64 {
	var largest float64
	r := t.spare.vector(z.Cols)
	for i, d := range t.diagonal {
		simd.Mul(r, t.values, z.Row(i))
		simd.Axpy(r, -d, z.Row(i))
		if i > 0 {
			simd.Axpy(r, -t.beside[i-1], z.Row(i-1))
		}
		if i+1 < z.Rows {
			simd.Axpy(r, -t.beside[i], z.Row(i+1))
		}
		largest = max(largest, simd.AbsMax(r))
	}
	return largest
}

// rotateIdentity is the slow and sure way to the leading eigenvectors: the QL iteration on all of them.
func (t *tridiagonal) rotateIdentity(z Matrix) bool {
	n := z.Rows
	all, work := t.rotations.matrix(n, n), t.spare.vector(4*n)
	copy(work, t.diagonal)
	copy(work[n:], t.beside)
	ok := gonum.Implementation{}.Dsteqr(lapack.EVTridiag, n, work[:n], work[n:2*n], all.Data, all.Stride, work[2*n:])
	for i := range n {
		copy(z.Row(i), all.Row(i)[n-z.Cols:])
		slices.Reverse(z.Row(i))
	}
	return ok
}

// shiftGroup is how many shifted systems are solved side by side, to overlap their divisions.
const shiftGroup = 8

type shiftJob struct {
	t              *tridiagonal
	z              Matrix
	floor          float64 // the least magnitude of a pivot
	solves, shards int
}

// An upperRow is a row of U in the elimination of T − shift·I.
type upperRow struct{ reciprocal, next, afterNext float64 }

var upperRows parallel.Pool[[][shiftGroup]upperRow]

var solveShifted = parallel.NewTask(func(j *shiftJob, shard int) {
	n := j.z.Rows
	upper := upperRows.Get()
	*upper = slices.Grow((*upper)[:0], n)[:n]
	lo, hi := parallel.Span(j.z.Cols, j.shards, shard, shiftGroup)
	for left := lo; left < hi; left += shiftGroup {
		z := j.z.Slice(0, n, left, min(left+shiftGroup, hi))
		for range j.solves {
			j.eliminate(*upper, z, j.t.values[left:])
			j.substitute(*upper, z)
		}
	}
	upperRows.Put(upper)
})

// eliminate runs Gaussian elimination with row exchanges on (T − shift·I)·x = z, for each column and its shift.
func (j *shiftJob) eliminate(upper [][shiftGroup]upperRow, z Matrix, shifts []float64) {
	t, last := j.t, z.Rows-1
	var pivot, next [shiftGroup]float64
	for c := range z.Cols {
		pivot[c], next[c] = t.diagonal[0]-shifts[c], t.beside[0]
	}
	for i := range last {
		here, below := z.Row(i), z.Row(i+1)
		left, middle, right := t.beside[i], t.diagonal[i+1], t.beside[i+1]
		for c := range here {
			if p := j.floored(pivot[c]); math.Abs(p) >= math.Abs(left) {
				upper[i][c] = upperRow{1 / p, next[c], 0}
				factor := left * upper[i][c].reciprocal
				pivot[c], next[c] = middle-shifts[c]-factor*next[c], right
				below[c] -= factor * here[c]
			} else {
				upper[i][c] = upperRow{1 / left, middle - shifts[c], right}
				factor := p * upper[i][c].reciprocal
				pivot[c], next[c] = next[c]-factor*(middle-shifts[c]), -factor*right
				here[c], below[c] = below[c], here[c]-factor*below[c]
			}
		}
	}
	for c := range z.Cols {
		upper[last][c] = upperRow{reciprocal: 1 / j.floored(pivot[c])}
	}
}

func (j *shiftJob) floored(pivot float64) float64 {
	if math.Abs(pivot) < j.floor {
		return math.Copysign(j.floor, pivot)
	}
	return pivot
}

// substitute finishes the solve. It scales the solution by the floor, which keeps it near one.
func (j *shiftJob) substitute(upper [][shiftGroup]upperRow, z Matrix) {
	var next, afterNext [shiftGroup]float64
	for i := z.Rows - 1; i >= 0; i-- {
		row := z.Row(i)
		for c, u := range upper[i][:len(row)] {
			row[c] = (j.floor*row[c] - u.next*next[c] - u.afterNext*afterNext[c]) * u.reciprocal
			next[c], afterNext[c] = row[c], next[c]
		}
	}
}
