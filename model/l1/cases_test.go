package l1_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/internal/algebra/sparse"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/l1"
)

// A design is a test matrix, with a sparse x and b = Ax. A complex one has imaginary parts too.
type design struct {
	re, im *mat.Dense
	x, b   []float64
	random *rand.Rand
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func gaussian(rows, cols int, seed uint64) *design {
	random := rand.New(rand.NewPCG(seed, 1))
	return &design{re: mat.NewDense(rows, cols, normals(random, rows*cols)), random: random}
}

func (d *design) width() int {
	if d.im != nil {
		return 2
	}
	return 1
}

func (d *design) complex() *design {
	rows, cols := d.re.Dims()
	d.im = mat.NewDense(rows, cols, normals(d.random, rows*cols))
	return d
}

// each replaces every entry, row by row.
func (d *design) each(f func(i, j int, v float64) float64) *design {
	d.re.Apply(f, d.re)
	return d
}

// correlated makes neighbouring columns correlate by rho.
func (d *design) correlated(rho float64) *design {
	return d.each(func(i, j int, v float64) float64 {
		if j == 0 {
			return v
		}
		return rho*d.re.At(i, j-1) + math.Sqrt(1-rho*rho)*v
	})
}

// spread returns n factors between 10^−decades and 10^decades.
func (d *design) spread(n int, decades float64) []float64 {
	factors := make([]float64, n)
	for i := range factors {
		factors[i] = math.Pow(10, decades*(2*d.random.Float64()-1))
	}
	return factors
}

func (d *design) scaledColumns(decades float64) *design {
	factors := d.spread(d.re.RawMatrix().Cols, decades)
	return d.each(func(_, j int, v float64) float64 { return v * factors[j] })
}

func (d *design) scaledRows(decades float64) *design {
	factors := d.spread(d.re.RawMatrix().Rows, decades)
	return d.each(func(i, _ int, v float64) float64 { return v * factors[i] })
}

// mixed multiplies A from the left by a matrix of the given rank, whose other singular values fall
// evenly over the given decades.
func (d *design) mixed(rank int, decades float64) *design {
	rows, _ := d.re.Dims()
	var qr mat.QR
	qr.Factorize(mat.NewDense(rows, rows, normals(d.random, rows*rows)))
	var q, product mat.Dense
	qr.QTo(&q)
	d.each(func(i, _ int, v float64) float64 {
		if i >= rank {
			return 0
		}
		return v * math.Pow(10, -decades*float64(i)/float64(rank))
	})
	product.Mul(&q, d.re)
	d.re = &product
	return d
}

// repeated makes every third column a copy of the one before, and every tenth zero.
func (d *design) repeated() *design {
	return d.each(func(i, j int, v float64) float64 {
		switch {
		case j%10 == 0:
			return 0
		case j%3 == 2:
			return d.re.At(i, j-1)
		}
		return v
	})
}

// thinned keeps the given share of the entries.
func (d *design) thinned(share float64) *design {
	return d.each(func(i, j int, v float64) float64 {
		if d.random.Float64() < share {
			return v
		}
		if d.im != nil {
			d.im.Set(i, j, 0)
		}
		return 0
	})
}

// signal draws x, with magnitudes spread over twice the given decades, and sets b = Ax.
func (d *design) signal(nonzeros int, decades float64) *design {
	rows, cols := d.re.Dims()
	d.x, d.b = make([]float64, cols*d.width()), make([]float64, rows*d.width())
	for _, j := range d.random.Perm(cols)[:nonzeros] {
		floats.ScaleTo(d.x[j*d.width():][:d.width()], d.spread(1, decades)[0], normals(d.random, d.width()))
	}
	d.reference().Apply(d.b, d.x)
	return d
}

// noisy adds noise of the given length, relative to b's.
func (d *design) noisy(level float64) *design {
	noise := normals(d.random, len(d.b))
	floats.AddScaled(d.b, level*floats.Norm(d.b, 2)/floats.Norm(noise, 2), noise)
	return d
}

// A plainOperator multiplies by gonum alone, and shows the solver no entries.
type plainOperator struct{ m *mat.Dense }

func (a plainOperator) Dims() (rows, cols int) { return a.m.Dims() }

func (a plainOperator) Apply(dst, x []float64) {
	for i := range dst {
		dst[i] = floats.Dot(a.m.RawRowView(i), x)
	}
}

func (a plainOperator) ApplyAdjoint(dst, y []float64) {
	clear(dst)
	for i, v := range y {
		floats.AddScaled(dst, v, a.m.RawRowView(i))
	}
}

// reference returns A as a real operator, on pairs if it is complex.
func (d *design) reference() plainOperator {
	if d.im == nil {
		return plainOperator{d.re}
	}
	rows, cols := d.re.Dims()
	m := mat.NewDense(2*rows, 2*cols, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		if i%2 == j%2 {
			return d.re.At(i/2, j/2)
		}
		return float64(i%2-j%2) * d.im.At(i/2, j/2)
	}, m)
	return plainOperator{m}
}

