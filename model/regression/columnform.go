package regression

import (
	"github.com/spida-solver/spida/internal/algebra/vector"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// A columnForm reads the columns at each move, and holds only the slope of each row.
type columnForm struct {
	*quadratic
	// residual holds the rows' slopes as if the intercept had not moved, and sum is their sum.
	residual, image []float64
	sum             float64
}

func (c *columnForm) grow(first int) {
	for i := first; i < len(c.centres); i++ {
		var squares float64
		switch index, values := c.design.set.Column(i); {
		case c.uniform:
			squares = c.curvature[0] * simd.SumSquares(values)
		case index == nil:
			weighted := vector.Resize(&c.image, len(values))
			simd.Mul(weighted, values, c.curvature)
			squares = simd.Dot(weighted, values)
		default:
			for k, row := range index {
				squares += c.curvature[row] * values[k] * values[k]
			}
		}
		c.diagonal[i] = max(squares-c.total*c.centres[i]*c.centres[i], 4*epsilon*squares)
	}
}

func (c *columnForm) rebase(rows, _ []float64, intercept float64) {
	c.residual, c.sum = append(c.residual[:0], rows...), intercept
}

func (c *columnForm) slope(i int) float64 {
	return c.design.set.Dot(i, c.residual) - c.sum*c.centres[i]
}

func (c *columnForm) slopes(dst []float64) {
	c.design.set.Adjoint(dst, c.residual)
	simd.Axpy(dst, -c.sum, c.centres)
}

func (c *columnForm) move(i int, by float64) {
	c.sum += by * c.total * c.centres[i]
	switch index, values := c.design.set.Column(i); {
	case c.uniform:
		c.design.set.AddColumn(c.residual, i, by*c.curvature[0])
	case index == nil:
		weighted := vector.Resize(&c.image, len(values))
		simd.Mul(weighted, values, c.curvature)
		simd.Axpy(c.residual, by, weighted)
	default:
		for k, row := range index {
			c.residual[row] += by * c.curvature[row] * values[k]
		}
	}
}

func (c *columnForm) moveAll(list []int32, by []float64) {
	image := c.weightedImage(list, by)
	simd.Axpy(c.residual, 1, image)
	c.sum += simd.Sum(image)
}

func (c *columnForm) multiply(dst []float64, list []int32, v []float64) {
	image := c.weightedImage(list, v)
	if c.design.hasIntercept {
		simd.Axpy(image, -simd.Sum(image)/c.total, c.curvature)
	}
	c.design.set.Dots(dst, list, image)
}

func (c *columnForm) weightedImage(list []int32, v []float64) []float64 {
	image := vector.Resize(&c.image, len(c.curvature))
	c.design.set.Combine(image, list, v)
	simd.Mul(image, image, c.curvature)
	return image
}
