package linop_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spida-solver/spida/linop"
)

func TestMatrices(t *testing.T) {
	m, pairs, d := mat.NewDense(5, 7, random(1, 35)), random(2, 2*3*300), []float64{1, -3, 0}
	start, index, re, im := []int{0, 3, 3, 4}, []int32{3, 0, 3, 1}, []float64{1, 2, 3, 4}, []float64{0, -1, 5, 2}
	sparse := [3][4]complex128{{2 - 1i, 0, 0, 4 + 5i}, {}, {0, 4 + 2i}}
	dense := linop.FromMatrix(m)
	for name, c := range map[string]struct {
		a    linop.Operator
		want mat.Matrix
	}{
		"Identity":      {linop.Identity(2), mat.NewDiagDense(2, []float64{1, 1})},
		"Diagonal":      {linop.Diagonal(d), mat.NewDiagDense(3, d)},
		"Dense":         {linop.Dense(5, 7, m.RawMatrix().Data), m},
		"gonum slice":   {linop.FromMatrix(m.Slice(1, 4, 2, 6).T()), m.Slice(1, 4, 2, 6).T()},
		"gonum other":   {linop.FromMatrix(mat.NewDiagDense(3, d)), mat.NewDiagDense(3, d)},
		"Func":          {linop.Func(5, 7, dense.Apply, dense.ApplyAdjoint), m},
		"Mask":          {linop.Mask(3, []int{2, 0, 2}), mat.NewDense(3, 3, []float64{0, 0, 1, 1, 0, 0, 0, 0, 1})},
		"Sparse":        {linop.Sparse(3, 4, start, index, re), matrixOf(3, 4, func(i, j int) float64 { return real(sparse[i][j]) })},
		"ComplexSparse": {linop.ComplexSparse(3, 4, start, index, re, im), realForm(3, 4, func(i, j int) complex128 { return sparse[i][j] })},
		"ComplexDense": {linop.ComplexDense(3, 300, pairs), realForm(3, 300, func(i, j int) complex128 {
			return complex(pairs[600*i+2*j], pairs[600*i+2*j+1])
		})},
	} {
		t.Run(name, func(t *testing.T) { testOperator(t, c.a, c.want) })
	}
}

func TestRules(t *testing.T) {
	p, q, eye := mat.NewDense(4, 4, random(1, 16)), mat.NewDense(4, 4, random(2, 16)), mat.NewDiagDense(4, []float64{-2, -2, -2, -2})
	a, b, twice := linop.FromMatrix(p), linop.FromMatrix(q), linop.Scale(linop.Identity(4), -2)
	var scaled, sum, product, above, beside, frame mat.Dense
	scaled.Scale(6, p.T())
	sum.Add(p, &scaled)
	sum.Add(&sum, eye)
	product.Product(p, q, p)
	above.Stack(p, &scaled)
	beside.Augment(p, q)
	frame.Augment(eye, eye)
	diagonal := mat.NewDense(12, 8, nil)
	diagonal.Copy(&above)
	diagonal.Slice(8, 12, 4, 8).(*mat.Dense).Copy(q)
	sixfold := linop.Scale(linop.Adjoint(linop.Scale(a, 2)), 3)
	for name, c := range map[string]struct {
		a    linop.Operator
		want mat.Matrix
	}{
		"Scale":         {sixfold, &scaled},
		"Sum":           {linop.Sum(a, sixfold, twice), &sum},
		"Compose":       {linop.Compose(a, b, linop.Identity(4), a), &product},
		"VStack":        {linop.VStack(a, sixfold), &above},
		"HStack":        {linop.HStack(a, b), &beside},
		"tight frame":   {linop.HStack(twice, twice), &frame},
		"BlockDiagonal": {linop.BlockDiagonal(linop.VStack(a, sixfold), b), diagonal},
	} {
		t.Run(name, func(t *testing.T) { testOperator(t, c.a, c.want) })
	}
}

func TestGonumMatrixIsNotCopied(t *testing.T) {
	m := mat.NewDense(1, 1, []float64{1})
	a := linop.FromMatrix(m.T())
	m.Set(0, 0, 5)
	if got := image(a.Apply, 1, []float64{1}); got[0] != 5 {
		t.Errorf("got %v", got)
	}
}

func TestNormAtAnyScale(t *testing.T) {
	// Differences have no gap at the top of their spectrum, which is the hard case.
	a := linop.Gradient(linop.Periodic, 2000)
	for _, scale := range []float64{0, 1e-200, 1, 1e200} {
		s := linop.Scale(a, scale)
		if got := linop.Norm(linop.Func(2000, 2000, s.Apply, s.ApplyAdjoint)); !(math.Abs(got-2*scale) <= 4e-4*scale) {
			t.Errorf("the norm is %g, want %g", got, 2*scale)
		}
	}
}

func TestCheckNamesTheFault(t *testing.T) {
	same := func(dst, x []float64) { copy(dst, x) }
	reverse := func(dst, x []float64) { copy(dst, x); slices.Reverse(dst) }
	two, three := linop.Identity(2), linop.Identity(3)
	for want, a := range map[string]linop.Operator{
		"the operator is nil":           linop.Compose(two, linop.Adjoint(nil)),
		"block 1: the operator fails":   linop.VStack(three, linop.Scale(linop.Func(3, 3, same, reverse), 2)),
		"Apply leaves NaN in dst[2]":    linop.Func(3, 2, same, same),
		"changes its argument":          linop.Func(2, 2, func(dst, x []float64) { copy(dst, x); clear(x) }, same),
		"ApplyAdjoint panics":           linop.Func(2, 2, same, func(dst, _ []float64) { dst[2] = 0 }),
		"cannot be -1 by -1":            linop.Identity(-1),
		"cannot be made of 3 numbers":   linop.Dense(2, 2, make([]float64, 3)),
		"+Inf in row 1, column 0":       linop.Dense(2, 1, []float64{0, math.Inf(1)}),
		"row 0 has column 5":            linop.Sparse(1, 2, []int{0, 1}, []int32{5}, []float64{1}),
		"1 indices but 0 values":        linop.ComplexSparse(1, 1, []int{0, 1}, []int32{0}, []float64{1}, nil),
		"index 4 is outside 0 to 3":     linop.PartialDCT(4, []int{4}),
		"2 by 2 operator cannot follow": linop.Compose(two, three),
		"cannot be added":               linop.Sum(two, three),
		"block 1 has 3 where":           linop.HStack(two, three),
		"at least one operator":         linop.VStack(),
		"factor is NaN":                 linop.Scale(two, math.NaN()),
		"must have 1 to 3 axes":         linop.Gradient(linop.Neumann),
		"cannot have the shape [4 0]":   linop.DCT(4, 0),
		"unknown boundary 7":            linop.Gradient(7, 3),
		"one number for each axis":      linop.Convolution([]float64{1}, []int{1}, linop.Periodic, 3, 3),
		"leave nothing":                 linop.Crop([]int{2}, []int{1}, 3),
		"to be a multiple of 8":         linop.Wavelet(2, 3, 12),
		"has no axis 2":                 linop.AxisSum(2, 3, 3),
		"must hold sizes of at least 1": linop.Downsample([]int{0}, 3),
	} {
		if err := linop.Check(a); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