// A storage is a way to hand a design's columns [lo, hi) to the solver.
type storage string

const (
	asDense    storage = "dense"
	asSparse   storage = "sparse"
	asOperator storage = "operator"
)

var storages = []storage{asDense, asSparse, asOperator}

func (d *design) columns(as storage, lo, hi int) linop.Operator {
	rows, _ := d.re.Dims()
	var re, im, pairs []float64
	for i := range rows {
		re = append(re, d.re.RawRowView(i)[lo:hi]...)
		for j := lo; j < hi && d.im != nil; j++ {
			im, pairs = append(im, d.im.At(i, j)), append(pairs, d.re.At(i, j), d.im.At(i, j))
		}
	}
	csr := sparse.FromDense(rows, hi-lo, re)
	switch {
	case as == asOperator:
		return struct{ linop.Operator }{d.columns(asDense, lo, hi)}
	case as == asDense && d.im == nil:
		return linop.Dense(rows, hi-lo, re)
	case as == asDense:
		return linop.ComplexDense(rows, hi-lo, pairs)
	case d.im == nil:
		return linop.Sparse(rows, hi-lo, csr.Start, csr.Index, csr.Values)
	}
	return linop.ComplexSparse(rows, hi-lo, csr.Start, csr.Index, csr.Values, slices.DeleteFunc(im, func(v float64) bool { return v == 0 }))
}

// A testCase is a problem on a design. Sigma is relative to ‖b‖, and lambda to its maximum.
type testCase struct {
	name string
	*design
	sigma, lambda float64
}

func (c testCase) problem(as storage) l1.Problem {
	_, cols := c.re.Dims()
	correlation := make([]float64, cols*c.width())
	c.reference().ApplyAdjoint(correlation, c.b)
	return l1.Problem{
		A: c.columns(as, 0, cols), B: c.b, Complex: c.im != nil,
		Sigma: c.sigma * floats.Norm(c.b, 2), Lambda: c.lambda * slices.Max(moduli(correlation, c.width())),
	}
}

func moduli(v []float64, width int) []float64 {
	sizes := make([]float64, len(v)/width)
	for j := range sizes {
		sizes[j] = floats.Norm(v[j*width:][:width], 2)
	}
	return sizes
}

