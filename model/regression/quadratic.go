package regression

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/limits"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// smallGram is the order up to which a dense design has a Gram matrix, however few its rows.
const smallGram = 2500

// A form keeps the slopes of a quadratic as its point moves.
type form interface {
	// grow takes in the set's columns from first on.
	grow(first int)
	// rebase starts from a point where the loss has the given slopes: by row, by column and by the intercept.
	rebase(rows, columns []float64, intercept float64)
	slope(i int) float64
	slopes(dst []float64)
	move(i int, by float64)
	moveAll(list []int32, by []float64)
	// multiply sets dst to the product of v with the listed rows and columns of the Hessian.
	multiply(dst []float64, list []int32, v []float64)
}

// A quadratic is the second-order model of the loss on the working set, with the intercept at its best
// for each β. That centres each column by its mean under the curvature, and no column has to be dense for it.
type quadratic struct {
	form
	design *design
	// curvature is that of each row, and total their sum.
	curvature []float64
	total     float64
	uniform   bool
	// centres and diagonal are the columns' means under it, and the Hessian's diagonal.
	centres, diagonal []float64

	gram    gramForm
	columns columnForm
}

// weigh makes q the model for another curvature.
func (q *quadratic) weigh(curvature []float64) {
	q.curvature, q.total = append(q.curvature[:0], curvature...), simd.Sum(curvature)
	q.centres, q.diagonal = q.centres[:0], q.diagonal[:0]
}

// usesGram reports whether the form is the Gram matrix.
func (q *quadratic) usesGram() bool { return q.form == &q.gram }

// follow extends the model to the columns that the set has gained, in the form that suits its size.
func (q *quadratic) follow() {
	first, order := len(q.centres), q.design.set.Len()
	q.gram.quadratic, q.columns.quadratic = q, q
	if better := q.betterForm(); q.form != better {
		q.form, first, q.gram = better, 0, gramForm{quadratic: q}
	}
	q.centres, q.diagonal = vector.Resized(q.centres, order), vector.Resized(q.diagonal, order)
	q.design.centre(q.centres, first, q.curvature)
	q.grow(first)
}

// betterForm picks the Gram matrix while that is small, or much smaller than the columns are.
func (q *quadratic) betterForm() form {
	const smallSparse, mostSparse = 200, 1500
	d, order := q.design, q.design.set.Len()
	pays := order <= smallGram || 4*order <= len(d.y)
	switch {
	case d.matrix.Sparse:
		pays = order <= smallSparse || (d.matrix.Cols <= mostSparse && float64(order*order) <= d.set.Work)
	case d.l2Ratio == 1:
		pays = pays && order <= max(smallSparse, 2*len(d.y))
	}
	if pays {
		return &q.gram
	}
	return &q.columns
}

// keep follows the set, which has dropped all but the listed places.
func (q *quadratic) keep(places []int32) {
	q.centres, q.diagonal = keep(q.centres, places), keep(q.diagonal, places)
	if q.usesGram() {
		q.gram.keep(places)
	}
}

// keep moves the listed entries of v, which are in increasing order, to its start.
func keep(v []float64, places []int32) []float64 {
	for to, from := range places {
		v[to] = v[from]
	}
	return v[:len(places)]
}

// centre sets dst, from first on, to the weighted means of the copies. Without an intercept they stay zero.
func (d *design) centre(dst []float64, first int, weights []float64) {
	total := simd.Sum(weights)
	for i := first; i < len(dst) && d.hasIntercept; i++ {
		dst[i] = d.set.Dot(i, weights) / total
	}
}

// gram fills dst, from row and column first on, with the weighted products of the centred copies.
func (d *design) gram(dst dense.Matrix, first int, weights []float64, uniform bool, centres []float64) {
	d.set.Gram(dst, first, weights, uniform)
	total := simd.Sum(weights)
	for i := 0; i < dst.Rows && d.hasIntercept; i++ {
		from := first
		if i >= first {
			from = 0
		}
		simd.Axpy(dst.Row(i)[from:], -total*centres[i], centres[from:])
	}
}

// A gramForm holds the Hessian itself, so that no move reads the data: the covariance updates of
// Friedman, Hastie and Tibshirani, "Regularization paths for generalized linear models via coordinate
// descent" (2010).
type gramForm struct {
	*quadratic
	hessian           dense.Matrix
	gradient, product []float64
	rows              [][]float64
	// factor is that of the listed rows and columns of the Hessian, plus ridge times the penalty factors.
	factor   dense.Factor
	factored []int32
	ridge    float64
}

func (g *gramForm) grow(first int) {
	if first == 0 {
		g.forget()
	}
	g.hessian.Resize(first)
	g.reserve(len(g.centres))
	g.hessian.Resize(len(g.centres))
	g.design.gram(g.hessian, first, g.curvature, g.uniform, g.centres)
	for i := first; i < len(g.centres); i++ {
		g.diagonal[i] = max(g.hessian.At(i, i), 0)
	}
}

// reserve makes room once for all the growth that is likely. Pages that are never touched cost nothing, and the
// smaller matrices that growing by stages leaves behind would outweigh the last.
func (g *gramForm) reserve(order int) {
	const fewColumns, columnsPerRow = 600, 3
	stride := (min(g.design.matrix.Cols, columnsPerRow*len(g.curvature), smallGram)+7)&^7 | 8
	if order > max(fewColumns, g.hessian.Stride) && order <= stride {
		limits.RequireMappable(8 * stride * stride)
		room := dense.Matrix{Rows: g.hessian.Rows, Cols: g.hessian.Cols, Stride: stride, Data: make([]float64, stride*stride)}
		dense.Copy(room, g.hessian)
		g.hessian = room
	}
}

func (g *gramForm) forget() {
	g.factored = g.factored[:0]
	g.factor.Reset(0, func(dense.Matrix) {})
}

func (g *gramForm) keep(places []int32) {
	for to, from := range places {
		copy(g.hessian.Row(to), keep(g.hessian.Row(int(from)), places))
	}
	g.hessian.Resize(len(places))
	for k, i := range g.factored {
		to, found := slices.BinarySearch(places, i)
		if g.factored[k] = int32(to); !found {
			g.forget()
			return
		}
	}
}

func (g *gramForm) rebase(_, columns []float64, intercept float64) {
	simd.Axpby(vector.Resize(&g.gradient, len(columns)), 1, columns, -intercept, g.centres)
	g.gradient = g.gradient[:len(columns)]
}

func (g *gramForm) slope(i int) float64    { return g.gradient[i] }
func (g *gramForm) slopes(dst []float64)   { copy(dst, g.gradient) }
func (g *gramForm) move(i int, by float64) { simd.Axpy(g.gradient, by, g.hessian.Row(i)) }

func (g *gramForm) moveAll(list []int32, by []float64) { simd.Axpy(g.gradient, 1, g.combine(list, by)) }

func (g *gramForm) multiply(dst []float64, list []int32, v []float64) {
	product := g.combine(list, v)
	for k, i := range list {
		dst[k] = product[i]
	}
}

func (g *gramForm) combine(list []int32, weights []float64) []float64 {
	g.rows = g.rows[:0]
	for _, i := range list {
		g.rows = append(g.rows, g.hessian.Row(int(i)))
	}
	product := vector.Resize(&g.product, len(g.gradient))
	dense.Combine(product, g.rows, weights)
	return product
}
