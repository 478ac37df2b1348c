package tv

import (
	"slices"

	"github.com/spida-solver/spida/internal/algebra/fft"
	"github.com/spida-solver/spida/internal/machine/parallel"
	"github.com/spida-solver/spida/internal/machine/simd"
)

// unboxedBound is the bound of deblurring without the box, which is finite only if Dᵀy + Kᵀu = 0.
// Taking its mean off u lets y − D(DᵀD)⁺(Dᵀy + Kᵀu) meet that exactly. Both are then scaled by the
// best factor that leaves y in the ball.
func (c *certifier) unboxedBound(p point) float64 {
	potential := c.potential
	linear, quadratic := c.balance(p, c.fitMeans(p), func(slope []float64, i, channel int) { copy(potential.row(channel, i), slope) })
	c.poisson(potential)
	c.eachRow(func(i int, w *bench64) {
		here, below := w.rows[0], w.rows[1]
		for channel := range c.channels {
			copy(here[channel*c.stride:], potential.row(channel, i))
			copy(below[channel*c.stride:], potential.row(channel, c.below(i)))
		}
		setGhosts(c.grid, here)
		c.projectedRow(w.fields[0], p, i)
		_, c.perRow[i] = fieldNorms(c.grid, w.fields[0], here, below, -1)
	})
	defer clear(c.perRow)
	if linear >= 0 || quadratic == 0 {
		return 0
	}
	factor := min(1/slices.Max(c.perRow), -linear/(2*quadratic))
	return -factor*linear - factor*factor*quadratic
}

// fitMeans returns the mean of each channel of u over the observed pixels.
func (c *certifier) fitMeans(p point) []float64 {
	sums, means := make([]float64, c.channels*c.rows), make([]float64, c.channels)
	c.eachRow(func(i int, w *bench64) {
		p.fitRow(w.rows[0], i)
		for channel := range means {
			sums[channel*c.rows+i] = simd.Sum(lineOf(c.grid, w.rows[0], channel))
		}
	})
	for channel := range means {
		means[channel] = simd.Sum(sums[channel*c.rows:][:c.rows]) / float64(len(c.model.problem.Image.plane(0)))
	}
	return means
}

// newPoisson returns the function that applies (DᵀD)⁺ to an image, in place: by the FFT if
// differences wrap round, and by the cosine transform if they reflect.
func newPoisson(s *sweeper[float64]) func(Image) {
	if !s.periodic {
		return reflectingPoisson([3]int{s.cols, s.rows, 1}, s.weights)
	}
	return newGain(s, func(gains []float64, block, cell int) {
		for l, across := range s.across[block*len(gains):][:len(gains)] {
			gains[l] = pseudoInverse(s.down[cell] + across)
		}
	})
}

func reflectingPoisson(size [3]int, weights [3]float64) func(Image) {
	rows := size[alongRows]
	plan := fft.NewDCT3(size[alongSlices], rows, size[alongCols])
	var eigenvalues [3][]float64
	for axis, n := range size {
		for k := range n {
			eigenvalues[axis] = append(eigenvalues[axis], weights[axis]*weights[axis]*roughness(k, 2*n))
		}
	}
	return func(image Image) {
		for c := range image.Channels {
			plan.Forward(image.plane(c))
			parallel.For(image.Rows, func(i int) {
				row, down := image.row(c, i), eigenvalues[alongRows][i%rows]+eigenvalues[alongSlices][i/rows]
				for j, across := range eigenvalues[alongCols] {
					row[j] *= pseudoInverse(down + across)
				}
			})
			plan.Inverse(image.plane(c))
		}
	}
}

func pseudoInverse(v float64) float64 {
	if v == 0 {
		return 0
	}
	return 1 / v
}