// hardCases returns each model on each kind of difficult matrix, with m rows.
func hardCases(m int, seed uint64) []testCase {
	n, k := 5*m, m/6
	wide := func() *design { return gaussian(m, n, seed) }
	bump := func(i, j int, _ float64) float64 {
		distance := (float64(i)/float64(m) - float64(j)/float64(n)) * float64(m) / 1.5
		return math.Exp(-distance * distance)
	}
	matrices := []struct {
		name string
		make func() *design
	}{
		{"gaussian", wide},
		{"correlated", func() *design { return wide().correlated(0.95) }},
		{"offset", func() *design { return wide().each(func(_, _ int, v float64) float64 { return v + 10 }) }},
		{"columns", func() *design { return wide().scaledColumns(3) }},
		{"rows", func() *design { return wide().scaledRows(2) }},
		{"ill", func() *design { return wide().mixed(m, 3) }},
		{"repeated", func() *design { return wide().repeated() }},
		{"signs", func() *design {
			return wide().each(func(_, _ int, v float64) float64 { return max(0, math.Copysign(1, v-1)) })
		}},
		{"blur", func() *design { return wide().each(bump) }},
		{"thin", func() *design { return wide().thinned(8 / float64(m)) }},
		{"square", func() *design { return gaussian(m, m, seed) }},
		{"complex", func() *design { return gaussian(m/2, n/2, seed).complex() }},
		{"complexthin", func() *design { return gaussian(m/2, n/2, seed).complex().thinned(16 / float64(m)) }},
	}
	var cases []testCase
	for _, a := range matrices {
		clean := func() *design { d := a.make(); return d.signal(k/d.width(), 0) }
		cases = append(cases,
			testCase{a.name + "/exact", clean(), 0, 0},
			testCase{a.name + "/noisy", clean().noisy(0.01), 0, 0},
			testCase{a.name + "/denoise", clean().noisy(0.01), 0.01, 0},
			testCase{a.name + "/lasso", clean().noisy(0.1), 0, 0.05},
			testCase{a.name + "/lassosmall", clean().noisy(0.1), 0, 1e-4},
		)
	}
	deficient := func() *design { return wide().mixed(m/2, 0).signal(k, 0) }
	tall := func() *design { return gaussian(n, m, seed).correlated(0.9).signal(m/2, 0) }
	return append(cases,
		testCase{"gaussian/range", wide().signal(k, 2.5), 0, 0},
		testCase{"gaussian/rounded", wide().signal(k, 0).noisy(1e-7), 0, 0},
		testCase{"gaussian/dense", wide().signal(n, 0), 0, 0},
		testCase{"gaussian/denoisetight", wide().signal(k, 0).noisy(0.01), 1e-6, 0},
		testCase{"gaussian/denoiseloose", wide().signal(k, 0), 0.999, 0},
		testCase{"gaussian/lassotiny", wide().signal(k, 0).noisy(0.01), 0, 1e-9},
		testCase{"gaussian/lassolarge", wide().signal(k, 0), 0, 0.999},
		testCase{"deficient/exact", deficient(), 0, 0},
		testCase{"deficient/denoise", deficient().noisy(0.01), 0.01, 0},
		testCase{"deficient/lasso", deficient().noisy(0.1), 0, 1e-3},
		testCase{"tall/exact", tall(), 0, 0},
		testCase{"tall/rounded", tall().noisy(1e-10), 0, 0},
		testCase{"tall/denoise", tall().noisy(0.01), 0.01, 0},
		testCase{"tall/lasso", tall().noisy(0.1), 0, 1e-3},
	)
}

// typicalCases returns a few problems, with m rows, that between them use every phase of the solver.
func typicalCases(m int) []testCase {
	wide := func() *design { return gaussian(m, 4*m, 7) }
	complexWide := func() *design { return gaussian(m/2, 2*m, 7).complex().signal(m/12, 0).noisy(0.05) }
	return []testCase{
		{"exact", wide().scaledRows(1).signal(m/6, 0), 0, 0},
		{"noisy", wide().signal(m/6, 0).noisy(0.05), 0, 0},
		{"denoise", wide().correlated(0.9).signal(m/6, 0).noisy(0.05), 0.05, 0},
		{"lasso", wide().signal(m/6, 0).noisy(0.05), 0, 0.1},
		{"hard lasso", wide().correlated(0.9).signal(m/6, 0).noisy(0.05), 0, 1e-3},
		{"complex", complexWide(), 0, 0},
		{"complex lasso", complexWide(), 0, 0.05},
	}
}

// scaled returns a copy with A and b multiplied by the given factors.
func (d *design) scaled(ofA, ofB float64) *design {
	copied := &design{re: new(mat.Dense), b: floats.ScaleTo(make([]float64, len(d.b)), ofB, d.b)}
	if copied.re.Scale(ofA, d.re); d.im != nil {
		copied.im = new(mat.Dense)
		copied.im.Scale(ofA, d.im)
	}
	return copied
}

// randomSparse returns a matrix with about perColumn standard normal entries in each column.
func randomSparse(rows, cols, perColumn int) (linop.Operator, *rand.Rand) {
	random := rand.New(rand.NewPCG(1, 1))
	transpose := sparse.CSR{Rows: cols, Cols: rows, Start: []int{0}, Values: normals(random, cols*perColumn)}
	for range cols {
		for range perColumn {
			transpose.Index = append(transpose.Index, random.Int32N(int32(rows)))
		}
		transpose.Start = append(transpose.Start, len(transpose.Index))
	}
	m := transpose.Transpose()
	return linop.Sparse(rows, cols, m.Start, m.Index, m.Values), random
}
