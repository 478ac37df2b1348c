package stated

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/model/lp"
)

// These hold for a matrix that is scaled to a unit diagonal.
const (
	// A column is eliminated sparsely if it has at most sparseDegree entries, and a pivot of safePivot.
	sparseDegree = 48
	safePivot    = 1e-3
	// What a factor leaves under exactRest is float64's rounding.
	exactRest = 1e-11
)

// lifts are tried in turn on the diagonal. A file's six digits can make a singular matrix need the last.
var lifts = [...]float64{0, 1e-9, 1e-7, 1e-6, 1e-5}

// A symmetric matrix has both triangles, by row and column.
type symmetric map[int]map[int]float64

// newSymmetric returns the Q for which xᵀQx is sign times the terms. It holds no zeros.
func newSymmetric(terms Terms, sign float64) symmetric {
	q := symmetric{}
	add := func(i, j int, value float64) {
		if q[i] == nil {
			q[i] = map[int]float64{}
		}
		if q[i][j] += value; q[i][j] == 0 {
			delete(q[i], j)
		}
	}
	for _, e := range terms {
		add(e.Row, e.Col, sign*e.Value/2)
		add(e.Col, e.Row, sign*e.Value/2)
	}
	maps.DeleteFunc(q, func(_ int, row map[int]float64) bool { return len(row) == 0 })
	return q
}

// indefinite is a column at which a matrix proves not to be positive semidefinite.
type indefinite int

func (j indefinite) Error() string { return fmt.Sprintf("indefinite at column %d", int(j)) }

// A root is an R with RᵀR = Q, once its diagonal is raised by the share lift.
type root struct {
	entries []lp.Entry
	rank    int
	lift    float64
	scale   map[int]float64
}

// root returns the root with the least lift.
func (q symmetric) root() (r *root, err error) {
	for _, lift := range lifts {
		lifted := make(symmetric, len(q))
		for j, row := range q {
			lifted[j] = maps.Clone(row)
			lifted[j][j] *= 1 + lift
		}
		if r, err = lifted.factor(); err == nil {
			r.lift = lift
			break
		}
	}
	return r, err
}

// factor takes the matrix apart by Cholesky's method: the short columns first, and what is left densely,
// with pivoting, since it may be singular.
func (q symmetric) factor() (*root, error) {
	r, columns := &root{scale: map[int]float64{}}, slices.Sorted(maps.Keys(q))
	for _, j := range columns {
		if r.scale[j] = math.Sqrt(q[j][j]); !(r.scale[j] > 0) {
			return nil, indefinite(j)
		}
	}
	for i, row := range q {
		for j := range row {
			row[j] /= r.scale[i] * r.scale[j]
		}
	}
	for degree := 3; degree <= sparseDegree; degree *= 2 {
		columns = slices.DeleteFunc(columns, func(j int) bool {
			if len(q[j]) > degree || q[j][j] < safePivot {
				return false
			}
			r.eliminate(q, j)
			return true
		})
	}
	for _, j := range columns {
		if q[j] != nil {
			if err := r.addDense(q.takeBlock(j)); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

func (r *root) add(column int, value float64) {
	r.entries = append(r.entries, lp.Entry{Row: r.rank, Col: column, Value: value * r.scale[column]})
}

func (r *root) eliminate(q symmetric, j int) {
	row := q[j]
	delete(q, j)
	for i, a := range row {
		if r.add(i, a/math.Sqrt(row[j])); i == j {
			continue
		}
		for k, b := range row {
			q[i][k] -= a * b / row[j]
		}
		delete(q[i], j)
	}
	r.rank++
}

// takeBlock removes and returns the columns that a chain of entries links with j.
func (q symmetric) takeBlock(j int) symmetric {
	block := symmetric{}
	for waiting := []int{j}; len(waiting) > 0; waiting = waiting[1:] {
		if i := waiting[0]; q[i] != nil {
			block[i] = q[i]
			delete(q, i)
			waiting = slices.AppendSeq(waiting, maps.Keys(block[i]))
		}
	}
	return block
}

func (r *root) addDense(block symmetric) error {
	columns, n := slices.Sorted(maps.Keys(block)), len(block)
	if err := limits.Check(fmt.Sprintf("a dense factor of order %d", n), n, n, 32); err != nil {
		return err
	}
	u, order := mat.NewSymDense(n, nil), make([]int, n)
	for a, i := range columns {
		for b, j := range columns[a:] {
			u.SetSym(a, a+b, block[i][j])
		}
	}
	factor, rank, _ := lapack64.Pstrf(u.RawSymmetric(), order, exactRest/10, make([]float64, 2*n))
	for k, place := range order {
		order[k] = columns[place]
	}
	if k := firstMiss(block, factor, order, rank); k < n {
		return indefinite(order[k])
	}
	for a := range rank {
		for b := a; b < n; b++ {
			r.add(order[b], factor.Data[a*factor.Stride+b])
		}
		r.rank++
	}
	return nil
}

// firstMiss returns the first place at which the factor's rank rows miss the block, or else its order.
func firstMiss(block symmetric, factor blas64.Triangular, order []int, rank int) int {
	column := func(k int) blas64.Vector { return blas64.Vector{N: rank, Inc: factor.Stride, Data: factor.Data[k:]} }
	for a := rank; a < len(order); a++ {
		for b := a; b < len(order); b++ {
			if !(math.Abs(block[order[a]][order[b]]-blas64.Dot(column(a), column(b))) <= exactRest) {
				return a
			}
		}
	}
	return len(order)
}
