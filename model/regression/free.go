package regression

import (
	"math"
	"slices"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	epsilon = 0x1p-53
	// clearPivot is the least share of a column's square that those before it must leave unexplained, for
	// the normal equations to be trusted.
	clearPivot = 1e-5
	// smallBasis is how many numbers a basis may have, however few X has.
	smallBasis = 1 << 22
)

// free is the unpenalised part of a model: the intercept, and the set's first columns. A dual
// point must be orthogonal to it.
type free struct {
	*design

	// projected is how many those are, if a dual point is projected to make it so. It is zero under sign constraints
	// and for many sparse columns, whose slopes must then vanish to rounding by themselves.
	projected int
	// triangle, if not empty, says that the copies were replaced by an orthonormal basis. Its row i gives
	// copy i in that basis.
	triangle dense.Matrix
	basis    []int32 // the places of its vectors
	// dependent lists the columns that the earlier ones explain to rounding. They get no coefficient.
	dependent []int

	factor                       dense.Matrix
	factored                     bool
	centres, step, image, change []float64
}

func newFree(d *design, entries int) *free {
	var groups []int32
	for g, factor := range d.factors {
		if factor == 0 {
			groups = append(groups, int32(g))
		}
	}
	d.admit(groups)
	d.unpenalised = d.set.Len()
	f := &free{design: d}
	if rows := len(d.y); f.unpenalised == 0 || d.positive || rows*f.unpenalised > max(smallBasis, entries) {
		return f
	}
	f.projected = f.unpenalised
	if f.unpenalised > len(d.y) || !f.factorise(d.weights, d.uniform) || !f.pivotsAreClear() {
		f.orthonormalise()
	}
	return f
}

func (f *free) pivotsAreClear() bool {
	for i := range f.unpenalised {
		if pivot := f.factor.At(i, i); pivot*pivot < clearPivot*f.size(i)*f.size(i) {
			return false
		}
	}
	return true
}

// orthonormalise is Gram and Schmidt's method, twice over, in the weighted inner product. It lets
// columns as close as the powers of a year be fitted.
func (f *free) orthonormalise() {
	weights, weighted := f.weights, make([]float64, len(f.y))
	f.triangle, f.factored = dense.New(f.unpenalised, min(f.unpenalised, len(f.y))), false
	var basis []int32
	parts := make([]float64, f.unpenalised)
	for i, j := range f.set.Entries {
		column, row := f.set.Fill(i), f.triangle.Row(i)
		if f.shifts[j] != f.means[j] {
			shift(column, -f.means[j]*f.scales[j])
			f.shifts[j] = f.means[j]
		}
		for range 2 {
			simd.Mul(weighted, column, weights)
			f.set.Dots(parts, basis, weighted)
			simd.Axpy(row[:len(basis)], 1, parts[:len(basis)])
			f.set.Combine(weighted, basis, parts)
			simd.Axpy(column, -1, weighted)
		}
		simd.Mul(weighted, column, weights)
		rest := simd.Dot(weighted, column)
		if along := simd.Sum(weighted); f.hasIntercept { // The rounding of a mean leaves this much.
			rest = max(rest-along*along, 0)
		}
		if rest = math.Sqrt(rest); len(basis) == len(row) || rest <= 64*epsilon*(f.sizes[j]+math.Abs(f.means[j])*f.scales[j]) {
			if clear(column); f.sizes[j] > 0 {
				f.dependent = append(f.dependent, int(j))
			}
			continue
		}
		simd.Scale(column, 1/rest, column)
		row[len(basis)], basis = rest, append(basis, int32(i))
	}
	f.basis = basis
}

// original returns the coefficients of the copies as they were before any change of basis.
func (f *free) original(beta []float64) []float64 {
	if f.triangle.Rows == 0 {
		return beta
	}
	beta = slices.Clone(beta)
	for k, i := range slices.Backward(f.basis) {
		row := f.triangle.Row(int(i))
		beta[i] /= row[k]
		for n, earlier := range f.basis[:k] {
			beta[earlier] -= beta[i] * row[n]
		}
	}
	return beta
}

// factorise factors the projected columns' part of the Hessian, with the intercept eliminated.
func (f *free) factorise(curvature []float64, uniform bool) bool {
	if f.factor.Rows != f.projected {
		f.factor, f.centres = dense.New(f.projected, f.projected), make([]float64, f.projected)
	}
	f.centre(f.centres, 0, curvature)
	f.gram(f.factor, 0, curvature, uniform, f.centres)
	for i := range f.projected {
		if f.factor.At(i, i) == 0 {
			f.factor.Set(i, i, 1)
		}
	}
	f.factored = dense.Cholesky(f.factor)
	return f.factored
}

// project takes from l's slope the change that a Newton step in the free part would make, which
// leaves it orthogonal to that part. It returns the step's change of eta, or nil if there is no step.
func (f *free) project(l *linearisation) []float64 {
	change := vector.Resize(&f.change, len(l.slope))
	clear(change)
	if f.projected > 0 && (f.family != Gaussian || !f.factored) && !f.factorise(l.curvature, f.uniform && f.family == Gaussian) {
		return nil
	}
	step, image := vector.Resize(&f.step, f.projected), vector.Resize(&f.image, len(change))
	for range min(2, 1+f.projected) { // A second pass removes the rounding of the first.
		var level float64
		if f.hasIntercept {
			level = -simd.Sum(l.slope) / simd.Sum(l.curvature)
		}
		if clear(image); f.projected > 0 {
			total := simd.Sum(l.slope)
			for i := range step {
				step[i] = f.centres[i]*total - f.set.Dot(i, l.slope)
			}
			dense.CholeskySolve(f.factor, step)
			f.set.Apply(image, step)
			level -= simd.Dot(step, f.centres)
		}
		shift(image, level)
		simd.Axpy(change, 1, image)
		simd.Mul(image, image, l.curvature)
		simd.Axpy(l.slope, 1, image)
	}
	return change
}
