package scaled

import (
	"cmp"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/general/saddle"
	"github.com/spida-solver/spida/internal/trait"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/prox"
)

const (
	// mostFree bounds the whitened columns, each of which costs an iteration's products to set up.
	mostFree = 200
	// mostCrossEntries bounds their number times that of all columns, which each product then costs.
	mostCrossEntries = 1 << 20
	// ridge, relative to the diagonal, keeps the factor finite when the columns are dependent.
	ridge = 1e-10
)

// whitened is A·T, for a change of variables T that makes the free columns orthonormal, and
// orthogonal to all others. For a regression's intercept, that is centring the features.
//
// A column is free if f is linear in it, so f keeps its proximal map. With F the free columns,
// R the rest, A_FᵀA_F = LLᵀ and C = A_FᵀA_R, T sets x_F = L⁻ᵀ(z_F − L⁻¹C·z_R) and x_R = z_R.
type whitened struct {
	*blockMatrix
	free []int
	// factor is L, and cross is L⁻¹C with zeros in the free columns.
	factor, cross dense.Matrix
	x, small      []float64
}

func (b *band) isFree() bool { return trait.FormOf(b.function, b.len).Kind == trait.Linear }

// whiten finds T, and then evens out what is left of the other columns.
func (a *blockMatrix) whiten() *whitened {
	w := &whitened{blockMatrix: a}
	var rest []*band
	meetsData := map[*band]bool{}
	for _, b := range a.blocks {
		meetsData[b.column] = meetsData[b.column] || b.row.uneven
	}
	for _, b := range a.columns {
		count := len(w.free) + b.len
		if !meetsData[b] || count > mostFree || count*extent(a.columns) > mostCrossEntries || !b.isFree() {
			rest = append(rest, b)
			continue
		}
		for j := range b.len {
			w.free = append(w.free, b.start+j)
		}
	}
	if len(w.free) == 0 || !w.factorize() {
		return &whitened{blockMatrix: a}
	}
	w.follow(func() { equilibrate(rest, linop.Adjoint(w), 2*equilibrationRounds) })
	for _, b := range rest {
		alone := linop.Pad([]int{b.start}, []int{len(w.x) - b.start - b.len}, linop.Dirichlet, b.len)
		// A band that the free columns explain entirely has only rounding left, and keeps its scale.
		if norm := roughNorm(linop.Compose(w, alone)); b.uneven && norm > 1e-6*roughNorm(linop.Compose(a, alone)) {
			w.follow(func() { b.scale *= powerOfTwo(1 / norm) })
		}
	}
	return w
}

func (w *whitened) factorize() bool {
	rows, cols := w.Dims()
	count, image := len(w.free), make([]float64, rows)
	w.factor, w.cross = dense.New(count, count), dense.New(count, cols)
	w.x, w.small = make([]float64, cols), make([]float64, count)
	for i, j := range w.free {
		w.x[j] = 1
		w.blockMatrix.Apply(image, w.x)
		w.x[j] = 0
		row := w.cross.Row(i)
		w.blockMatrix.ApplyAdjoint(row, image)
		for k, other := range w.free {
			w.factor.Row(i)[k], row[other] = row[other], 0
		}
		w.factor.Set(i, i, cmp.Or(w.factor.At(i, i)*(1+ridge), 1))
	}
	if !dense.Cholesky(w.factor) {
		return false
	}
	dense.Trsm(dense.Left, dense.N, w.factor, w.cross)
	return true
}

// follow makes a change to the scales of the other columns, and carries it into C.
func (w *whitened) follow(change func()) {
	ones := slices.Repeat([]float64{1}, len(w.x))
	units := unscale(w.columns, ones)
	change()
	shrinkage := scale(w.columns, units)
	for i := range w.free {
		for j, by := range shrinkage {
			w.cross.Row(i)[j] /= by
		}
	}
}

// change sets x = T·z. x may be z.
func (w *whitened) change(x, z []float64) {
	for i, j := range w.free {
		w.small[i] = z[j]
	}
	dense.Gemv(dense.N, -1, w.cross, z, 1, w.small)
	dense.Trsv(dense.T, w.factor, w.small)
	vector.Copy(x, z)
	for i, j := range w.free {
		x[j] = w.small[i]
	}
}

// changeAdjoint replaces d by Tᵀd.
func (w *whitened) changeAdjoint(d []float64) {
	for i, j := range w.free {
		w.small[i] = d[j]
	}
	dense.Trsv(dense.N, w.factor, w.small)
	dense.Gemv(dense.T, -1, w.cross, w.small, 1, d)
	for i, j := range w.free {
		d[j] = w.small[i]
	}
}

func (w *whitened) Apply(dst, z []float64) {
	if w.free != nil {
		w.change(w.x, z)
		z = w.x
	}
	w.blockMatrix.Apply(dst, z)
}

func (w *whitened) ApplyAdjoint(dst, y []float64) {
	if w.blockMatrix.ApplyAdjoint(dst, y); w.free != nil {
		w.changeAdjoint(dst)
	}
}

// SkipZeros makes w a [trait.ZeroSkipper]. The copy shares its bands and its scratch with w.
func (w *whitened) SkipZeros() linop.Operator {
	skipping, matrix := *w, *w.blockMatrix
	skipping.blockMatrix, matrix.blocks = &matrix, nil
	for _, b := range w.blocks {
		matrix.blocks = append(matrix.blocks, &block{b.row, b.column, trait.SkipZeros(b.operator), b.factor})
	}
	return &skipping
}

// original turns the solver's x into the user's, in place.
func (w *whitened) original(z []float64) []float64 {
	if w.free != nil {
		w.change(z, z)
	}
	return unscale(w.columns, z)
}

// start is the reverse of original.
func (w *whitened) start(x []float64) []float64 {
	z := scale(w.columns, x)
	for i, j := range w.free { // Row i of Lᵀ needs only the entries from i on.
		sum := vector.Dot(w.cross.Row(i), z)
		for k := i; k < len(w.free); k++ {
			sum += w.factor.At(k, i) * z[w.free[k]]
		}
		z[j] = sum
	}
	return z
}

func (w *whitened) problem() saddle.Problem {
	var f, g []prox.Block
	cost := make([]float64, extent(w.columns))
	for _, b := range w.columns {
		function := b.scaledFunction()
		if slices.Contains(w.free, b.start) {
			function.Prox(b.cut(cost), b.cut(cost), 1) // The prox of ⟨c, x⟩ takes 0 to −c.
			function = prox.Zero()
		}
		f = append(f, prox.Block{Function: function, Size: b.len})
	}
	for _, b := range w.rows {
		g = append(g, prox.Block{Function: b.scaledFunction(), Size: b.len})
	}
	p := saddle.Problem{Constant: w.constant, F: prox.Separable(f...), G: prox.Separable(g...), A: w}
	if vector.AbsMax(cost) > 0 {
		vector.Scale(cost, -1, cost)
		w.changeAdjoint(cost)
		p.F = prox.Tilt(p.F, cost)
	}
	return p
}
