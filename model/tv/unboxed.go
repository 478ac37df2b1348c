package tv

import (
	"slices"

	"github.com/spida-solver/spida/internal/fft"
	"github.com/spida-solver/spida/internal/parallel"
	"github.com/spida-solver/spida/internal/simd"
)

// unboxedBound is the bound of deblurring without the box, which is finite only if Dᵀy + Kᵀu = 0.
// Taking its mean off u lets y − D(DᵀD)⁺(Dᵀy + Kᵀu) meet that exactly. Both are then scaled by the
// best factor that leaves y in the ball.
func (c *certifier) unboxedBound(p point) float64 {
	potential := c.poisson.image
	linear, quadratic := c.balance(p, c.fitMeans(p), func(slope []float64, i, channel int) { copy(potential.row(channel, i), slope) })
	c.poisson.solve()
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

// A poisson applies (DᵀD)⁺ to an image, in place: by the FFT if differences wrap round, and by the
// cosine transform if they reflect.
type poisson struct {
	image Image
	solve func()
}

func newPoisson(s *sweeper[float64]) *poisson {
	p := &poisson{image: newImage(s.rows, s.cols, s.channels)}
	if s.periodic {
		p.solve = periodicPoisson(s, p.image)
	} else {
		p.solve = reflectingPoisson(p.image)
	}
	return p
}

func periodicPoisson(s *sweeper[float64], image Image) func() {
	spectra, lanes := s.newSpectra(s.channels), simd.Lanes[float64]()
	forward := s.analysis(spectra, func(row []float64, i int, _ *bench64) {
		for c := range s.channels {
			simd.Scale(lineOf(s.grid, row, c), s.normal(), image.row(c, i))
		}
	})
	divide := s.eachBlock(func(channel, block int, w *bench64) {
		cells := s.block(spectra, channel, block)
		s.plan.ForwardBlock(cells, w.Scratch)
		for k, down := range s.down {
			for l, across := range s.across[block*lanes:][:lanes] {
				factor := pseudoInverse(down + across)
				cells[2*k*lanes+l] *= factor
				cells[(2*k+1)*lanes+l] *= factor
			}
		}
		s.plan.InverseBlock(cells, w.Scratch)
	})
	back := s.synthesis(spectra, func(row []float64, i int, _ *bench64) {
		for c := range s.channels {
			copy(image.row(c, i), lineOf(s.grid, row, c))
		}
	})
	return func() {
		forward()
		divide()
		back()
	}
}

func reflectingPoisson(image Image) func() {
	plan, across := fft.NewDCT2(image.Rows, image.Cols), make([]float64, image.Cols)
	for j := range across {
		across[j] = roughness(j, 2*image.Cols)
	}
	return func() {
		for c := range image.Channels {
			plan.Forward(image.plane(c), image.plane(c))
			parallel.For(image.Rows, func(i int) {
				row, down := image.row(c, i), roughness(i, 2*image.Rows)
				for j := range row {
					row[j] *= pseudoInverse(down + across[j])
				}
			})
			plan.Inverse(image.plane(c), image.plane(c))
		}
	}
}

func pseudoInverse(v float64) float64 {
	if v == 0 {
		return 0
	}
	return 1 / v
}
