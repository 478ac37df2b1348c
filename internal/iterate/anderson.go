package iterate

import (
	"math"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// An Anderson accelerates an iteration u ← T(u) by mixing its last images so that the same mixture of
// their residuals is least (Anderson, 1965; Walker and Ni, 2011). Its exported fields belong in a checkpoint.
type Anderson struct {
	// Images and Residuals hold the last Count of each, end to end, and Gram the residuals' inner products.
	Images, Residuals, Gram []float64
	Count                   int

	depth   int
	factor  dense.Matrix
	weights []float64
}

// NewAnderson returns one that mixes up to depth vectors of length n.
func NewAnderson(depth, n int) *Anderson {
	return &Anderson{
		Images: make([]float64, depth*n), Residuals: make([]float64, depth*n), Gram: make([]float64, depth*depth),
		depth: depth, factor: dense.New(depth, depth), weights: make([]float64, depth),
	}
}

// Mix notes an image and its residual, and replaces the image by the next point. A residual that has
// grown shows that the last mixture was bad: the next point is then the last image, and the memory is cleared.
func (a *Anderson) Mix(image, residual []float64) {
	n, at := len(image), a.Count%a.depth
	size := vector.Dot(residual, residual)
	if last := (a.Count - 1) % a.depth; a.Count > 1 && !(size <= a.Gram[last*a.depth+last]) {
		copy(image, a.Images[last*n:][:n])
		a.Count = 0
		return
	}
	copy(a.Images[at*n:], image)
	copy(a.Residuals[at*n:], residual)
	a.Count++
	count := min(a.Count, a.depth)
	for k := range count {
		a.Gram[at*a.depth+k] = vector.Dot(residual, a.Residuals[k*n:][:n])
		a.Gram[k*a.depth+at] = a.Gram[at*a.depth+k]
	}
	factor, weights := a.factor.Slice(0, count, 0, count), a.weights[:count]
	for k := range count {
		copy(factor.Row(k), a.Gram[k*a.depth:])
		factor.Row(k)[k], weights[k] = factor.At(k, k)*(1+1e-8), 1
	}
	if count == 1 || !dense.Cholesky(factor) {
		return
	}
	dense.Trsv(dense.N, factor, weights)
	dense.Trsv(dense.T, factor, weights)
	total := simd.Sum(weights)
	if !(total > 0) || math.IsInf(total, 0) {
		return
	}
	clear(image)
	for k, weight := range weights {
		vector.Axpby(image, 1, image, weight/total, a.Images[k*n:][:n])
	}
}
